"""Solver processes: `pool` is the parent's side, `child` and `answering` the worker's."""
