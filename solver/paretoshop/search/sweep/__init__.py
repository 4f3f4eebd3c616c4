"""Annealing in sweeps through time: the fastest way to low tardiness where time has no holes."""
