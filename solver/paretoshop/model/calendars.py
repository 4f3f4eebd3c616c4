"""When a machine works."""

import bisect
from collections.abc import Iterable
from itertools import accumulate

from msgspec import Struct


class Calendar(Struct, gc=False):
    """Downtime from time 0 on."""

    windows: list[tuple[int, int]]  # sorted; none touches the next
    starts: list[int]  # of the windows
    down_before: list[int]  # the downtime before each window

    @staticmethod
    def of(spans: Iterable[tuple[int, int]]) -> "Calendar":
        """The spans may overlap and come in any order."""
        windows: list[tuple[int, int]] = []
        for start, end in sorted(spans):
            if end <= max(start, 0):
                continue
            if windows and start <= windows[-1][1]:
                windows[-1] = (windows[-1][0], max(end, windows[-1][1]))
            else:
                windows.append((max(start, 0), end))
        return Calendar(
            windows, [start for start, _ in windows], [0, *accumulate(end - start for start, end in windows)]
        )

    def open_time(self, time: int) -> int:
        """The working time from 0 until `time`."""
        index = bisect.bisect_right(self.starts, time) - 1
        if index < 0:
            return time
        start, end = self.windows[index]
        return (start if time < end else start + time - end) - self.down_before[index]

    def working_time(self, start: int, end: int) -> int:
        return self.open_time(end) - self.open_time(start)

    def after_working(self, start: int, work: int) -> int:
        """When work that begins at `start` ends, if it pauses over every window in its way."""
        end = self.next_open(start) + work if work else start
        index = bisect.bisect_right(self.starts, start)
        while index < len(self.windows) and self.windows[index][0] < end:
            end += self.windows[index][1] - self.windows[index][0]
            index += 1
        return end

    def next_open(self, time: int) -> int:
        index = bisect.bisect_right(self.starts, time) - 1
        return max(time, self.windows[index][1]) if index >= 0 else time
