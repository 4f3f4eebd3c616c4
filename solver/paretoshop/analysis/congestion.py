"""Bounds on tardiness and flow time that count the load on machines, by Lagrangian relaxation of their capacity.

Each machine has a price for each bucket of its working time. Jobs may then share a machine, but pay for it. Whatever
the prices, the least that the jobs can cost and pay, less the price of all machine time, is a bound.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from paretoshop.analysis.bounds import HANDLED
from paretoshop.analysis.delay_grid import DelayGrid, LinkRow
from paretoshop.jit.arrays import Floats, Indices, Ints, Table, signed
from paretoshop.jit.decorators import kernel
from paretoshop.model.model import Model
from paretoshop.model.tables import FAR, MAKESPAN, TOTAL_FLOW_TIME, TOTAL_TARDINESS

DUE_COLUMNS = {TOTAL_TARDINESS: "due", TOTAL_FLOW_TIME: "flows_from"}
# In the units of `Workspace.work`.
PLACE_WORK, BUCKET_WORK, STEP_WORK = 2, 3, 8_000
FILL_WORK, MACHINE_WORK, SLICE_WORK = 12, 40_000, 200_000
FEWEST_CELLS, MOST_CELLS, MOST_PLACES = 16, 500, 2_000_000
FEWEST_STEPS, USUAL_STEPS, MOST_STEPS, MOST_STEPS_PER_OPERATION = 25, 100, 500, 20
FIRST_PACE, LAST_PACE, MOMENTUM, GROWTH = 0.7, 0.015, 0.75, 0.3
ROUNDING = 1e-8  # as a share of the sums; far above the error of floats


def raise_bounds(model: Model, bounds: Floats, reached: Floats, work: int) -> Iterator[None]:
    """Raises `bounds` in place with about `work`, or not at all if that is too little for the shop.

    It yields about once a millisecond. `reached` has the least values of any schedule so far, where it may stop.
    """
    targets = {
        objective: float(reached[objective])
        for objective in DUE_COLUMNS
        if objective in model.objectives and reached[objective] > bounds[objective]
    }
    if targets and model.features in HANDLED and bounds[MAKESPAN] < FAR / 2:
        unyielded = 0
        for done in _raise_each(model, bounds, targets, work - MACHINE_WORK * len(model.tables.machines)):
            if (unyielded := unyielded + done) >= SLICE_WORK:
                unyielded = 0
                yield


def _raise_each(model: Model, values: Floats, targets: dict[int, float], work: int) -> Iterator[int]:
    """Yields the work that it does."""
    if (grid := _grid_for(model, int(values[MAKESPAN]), work // len(targets))) is None:
        return
    yield SLICE_WORK
    for places in grid.fill():
        yield MACHINE_WORK + FILL_WORK * places
    for objective, target in targets.items():
        dual = _Dual(grid, objective)
        steps = (work - FILL_WORK * grid.positions.size) // (dual.work * len(targets))
        yield from _ascend(dual, values, target, min(steps, MOST_STEPS, MOST_STEPS_PER_OPERATION * model.size))


def _grid_for(model: Model, least_makespan: int, work: int) -> DelayGrid | None:
    """As fine as leaves work for the usual number of steps. Few operations are delayed by more than a makespan."""
    options = len(model.durations)
    if work < FEWEST_STEPS * (STEP_WORK + PLACE_WORK * FEWEST_CELLS * options):
        return None
    places = min(MOST_PLACES, (work // USUAL_STEPS - STEP_WORK) // PLACE_WORK)
    cells = min(MOST_CELLS, max(FEWEST_CELLS, places // options))
    longest_delay = max(1, least_makespan - int(model.tables.jobs["release"].min()))
    width = -(-longest_delay // (cells - 1))
    return DelayGrid(model, -(-longest_delay // width) + 1, width)


class _Dual:
    """The bound as a function of the prices."""

    def __init__(self, grid: DelayGrid, objective: int) -> None:
        model, jobs = grid.model, grid.model.tables.jobs
        self.grid, self.objective, self.links = grid, objective, grid.links.copy()
        dues = jobs[DUE_COLUMNS[objective]]
        self.links["due"][jobs["last"]], self.links["weight"][jobs["last"]] = dues, jobs["weight"]
        self._is_whole = bool((np.rint(dues) == dues).all() and (np.rint(jobs["weight"]) == jobs["weight"]).all())
        self.shape = len(model.tables.machines), grid.buckets
        self._before, self._least = np.zeros((2, model.size, grid.cells))
        self._picks, self._cells = np.zeros((model.size, grid.cells), np.uint32), np.zeros(model.size, np.int64)
        self.work = STEP_WORK + PLACE_WORK * grid.positions.size + BUCKET_WORK * math.prod(self.shape)
        self._stride = max(1, model.size * SLICE_WORK // self.work)

    def at(self, prices: Floats) -> Generator[int, None, tuple[float, Floats]]:
        """The bound, and a subgradient: by how much each bucket is overbooked. It yields the work that it does."""
        grid, size = self.grid, len(self.links)
        shared = self.links, grid.machines, grid.lengths, grid.positions, grid.start_cells, self._least, self._picks
        totals, cost = prices.cumsum(axis=1), 0.0
        for first in range(0, size, self._stride):
            end = min(size, first + self._stride)
            cost += _cheapest(*shared, self._before, prices, totals, grid.width, first, end)
            yield self.work * (end - first) // size
        # A place lies up to a cell later than the end that it stands for, so it may pay for that much of each rise.
        # The first bucket is a rise too: a changeover may reach back before it.
        rises = np.full(self.shape, (grid.width - 1) / grid.bucket)
        rises[:, 1:] *= prices[:, 1:] > prices[:, :-1]
        excess = -1 - rises
        excess[:, :-1] += rises[:, 1:]
        worth = -float((excess * prices).sum())
        _book(*shared, self._cells, excess)
        bound = cost - worth - ROUNDING * (cost + worth)
        return float(np.ceil(bound)) if self._is_whole else bound, excess


def _ascend(dual: _Dual, values: Floats, target: float, steps: int) -> Iterator[int]:
    """Subgradient steps with momentum. High prices move faster, since a long queue needs prices far above the usual."""
    model, objective = dual.grid.model, dual.objective
    prices, direction = np.zeros((2, *dual.shape))
    # What it costs a typical job to wait for one bucket.
    usual_price = dual.grid.bucket / (model.natural_weights[objective] * model.typical_duration)
    for pace in np.geomspace(FIRST_PACE, LAST_PACE, max(0, steps)):
        bound, excess = yield from dual.at(prices)
        if values[objective] < bound < math.inf:
            values[objective] = bound
        if values[objective] >= target:
            return
        direction = MOMENTUM * direction + (1 - MOMENTUM) * excess
        prices = np.maximum(0, prices + pace * (usual_price * direction + GROWTH * prices * np.minimum(direction, 2)))


@kernel
def _cheapest(
    links: Table[LinkRow],
    machines: Indices,
    lengths: Floats,
    positions: Floats,
    start_cells: NDArray[np.int16],
    least: Floats,
    picks: Indices,
    before: Floats,
    prices: Floats,
    totals: Floats,
    width: int,
    first: int,
    end: int,
) -> float:
    """Returns the cost of the trees that end among these operations.

    `least` gets the least cost of an operation and all before it, if it ends by each cell. `before` sums that over
    an operation's predecessors, by the cell in which it starts, and is left at 0.
    """
    cost, cells = 0.0, least.shape[1]
    for operation in range(first, end):
        link = links[operation]
        for cell in range(cells):
            least[operation, cell] = math.inf
        for option in range(link.first_option, link.end_option):
            machine, length = machines[option], lengths[option]
            for place in range(np.uint32(cells)):
                start_cell = start_cells[option, place]
                if start_cell >= 0:
                    ends = positions[option, place]
                    begins = ends - length if ends > length else 0.0
                    high, low = np.uint32(ends), np.uint32(begins)
                    paid = totals[machine, high] - (high + 1.0 - ends) * prices[machine, high]
                    paid -= totals[machine, low] - (low + 1.0 - begins) * prices[machine, low]
                    paid += before[operation, np.uint32(start_cell)]
                    if paid < least[operation, place]:
                        least[operation, place], picks[operation, place] = paid, option
        lowest = math.inf
        for cell in range(cells):
            late = link.earliest_end + cell * width - link.due
            own = least[operation, cell] + (link.weight * late if late > 0 else 0.0)
            least[operation, cell] = lowest = own if own < lowest else lowest
            before[operation, cell] = 0
        if link.successor < 0:
            cost += lowest
        else:
            for cell in range(cells):
                reach = cell + link.shift
                before[link.successor, cell] += least[operation, reach] if reach < cells else lowest
    return cost


@kernel
def _book(
    links: Table[LinkRow],
    machines: Indices,
    lengths: Floats,
    positions: Floats,
    start_cells: NDArray[np.int16],
    least: Floats,
    picks: Indices,
    started: Ints,
    loads: Floats,
) -> None:
    """Traces the cheapest places back, and adds them to the loads of the buckets."""
    last = least.shape[1] - 1
    for operation in range(len(links) - 1, -1, -1):
        link = links[operation]
        cell = last if link.successor < 0 else min(last, started[link.successor] + link.shift)
        while cell > 0 and least[operation, cell - 1] == least[operation, cell]:
            cell -= 1
        option = picks[operation, cell]
        started[operation], ends = max(0, signed(start_cells[option, cell])), positions[option, cell]
        begins = max(0.0, ends - lengths[option])
        for bucket in range(int(begins), int(ends) + 1):
            loads[machines[option], bucket] += min(ends, bucket + 1.0) - max(begins, bucket + 0.0)
