"""What every layout is turned into: a line for each thing that a row says about one operation."""

from collections.abc import Sequence
from typing import NamedTuple

from paretoshop.readers.mapping.roles import UNREAD
from paretoshop.readers.tables.table import Column, Entry, Record, Table
from paretoshop_schemas.codec import limits
from paretoshop_schemas.errors import quote


class Way(NamedTuple):
    """One way to do an operation. The `machine` cell may list several. `row` has what else counts, such as a setup."""

    machine: Entry
    time: Entry | None
    row: Record


class Line(NamedTuple):
    """With no `ways`, it only says something of its job."""

    job: Entry
    row: Record
    ways: list[Way]


def title_of(column: Column, line: int) -> Entry:
    """A column's title, as the name of a machine."""
    return Entry(column.machine, column, line)


def step_lines(job: Entry, row: Record, ways: Sequence[Way]) -> list[Line]:
    """For a row with a job's whole route."""
    return [Line(job, row, []), *(Line(job, way.row, [way]) for way in ways)]


def are_repeats(table: Table, line: int, other: int) -> bool:
    """Whether two rows say the same. Where rows are merged, the columns that are ignored may differ."""
    if table.mapping.repeated_rows != "merge":
        return table.rows[line].cells == table.rows[other].cells
    return all(column.cells[line] == column.cells[other] for column in table.columns if column.role not in UNREAD)


def one_row_each(table: Table, jobs: list[Entry]) -> list[Entry]:
    """For layouts with a row for each job. A row that repeats another is left out."""
    firsts: dict[str, Entry] = {}
    for job in jobs:
        first = firsts.setdefault(job.text, job)
        if first is not job and not are_repeats(table, first.line, job.line):
            raise job.row_error(
                f"job {quote(job.text)} is in row {first.row} too, but this layout has one row for each"
            )
        if first is not job:
            table.repeated.append(table.rows[job.line])
    return list(firsts.values())


def check_steps(count: int) -> None:
    if count > limits.MOST_OPERATIONS:
        raise limits.too_large("the tables have too many operations", limits.MOST_OPERATIONS)


def check_ways(count: int) -> None:
    if count > limits.MOST_OPTIONS:
        raise limits.too_large("the tables' operations have too many options", limits.MOST_OPTIONS)
