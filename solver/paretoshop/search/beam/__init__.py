"""Builds a large shop's schedule forward in time, looking ahead by prices on machine time."""
