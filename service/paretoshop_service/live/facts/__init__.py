"""What a shop knows. `apply` adds an event by its own time, so the order of arrival does not matter.

Nothing here loads the solver, since the service's parent process applies the events.
"""
