"""The schedules that no other dominates, and the selection from them."""
