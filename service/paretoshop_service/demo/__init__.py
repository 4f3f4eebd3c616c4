"""The embedded broker and the example that `paretoshop demo` sends through it."""
