"""Measures the solver against its peers. Run `python -m benchmarks --help`."""
