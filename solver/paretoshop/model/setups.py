"""Changeovers: their table, and the one look-up in it."""

import itertools
from collections import ChainMap
from collections.abc import MutableMapping

import numpy as np

from paretoshop.jit.arrays import Ints, Table, signed, table
from paretoshop.jit.decorators import inline, kernel
from paretoshop.model.numbering import Numbering
from paretoshop.model.tables import NEVER, OptionRow, Tables
from paretoshop.model.ticks import Ticks
from paretoshop.situation import MachineState, Situation
from paretoshop_schemas import Instance, Setup
from paretoshop_schemas.codec import limits
from paretoshop_schemas.errors import quote

LARGEST_DENSE_TABLE = 4_000_000


class _Setups:
    """A list of setups, on top of those of a `shared` table, which is read only once however many add to it.

    Each family that stands in a pair has a number. Number 0 is for any other.
    """

    def __init__(self, setups: list[Setup], ticks: Ticks, owner: str, shared: "_Setups | None" = None) -> None:
        stated = {(setup.from_, setup.to): setup.duration or 0 for setup in setups}
        times = dict(zip(stated, ticks.spans(list(stated.values()), lambda _: owner).tolist(), strict=True))
        rules = {pair: times.pop(pair) for pair in stated if None in pair}
        self.rules: MutableMapping[tuple[str | None, str | None], int] = (
            ChainMap(rules, shared.rules) if shared else rules
        )
        self.numbers: MutableMapping[str | None, int] = ChainMap({}, shared.numbers) if shared else {None: 0}
        self.width: int = shared.width if shared else 1
        for name in dict.fromkeys(itertools.chain(*times)):
            if name not in self.numbers:
                self.numbers[name] = self.width
                self.width += 1
        self.pairs: Ints = np.array([self.numbers[name] for pair in times for name in pair], np.int64).reshape(-1, 2)
        self.times: Ints = np.array(list(times.values()), np.int64)
        if shared:
            is_kept = ~np.isin(self.keys_of(shared.pairs), self.keys_of(self.pairs))
            self.pairs = np.vstack([shared.pairs[is_kept], self.pairs])
            self.times = np.append(shared.times[is_kept], self.times)

    def keys_of(self, pairs: Ints) -> Ints:
        return pairs[:, 0] * self.width + pairs[:, 1]


class _Square:
    """The setups of one machine, or of several that share a table, with a row and a column of keys for each number."""

    def __init__(self, setups: _Setups, corner: int) -> None:
        self._rules = setups.rules
        self._numbers = setups.numbers
        self._width = setups.width
        self._corner = corner
        self.keys = corner + setups.keys_of(setups.pairs)
        self.times = setups.times
        self.end = corner + setups.width**2

    def cell(self, family: str | None) -> tuple[int, int, int, int]:
        """An option's `setup_row`, `setup_column`, `setup_from` and `setup_to`."""
        number, rules = self._numbers.get(family, 0), self._rules
        from_family = rules.get((family, None), rules.get((None, None), 0))
        to_family = rules.get((None, family), NEVER) if family is not None else NEVER
        return self._corner + number * self._width, number, from_family, to_family


class _Cells:
    """Gives options their columns for setups."""

    def __init__(self, instance: Instance, ticks: Ticks) -> None:
        listed = {table.id: table.setups for table in instance.setup_tables}
        shared: dict[str | None, _Setups] = {}
        self.squares: dict[object, _Square] = {}
        self._by_machine, self._families, corner = list[_Square](), dict[str | None, int]({None: 0}), 1
        count = 0
        for machine in instance.machines:
            name = machine.setup_table
            key = (machine.id,) if machine.setups else name
            if key not in self.squares:
                if name not in shared:
                    shared[name] = _Setups(listed.get(name or "", []), ticks, f"setup table {quote(name)}")
                setups = shared[name]
                if machine.setups:
                    setups = _Setups(machine.setups, ticks, f"machine {quote(machine.id)}", setups if name else None)
                self.squares[key] = _Square(setups, corner)
                corner = self.squares[key].end
                if (count := count + len(setups.times)) > limits.MOST_FAMILY_PAIRS:
                    finding = (
                        f"the setups have at least {count:,} pairs of families, since a table counts again "
                        "for each machine that adds setups to it"
                    )
                    raise limits.too_large(finding, limits.MOST_FAMILY_PAIRS, "instance.machines")
            self._by_machine.append(self.squares[key])
        self.size = corner

    def give(self, options: Table[OptionRow], families: list[str | None]) -> None:
        for family in dict.fromkeys(families):
            self._families.setdefault(family, len(self._families))
        names, numbers = list(self._families), np.array([self._families[family] for family in families], np.int64)
        kinds, places = np.unique(options["machine"].astype(np.int64) * len(names) + numbers, return_inverse=True)
        pairs = (divmod(kind, len(names)) for kind in kinds.tolist())
        cells = [(family, *self._by_machine[machine].cell(names[family])) for machine, family in pairs]
        columns = np.array(cells, np.int64).reshape(-1, 5)[places].T
        for name, column in zip(
            ("family", "setup_row", "setup_column", "setup_from", "setup_to"), columns, strict=True
        ):
            options[name] = column


def setup_table(
    instance: Instance,
    numbering: Numbering,
    ticks: Ticks,
    situation: Situation,
    options: Table[OptionRow],
) -> tuple[Ints, Ints]:
    """Fills the options' columns, with the families that ovens need too. Returns `setup_times` and `setup_keys`."""
    options["setup_to"] = NEVER
    if not any(machine.setups or machine.setup_table or machine.batch_capacity for machine in instance.machines):
        return np.full(1, NEVER), np.zeros(0, np.int64)
    families = [numbering.operations[owner].family for owner in numbering.option_owners.tolist()]
    cells, own = _Cells(instance, ticks), options[: len(families)]
    cells.give(own, families)

    keys = np.concatenate([[0], *(square.keys for square in cells.squares.values())])
    times = np.concatenate([[NEVER], *(square.times for square in cells.squares.values())])
    if cells.size > LARGEST_DENSE_TABLE:
        by_key = np.argsort(keys)
        times, keys = times[by_key], keys[by_key]
    else:
        dense = np.full(cells.size, NEVER)
        dense[keys] = times
        times, keys = dense, keys[:0]
    states = [situation.machines.get(one.id) or MachineState(0, [one.initial_family]) for one in instance.machines]
    own["first_setup"] = _first_setups(own, families, states, cells, times, keys)
    return times, keys


def stated_setups(times: Ints, options: Table[OptionRow]) -> Ints:
    """The durations of the pairs and the rules, those of 0 left out."""
    has_family = options["family"] > 0
    durations = np.concatenate([times, *(np.unique(options[name][has_family]) for name in ("setup_from", "setup_to"))])
    return durations[(durations > 0) & (durations < NEVER)]


def _first_setups(
    options: Table[OptionRow],
    families: list[str | None],
    states: list[MachineState],
    cells: _Cells,
    times: Ints,
    keys: Ints,
) -> Ints:
    """The longest from any family that the machine may be set up for, less what is done of it."""

    def changeovers_from(origins: list[str | None]) -> Ints:
        rows, found = table(OptionRow, len(states)), np.zeros(len(options), np.int64)
        rows["machine"] = np.arange(len(states))
        cells.give(rows, origins)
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
    """The most exact entry wins: the pair, then the rule for `to`, then that for `from` or for any."""
    place = key = before.setup_row + after.setup_column
    if len(keys):
        place, high = 0, len(keys) - 1
        while place < high:
            middle = (place + high) // 2
            if keys[middle] < key:
                place = middle + 1
            else:
                high = middle
        place = place if keys[place] == key else 0
    if times[place] != NEVER:
        return signed(times[place])
    if before.family == after.family or before.family == 0 or after.family == 0:
        return 0
    return before.setup_from if after.setup_to == NEVER else after.setup_to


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
