"""A schedule as a graph, and the one rule for when an operation starts and ends."""
