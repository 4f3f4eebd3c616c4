"""Working time: when something is open, and when work that begins at a moment is done.

This is the one calendar. Compiled code calls its functions, and Python reaches the same ones through `Calendar`.
"""

from collections.abc import Sequence

import numpy as np

from paretoshop.jit.arrays import Ints, Table, ranges_of, signed, table
from paretoshop.jit.decorators import inline, kernel
from paretoshop.model.tables import NEVER, CalendarRow, Tables, WindowRow

Spans = Sequence[tuple[int, int]] | Ints  # of [start, end)


class Calendar:
    """The spans are its downtime. They may overlap, and come in any order."""

    def __init__(self, spans: Spans) -> None:
        pairs = np.array(spans, np.int64).reshape(-1, 2)
        pairs = np.vstack([pairs[pairs[:, 0] < pairs[:, 1]], (NEVER, NEVER)])
        starts, ends = pairs[np.argsort(pairs[:, 0])].T
        reach = np.maximum.accumulate(ends)
        breaks = starts[1:] > reach[:-1]
        starts, ends = starts[np.append(True, breaks)], reach[np.append(breaks, True)]
        self.windows = table(WindowRow, len(starts))
        self.windows["start"], self.windows["end"] = starts, ends
        self.windows["down_before"] = ranges_of(ends - starts)[0]

    @property
    def spans(self) -> list[tuple[int, int]]:
        return list(zip(self.windows["start"][:-1].tolist(), self.windows["end"][:-1].tolist(), strict=True))

    @property
    def pairs(self) -> Ints:
        """The spans as an array."""
        return np.stack([self.windows["start"][:-1], self.windows["end"][:-1]], axis=1)

    @staticmethod
    def joint(calendars: Sequence["Calendar"]) -> "Calendar":
        """Open when all of them are."""
        return calendars[0] if len(calendars) == 1 else Calendar(np.vstack([one.pairs for one in calendars]))

    def open_spans(self, start: int, end: int) -> Ints:
        edges = np.concatenate([[start], self.pairs.ravel(), [end]]).clip(start, end).reshape(-1, 2)
        return edges[edges[:, 0] < edges[:, 1]]

    def working_time(self, start: int, end: int) -> int:
        return _look_up(self.windows, end, 0)[0] - _look_up(self.windows, start, 0)[0]

    def working_clock(self, times: Ints) -> Ints:
        """`_working_clock` for many times at once."""
        windows = self.windows[np.searchsorted(self.windows["end"], times, side="right")]
        return np.asarray(np.minimum(times, windows["start"]) - windows["down_before"])

    def time_at(self, readings: Ints) -> Ints:
        """The first times at which the working clock shows these."""
        passed = np.searchsorted(self.windows["start"] - self.windows["down_before"], readings)
        return np.asarray(readings + self.windows["down_before"][passed])

    def next_open(self, time: int) -> int:
        return _look_up(self.windows, time, 0)[1]

    def after_working(self, start: int, duration: int) -> int:
        """When work that begins at `start` ends, if it pauses over every window in its way."""
        return _look_up(self.windows, start, duration)[2] if duration else start


def calendar_rows(calendars: Sequence[Calendar]) -> tuple[Table[CalendarRow], Table[WindowRow]]:
    """A calendar that several share is stored once."""
    distinct = {id(calendar): calendar for calendar in calendars}
    firsts, ends = ranges_of(np.array([len(calendar.windows) for calendar in distinct.values()], np.int64))
    rows, windows = table(CalendarRow, len(calendars)), table(WindowRow, int(ends[-1]))
    for calendar, first, end in zip(distinct.values(), firsts, ends, strict=True):
        windows[first:end] = calendar.windows
    numbers = {key: number for number, key in enumerate(distinct)}
    places = [numbers[id(calendar)] for calendar in calendars]
    rows["first_window"], rows["last_window"] = firsts[places], ends[places] - 1
    return rows, windows


@inline
def _find_window(windows: Table[WindowRow], low: int, high: int, time: int) -> int:
    while low < high:
        middle = (low + high) // 2
        if windows[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def next_window(tables: Tables, calendar: int, time: int, guess: int) -> int:
    """The calendar's first window that ends after `time`. Times change little, so it is mostly near `guess`."""
    windows, row = tables.windows, tables.calendars[calendar]
    low, high = signed(row.first_window), signed(row.last_window)
    if low <= guess <= high and windows[guess].end > time and (guess == low or windows[guess - 1].end <= time):
        return guess
    if low <= guess < high and windows[guess].end <= time < windows[guess + 1].end:
        return guess + 1
    if low + 1 < guess <= high and windows[guess - 2].end <= time < windows[guess - 1].end:
        return guess - 1
    return _find_window(windows, low, high, time)


@inline
def fit(windows: Table[WindowRow], window: int, time: int, duration: int, may_pause: bool) -> tuple[int, int, int]:
    """The earliest start and end of work from `time` on, and the next window. None before `window` is in the way."""
    if may_pause:
        while windows[window].start <= time:
            time = max(time, windows[window].end)
            window += 1
        end = time + duration
        while windows[window].start < end:
            end += windows[window].end - windows[window].start
            window += 1
        return time, end, window
    while windows[window].start < time + duration:
        time = max(time, windows[window].end)
        window += 1
    return time, time + duration, window


@inline
def _working_clock(window: WindowRow, time: int) -> int:
    return min(time, window.start) - window.down_before


@inline
def working_clock(tables: Tables, calendar: int, time: int) -> int:
    """What a clock that stands still during downtime shows at `time`."""
    return _working_clock(tables.windows[next_window(tables, calendar, time, 0)], time)


@inline
def working_clock_in(windows: Table[WindowRow], time: int) -> int:
    """The same for a calendar that is in no table."""
    return _working_clock(windows[_find_window(windows, 0, len(windows) - 1, time)], time)


@inline
def next_open(tables: Tables, calendar: int, time: int) -> int:
    return fit(tables.windows, next_window(tables, calendar, time, 0), time, 0, True)[0]


@kernel
def _look_up(windows: Table[WindowRow], time: int, duration: int) -> tuple[int, int, int]:
    """The working clock at `time`, and the start and end of work from then on."""
    window = _find_window(windows, 0, len(windows) - 1, time)
    start, end, _ = fit(windows, window, time, duration, True)
    return _working_clock(windows[window], time), start, end
