"""The flags and the output that several commands share."""
