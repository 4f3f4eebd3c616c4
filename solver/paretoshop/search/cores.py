"""What a search may use of the machine."""

import sys


class Cores:
    """A fixed number. A subclass may allow fewer than `most`, and change its mind at any moment."""

    def __init__(self, most: int = 1) -> None:
        self.most = most

    def allowed(self) -> int:
        """Every thread asks about once a millisecond."""
        return self.most

    def spare_bytes(self) -> int:
        """How much more the process may allocate."""
        return sys.maxsize

    def note_use(self, running: int, most: int) -> None:
        """How many threads search now, and how many could. Any thread may call it, but only one at a time."""

    def note_fault(self, error: Exception) -> None:
        """A further thread met a bug. If this returns, the search goes on with fewer."""
        raise error
