"""Working hours as the verifier counts them, apart from the model's calendar."""

import bisect
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, time, timedelta

from paretoshop_schemas import Calendar, Shift, Window
from paretoshop_schemas.timeline import Timeline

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
        following = bisect.bisect_right(self._opens, start)
        if start <= end and (following == len(self._closes) or end <= self._closes[following]):
            return end - start
        return end - start - (self._lost_until(end) - self._lost_until(start))

    def closed_within(self, start: int, end: int) -> list[Span]:
        first, last = bisect.bisect_right(self._opens, start), bisect.bisect_left(self._closes, end)
        return list(zip(self._closes[first:last], self._opens[first:last], strict=True))

    def _lost_until(self, moment: int) -> int:
        begun = bisect.bisect_right(self._closes, moment)
        return self._lost[begun] - max(0, self._opens[begun - 1] - moment) if begun else 0


def working_time(all_of: Sequence[Hours], start: int, end: int) -> int:
    """In which all of them are open."""
    if len(all_of) == 1:
        return all_of[0].between(start, end)
    closed = [span for hours in all_of for span in hours.closed_within(start, end)]
    return Hours(closed).between(start, end) if closed else end - start


def spans_of(windows: Iterable[Window], timeline: Timeline) -> list[Span]:
    return [(timeline.point(window.start), timeline.point(window.end)) for window in windows]


def closed_spans(calendar: Calendar, timeline: Timeline, since: int, until: int) -> list[Span]:
    """Between these times."""
    closed = spans_of(calendar.closed, timeline)
    if calendar.weekly:
        closed += _outside(_shifts(calendar.weekly, timeline, since, until), since, until)
    overtime = Hours(spans_of(calendar.overtime, timeline))
    return [part for start, end in closed for part in _outside(overtime.closed_within(start, end), start, end)]


def _outside(spans: Iterable[Span], start: int, end: int) -> Iterator[Span]:
    for low, high in sorted(span for span in spans if span[0] < span[1]):
        if start < min(low, end):
            yield start, min(low, end)
        start = max(start, high)
    if start < end:
        yield start, end


def _shifts(weekly: list[Shift], timeline: Timeline, since: int, until: int) -> Iterator[Span]:
    assert timeline.origin
    zone, zero = timeline.zone or timeline.origin.tzinfo, timeline.origin.timestamp()
    first, last = (datetime.fromtimestamp(zero + ticks / 1000, UTC).date() for ticks in (since, until))
    for offset in range(-3, (last - first).days + 2):
        day = first + timedelta(days=offset)
        for shift in weekly:
            if ("mon", "tue", "wed", "thu", "fri", "sat", "sun")[day.weekday()] in shift.days:
                opens, closes = (
                    60 * int(text.split(":")[0]) + int(text.split(":")[1]) for text in (shift.from_, shift.to)
                )
                start, end = (
                    datetime.combine(
                        day + timedelta(days=minutes // 1440), time(minutes // 60 % 24, minutes % 60), zone
                    )
                    for minutes in (opens, closes + 1440 * (closes <= opens))
                )
                yield round(1000 * (start.timestamp() - zero)), round(1000 * (end.timestamp() - zero))
