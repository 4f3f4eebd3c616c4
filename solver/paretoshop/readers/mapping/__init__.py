"""A mapping says what each sheet and column of a file is. It is plain data, which a user can save and edit."""
