"""A live shop, with no Kafka in it: `apply` folds events into a state, and `replan` makes the next plan from that."""
