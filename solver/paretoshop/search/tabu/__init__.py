"""Tabu search on the disjunctive graph: the fastest way to a short makespan where time has no holes."""
