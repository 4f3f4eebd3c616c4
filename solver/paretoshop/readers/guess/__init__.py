"""Guesses a mapping from titles and cells. What the evidence leaves open becomes a question."""
