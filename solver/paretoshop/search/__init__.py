"""The default algorithm, `hybrid`."""
