"""A live shop, with no Kafka in it.

`apply` adds an event to the state, and `replan` makes the next plan from that. In between, `history` and `floor` work
out where the shop stands from the reports in the order of their own times, so the order of arrival does not matter.
"""
