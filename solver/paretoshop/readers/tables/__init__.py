"""Rows of cells to tables, as a mapping says. Nothing here looks at what a title means."""
