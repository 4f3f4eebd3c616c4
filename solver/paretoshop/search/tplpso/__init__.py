"""The paper's algorithm, `tplpso`."""
