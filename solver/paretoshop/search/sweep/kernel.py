"""A sweep places the operations in the order of their ends, and tries a few moves before each.

The tails ahead of the cut stay valid whatever is changed at it, so a move that is made costs no more than one that is
not. Only between sweeps are they worked out anew.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, kernel, routine
from paretoshop.model.tables import NEVER, Tables
from paretoshop.schedule.graph import Graph, option_on, ring, store
from paretoshop.search.generator import Generator, below
from paretoshop.search.sweep.moves import front_of, try_option, try_overtaking, update_next_end
from paretoshop.search.sweep.pricing import exact_cost, keep_trial_ends
from paretoshop.search.sweep.state import NO_PATH, THRESHOLDS, Sweep
from paretoshop.search.sweep.tails import join_rows, update_tails


@inline
def _add_crossing(sweep: Sweep, operation: int) -> None:
    sweep.crossing[sweep.cut[0].crossing] = operation
    sweep.cut[0].crossing += 1


@inline
def _unblock(tables: Tables, graph: Graph, sweep: Sweep, operation: int, time: int, count: int) -> int:
    """Takes and returns how many are on the stack `unblocked`, which is for those that stand in no queue."""
    stop, node = sweep.stops[operation], graph.nodes[operation]
    stop.ready, stop.blockers = max(stop.ready, time), stop.blockers - 1
    _add_crossing(sweep, operation)
    update_next_end(graph, sweep, tables.options[node.option].machine)
    sweep.unblocked[count] = operation
    return count + ((stop.blockers == 0) & (node.machine_prev == len(graph.order)))


@inline
def _place(tables: Tables, graph: Graph, sweep: Sweep, operation: int, count: int) -> int:
    cut, node, row = sweep.cut[0], graph.nodes[operation], tables.operations[operation]
    end, node.position, sweep.stops[operation].blockers = node.end, cut.placed, -1
    graph.order[cut.placed] = operation
    cut.placed += 1
    if row.ends_job:
        join_rows(sweep, sweep.settled_row, sweep.settled_row, 0, sweep.stops[operation].end_row, end - sweep.origin)
    if node.job_next < len(graph.order):
        count = _unblock(tables, graph, sweep, node.job_next, end + graph.nodes[node.job_next].job_gap, count)
    for arc in range(signed(row.first_arc_out), signed(row.end_arc_out)):
        count = _unblock(tables, graph, sweep, tables.arcs_out[arc].target, end + tables.arcs_out[arc].lag, count)
    return count


@routine
def _begin(tables: Tables, graph: Graph, sweep: Sweep) -> int:
    """Puts the cut before all operations. Returns how many are on the stack `unblocked`."""
    cut, none, machines, count = sweep.cut[0], len(graph.order), len(sweep.lasts), 0
    update_tails(tables, graph, sweep)
    cut.placed = cut.crossing = cut.released = 0
    for operation in range(none):
        node, stop = graph.nodes[operation], sweep.stops[operation]
        stop.ready, stop.blockers = node.job_gap * (node.job_prev == none), stop.all_blockers
        sweep.unblocked[count] = operation
        count += (stop.blockers == 0) & (node.machine_prev == none)
    for machine in range(machines):
        sweep.lasts[machine] = ring(graph, machine)
        update_next_end(graph, sweep, machine)
    for lane in range(len(sweep.ends)):
        sweep.tails[sweep.settled_row + lane] = sweep.trial_ends[lane] = NO_PATH
    exact_cost(tables, graph, sweep, (none, none), (machines, machines))
    keep_trial_ends(sweep)
    return count


@inline
def _soonest_machine(graph: Graph, sweep: Sweep) -> int:
    """Also lets the operations whose moment has come by then cross the cut."""
    cut, machine, soonest = sweep.cut[0], 0, NEVER
    for other in range(len(sweep.next_ends)):
        machine, soonest = other if sweep.next_ends[other] < soonest else machine, min(soonest, sweep.next_ends[other])
    while cut.released < len(sweep.released) and graph.nodes[sweep.released[cut.released]].job_gap <= soonest:
        _add_crossing(sweep, sweep.released[cut.released])
        cut.released += 1
    return machine


@inline
def _allowance(sweep: Sweep, generator: Generator, temperature: float) -> float:
    return float(temperature * sweep.thresholds[below(generator, THRESHOLDS)])


@routine
def _try_other_machine(
    tables: Tables, graph: Graph, sweep: Sweep, generator: Generator, machine: int, allowance: float
) -> int:
    """Gives a machine's next operation to another, or takes the other's. Returns the machine to go on with."""
    operation = front_of(graph, sweep, machine)
    row = tables.operations[operation]
    option = row.first_option + below(generator, signed(row.end_option) - row.first_option - 1)
    option += option >= graph.nodes[operation].option
    target = signed(tables.options[option].machine)
    if sweep.next_ends[target] < NEVER and below(generator, 2):
        operation, target = front_of(graph, sweep, target), machine
        option = option_on(tables, operation, target)
    if option < 0 or not tables.options[option].queues:
        return machine
    return target if try_option(tables, graph, sweep, operation, option, allowance) else machine


@inline
def _next_in_queues(tables: Tables, graph: Graph, sweep: Sweep, generator: Generator, temperature: float) -> int:
    """Settles which operation is placed next, and ends it."""
    machine = _soonest_machine(graph, sweep)
    operation = front_of(graph, sweep, machine)
    row, second = tables.operations[operation], signed(graph.nodes[operation].machine_next)
    if sweep.stops[second].blockers == 0:
        try_overtaking(tables, graph, sweep, machine, second, _allowance(sweep, generator, temperature))
    if row.end_option > row.first_option + 1 and front_of(graph, sweep, machine) == operation:
        allowance = _allowance(sweep, generator, temperature)
        machine = _try_other_machine(tables, graph, sweep, generator, machine, allowance)
    operation = front_of(graph, sweep, machine)
    sweep.lasts[machine], graph.nodes[operation].end = operation, sweep.next_ends[machine]
    update_next_end(graph, sweep, machine)
    return operation


@inline
def _settled_cost(sweep: Sweep) -> float:
    cost = 0.0
    for lane in range(len(sweep.ends)):
        cost += sweep.slopes[lane] * max(0.0, sweep.tails[sweep.settled_row + lane] - sweep.dues[lane])
    return cost


@kernel
def run_sweeps(
    tables: Tables, graph: Graph, sweep: Sweep, generator: Generator, temperature: float, cooling: float, count: int
) -> None:
    """Cools by `cooling` after each sweep. Keeps the cheapest schedule that one ends with in `best`."""
    cut = sweep.cut[0]
    for _ in range(count):
        unblocked = _begin(tables, graph, sweep)
        while cut.placed < len(graph.order):
            if unblocked:
                unblocked -= 1
                operation = signed(sweep.unblocked[unblocked])
                graph.nodes[operation].end = sweep.stops[operation].ready
            else:
                operation = _next_in_queues(tables, graph, sweep, generator, temperature)
            unblocked = _place(tables, graph, sweep, operation, unblocked)
        cut.work += len(graph.order) * (16 + len(sweep.lasts) // 4 + len(sweep.ends) // 8)
        temperature, cost = temperature * cooling, _settled_cost(sweep)
        if cost < cut.best_cost:
            cut.best_cost = cost
            store(graph, sweep.best)
