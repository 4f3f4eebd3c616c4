"""The shop as the congestion bound sees it: each operation ends in one of a few cells of delay.

Cell k of an operation holds the ends from k to just under k + 1 widths after its earliest. The last cell has no upper
limit. Each operation has a grid of its own, so no duration is rounded, and a long route adds up no error.
"""

from collections.abc import Iterator

import numpy as np

from paretoshop.analysis.alone import earliest_times
from paretoshop.jit.arrays import Flags, Index, Ints, Table, table
from paretoshop.jit.decorators import kernel
from paretoshop.model.model import Model
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import NEVER, NOBODY, OptionRow, Tables, WindowRow

IMPOSSIBLE = -1
PLACES_AT_ONCE = 20_000
MOST_PAIRS = 400_000  # on one machine, for its least changeovers


class LinkRow:
    """An operation keeps its arc to one successor, so the arcs form trees, which a dynamic programme can solve."""

    first_option: Index
    end_option: Index
    successor: int  # or NOBODY
    shift: int  # it ends at most this many cells past the one in which the successor starts
    earliest_end: int
    due: float
    weight: float  # 0 unless it ends a job


class DelayGrid:
    """A *place* is an option that ends in a cell, taken at the cell's latest end.

    `positions` has each place's end on the working clock of its machine, in buckets, and `lengths` each option's work
    and least changeover. On that clock no two operations of a machine overlap, but for those that share it
    and have no length. `start_cells` has the latest cell in
    which a place can start.
    """

    def __init__(self, model: Model, cells: int, width: int) -> None:
        self.model, self.cells, self.width = model, cells, width
        ready, self._ends = earliest_times(model)
        # Of an operation that overlaps a predecessor only the end is sure to come after it.
        self._overlaps = np.isin(np.arange(model.size), model.arcs["target"][model.arcs["overlaps"]])
        self._starts = np.where(self._overlaps, self._ends, ready)
        self._origin, self._owners = int(ready.min()), np.repeat(np.arange(model.size), model.option_counts)
        span = int(self._ends.max()) - self._origin + cells * width
        self.bucket = max(int(model.typical_duration / 2), width, span // (4 * cells))
        self.buckets = span // self.bucket + 2
        self.links, count = self._links(), len(model.durations)
        self.machines = model.tables.options["machine"][:count].copy()
        self.lengths, self.positions = np.zeros(count), np.zeros((count, cells))
        self.start_cells = np.full((count, cells), cells - 1, np.int16)

    def fill(self) -> Iterator[int]:
        """Works the places out, a few at a time, and yields how many."""
        tables, by_machine = self.model.tables, np.argsort(self.machines, kind="stable")
        for options in np.split(by_machine, np.flatnonzero(np.diff(self.machines[by_machine])) + 1):
            is_shared = tables.options["is_oven"][options] | tables.options["is_unlimited"][options]
            lengths = self.model.durations[options] + _least_setups(tables, options)
            self.lengths[options] = lengths * ~is_shared / self.bucket
            first, last = (
                tables.calendars[name][self.machines[options[0]]] for name in ("first_window", "last_window")
            )
            windows = tables.windows[first : last + 1]
            for part in np.array_split(options, -(-len(options) // max(1, PLACES_AT_ONCE // self.cells))):
                self._place(part, windows)
                yield len(part) * self.cells

    def _links(self) -> Table[LinkRow]:
        model, links = self.model, table(LinkRow, self.model.size)
        links["first_option"], links["end_option"] = model.first_options, model.first_options + model.option_counts
        links["successor"], links["earliest_end"] = NOBODY, self._ends
        # Of an operation's arcs, the one with the most work after it.
        arcs = model.arcs[np.argsort(-(model.time_after() + model.shortest)[model.arcs["target"]], kind="stable")]
        arcs = arcs[np.unique(arcs["source"], return_index=True)[1]]
        slack = np.maximum(0, self._starts[arcs["target"]] - arcs["lag"] - self._ends[arcs["source"]])
        links["successor"][arcs["source"]], links["shift"][arcs["source"]] = arcs["target"], -(-slack // self.width)
        return links

    def _place(self, options: Ints, windows: Table[WindowRow]) -> None:
        tables, owners = self.model.tables, self._owners[options]
        rows, operations = tables.options[options], tables.operations[owners]
        ends = self._ends[owners, None] + (np.arange(1, self.cells) * self.width - 1)
        durations = rows["duration"][:, None]
        clock, starts, barred = ends, ends - durations, np.zeros(ends.shape, np.bool_)
        if len(windows) > 1:
            clock = _working_clock(windows, ends)
            barred = _is_interrupted(windows, starts, ends - self.width + 1)
            barred &= (rows["queues"] & ~operations["resumable"])[:, None]
            starts = np.where(durations > 0, _latest_time(windows, clock - durations), ends)
        barred |= starts < _free_from(tables, rows)[:, None]
        starts = np.where(self._overlaps[owners, None], ends, starts)
        cells = ((starts - self._starts[owners, None]) // self.width).clip(IMPOSSIBLE, self.cells - 1)
        self.start_cells[options, :-1] = np.where(barred, IMPOSSIBLE, cells)
        self.start_cells[options[operations["pinned"]], 1:] = IMPOSSIBLE
        # The last cell keeps position 0, where it pays nothing.
        origin = _working_clock(windows, np.array([self._origin]))
        self.positions[options, :-1] = np.maximum(0, clock - origin) / self.bucket


def _working_clock(windows: Table[WindowRow], times: Ints) -> Ints:
    """As in `Calendar`, whose windows are not on the model's grid."""
    following = np.searchsorted(windows["end"], times, side="right")
    return np.asarray(np.minimum(times, windows["start"][following]) - windows["down_before"][following])


def _latest_time(windows: Table[WindowRow], clock: Ints) -> Ints:
    """The last moment at which the working clock shows this."""
    following = np.searchsorted(windows["start"] - windows["down_before"], clock, side="right")
    return np.asarray(clock + windows["down_before"][following])


def _is_interrupted(windows: Table[WindowRow], latest_starts: Ints, earliest_ends: Ints) -> Flags:
    """Whether a window lies in the work, wherever in its cell it ends."""
    return np.asarray(windows["start"][np.searchsorted(windows["end"], latest_starts, side="right")] < earliest_ends)


def _free_from(tables: Tables, options: Table[OptionRow]) -> Ints:
    return np.where(options["queues"], tables.machines["free_at"][options["machine"]], -NEVER)


def _least_setups(tables: Tables, options: Ints) -> Ints:
    """For the options of one machine. The first to run may count one too, since nothing before it is in the way."""
    least = np.zeros(len(options), np.int64)
    if tables.has_setups and len(options) ** 2 <= MOST_PAIRS:
        _find_least_setups(tables, options, least)
    return np.where(tables.options["queues"][options] & (least < NEVER), least, 0)


@kernel
def _find_least_setups(tables: Tables, options: Ints, least: Ints) -> None:
    for after in range(len(options)):
        found, before = NEVER, 0
        while found > 0 and before < len(options):
            if before != after:
                found = min(found, setup_time(tables, options[before], options[after]))
            before += 1
        least[after] = found
