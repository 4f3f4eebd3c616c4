"""An instance from a spreadsheet: a row for each option, or a matrix with a column for each machine."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime, time, timedelta, tzinfo
from typing import TypeVar
from zoneinfo import ZoneInfo

from paretoshop.readers.dates import Dates
from paretoshop.readers.grid import Grid, text_of
from paretoshop.readers.header import find_table
from paretoshop.readers.options import FileOptions, unreadable
from paretoshop.readers.outline import Entry, JobCells, Outline
from paretoshop.readers.quantities import Numbers, in_unit
from paretoshop_schemas import Clock, InputError, Instance, Job, Machine, Operation, Option
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Moment, Number, Unit

LARGEST = 10**12
DEFAULT_UNIT: Unit = "minute"
# A value this many times any other, in several cells, is likelier a mark than a duration.
OUTLIER_FACTOR = 20
SPREADSHEET_DAYS = range(43_000, 55_000)  # The years 2017 to 2050, as a date cell that has lost its format.

When = Number | datetime
Value = TypeVar("Value")


def parse_table(grids: Iterable[Grid], is_workbook: bool, options: FileOptions, warnings: list[str]) -> Instance:
    grid, header = find_table(grids, is_workbook)
    outline = Outline(header, warnings)
    return _Reader(
        outline, None if is_workbook else grid.name, options.unit or header.unit, options, warnings
    ).instance()


class _Reader:
    def __init__(
        self, outline: Outline, delimiter: str | None, unit: Unit | None, options: FileOptions, warnings: list[str]
    ) -> None:
        self._outline, self._unit, self._options, self._warnings = outline, unit, options, warnings
        jobs = outline.jobs.values()
        self._cells = [one for job in jobs for step in job.operations.values() for one in step.durations.values()]
        fields = [entry.cell for job in jobs for entries in job.fields.values() for entry in entries]
        self._numbers = Numbers([*fields, *(entry.cell for entry in self._cells)], options.decimal, delimiter)
        self._dates = Dates([*fields, options.start or ""], options.date_order, _zone(options.timezone))
        self._unit_is_assumed = False

    def instance(self) -> Instance:
        durations = self._durations()
        releases, dues = (self._column_of_times(name) for name in ("release", "due"))
        clock = self._clock(releases, dues)
        if all(isinstance(due, datetime) and due.time() == time() for due in dues.values()):
            dues = {name: due + timedelta(days=1) for name, due in dues.items() if isinstance(due, datetime)}
        jobs = []
        for name, cells in self._outline.jobs.items():
            weight = _the_one(cells.fields["weight"], [self._amount(one) for one in cells.fields["weight"]])
            due = _moment(dues[name]) if name in dues else None
            steps = self._operations(name, cells, durations)
            jobs.append(Job(name, steps, _moment(releases.get(name, 0)), due, 1 if weight is None else weight))
        if self._unit_is_assumed:
            self._warnings.append("plain durations are taken as minutes; --unit names another unit")
        return Instance([Machine(name) for name in self._outline.machines], jobs, clock)

    def _operations(self, job: str, cells: JobCells, durations: dict[Entry, Number]) -> list[Operation]:
        operations = []
        for name, step in cells.operations.items():
            options = [Option(machine, durations[one]) for machine, one in step.durations.items() if one in durations]
            if not options:
                raise unreadable(step.row, f"job {quote(job)}, operation {quote(name)}: no machine can run it")
            operations.append(Operation(name, options, step.family))
        return operations

    def _durations(self) -> dict[Entry, Number]:
        """Without the cells that --cannot names."""
        marks = {mark.strip().casefold() for mark in (self._options.cannot or "").split(",")}
        marked = {self._numbers.number(mark) for mark in marks if re.fullmatch(r"-?\d+", mark)}
        entries = [entry for entry in self._cells if text_of(entry.cell).casefold() not in marks]
        durations = {one: value for one in entries if (value := self._length(one)) not in marked}
        if "none" not in marks and (suspect := _suspect_mark(durations, self._outline.is_matrix)):
            value, so_far = durations[suspect], "".join(f"{mark}," for mark in sorted(marks) if mark)
            raise suspect.error(
                f'{value} looks like a mark for "cannot run here"; say so with --cannot {so_far}{value}, '
                f"or take it as a duration with --cannot {so_far}none"
            )
        for entry, value in durations.items():
            if value < 0:
                raise entry.error(f'{value} is negative; if it means "cannot run here", say so with --cannot={value}')
        return durations

    def _length(self, entry: Entry) -> Number:
        try:
            value = self._numbers.number(entry.cell)
            if value is None and (seconds := self._numbers.seconds(entry.cell)) is not None:
                value = in_unit(seconds, self._needed_unit())
        except ValueError as error:
            raise entry.error(str(error)) from None
        if value is None or abs(value) > LARGEST:
            raise entry.error(f"{quote(text_of(entry.cell))} is not a number{f' up to {LARGEST:,}' if value else ''}")
        return value

    def _amount(self, entry: Entry) -> Number:
        if (value := self._length(entry)) < 0:
            raise entry.error(f"{value} is negative")
        return value

    def _needed_unit(self) -> Unit:
        self._unit_is_assumed = self._unit is None
        return self._unit or DEFAULT_UNIT

    def _column_of_times(self, name: str) -> dict[str, When]:
        entries = {job: cells.fields[name] for job, cells in self._outline.jobs.items() if cells.fields[name]}
        times = {entry: self._when(entry) for own in entries.values() for entry in own}
        numbers = {entry: value for entry, value in times.items() if not isinstance(value, datetime)}
        if numbers and len(numbers) < len(times):
            raise next(iter(numbers)).error("this is a number, but other cells of the column are dates")
        if numbers and all(int(value) in SPREADSHEET_DAYS for value in numbers.values()):
            self._warnings.append(
                f"the {name} column is taken as numbers; if they are dates, format its cells as dates"
            )
        found = {job: _the_one(own, [times[entry] for entry in own]) for job, own in entries.items()}
        return {job: value for job, value in found.items() if value is not None}

    def _when(self, entry: Entry) -> When:
        try:
            moment = self._dates.moment(entry.cell)
            is_number = moment or self._numbers.number(entry.cell) is not None
        except ValueError as error:
            raise entry.error(str(error)) from None
        if not is_number:
            raise entry.error(f"{quote(text_of(entry.cell))} is neither a number nor a date such as 2026-03-02 14:30")
        return moment or self._length(entry)

    def _clock(self, releases: dict[str, When], dues: dict[str, When]) -> Clock | None:
        released, due = ([one for one in times.values() if isinstance(one, datetime)] for times in (releases, dues))
        if start := self._options.start:
            try:
                origin = self._dates.moment(start)
            except ValueError as error:
                raise InputError("invalid_value", f"--start {error}") from None
            if origin is None:
                raise InputError("invalid_value", f"--start {quote(start)} is not a date such as 2026-03-02 06:00")
        elif released:
            origin = min(released)
        elif due:
            today = datetime.now(due[0].tzinfo)
            origin = (today if max(due) > today else min(due)).replace(hour=0, minute=0, second=0, microsecond=0)
            self._warnings.append(f"work is taken to begin on {origin:%Y-%m-%d} at 00:00; --start names another time")
        else:
            return None
        return Clock(origin.isoformat(), self._needed_unit(), self._options.timezone)


def _zone(name: str | None) -> tzinfo:
    try:
        return ZoneInfo(name) if name else UTC
    except (KeyError, ValueError, OSError):
        raise InputError("invalid_value", f"--timezone {quote(name)} is not a zone such as Europe/Berlin") from None


def _the_one(entries: list[Entry], values: list[Value]) -> Value | None:
    """A job's value may stand in any of its rows, or in all."""
    for entry, value in zip(entries, values, strict=True):
        if value != values[0]:
            first = f"{quote(text_of(entries[0].cell))} in row {entries[0].row}"
            raise entry.error(f"{quote(text_of(entry.cell))} differs from the same job's {first}")
    return values[0] if values else None


def _moment(when: When) -> Moment:
    return when.isoformat() if isinstance(when, datetime) else when


def _suspect_mark(durations: dict[Entry, Number], is_matrix: bool) -> Entry | None:
    """A cell whose number may stand for "cannot run here"."""
    counts = Counter(durations.values())
    *_, next_largest, largest = 0, 0, *sorted(counts)
    is_outlier = is_matrix and counts[largest] > 1 and largest >= OUTLIER_FACTOR * next_largest > 0
    rows_with_work = {entry.row for entry, value in durations.items() if value > 0}
    for entry, value in durations.items():
        if value == largest and (is_outlier or re.fullmatch("9{3,}", str(value))):
            return entry
        if value == 0 and is_matrix and entry.row in rows_with_work:
            return entry
    return None
