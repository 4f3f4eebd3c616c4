"""Working hours as the verifier counts them, apart from the model's calendar."""

import bisect
from collections.abc import Iterable

Span = tuple[int, int]


class Hours:
    """Open at all times outside the closed spans, which may overlap."""

    def __init__(self, closed: Iterable[Span]) -> None:
        self._closes: list[int] = []
        self._opens: list[int] = []
        self._lost = [0]  # the closed time before each span
        for start, end in sorted(closed):
            start = max(start, self._opens[-1]) if self._opens else start
            if start < end:
                self._closes.append(start)
                self._opens.append(end)
                self._lost.append(self._lost[-1] + end - start)

    def between(self, start: int, end: int) -> int:
        """The working time from one moment to another."""
        return end - start - (self._lost_until(end) - self._lost_until(start) if self._closes else 0)

    def _lost_until(self, time: int) -> int:
        begun = bisect.bisect_right(self._closes, time)
        return self._lost[begun] - max(0, self._opens[begun - 1] - time) if begun else 0
