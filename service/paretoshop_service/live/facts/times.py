"""A shop's points in time, between the sender's terms and the state's ticks."""

from datetime import UTC, datetime

from paretoshop_schemas import Clock
from paretoshop_schemas.messages.request import Moment, Number
from paretoshop_schemas.timeline import MILLISECOND, Timeline

HOUR_MS = 3_600_000
DAY_MS = 24 * HOUR_MS
EPOCH = datetime.fromtimestamp(0, UTC)
# Senders write the year 9999 for "never". Schedules must end before it, so times are held within these.
EARLIEST, LATEST = ((datetime(year, 1, 1, tzinfo=UTC) - EPOCH) // MILLISECOND for year in (1000, 9000))
# An end of an outage that is this many ticks away is a sender's way of writing that there is none.
NO_END_WITH_CLOCK, NO_END = 100 * 365 * DAY_MS, 10**14


class Times:
    """With a clock a tick is a Unix millisecond, so a new origin leaves the state true. Else it is a thousandth."""

    def __init__(self, clock: Clock | None) -> None:
        self.timeline = Timeline(clock)
        self.has_clock = clock is not None
        self.zero = (self.timeline.origin - EPOCH) // MILLISECOND if self.timeline.origin else 0

    def tick(self, moment: Moment) -> int:
        tick = self.zero + self.timeline.point(moment)
        return min(max(tick, EARLIEST), LATEST) if self.has_clock else tick

    def end_of_outage(self, at: int, until: Moment | None) -> int | None:
        if until is None or self.tick(until) > at + (NO_END_WITH_CLOCK if self.has_clock else NO_END):
            return None
        return self.tick(until)

    def number(self, tick: int) -> Number:
        return self.timeline.number(tick - self.zero)

    def timestamp(self, tick: int) -> str | None:
        return self.timeline.timestamp(tick - self.zero) if self.has_clock else None

    def moment(self, tick: int) -> Moment:
        """The form that loses nothing."""
        return self.timestamp(tick) or self.number(tick)
