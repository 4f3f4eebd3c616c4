"""Pairs of columns such as Machine 1, Time 1, Machine 2, Time 2: a job's steps, or an operation's alternatives."""

from paretoshop.readers.layouts.lines import Line, Way, check_steps, step_lines
from paretoshop.readers.mapping.roles import WORK_TIMES
from paretoshop.readers.tables.cells import is_blank
from paretoshop.readers.tables.table import Column, Entry, Record, Table

Pair = dict[str, Column]  # the columns of one step or alternative, by their field

PAIRED_ROLES = ("machine", "operation", "setup", *WORK_TIMES)


def pairs_of(table: Table) -> list[Pair]:
    """In the order of their numbers."""
    pairs: dict[int, Pair] = {}
    for column in table.columns:
        if (number := column.mapping.pair) is None or column.role == "ignore":
            continue
        field = "duration" if column.role in WORK_TIMES else column.role
        if column.role not in PAIRED_ROLES or pairs.setdefault(number, {}).setdefault(field, column) is not column:
            raise table.error(f"{column.name} has no place in pair {number}, which has a machine, a time and a setup")
    for number in (number for number, pair in pairs.items() if not {"machine", "duration"} <= pair.keys()):
        raise table.error(f"pair {number} needs a column for the machine and one for the time")
    if pairs and table.mapping.layout not in ("rows", "steps", "route"):
        raise table.error(f"pairs of columns have no place in the layout {table.mapping.layout}")
    for column in table.all("machine", "can_run", "route", *WORK_TIMES) if pairs else ():
        raise table.error(f"the column {column.name} needs the number of its pair, as the others have")
    return [pairs[number] for number in sorted(pairs)]


def option_lines(jobs: list[Entry], rows: list[Record], pairs: list[Pair]) -> list[Line]:
    """Each pair is an alternative for the row's operation."""
    return [Line(job, rows[job.line], _ways(job, rows[job.line], pairs)) for job in jobs]


def route_lines(jobs: list[Entry], rows: list[Record], pairs: list[Pair]) -> list[Line]:
    """Each pair is a step of the row's job."""
    lines = []
    for job in jobs:
        lines += step_lines(job, rows[job.line], _ways(job, rows[job.line], pairs))
        check_steps(len(lines) - len(jobs))
    return lines


def _ways(job: Entry, row: Record, pairs: list[Pair]) -> list[Way]:
    ways = []
    for pair in pairs:
        own = {field: column.entry(job.line) for field, column in pair.items() if not is_blank(column.texts[job.line])}
        if "machine" in own or ("duration" in own and own["duration"].text != "0"):
            machine = own.get("machine") or Entry("", pair["machine"], job.line)
            ways.append(Way(machine, own.get("duration"), row | own))
    return ways
