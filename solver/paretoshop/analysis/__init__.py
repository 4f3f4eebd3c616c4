"""What can be said about a shop or a schedule without a search: bounds, conflicts and explanations."""
