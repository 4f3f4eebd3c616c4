"""A file's times in a shop's terms. Each night's file may have another origin, and even another unit."""

from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any, TypeVar

import msgspec

from paretoshop.readers.account import Account
from paretoshop.readers.cells.dates import Dates
from paretoshop.readers.cells.numbers import rough_number, whole
from paretoshop_schemas import Clock, InputError
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Moment, Number
from paretoshop_schemas.timeline import SECONDS_IN, Timeline, parse_timestamp

LENGTHS = {"duration", "duration_per_unit", "first", "lag_after", "max_wait_after"}
MOMENTS = {"start", "end", "at", "release", "due", "deadline"}

Part = TypeVar("Part", bound=msgspec.Struct)


def zone_of(clock: Clock | None) -> tzinfo | None:
    timeline = Timeline(clock)
    return timeline.zone or (timeline.origin.tzinfo if timeline.origin else None)


def moment_in(text: str, zone: tzinfo | None) -> Moment:
    """What --at gives: a number, or a date in any of the forms that a table may have."""
    try:
        moment = Dates([text], None, zone or UTC).moment(text)
    except ValueError as error:
        raise InputError("invalid_value", f"--at {error}") from None
    if moment:
        return moment.isoformat()
    if (number := rough_number(text)) is None:
        raise InputError("invalid_value", f"--at {quote(text)} is neither a number nor a date such as 2026-03-02 22:00")
    return number


def clock_for(shop: Clock | None, file: Clock | None, account: Account, at: datetime) -> Clock | None:
    """A shop keeps its origin and its unit. A new one begins at the file's start, or else on the day of the sync."""
    if shop:
        return msgspec.structs.replace(shop, timezone=(file and file.timezone) or shop.timezone)
    if file is None or "start" in account.stated:
        return file
    midnight = at.astimezone(zone_of(file)).replace(hour=0, minute=0, second=0, microsecond=0)
    return Clock(midnight.isoformat(), file.unit, file.timezone)


class Conversion:
    """Numbers count from the file's origin if it has one of its own, and otherwise from the shop's."""

    def __init__(self, file: Clock | None, account: Account, shop: Clock | None) -> None:
        unit = file.unit if file else account.unit
        self._seconds = SECONDS_IN[unit] if unit else None
        self._scale = self._seconds / SECONDS_IN[shop.unit] if self._seconds and shop else 1
        has_origin = file and shop and not account.stated.isdisjoint(("start", "origin"))
        self._origin = parse_timestamp(file.origin) if file and has_origin else None

    def of(self, part: Part) -> Part:
        if self._scale == 1 and self._origin is None:
            return part
        return msgspec.convert(self._converted(msgspec.to_builtins(part)), type(part))

    def _converted(self, value: Any, key: str = "") -> Any:
        if isinstance(value, dict):
            return {name: self._converted(inner, name) for name, inner in value.items()}
        if isinstance(value, list | tuple):
            return [self._converted(inner) for inner in value]
        if isinstance(value, str) or key not in LENGTHS | MOMENTS:
            return value
        return self._length(value) if key in LENGTHS else self._moment(value, key)

    def _length(self, length: Number) -> Number:
        return length if self._scale == 1 else whole(round(length * self._scale, 12))

    def _moment(self, number: Number, key: str) -> Moment:
        # Downtime from 0 means from the beginning, and must not differ from night to night.
        if self._origin is None or (number == 0 and key == "start"):
            return self._length(number)
        try:
            return (
                self._origin.astimezone(UTC) + timedelta(seconds=round(number * (self._seconds or 1), 3))
            ).isoformat()
        except OverflowError:
            raise InputError("invalid_value", f"the {key} {number} lies beyond the calendar") from None
