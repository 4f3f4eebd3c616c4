"""What a move at the cut costs, from the paths that cross the cut before it and after it."""

from typing import NamedTuple

from paretoshop.jit.decorators import inline, routine
from paretoshop.jit.lanes import WIDTH, Lanes, if_less, larger, load, spread, store, total
from paretoshop.model.tables import Tables
from paretoshop.schedule.graph import Graph
from paretoshop.search.sweep.state import Sweep


class Shift(NamedTuple):
    """The paths of a row, and when they begin before a move and after it."""

    row: int
    old: int
    new: int


@inline
def _added_cost(sweep: Sweep, lane: int, ends: Lanes) -> Lanes:
    dues = load(sweep.dues, lane)
    return load(sweep.slopes, lane) * (larger(ends, dues) - larger(load(sweep.ends, lane), dues))


@inline
def _follow(sweep: Sweep, lane: int, shift: Shift) -> tuple[Lanes, Lanes]:
    tails = load(sweep.tails, shift.row + lane)
    return tails + spread(shift.old - sweep.origin), tails + spread(shift.new - sweep.origin)


@inline
def least_cost(sweep: Sweep, first: Shift, second: Shift, third: Shift) -> tuple[float, bool]:
    """From the paths that a move shifts, and no others. Also says whether that is exact. Sets `trial_ends`.

    An end that these paths did not decide cannot get earlier. One that they did is taken to follow them.
    """
    cost = gain = spread(0)
    for lane in range(0, len(sweep.ends), WIDTH):
        (old_1, new_1), (old_2, new_2) = _follow(sweep, lane, first), _follow(sweep, lane, second)
        old_3, new_3 = _follow(sweep, lane, third)
        ends, new = load(sweep.ends, lane), larger(larger(new_1, new_2), new_3)
        new = if_less(larger(larger(old_1, old_2), old_3), ends, larger(ends, new), new)
        store(sweep.trial_ends, lane, new)
        cost, gain = cost + _added_cost(sweep, lane, new), larger(gain, ends - new)
    return total(cost), total(gain) == 0


@inline
def _set_path(sweep: Sweep, number: int, time: int, row: int) -> None:
    sweep.paths[number].time, sweep.paths[number].row = time - sweep.origin, row


@inline
def _other_paths(tables: Tables, graph: Graph, sweep: Sweep, moved: tuple[int, int], machines: tuple[int, int]) -> int:
    """Writes the paths over the cut that begin with none of these operations or machines. Returns how many."""
    nodes, cut, kept, count = graph.nodes, sweep.cut[0], 0, 2
    _set_path(sweep, 0, sweep.origin, sweep.settled_row)
    _set_path(sweep, 1, sweep.origin, sweep.floor_rows + cut.released * len(sweep.ends))
    for machine in range(len(sweep.lasts)):
        last = nodes[sweep.lasts[machine]]
        front = nodes[last.machine_next]
        _set_path(sweep, count, last.end + front.duration, sweep.stops[last.machine_next].row)
        count += (machine != machines[0]) & (machine != machines[1])
    for place in range(cut.crossing):
        operation = sweep.crossing[place]
        node, stop = nodes[operation], sweep.stops[operation]
        sweep.crossing[kept], is_open = operation, stop.blockers >= 0
        _set_path(sweep, count, stop.ready + node.duration, stop.row)
        # If it is ready before its machine is free, the path over the machine is the longer one.
        counts = (stop.ready > nodes[sweep.lasts[tables.options[node.option].machine]].end) | (node.duration == 0)
        kept, count = kept + is_open, count + (is_open & counts & (operation != moved[0]) & (operation != moved[1]))
    cut.crossing = kept
    return count


@routine
def exact_cost(tables: Tables, graph: Graph, sweep: Sweep, moved: tuple[int, int], machines: tuple[int, int]) -> float:
    """Raises `trial_ends` to what the other paths over the cut demand."""
    cost, count = spread(0), _other_paths(tables, graph, sweep, moved, machines)
    for lane in range(0, len(sweep.ends), WIDTH):
        ends = load(sweep.trial_ends, lane)
        for number in range(count):
            ends = larger(ends, load(sweep.tails, sweep.paths[number].row + lane) + spread(sweep.paths[number].time))
        store(sweep.trial_ends, lane, ends)
        cost = cost + _added_cost(sweep, lane, ends)
    sweep.cut[0].work += 2 * sweep.cut[0].crossing + count * (2 + len(sweep.ends) // 32)
    return total(cost)


@inline
def keep_trial_ends(sweep: Sweep) -> None:
    for lane in range(0, len(sweep.ends), WIDTH):
        store(sweep.ends, lane, load(sweep.trial_ends, lane))
