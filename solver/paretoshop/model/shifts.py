"""Writes out named calendars as downtime, as far as they are needed."""

import functools
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, time, timedelta

import numpy as np

from paretoshop.jit.arrays import Ints
from paretoshop.model.calendars import Calendar
from paretoshop.model.tables import NEVER
from paretoshop.model.ticks import Ticks
from paretoshop_schemas import Calendar as NamedCalendar
from paretoshop_schemas import Machine, Resource, Shift, Window
from paretoshop_schemas.codec import limits
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import DAYS
from paretoshop_schemas.timeline import MILLISECOND, WEEK_MS, Timeline

MINUTE_MS = 60_000
DAY_MS = WEEK_MS // 7
# Weeks begin here, far from the weekends on which clocks change, so that a change touches only one of them.
FIRST_WEEKDAY = DAYS.index("wed")
DAY_STARTS = {day: (number - FIRST_WEEKDAY) % 7 * DAY_MS for number, day in enumerate(DAYS)}
# From a week's start: the shifts that reach into the week, and its own, lie between these.
REACH = np.array([-DAY_MS, WEEK_MS + 2 * DAY_MS])


class Shifts:
    """Weekly hours are written out from `since` to `horizon`, in ticks. Outside of that they count as open."""

    def __init__(self, calendars: Sequence[NamedCalendar], ticks: Ticks, since: int, horizon: int) -> None:
        self._named = {one.id: one for one in calendars}
        self._ticks = ticks
        self._since = since
        self._horizon = horizon
        self._read: dict[str, tuple[Ints, Ints, _WeeklyHours | None]] = {}
        self._written: dict[str | None, Calendar] = {None: Calendar([])}
        self._windows = 0

    def calendars_of(self, owners: Sequence[Machine | Resource]) -> list[Calendar]:
        """If the weekly hours alone are sure to give too many windows, it refuses before it writes any out."""
        least = 0
        for name in dict.fromkeys(owner.calendar for owner in owners):
            if name is not None and (weekly := self._parts_of(name)[2]):
                least += weekly.least_windows
                self._check(least)
        return list(map(self.calendar_of, owners))

    def calendar_of(self, owner: Machine | Resource) -> Calendar:
        if not owner.unavailable:
            return self.named(owner.calendar)
        own = self._spans(owner.unavailable, f"{type(owner).__name__.lower()} {quote(owner.id)}")
        return self._counted(Calendar(np.vstack([own, self.named(owner.calendar).pairs])))

    def named(self, name: str | None) -> Calendar:
        """With no name, one that is always open."""
        if name not in self._written:
            self._written[name] = self._counted(self._write_out(name or ""))
        return self._written[name]

    @functools.cached_property
    def _weeks(self) -> "_Weeks":
        return _Weeks(self._ticks.timeline, self._since, self._horizon)

    def _parts_of(self, name: str) -> "tuple[Ints, Ints, _WeeklyHours | None]":
        """A calendar's `closed`, `overtime` and `weekly`."""
        if name not in self._read:
            named = self._named[name]
            closed = self._spans(named.closed, f"calendar {quote(name)}")
            overtime = self._spans(named.overtime, f"calendar {quote(name)}")
            weekly = _WeeklyHours(named.weekly, self._weeks, np.vstack([closed, overtime])) if named.weekly else None
            self._read[name] = closed, overtime, weekly
        return self._read[name]

    def _write_out(self, name: str) -> Calendar:
        closed, overtime, weekly = self._parts_of(name)
        if weekly:
            closed = np.vstack([closed, Calendar(weekly.spans()).open_spans(self._since, self._horizon)])
        # The gaps of a calendar whose spans are all the open time.
        regular = Calendar(closed).open_spans(self._since, NEVER - 1)
        return Calendar(Calendar(np.vstack([regular, overtime])).open_spans(self._since, NEVER - 1))

    def _spans(self, windows: list[Window], owner: str) -> Ints:
        moments = [moment for window in windows for moment in (window.start, window.end)]
        return np.maximum(min(0, self._since), self._ticks.points(moments, lambda _: owner)).reshape(-1, 2)

    def _counted(self, calendar: Calendar) -> Calendar:
        self._windows += len(calendar.windows)
        self._check(self._windows)
        return calendar

    def _check(self, windows: int) -> None:
        if windows > limits.MOST_WINDOWS:
            extent = "" if self._horizon == NEVER else f"for {(self._horizon - self._since) // WEEK_MS:,} weeks and "
            finding = (
                f"the calendars have too many windows once they are written out {extent}for each machine and "
                "resource with windows of its own (shared calendars and fewer shifts need fewer)"
            )
            raise limits.too_large(finding, limits.MOST_WINDOWS, "instance.calendars")


class _Weeks:
    """Those from `since` to `until`. A *wall time* is in milliseconds on the wall clock, from the first one's start."""

    def __init__(self, timeline: Timeline, since: int, until: int) -> None:
        assert timeline.origin
        self._origin = timeline.origin.astimezone(UTC)
        zone = timeline.zone or timeline.origin.tzinfo
        day = (self._origin + (since - 3 * DAY_MS) * MILLISECOND).astimezone(zone).date()
        self._start = datetime.combine(day - timedelta((day.weekday() - FIRST_WEEKDAY) % 7), time(), zone)
        self.starts = np.arange(max(0, until - since) // WEEK_MS + 3) * WEEK_MS
        midnights = range(REACH[0], self.starts[-1] + REACH[1] + 1, DAY_MS)
        changes = self._changes_among(midnights)
        self._changes = np.array(changes, np.int64)
        self._offsets = np.array([self._offset(wall) for wall in (midnights[0], *changes)])

        reaches = self.starts[:, None] + REACH
        first, last = np.searchsorted(self._changes, reaches, side="right").T
        self.is_steady = first == last  # No clock changes within its reach.
        self.reaches = self.ticks(reaches) + np.array([-DAY_MS, DAY_MS])  # A clock may change by a whole day.
        self.is_inside = (self.reaches[:, 0] >= since) & (self.reaches[:, 1] <= until)

    def ticks(self, walls: Ints) -> Ints:
        return np.asarray(walls + self._offsets[np.searchsorted(self._changes, walls, side="right")])

    def _offset(self, wall: int) -> int:
        # Adding to a local time moves the wall clock, and subtracting a time of another zone gives elapsed time.
        return (self._start + wall * MILLISECOND - self._origin) // MILLISECOND - wall

    def _changes_among(self, walls: range) -> list[int]:
        """The first minute of each new offset. No clock changes and changes back within a day."""
        changes: list[int] = []
        for at in np.flatnonzero(np.diff(list(map(self._offset, walls)))).tolist():
            low = walls[at]
            high = walls[at + 1]
            changes += [high] if high - low == MINUTE_MS else self._changes_among(_finer(low, high))
        return changes


def _finer(low: int, high: int) -> range:
    """The hours of a day, or the minutes of an hour."""
    return range(low, high + 1, 60 * MINUTE_MS if high - low == DAY_MS else MINUTE_MS)


class _WeeklyHours:
    """The work grows with the windows that come out, and not with the shifts that overlap or fall into holidays."""

    def __init__(self, weekly: list[Shift], weeks: _Weeks, exceptions: Ints) -> None:
        self._weeks = weeks
        self._shifts = np.fromiter(_wall_times(weekly), np.int64).reshape(-1, 2)
        self._joined = Calendar(np.vstack([self._shifts, np.maximum(0, self._shifts - WEEK_MS)])).pairs
        regular_time = np.diff(Calendar(exceptions).working_clock(weeks.reaches)).ravel()
        self._matters = regular_time > 0
        is_plain = weeks.is_steady & weeks.is_inside & (regular_time == np.diff(weeks.reaches).ravel())
        openings = self._joined[:, 0]
        self.least_windows = int(is_plain.sum() * ((openings > 0) & (openings < WEEK_MS)).sum())

    def spans(self) -> Ints:
        """Around a change of the clocks, shifts that join on the wall clock may not join in real time."""
        weeks = self._weeks
        walls = (
            (weeks.starts[self._matters & chosen, None, None] + hours).reshape(-1, 2)
            for chosen, hours in ((weeks.is_steady, self._joined), (~weeks.is_steady, self._shifts))
        )
        return weeks.ticks(np.vstack(list(walls)))


def _wall_times(weekly: list[Shift]) -> Iterable[int]:
    """The start and then the end of each shift on each of its days, from the start of the week."""
    for shift in weekly:
        start, end = ((60 * int(text[:-3]) + int(text[-2:])) * MINUTE_MS for text in (shift.from_, shift.to))
        end += DAY_MS * (end <= start)
        for day in set(shift.days):
            yield DAY_STARTS[day] + start
            yield DAY_STARTS[day] + end
