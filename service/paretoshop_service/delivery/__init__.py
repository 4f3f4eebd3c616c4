"""The commit protocol, which gives each input record exactly one answer."""
