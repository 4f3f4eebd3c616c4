"""How many cases the seeded random tests draw."""

import os

SAMPLES = int(os.environ.get("SAMPLES", "1"))  # `make test-long` takes 3.


def sample(count):
    """The seeds of a test that draws `count` cases in `make test`."""
    return range(SAMPLES * count)
