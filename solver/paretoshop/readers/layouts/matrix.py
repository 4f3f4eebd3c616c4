"""A column for each machine: alternatives for the row's operation, or the stages of a flow shop."""

from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.layouts.lines import Line, Way, check_steps, check_ways, title_of
from paretoshop.readers.mapping.roles import WORK_TIMES
from paretoshop.readers.tables.cells import is_blank
from paretoshop.readers.tables.table import Column, Entry, Record, Table
from paretoshop_schemas.errors import quote


def time_columns(table: Table) -> list[Column]:
    """Those of the machines, the stages or the steps."""
    columns = table.all(*WORK_TIMES) or [table.require("duration")]
    seen = set[str]()
    for column in columns if table.mapping.layout != "route" else ():
        if column.machine in seen:
            raise table.error(f"the machine {quote(column.machine)} has two columns")
        seen.add(column.machine)
    return columns


def matrix_lines(jobs: list[Entry], rows: list[Record], columns: list[Column]) -> list[Line]:
    check_ways(sum(len(column.cells) - sum(map(is_blank, column.cells)) for column in columns))
    lines = []
    for job, row in zip(jobs, rows, strict=True):
        filled = [column for column in columns if column.cells[job.line] != ""]
        usable = [column for column in filled if not is_blank(column.cells[job.line])] or filled[:1]
        lines.append(Line(job, row, [Way(title_of(one, job.line), one.entry(job.line), row) for one in usable]))
    return lines


def flow_lines(jobs: list[Entry], rows: list[Record], columns: list[Column]) -> list[Line]:
    """A job skips a stage at which it has no time, or 0."""
    lines = []
    for job in jobs:
        lines.append(Line(job, rows[job.line], []))
        for column in columns:
            time = column.entry(job.line)
            if not is_blank(time.cell) and rough_number(time.cell) != 0:
                stage = title_of(column, job.line)
                row = rows[job.line] | {"operation": stage}
                lines.append(Line(job, row, [Way(stage, time, row)]))
        check_steps(len(lines) - len(jobs))
    return lines
