"""States, exports and waiting what-ifs as bytes, in every format that a release has written."""
