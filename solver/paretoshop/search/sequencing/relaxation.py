"""Turns a line into a sequence. Times are on the working clock of its busiest machine, so downtime takes none."""

from collections.abc import Generator

import numpy as np

from paretoshop.jit.arrays import Floats, Ints, Table, table
from paretoshop.model.precedence import longest_paths_forward
from paretoshop.model.shop import Shop
from paretoshop.model.tables import FAR, MAKESPAN, TOTAL_FLOW_TIME, TOTAL_SETUP, TOTAL_TARDINESS
from paretoshop.search.sequencing.gaps import ABSENT, raise_gaps
from paretoshop.search.sequencing.lines import Line
from paretoshop.search.sequencing.sequence import Item, Place, Sequence
from paretoshop.search.workspace import SLICE_WORK, Steps, Workspace

MOST_SUCCESSORS = 50
FAR_PLACES = 100  # With due dates, a successor this many places away is as unlikely as one with a mean setup.


class Relaxation:
    """What each operation is bound by, if no other job is in its way."""

    def __init__(self, space: Workspace) -> None:
        shop, operations = space.shop, space.tables.operations[:-1]
        self.space, self.shop, self.jobs = space, shop, space.tables.jobs[operations["job"]]
        lengths = shop.arcs["lag"] + shop.shortest[shop.arcs["source"]] * ~shop.arcs["overlaps"]
        releases = np.where(operations["job_prev"] == shop.size, operations["job_gap"], self.jobs["release"])
        self.heads, self.tails = longest_paths_forward(shop.arcs, lengths, releases), shop.time_after()

    def sequence_of(self, line: Line, slopes: Floats) -> Generator[None, None, Sequence]:
        """`slopes` gives the cost of one step of each objective."""
        size, options = len(line.leaders), self.shop.tables.options[line.options]
        lengths = _greatest(line.items, line.offsets + options["duration"], size)
        clock = _Clock(self.shop, int(np.bincount(options["machine"], options["duration"]).argmax()))
        items, gaps = self._items(line, lengths, clock, slopes), np.zeros((size + 2, size + 2))
        yield from self._fill_gaps(line, lengths, clock, gaps)
        if slopes[MAKESPAN]:
            gaps[1:-1, -1] = self._tails(line, lengths)
        opens = clock.at(self.shop.tables.machines["free_at"][options["machine"]]).min()
        has_releases = bool((items["earliest_end"][1:-1] > opens + lengths).any())
        items["least_gap"][1:] = gaps[:-1, 1:].min(axis=0)
        gaps -= items["least_gap"]
        places = table(Place, size + 3)
        places["item"], places["next_release"] = np.arange(size + 3), size + 2
        successors = np.zeros((size + 1, min(MOST_SUCCESSORS, size)), np.uint32)
        sequence = Sequence(items, places, gaps, successors, float(slopes[TOTAL_SETUP]), has_releases)
        yield from self._fill_successors(sequence)
        return sequence

    def _tails(self, line: Line, lengths: Floats) -> Floats:
        """The least time from each item's end to that of its job."""
        ends = line.offsets + self.shop.tables.options["duration"][line.options] + self.tails[line.operations]
        return _greatest(line.items, ends, len(lengths)) - lengths

    def _items(self, line: Line, lengths: Floats, clock: "_Clock", slopes: Floats) -> Table[Item]:
        items, jobs = table(Item, len(lengths) + 2), self.jobs[line.leaders]
        own, job_numbers = items[1:-1], self.shop.tables.operations["job"][line.leaders]
        weights = jobs["weight"] / np.bincount(job_numbers)[job_numbers]  # the items of one job share its weight
        heads = _greatest(line.items, self.heads[line.operations] - line.offsets, len(lengths))
        has_due = np.isfinite(jobs["due"])
        own["earliest_end"] = clock.at(heads) + lengths
        own["due"] = clock.at(np.where(has_due, jobs["due"], 0) - self._tails(line, lengths))
        own["weight"], own["flow_weight"] = (
            slopes[TOTAL_TARDINESS] * weights * has_due,
            slopes[TOTAL_FLOW_TIME] * weights,
        )
        items["flow_weight"][-1] = slopes[MAKESPAN]
        return items

    def _fill_gaps(self, line: Line, lengths: Floats, clock: "_Clock", gaps: Floats) -> Steps:
        tables, options = self.shop.tables, self.shop.tables.options[line.options]
        machines, columns = np.unique(options["machine"], return_inverse=True)
        starts = line.offsets - lengths[line.items]
        visits = np.flatnonzero(options["queues"])[np.argsort(starts[options["queues"]], kind="stable")]
        shape = (len(lengths) + 1, len(machines))
        leaving, left_at = _by_machine(line, columns, starts + options["duration"], visits[::-1], shape)
        arriving, arrive_at = _by_machine(line, columns, starts, visits, shape)
        leaving[0] = len(tables.options) - len(tables.machines) + machines
        left_at[0] = clock.at(tables.machines["free_at"][machines])
        earlier_lengths, rows = np.append(-left_at[0].min(), lengths), 1 + SLICE_WORK // (2 * leaving.size)
        for first in range(0, len(leaving), rows):
            part = slice(first, min(first + rows, len(leaving)))
            least = lengths - earlier_lengths[part, None]  # Items that share no machine still start in their order.
            raise_gaps(tables, leaving[part], left_at[part], arriving[1:], arrive_at[1:], least)
            gaps[part, 1:-1] = least
            self.space.count(0, 50_000 + least.size * len(machines))
            yield

    def _fill_successors(self, sequence: Sequence) -> Steps:
        setups, (size, count) = sequence.setups, sequence.successors.shape
        per_place = max(1e-6, mean_setup(sequence) * minds_ends(sequence) / FAR_PLACES)  # at least breaks ties
        rows = 1 + SLICE_WORK // (8 * size)
        for first in range(0, size, rows):
            items = np.arange(first, min(first + rows, size))
            distances = np.abs(items[:, None] - np.arange(1, size + 1))
            keys = np.where(distances, setups[items, 1:] + per_place * distances, np.inf)
            nearest = 1 + np.argpartition(keys, count - 1, axis=1)[:, :count]
            by_setup = np.argsort(setups[items[:, None], nearest], axis=1, kind="stable")
            sequence.successors[items] = np.take_along_axis(nearest, by_setup, axis=1)
            self.space.count(0, 50_000 + 8 * keys.size)
            yield


def mean_setup(sequence: Sequence) -> float:
    """From a sample of the rows."""
    return float(sequence.setups[1 : -1 : 1 + len(sequence.items) // 64, 1:-1].mean())


def minds_ends(sequence: Sequence) -> bool:
    """Whether more than the sum of the setups decides the cost."""
    own = sequence.items[1:-1]
    return bool(sequence.has_releases or own["weight"].any() or own["flow_weight"].any())


class _Clock:
    """A machine's working time since it became free."""

    def __init__(self, shop: Shop, machine: int) -> None:
        self._calendar = shop.calendar_of(machine)
        self._origin = 0.0
        self._origin = float(self.at(shop.tables.machines["free_at"])[machine])

    def at(self, times: Floats | Ints) -> Floats:
        return self._calendar.working_clock(np.minimum(times, FAR)) - np.float64(self._origin)


def _greatest(items: Ints, values: Ints, size: int) -> Floats:
    greatest = np.full(size, -np.inf)
    np.maximum.at(greatest, items, values.astype(float))
    return greatest


def _by_machine(line: Line, columns: Ints, times: Floats, visits: Ints, shape: tuple[int, int]) -> tuple[Ints, Floats]:
    """The option and time of the first of `visits` by each item to each machine. Row 0 is left for the machines."""
    options, moments = np.full(shape, ABSENT), np.zeros(shape)
    cells, firsts = np.unique((line.items[visits] + 1) * shape[1] + columns[visits], return_index=True)
    options.flat[cells], moments.flat[cells] = line.options[visits[firsts]], times[visits[firsts]]
    return options, moments
