"""Changeovers: their table, and the one look-up in it."""

import itertools

import numpy as np

from paretoshop.jit.arrays import Ints, Table, signed, table
from paretoshop.jit.decorators import inline, kernel
from paretoshop.model.numbering import Numbering
from paretoshop.model.tables import OperationRow, OptionRow, Tables
from paretoshop.model.ticks import Ticks
from paretoshop.situation import MachineState, Situation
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
    numbering: Numbering, ticks: Ticks, situation: Situation, operations: Table[OperationRow], options: Table[OptionRow]
) -> tuple[Ints, Ints]:
    """Fills the options' columns. Returns `setup_times` and `setup_keys`."""
    if not any(machine.setups for machine in numbering.machines):
        return np.zeros(1, np.int64), np.zeros(0, np.int64)
    squares: list[_Square] = []
    for machine in numbering.machines:
        squares.append(_Square(machine, squares[-1].end if squares else 1, ticks))
    counts = (operations["end_option"] - operations["first_option"]).tolist()
    families = [step.family for step, count in zip(numbering.operations, counts, strict=False) for _ in range(count)]
    own = options[: len(families)]
    _give_cells(own, squares, families)

    keys = np.concatenate([[0], *(square.keys for square in squares)])
    times = np.concatenate([[0], *(square.times for square in squares)])
    if squares[-1].end > LARGEST_DENSE_TABLE:
        by_key = np.argsort(keys)
        times, keys = times[by_key], keys[by_key]
    else:
        dense = np.zeros(squares[-1].end, np.int64)
        dense[keys] = times
        times, keys = dense, keys[:0]
    states = [situation.machines.get(one.id) or MachineState(0, [one.initial_family]) for one in numbering.machines]
    own["first_setup"] = _first_setups(own, families, states, squares, times, keys)
    return times, keys


def _give_cells(options: Table[OptionRow], squares: list[_Square], families: list[str | None]) -> None:
    cells = [squares[at].cell(family) for at, family in zip(options["machine"].tolist(), families, strict=True)]
    options["setup_row"], options["setup_column"] = np.array(cells, np.int64).reshape(-1, 2).T


def _first_setups(
    options: Table[OptionRow],
    families: list[str | None],
    states: list[MachineState],
    squares: list[_Square],
    times: Ints,
    keys: Ints,
) -> Ints:
    """The longest from any family that the machine may be set up for, less what is done of it."""

    def changeovers_from(origins: list[str | None]) -> Ints:
        rows, found = table(OptionRow, len(states)), np.zeros(len(options), np.int64)
        rows["machine"] = np.arange(len(states))
        _give_cells(rows, squares, origins)
        _look_up_from(times, keys, rows, options, found)
        return found

    longest = np.zeros(len(options), np.int64)
    for origins in itertools.zip_longest(*(state.families for state in states)):
        longest = np.maximum(longest, changeovers_from(list(origins)))
    targets = [state.changing_to for state in states]
    if not any(state.changed_for for state in states):
        return longest
    goes_on = [targets[at] == family for at, family in zip(options["machine"].tolist(), families, strict=True)]
    done = np.array([state.changed_for for state in states], np.int64)[options["machine"]]
    return np.where(goes_on, np.maximum(0, longest - done), np.maximum(longest, changeovers_from(targets)))


@inline
def _look_up(times: Ints, keys: Ints, before: OptionRow, after: OptionRow) -> int:
    key = before.setup_row + after.setup_column
    if len(keys) == 0:
        return signed(times[key])
    low, high = 0, len(keys) - 1
    while low < high:
        middle = (low + high) // 2
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return signed(times[low]) if keys[low] == key else 0


@kernel
def _look_up_from(times: Ints, keys: Ints, origins: Table[OptionRow], options: Table[OptionRow], found: Ints) -> None:
    """`origins` has a row for each machine."""
    for option in range(len(options)):
        found[option] = _look_up(times, keys, origins[options[option].machine], options[option])


@inline
def initial_option(tables: Tables, machine: int) -> int:
    """The option that stands before a machine's first operation, and after its last."""
    return len(tables.options) - len(tables.machines) + machine


@inline
def setup_time(tables: Tables, before: int, after: int) -> int:
    """The changeover between two options on one machine."""
    if not tables.has_setups:
        return 0
    if before >= initial_option(tables, 0):
        return tables.options[after].first_setup
    return _look_up(tables.setup_times, tables.setup_keys, tables.options[before], tables.options[after])
