"""Checks schedules against the raw request. It imports nothing of the model or the search."""
