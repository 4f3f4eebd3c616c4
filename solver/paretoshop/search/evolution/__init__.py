"""Searches that keep a population of schedules, combine them, and let a local search improve each offspring."""
