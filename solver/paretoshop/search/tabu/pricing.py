"""Prices the moves of one operation from heads and tails, without making them.

A price is the longest path through what moved, less the makespan, plus the cost function's other terms. It also holds
the added machine time, times the workload penalty: that tells apart the many moves that promise the same makespan.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import MAKESPAN, MAX_WORKLOAD, TOTAL_SETUP, TOTAL_WORKLOAD, Tables
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.timing import ready_at
from paretoshop.search.cost import CostFunction, change, excess
from paretoshop.search.generator import Generator
from paretoshop.search.tabu.memory import ALLOWED, Tabu, arc, consider

REACH = 12  # how many others an operation may pass in one move


@routine
def _tail_by_forks(tables: Tables, graph: Graph, operation: int, tail: int) -> int:
    row = tables.operations[operation]
    for number in range(signed(row.first_arc_out), signed(row.end_arc_out)):
        tail = max(tail, graph.nodes[tables.arcs_out[number].target].tail + tables.arcs_out[number].lag)
    return tail


@inline
def job_tail(tables: Tables, graph: Graph, operation: int) -> int:
    """The longest path from the operation's end that does not go on in its machine's queue."""
    following = graph.nodes[graph.nodes[operation].job_next]
    tail = following.tail + following.job_gap
    return _tail_by_forks(tables, graph, operation, tail) if len(tables.arcs_out) else tail


@inline
def _may_lead_to(graph: Graph, first: int, second: int) -> bool:
    """False only if heads and tails rule out a path from the one node to the other."""
    early, late = graph.nodes[first], graph.nodes[second]
    return first == second or (late.tail <= early.tail - early.duration and late.end - late.duration >= early.end)


@routine
def _may_cycle_by_forks(tables: Tables, graph: Graph, operation: int, passed: int, moves_later: bool) -> bool:
    row, found = tables.operations[operation], False
    if moves_later:
        for number in range(signed(row.first_arc_out), signed(row.end_arc_out)):
            found |= _may_lead_to(graph, tables.arcs_out[number].target, passed)
    else:
        for number in range(signed(row.first_arc_in), signed(row.end_arc_in)):
            found |= _may_lead_to(graph, passed, tables.arcs_in[number].source)
    return found


@inline
def _cannot_pass(tables: Tables, graph: Graph, operation: int, passed: int, moves_later: bool) -> bool:
    """Whether the queue ends here, or moving the operation past this node might close a cycle."""
    node = graph.nodes[operation]
    first, second = (signed(node.job_next), passed) if moves_later else (passed, signed(node.job_prev))
    if passed >= len(graph.order) or _may_lead_to(graph, first, second):
        return True
    return len(tables.arcs_in) > 0 and _may_cycle_by_forks(tables, graph, operation, passed, moves_later)


@inline
def _last_ended_by(graph: Graph, tabu: Tabu, machine: int, time: int) -> int:
    """A critical path is priced in order of time, so the machine's cursor has only a short way to go."""
    nodes, none, last = graph.nodes, len(graph.order), tabu.cursors[machine]
    while last < none and nodes[last].end > time:
        last = nodes[last].machine_prev
    while nodes[last].machine_next < none and nodes[nodes[last].machine_next].end <= time:
        last = nodes[last].machine_next
    tabu.cursors[machine] = last
    return signed(last)


@inline
def _load_change(tables: Tables, graph: Graph, cost_function: CostFunction, old: int, new: int) -> float:
    leaving, joining, total = tables.options[old], tables.options[new], graph.values[TOTAL_WORKLOAD]
    cap, eased, burdened = cost_function[MAX_WORKLOAD], graph.loads[leaving.machine], graph.loads[joining.machine]
    relief = excess(cap, eased) - excess(cap, eased - leaving.duration)
    burden = excess(cap, burdened + joining.duration) - excess(cap, burdened)
    return burden - relief + change(cost_function[TOTAL_WORKLOAD], total, total + joining.duration - leaving.duration)


@inline
def price_other_machines(
    tables: Tables,
    graph: Graph,
    tabu: Tabu,
    cost_function: CostFunction,
    generator: Generator,
    operation: int,
    critical: bool,
) -> None:
    """Tries the places from the last operation that ends before this one is ready, to the first with a shorter tail.

    None of those makes a cycle, and without setups the best is among them (Mastrolilli and Gambardella).
    """
    nodes, node, state, row = graph.nodes, graph.nodes[operation], tabu.state[0], tables.operations[operation]
    ready, rest, makespan = (
        ready_at(tables, graph, operation),
        job_tail(tables, graph, operation),
        signed(graph.values[MAKESPAN]),
    )
    earliest, floor = max(ready, node.end - node.duration - state.look_back), 0 if critical else makespan
    freed = node.machine_gap + nodes[node.machine_next].machine_gap
    freed -= setup_time(tables, nodes[node.machine_prev].option, nodes[node.machine_next].option)
    for option in range(signed(row.first_option), signed(row.end_option)):
        machine, duration = tables.options[option].machine, tables.options[option].duration
        side = _load_change(tables, graph, cost_function, node.option, option) if state.minds_loads else 0.0
        if option == node.option or (not critical and side >= 0):
            continue
        side -= cost_function[TOTAL_SETUP].weight * freed
        guidance = state.workload_penalty * (duration - node.duration - freed)
        least = max(floor, ready + duration + rest) - makespan + side
        if least + guidance > tabu.moves[ALLOWED].price:
            continue
        banned = tabu.option_banned_until[option] > state.step
        if duration == 0:
            consider(tabu, generator, least, guidance, banned, operation, option, len(graph.order))
            continue
        after = _last_ended_by(graph, tabu, machine, earliest)
        for _ in range(2 * REACH):
            before, following = nodes[after], nodes[nodes[after].machine_next]
            setup_in = setup_time(tables, before.option, option)
            setup_out = setup_time(tables, option, following.option)
            length = max(ready, before.end + setup_in) + duration + max(rest, following.tail + setup_out)
            added = setup_in + setup_out - following.machine_gap
            cost = max(floor, length) - makespan + side + cost_function[TOTAL_SETUP].weight * added
            if cost + guidance + state.workload_penalty * added <= tabu.moves[ALLOWED].price:
                consider(
                    tabu, generator, cost, guidance + state.workload_penalty * added, banned, operation, option, after
                )
            state.work += 2
            if following.tail <= rest:
                break
            after = signed(before.machine_next)


@inline
def price_later(
    tables: Tables,
    graph: Graph,
    tabu: Tabu,
    cost_function: CostFunction,
    generator: Generator,
    operation: int,
    nearest: int,
    farthest: int,
) -> None:
    """Tries to let `nearest` to `farthest` others of its queue go first. Their new heads build up along the way."""
    nodes, node, state = graph.nodes, graph.nodes[operation], tabu.state[0]
    makespan = signed(graph.values[MAKESPAN])
    free, passed = nodes[node.machine_prev].end, node.machine_next
    gap = setup_time(tables, nodes[node.machine_prev].option, nodes[passed].option)
    freed, longest, banned = node.machine_gap + nodes[passed].machine_gap - gap, 0, False
    for distance in range(1, min(farthest, REACH) + 1):
        other, following = nodes[passed], nodes[nodes[passed].machine_next]
        if _cannot_pass(tables, graph, operation, passed, True):
            return
        free = max(free + gap, ready_at(tables, graph, passed)) + other.duration
        longest = max(longest, free + job_tail(tables, graph, passed))
        if longest - makespan > tabu.moves[ALLOWED].price + freed:
            return
        banned |= tabu.arc_banned_until[arc(passed, operation)] > state.step
        if distance >= nearest:
            setup_in = setup_time(tables, other.option, node.option)
            setup_out = setup_time(tables, node.option, following.option)
            end = max(ready_at(tables, graph, operation), free + setup_in) + node.duration
            length = max(longest, end + max(job_tail(tables, graph, operation), following.tail + setup_out))
            added = setup_in + setup_out - following.machine_gap - freed
            cost = length - makespan + cost_function[TOTAL_SETUP].weight * added
            consider(tabu, generator, cost, state.workload_penalty * added, banned, operation, node.option, passed)
        state.work += 2
        gap, passed = following.machine_gap, other.machine_next


@inline
def price_earlier(
    tables: Tables,
    graph: Graph,
    tabu: Tabu,
    cost_function: CostFunction,
    generator: Generator,
    operation: int,
    nearest: int,
    farthest: int,
) -> None:
    """The mirror image of `price_later`: it overtakes others, whose new tails build up along the way."""
    nodes, node, state = graph.nodes, graph.nodes[operation], tabu.state[0]
    makespan = signed(graph.values[MAKESPAN])
    tail, passed = nodes[node.machine_next].tail, node.machine_prev
    gap = setup_time(tables, nodes[passed].option, nodes[node.machine_next].option)
    freed, longest, banned = node.machine_gap + nodes[node.machine_next].machine_gap - gap, 0, False
    for distance in range(1, min(farthest, REACH) + 1):
        other, before = nodes[passed], nodes[nodes[passed].machine_prev]
        if _cannot_pass(tables, graph, operation, passed, False):
            return
        tail = max(tail + gap, job_tail(tables, graph, passed)) + other.duration
        longest = max(longest, tail + ready_at(tables, graph, passed))
        if longest - makespan > tabu.moves[ALLOWED].price + freed:
            return
        banned |= tabu.arc_banned_until[arc(operation, passed)] > state.step
        if distance >= nearest:
            setup_in = setup_time(tables, before.option, node.option)
            setup_out = setup_time(tables, node.option, other.option)
            own_tail = max(job_tail(tables, graph, operation), tail + setup_out) + node.duration
            length = max(longest, own_tail + max(ready_at(tables, graph, operation), before.end + setup_in))
            added = setup_in + setup_out - other.machine_gap - freed
            cost = length - makespan + cost_function[TOTAL_SETUP].weight * added
            consider(
                tabu,
                generator,
                cost,
                state.workload_penalty * added,
                banned,
                operation,
                node.option,
                other.machine_prev,
            )
        state.work += 2
        gap, passed = other.machine_gap, other.machine_prev
