"""One solve, from a request to its result."""
