"""Tells the columns of a row that has a job's whole route."""

import re

from paretoshop.readers.cells.lists import separators_in
from paretoshop.readers.cells.numbers import is_amount
from paretoshop.readers.grids.grid import text_of
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.layouts.listed import timed_steps
from paretoshop.readers.options import Layout, either

READINGS = {
    "route": "both list a job's steps from left to right",
    "route-by-machine": "it lists the machines from left to right, and the times stand under their machines",
    "ranks": "both have a column for each machine, and it says in which place the job comes there",
}


def take_pairs(table: SheetGuess) -> list[ColumnGuess]:
    """Such as Machine 1, Time 1, Machine 2, Time 2. The first machine goes with the first time, and so on.

    Gives the columns of the machines, or none.
    """

    def numbered(*roles: str) -> list[ColumnGuess]:
        found = [one for one in table.unused if one.role in roles and (one.is_told or not one.meaning.has("total"))]
        if all(column.meaning.tag.isdigit() for column in found):
            return sorted(found, key=lambda column: int(column.meaning.tag))
        return found

    lettered = {
        letter: [one for one in table.unused if re.fullmatch(rf"(?i){letter} ?\d+", one.title)] for letter in "mtp"
    }
    times = numbered("duration", "per_piece") or lettered["t"] or lettered["p"]
    steps, machines = numbered("operation", "sequence"), numbered("machine") or numbered("route") or lettered["m"]
    steps = [column for column in steps if column.meaning.tag]
    machines, steps = (machines, steps) if machines else (steps, [])
    if not machines:  # Whatever their titles, the words to the left of the times.
        left = {time.place - 1 for time in times if time.meaning.tag}
        machines = [one for one in table.unknown if one.place in left and not one.holds_amounts]
    is_twice = len({one.title for one in machines}) < len(machines)
    is_marked = any(one.meaning.tag or one.meaning.has("alternative") or one.is_told for one in machines)
    if len(machines) < 2 or len(machines) != len(times) or not (is_twice or is_marked):
        return []
    columns = {"machine": machines, "duration": times, "operation": steps, "setup": numbered("setup")}
    for use, found in columns.items():
        for number, column in enumerate(found if len(found) == len(machines) else (), 1):
            table.use(column, use).mapping.pair = number
    return machines


def timed_step_columns(table: SheetGuess) -> list[ColumnGuess]:
    """Those whose cells each have a machine with its time. There must be several, unless one holds whole routes."""
    columns = [
        column
        for column in table.unused
        if column.role in ("route", "operation", "sequence", "machine", None)
        and (column.role == "route" or column.meaning.tag or len(timed_steps(text_of(column.cells[0]))) > 1)
        and column.values
        and not column.holds_amounts
        and all(timed_steps(text_of(cell)) for cell in column.values[:20])
    ]
    return [table.use(column, "route") for column in columns]


def route_column(table: SheetGuess) -> ColumnGuess | None:
    """The one that lists machines. Under another title than "Route", a list of times must bear that out."""
    machines = table.offers("machine")
    has_machine = any(one.meaning.plain_role for one in machines)
    for column in table.offers("route"):
        if column.is_told or (not has_machine and any(separators_in(column.texts))):
            return column
    times = table.offers("duration", "per_piece")
    if len(times) != 1 or not any(_lists_numbers(text) for text in times[0].texts[:100]):
        return None
    steps = [*table.offers("operation"), *table.offers("sequence")]
    if machines and steps and not any(re.search("[,;>→-]", text) for text in steps[0].texts):
        return None  # These are the alternatives of the row's operation.
    return next(iter(machines or steps or [one for one in table.unknown if any(separators_in(one.texts))]), None)


def step_columns(table: SheetGuess) -> list[ColumnGuess]:
    """Those with a cell for each step or machine, in either of the two tables."""
    return [
        column
        for column in table.columns[1:]
        if column.title and not column.is_aside and not column.meaning.has("total") and not column.meaning.plain_role
    ]


def paired_layout(times: list[ColumnGuess], order: list[ColumnGuess], told: Layout | None) -> str:
    if told in READINGS:
        return str(told)
    if not _are_machines(times):
        return "route"
    if not _are_machines(order):
        return "route-by-machine"
    flags = either({f"--layout {name}": reading for name, reading in READINGS.items()})
    raise order[0].table.error(f"the order of the machines can be read in several ways. {flags}")


def _are_machines(columns: list[ColumnGuess]) -> bool:
    return not all(
        column.title.isdigit()
        or column.meaning.has("operation", "sequence", "time")
        or (column.meaning.tag[:1] in ("o", "t", "s", "p") and not column.meaning.concepts)
        or column.title[-2:] in ("st", "nd", "rd", "th")
        for column in columns
    )


def _lists_numbers(text: str) -> bool:
    return not is_amount(text) and bool(re.fullmatch(r"[\[(]?[\d.]+(?:[-,;|/>→ ]+[\d.]+)+[\])]?", text[:10_000]))
