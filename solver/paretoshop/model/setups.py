"""Changeovers: their table, and the one look-up in it."""

import numpy as np

from paretoshop.jit.arrays import Ints, Table, signed
from paretoshop.jit.decorators import inline
from paretoshop.model.numbering import Numbering
from paretoshop.model.tables import OperationRow, OptionRow, Tables
from paretoshop.model.ticks import Ticks
from paretoshop_schemas import Machine
from paretoshop_schemas.errors import quote

LARGEST_DENSE_TABLE = 4_000_000


class _Square:
    """One machine's keys, from `corner` on: a row and a column for each family. Family 0 is any unlisted one."""

    def __init__(self, machine: Machine, corner: int, ticks: Ticks) -> None:
        stated = {(setup.from_, setup.to): setup.duration for setup in machine.setups if setup.duration}
        families = dict.fromkeys([None, *(family for pair in stated for family in pair)])
        width = len(families)
        self.cells = {family: (corner + number * width, number) for number, family in enumerate(families)}
        self.keys = np.array([self.cells[before][0] + self.cells[after][1] for before, after in stated], np.int64)
        self.times = ticks.spans(list(stated.values()), lambda _: f"machine {quote(machine.id)}")
        self.end = corner + width * width

    def cell(self, family: str | None) -> tuple[int, int]:
        return self.cells.get(family) or self.cells[None]


def setup_table(
    numbering: Numbering, ticks: Ticks, operations: Table[OperationRow], options: Table[OptionRow]
) -> tuple[Ints, Ints]:
    """Gives each option its row and column. Returns `setup_times` and `setup_keys`."""
    if not any(machine.setups for machine in numbering.machines):
        return np.zeros(1, np.int64), np.zeros(0, np.int64)
    squares: list[_Square] = []
    for machine in numbering.machines:
        squares.append(_Square(machine, squares[-1].end if squares else 1, ticks))
    counts = (operations["end_option"] - operations["first_option"]).tolist()
    families = [step.family for step, count in zip(numbering.operations, counts, strict=False) for _ in range(count)]
    families += [None, *(machine.initial_family for machine in numbering.machines)]
    cells = [squares[at].cell(family) for at, family in zip(options["machine"].tolist(), families, strict=True)]
    options["setup_row"], options["setup_column"] = np.array(cells, np.int64).T
    options["setup_column"][-len(squares) :] = 0

    keys = np.concatenate([[0], *(square.keys for square in squares)])
    times = np.concatenate([[0], *(square.times for square in squares)])
    if squares[-1].end > LARGEST_DENSE_TABLE:
        by_key = np.argsort(keys)
        return times[by_key], keys[by_key]
    dense = np.zeros(squares[-1].end, np.int64)
    dense[keys] = times
    return dense, np.zeros(0, np.int64)


@inline
def setup_time(tables: Tables, before: int, after: int) -> int:
    """The changeover between two options on one machine."""
    if not tables.has_setups:
        return 0
    key = tables.options[before].setup_row + tables.options[after].setup_column
    keys = tables.setup_keys
    if len(keys) == 0:
        return signed(tables.setup_times[key])
    low, high = 0, len(keys) - 1
    while low < high:
        middle = (low + high) // 2
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return signed(tables.setup_times[low]) if keys[low] == key else 0


@inline
def initial_option(tables: Tables, machine: int) -> int:
    """The option that stands for what the machine is set up for before its first operation."""
    return len(tables.options) - len(tables.machines) + machine
