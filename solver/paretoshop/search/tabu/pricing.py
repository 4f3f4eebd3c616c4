"""Prices the moves of one operation from heads and tails, without making them.

A price is the longest path through what moved, less the makespan, plus the aim's other terms. It also holds the
added machine time, times the search's thrift: that tells apart the many moves that promise the same makespan.
"""

from paretoshop.jit.decorators import inline, signed
from paretoshop.model.tables import MAKESPAN, MAX_WORKLOAD, TOTAL_SETUP, TOTAL_WORKLOAD, Tables, setup_time
from paretoshop.schedule.graph import Graph, ready_at
from paretoshop.search.cost import CostFunction, change, excess
from paretoshop.search.generator import Generator
from paretoshop.search.tabu.memory import ALLOWED, Tabu, arc, consider

REACH = 12  # how many others an operation may pass in one move


@inline
def _rest(graph: Graph, operation: int) -> int:
    """The longest path from the operation's end that goes on in its job."""
    following = graph.nodes[graph.nodes[operation].job_next]
    return following.tail + following.job_gap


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
    ready, rest, makespan = ready_at(graph, operation), _rest(graph, operation), signed(graph.values[MAKESPAN])
    earliest, floor = max(ready, node.end - node.duration - state.look_back), 0 if critical else makespan
    old_price = tabu.machine_prices[tables.options[node.option].machine] * node.duration
    freed = node.machine_gap + nodes[node.machine_next].machine_gap
    freed -= setup_time(tables, nodes[node.machine_prev].option, nodes[node.machine_next].option)
    for option in range(signed(row.first_option), signed(row.end_option)):
        machine, duration = tables.options[option].machine, tables.options[option].duration
        side = _load_change(tables, graph, cost_function, node.option, option) if state.minds_loads else 0.0
        if option == node.option or (not critical and side >= 0):
            continue
        side -= cost_function[TOTAL_SETUP].weight * freed
        guidance = state.workload_penalty * (tabu.machine_prices[machine] * duration - old_price - freed)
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
    nodes, node, state, none = graph.nodes, graph.nodes[operation], tabu.state[0], len(graph.order)
    successor, makespan = nodes[node.job_next], signed(graph.values[MAKESPAN])
    free, passed = nodes[node.machine_prev].end, node.machine_next
    gap = setup_time(tables, nodes[node.machine_prev].option, nodes[passed].option)
    freed, longest, banned = node.machine_gap + nodes[passed].machine_gap - gap, 0, False
    for distance in range(1, min(farthest, REACH) + 1):
        other, following = nodes[passed], nodes[nodes[passed].machine_next]
        may_follow_job = (
            other.tail <= successor.tail - successor.duration and other.end - other.duration >= successor.end
        )
        if passed >= none or passed == node.job_next or may_follow_job:
            return
        free = max(free + gap, ready_at(graph, passed)) + other.duration
        longest = max(longest, free + _rest(graph, passed))
        if longest - makespan > tabu.moves[ALLOWED].price + freed:
            return
        banned |= tabu.arc_banned_until[arc(passed, operation)] > state.step
        if distance >= nearest:
            setup_in = setup_time(tables, other.option, node.option)
            setup_out = setup_time(tables, node.option, following.option)
            end = max(ready_at(graph, operation), free + setup_in) + node.duration
            length = max(longest, end + max(_rest(graph, operation), following.tail + setup_out))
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
    nodes, node, state, none = graph.nodes, graph.nodes[operation], tabu.state[0], len(graph.order)
    predecessor, makespan = nodes[node.job_prev], signed(graph.values[MAKESPAN])
    tail, passed = nodes[node.machine_next].tail, node.machine_prev
    gap = setup_time(tables, nodes[passed].option, nodes[node.machine_next].option)
    freed, longest, banned = node.machine_gap + nodes[node.machine_next].machine_gap - gap, 0, False
    for distance in range(1, min(farthest, REACH) + 1):
        other, before = nodes[passed], nodes[nodes[passed].machine_prev]
        may_precede_job = (
            other.end <= predecessor.end - predecessor.duration and other.tail - other.duration >= predecessor.tail
        )
        if passed >= none or passed == node.job_prev or may_precede_job:
            return
        tail = max(tail + gap, _rest(graph, passed)) + other.duration
        longest = max(longest, tail + ready_at(graph, passed))
        if longest - makespan > tabu.moves[ALLOWED].price + freed:
            return
        banned |= tabu.arc_banned_until[arc(operation, passed)] > state.step
        if distance >= nearest:
            setup_in = setup_time(tables, before.option, node.option)
            setup_out = setup_time(tables, node.option, other.option)
            own_tail = max(_rest(graph, operation), tail + setup_out) + node.duration
            length = max(longest, own_tail + max(ready_at(graph, operation), before.end + setup_in))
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
