"""Packs work against scarce people and tools, by scheduling it forward, backward and forward again."""
