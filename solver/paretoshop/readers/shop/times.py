"""Reads cells as numbers, lengths of time and moments, all in the request's one unit."""

from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta

from paretoshop.readers.account import Account
from paretoshop.readers.cells.dates import Dates
from paretoshop.readers.cells.numbers import Numbers, whole
from paretoshop.readers.mapping.roles import DATED, NUMERIC
from paretoshop.readers.options import FileOptions, LiveDefaults, zone_named
from paretoshop.readers.shop.units import Units, measure_of
from paretoshop.readers.tables.table import Entry, Table
from paretoshop_schemas import Clock, InputError
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Moment, Number, Unit
from paretoshop_schemas.timeline import SECONDS_IN

LARGEST = 10**12
DEFAULT_UNIT: Unit = "minute"
SPREADSHEET_DAYS = range(43_000, 55_000)  # The years 2017 to 2050, as a date cell that has lost its format.

When = Number | datetime


class Times:
    def __init__(
        self, tables: Sequence[Table], units: Units, options: FileOptions, live: LiveDefaults | None, account: Account
    ) -> None:
        self._live = live
        self._zone = zone_named(options.timezone) if options.timezone else (live and live.zone) or UTC
        self._units, self._options, self._account = units, options, account
        self._numbers = {table.name: _numbers_of(table) for table in tables}
        cells = [cell for table in tables for column in table.columns if column.role in DATED for cell in column.values]
        dates = Dates([*cells, options.start or ""], options.date_order, self._zone)
        self._moment = dates.moment
        self.unit = units.unit
        self.has_dates = False
        self._lengths: dict[object, Number] = {}
        self._whens: dict[object, When] = {}

    def number(self, entry: Entry) -> Number:
        value = self._plain(entry)
        if value is None or abs(value) > LARGEST:
            raise entry.error(f"{quote(entry.text)} is not a number{f' up to {LARGEST:,}' if value else ''}")
        return value

    def amount(self, entry: Entry) -> Number:
        if (value := self.number(entry)) < 0:
            raise entry.error(f"{value} is negative")
        return value

    def positive(self, entry: Entry) -> Number:
        if (value := self.number(entry)) <= 0:
            raise entry.error(f"{value} must be above 0")
        return value

    def _signed_length(self, entry: Entry, digits: int = 9) -> Number:
        """A rate is turned into the time for one piece."""
        seconds: Number | None
        if self._plain(entry) is None and (seconds := self._own_seconds(entry)) is not None:
            value, unit = seconds, 1
        else:
            value, measure = self.number(entry), measure_of(entry)
            value = 1 / value if measure.basis == "rate" and value else value
            unit = measure.seconds or self._units.plain or 0
            if not unit and self._units.are_mixed and value:
                raise entry.error("other columns have several units, so say which this one has with --unit")
        if unit and (own := SECONDS_IN[self._needed_unit()]) != unit:
            value = whole(round(value * unit / own, digits))
        if abs(value) > LARGEST:
            raise entry.error(f"{quote(entry.text)} is not a number up to {LARGEST:,}")
        return value

    def length(self, entry: Entry, digits: int = 9) -> Number:
        key = (entry.column, entry.cell, digits, entry.column.units and entry.column.units.cells[entry.line])
        if (value := self._lengths.get(key)) is None:
            value = self._lengths[key] = self._signed_length(entry, digits)
        if value < 0:
            raise entry.error(f"{entry.text} is negative")
        return value

    def when(self, entry: Entry) -> When:
        if (found := self._whens.get(key := (entry.column, entry.cell))) is None:
            found = self._whens[key] = self._when(entry)
        return found

    def _when(self, entry: Entry) -> When:
        moment = entry.read(self._moment)
        if not moment and self._plain(entry) is None and (":" in entry.text or self._own_seconds(entry) is None):
            raise entry.error(f"{quote(entry.text)} is neither a number nor a date such as 2026-03-02 14:30")
        self.has_dates |= bool(moment)
        return moment or self._signed_length(entry)

    def past(self, entry: Entry) -> Moment | None:
        """A date of the past, which does not call for a clock. Some systems write zeros for none."""
        moment = entry.read(self._moment) if entry.text.strip("0-./: ") else None
        return moment.isoformat() if moment else None

    def column_of_moments(self, entries: Sequence[Entry], are_ends: bool = False) -> dict[Entry, When]:
        """If ends are dates of which none has a time of day, each means the end of its day."""
        times = {entry: self.when(entry) for entry in entries}
        numbers = {entry: value for entry, value in times.items() if not isinstance(value, datetime)}
        if numbers and len(numbers) < len(times):
            raise next(iter(numbers)).error("this is a number, but other cells of the column are dates")
        if numbers and all(int(value) in SPREADSHEET_DAYS for value in numbers.values()):
            use = entries[0].column.role
            self._account.warn(f"the {use} column is taken as numbers; if they are dates, format its cells as dates")
        if are_ends and all(isinstance(one, datetime) and one.time() == time() for one in times.values()):
            return {entry: one + timedelta(days=1) for entry, one in times.items() if isinstance(one, datetime)}
        days = (entry for entry, one in times.items() if isinstance(one, datetime) and one.time() == time())
        if are_ends and (day := next(days, None)):
            self._account.warn(f"row {day.row}: {quote(day.text)} means 00:00, since other due dates have a time")
        return times

    def clock(
        self, releases: Sequence[When], dues: Sequence[When], are_all_released: bool, is_needed: bool
    ) -> Clock | None:
        """`dues` are as they stand in their cells."""
        released, due = ([one for one in times if isinstance(one, datetime)] for times in (releases, dues))
        if start := self._options.start:
            try:
                origin = self._moment(start)
            except ValueError as error:
                raise InputError("invalid_value", f"--start {error}") from None
            if origin is None:
                raise InputError("invalid_value", f"--start {quote(start)} is not a date such as 2026-03-02 06:00")
        elif released:
            origin = min(released)
            self._account.stated.add("origin")
            if not are_all_released and not self._live:
                self._account.warn(
                    f"all work begins at the first release, {origin:%Y-%m-%d %H:%M}; --start names another time"
                )
        elif self._live and (due or is_needed or self.has_dates):
            origin = datetime.now(self._zone)  # The shop has its own, so any will do.
        elif due:
            today = datetime.now(due[0].tzinfo)
            origin = (today if max(due) > today else min(due)).replace(hour=0, minute=0, second=0, microsecond=0)
            self._account.warn(f"work is taken to begin on {origin:%Y-%m-%d} at 00:00; --start names another time")
        elif is_needed or self.has_dates:
            problem = "the file has shifts or dates, but does not say when work may begin"
            raise InputError(
                "invalid_file",
                f"{problem}; pass --start with a date such as '2026-03-02 06:00', or leave sheets out with --sheet",
            )
        else:
            return None
        return Clock(origin.isoformat(), self._needed_unit(), self._options.timezone)

    def _plain(self, entry: Entry) -> Number | None:
        return entry.read(self._numbers[entry.column.sheet].number)

    def _own_seconds(self, entry: Entry) -> Number | None:
        is_minutes = entry.column.mapping.unit == "mm:ss"
        return entry.read(lambda cell: self._numbers[entry.column.sheet].seconds(cell, is_minutes))

    def _needed_unit(self) -> Unit:
        if self.unit is None and self._live and self._live.unit:
            self.unit = self._live.unit
        elif self.unit is None:
            self.unit = DEFAULT_UNIT
            self._account.warn("plain durations are taken as minutes; --unit names another unit")
        return self.unit


def as_moment(when: When) -> Moment:
    return when.isoformat() if isinstance(when, datetime) else when


def _numbers_of(table: Table) -> Numbers:
    columns = [column for column in table.columns if column.role in NUMERIC and column.sheet == table.name]
    return Numbers((cell for column in columns for cell in column.values), table.mapping.decimal, table.delimiter)
