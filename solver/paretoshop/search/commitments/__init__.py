"""Decides which of a live shop's pins, frozen starts and longest waits a plan keeps, before the search for it."""
