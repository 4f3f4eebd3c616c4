"""What would cure the lateness of a shop: each remedy that a planner has is tried, and judged by its schedule."""
