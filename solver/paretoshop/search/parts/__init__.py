"""Searches one part of a schedule at a time and holds the rest still, so a move costs no more in a large plant."""
