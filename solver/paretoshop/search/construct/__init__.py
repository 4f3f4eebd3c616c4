"""Schedules that are built in one pass, as starts for the search."""
