"""Writes out named calendars as downtime, as far as they are needed."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta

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
from paretoshop_schemas.timeline import MILLISECOND, Timeline

DAY = timedelta(days=1)


class Shifts:
    """Weekly hours are written out from `since` to `horizon`, in ticks. Outside of that they count as open."""

    def __init__(self, calendars: Sequence[NamedCalendar], ticks: Ticks, since: int, horizon: int) -> None:
        self._named, self._ticks, self._since, self._horizon = {one.id: one for one in calendars}, ticks, since, horizon
        self._written: dict[str | None, Calendar] = {None: Calendar([])}
        self._windows = 0

    def calendar_of(self, owner: Machine | Resource) -> Calendar:
        if owner.calendar not in self._written:
            self._written[owner.calendar] = self._counted(self._write_out(self._named[owner.calendar or ""]))
        if not owner.unavailable:
            return self._written[owner.calendar]
        own = self._spans(owner.unavailable, f"{type(owner).__name__.lower()} {quote(owner.id)}")
        return self._counted(Calendar(np.vstack([own, self._written[owner.calendar].pairs])))

    def _write_out(self, named: NamedCalendar) -> Calendar:
        name = f"calendar {quote(named.id)}"
        closed = self._spans(named.closed, name)
        if named.weekly:
            hours = Calendar(list(_working_hours(named.weekly, self._ticks.timeline, self._since, self._horizon)))
            closed = np.vstack([closed, hours.open_spans(self._since, self._horizon)])
        # The gaps of a calendar whose spans are all the open time.
        regular = Calendar(closed).open_spans(self._since, NEVER - 1)
        return Calendar(
            Calendar(np.vstack([regular, self._spans(named.overtime, name)])).open_spans(self._since, NEVER - 1)
        )

    def _spans(self, windows: list[Window], owner: str) -> Ints:
        moments = [moment for window in windows for moment in (window.start, window.end)]
        return np.maximum(min(0, self._since), self._ticks.points(moments, lambda _: owner)).reshape(-1, 2)

    def _counted(self, calendar: Calendar) -> Calendar:
        self._windows += len(calendar.windows)
        if self._windows > limits.MOST_WINDOWS:
            finding = "the calendars, written out for each machine and resource with windows of its own, have too many"
            raise limits.too_large(finding, limits.MOST_WINDOWS, "instance.calendars")
        return calendar


def _working_hours(weekly: list[Shift], timeline: Timeline, since: int, until: int) -> Iterator[tuple[int, int]]:
    assert timeline.origin
    zone, origin = timeline.zone or timeline.origin.tzinfo, timeline.origin.astimezone(UTC)
    by_weekday = [[_wall_times(shift) for shift in weekly if day in shift.days] for day in DAYS]
    first = (origin + since * MILLISECOND).astimezone(zone).date() - DAY
    for offset in range((until - since) // (DAY // MILLISECOND) + 4):
        day = first + offset * DAY
        midnight = datetime(day.year, day.month, day.day, tzinfo=zone)
        for start, end in by_weekday[day.weekday()]:
            # Adding to a local time moves the wall clock, and subtracting a time of another zone gives elapsed time.
            yield (midnight + start - origin) // MILLISECOND, (midnight + end - origin) // MILLISECOND


def _wall_times(shift: Shift) -> tuple[timedelta, timedelta]:
    start, end = (timedelta(hours=int(text[:-3]), minutes=int(text[-2:])) for text in (shift.from_, shift.to))
    return start, end + DAY if end <= start else end
