"""The moves at the cut. Each brings an operation that is ready to the front of a queue, so none can make a cycle."""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.tables import NEVER, Tables
from paretoshop.schedule.graph import Graph, link, unlink
from paretoshop.search.sweep.pricing import Shift, exact_cost, keep_trial_ends, least_cost
from paretoshop.search.sweep.state import Sweep
from paretoshop.search.sweep.tails import update_tail


@inline
def front_of(graph: Graph, sweep: Sweep, machine: int) -> int:
    return signed(graph.nodes[sweep.lasts[machine]].machine_next)


@inline
def update_next_end(graph: Graph, sweep: Sweep, machine: int) -> None:
    last = graph.nodes[sweep.lasts[machine]]
    stop = sweep.stops[last.machine_next]
    end = max(last.end, stop.ready) + graph.nodes[last.machine_next].duration
    sweep.next_ends[machine] = end if stop.blockers == 0 else NEVER


@inline
def _exit(sweep: Sweep, operation: int, old_end: int, new_end: int) -> Shift:
    stop = sweep.stops[operation]
    return Shift(stop.exit_row, old_end + stop.exit_gap, new_end + stop.exit_gap)


@inline
def _entry(graph: Graph, sweep: Sweep, operation: int, old_start: int, new_start: int) -> Shift:
    duration = graph.nodes[operation].duration
    return Shift(sweep.stops[operation].row, old_start + duration, new_start + duration)


@inline
def _make(tables: Tables, graph: Graph, sweep: Sweep, operation: int, option: int) -> None:
    keep_trial_ends(sweep)
    unlink(tables, graph, operation)
    link(tables, graph, operation, option, sweep.lasts[tables.options[option].machine])
    update_next_end(graph, sweep, tables.options[option].machine)


@inline
def try_overtaking(tables: Tables, graph: Graph, sweep: Sweep, machine: int, second: int, allowance: float) -> None:
    """Lets the second operation of a queue go first, if that costs no more than `allowance`. It must be placed next."""
    nodes, first = graph.nodes, signed(graph.nodes[second].machine_prev)
    old_first = sweep.next_ends[machine]
    old_second = max(old_first, sweep.stops[second].ready) + nodes[second].duration
    new_second = max(nodes[sweep.lasts[machine]].end, sweep.stops[second].ready) + nodes[second].duration
    new_first = max(new_second, sweep.stops[first].ready) + nodes[first].duration
    rest = _entry(graph, sweep, nodes[second].machine_next, old_second, new_first)
    cost, is_exact = least_cost(
        sweep, _exit(sweep, first, old_first, new_first), _exit(sweep, second, old_second, new_second), rest
    )
    if cost <= allowance and (
        is_exact or exact_cost(tables, graph, sweep, (first, second), (machine, machine)) <= allowance
    ):
        _make(tables, graph, sweep, second, nodes[second].option)
        update_tail(graph, sweep, first)


@routine
def try_option(tables: Tables, graph: Graph, sweep: Sweep, operation: int, option: int, allowance: float) -> bool:
    """Moves the first operation of a queue to the front of another, on the same terms."""
    node, row = graph.nodes[operation], tables.options[option]
    source, target = signed(tables.options[node.option].machine), signed(row.machine)
    source_free, target_free = graph.nodes[sweep.lasts[source]].end, graph.nodes[sweep.lasts[target]].end
    old_end, new_end = sweep.next_ends[source], max(target_free, sweep.stops[operation].ready) + row.duration
    left = _entry(graph, sweep, node.machine_next, old_end, source_free)
    joined = _entry(graph, sweep, front_of(graph, sweep, target), target_free, new_end)
    cost, is_exact = least_cost(sweep, _exit(sweep, operation, old_end, new_end), left, joined)
    is_made = cost <= allowance and (
        is_exact or exact_cost(tables, graph, sweep, (operation, operation), (source, target)) <= allowance
    )
    if is_made:
        _make(tables, graph, sweep, operation, option)
        update_next_end(graph, sweep, source)
    return is_made
