"""What people read: the report and the dispatch list."""
