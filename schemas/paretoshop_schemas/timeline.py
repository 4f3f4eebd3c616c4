"""Exact arithmetic on an instance's times, by counting whole ticks."""

import math
from datetime import date, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

from paretoshop_schemas.messages.request import Clock, Moment, Number

# Sums of two such times are still exact in a double, and so in any JSON reader.
MOST_TICKS = 4 * 10**15
SECONDS_IN = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
MILLISECOND = timedelta(milliseconds=1)
WEEK_MS = 7 * 86_400_000
# Weekly calendars are followed this far ahead. What stays closed for so long never opens.
CENTURY_MS = 5218 * WEEK_MS


def parse_timestamp(text: str) -> datetime:
    """Raises ValueError with the end of a sentence about `text`."""
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise ValueError("is not an RFC 3339 timestamp such as 2026-03-02T06:00:00+01:00") from None
    if moment.tzinfo is None:
        raise ValueError("has no UTC offset: end it with Z or one such as +01:00")
    return moment


def has_three_decimals(number: Number) -> bool:
    """True also for the binary noise of a sum such as 0.1 + 0.2."""
    thousandths = number * 1000
    return abs(thousandths - round(thousandths)) <= min(1e-6, abs(thousandths) * 1e-9) + abs(thousandths) * 3e-16


def tidy(number: float) -> Number:
    """To three decimals, and a whole number as an int."""
    rounded = round(number, 3)
    return int(rounded) if rounded == int(rounded) else rounded


class Timeline:
    """A tick is a thousandth of the unit or, with a clock, a millisecond, so that 12:20 is exact in hours too."""

    def __init__(self, clock: Clock | None) -> None:
        self.origin = parse_timestamp(clock.origin) if clock else None
        self.per_thousandth = SECONDS_IN[clock.unit] if clock else 1
        self.per_unit = 1000 * self.per_thousandth
        self.largest = MOST_TICKS // self.per_unit
        self.zone: tzinfo | None = ZoneInfo(clock.timezone) if clock and clock.timezone else None

    def point(self, moment: Moment) -> int:
        """The tick of a timestamp, or of a number taken to the nearest thousandth."""
        if isinstance(moment, str):
            assert self.origin is not None
            return round((parse_timestamp(moment) - self.origin) / MILLISECOND)
        return round(moment * 1000) * self.per_thousandth

    def span(self, duration: Number) -> int:
        """The ticks of a duration, rounded up to a thousandth."""
        if type(duration) is int:
            return duration * self.per_unit
        return (round if has_three_decimals(duration) else math.ceil)(duration * 1000) * self.per_thousandth

    def number(self, ticks: int) -> Number:
        whole, rest = divmod(ticks, self.per_unit)
        return tidy(ticks / self.per_unit) if rest else whole

    def timestamp(self, ticks: int) -> str:
        """In the clock's zone, else with the origin's offset. Raises OverflowError past the year 9999."""
        assert self.origin is not None
        moment = self.origin + ticks * MILLISECOND
        if self.zone:
            moment = moment.astimezone(self.zone)
        text = moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")
        return text.replace("+00:00", "Z")

    def day_of(self, ticks: int) -> date:
        return date.fromisoformat(self.timestamp(ticks)[:10])

    def midnight(self, day: date) -> int:
        """The tick at which that day begins."""
        assert self.origin is not None
        return (
            datetime(day.year, day.month, day.day, tzinfo=self.zone or self.origin.tzinfo) - self.origin
        ) // MILLISECOND
