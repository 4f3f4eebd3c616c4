"""Where a shop stands at its now, as follows from its facts: what runs until when, and what waits for what."""
