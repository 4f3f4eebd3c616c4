"""Simulated annealing: any objective, under every constraint."""
