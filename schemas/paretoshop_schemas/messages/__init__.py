"""The types of the four messages: request, result, event and plan."""
