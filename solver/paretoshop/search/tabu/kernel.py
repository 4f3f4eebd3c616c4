"""One step: draw a critical path, price the moves of its operations, make the cheapest, and ban its undoing."""

import math

import numpy as np

from paretoshop.jit.arrays import Indices, signed
from paretoshop.jit.decorators import inline, kernel
from paretoshop.model.tables import MAKESPAN, MAX_WORKLOAD, TOTAL_SETUP, TOTAL_WORKLOAD, Tables
from paretoshop.pareto.archive import Archive, is_full, offer
from paretoshop.schedule.decoder import measure
from paretoshop.schedule.graph import Graph, relocate, ring, store
from paretoshop.schedule.timing import head, machine_ready_at, ready_after
from paretoshop.search.cost import CostFunction, change, excess
from paretoshop.search.generator import Generator, below, uniform
from paretoshop.search.tabu.memory import ALLOWED, BANNED, Move, Tabu, arc
from paretoshop.search.tabu.pricing import REACH, job_tail, price_earlier, price_later, price_other_machines

MOST_PRICED = 48  # of a longer critical path, a random stretch is priced
BYSTANDERS = 4  # operations off the path that are tried in each step, if they can ease the workloads
LONGEST_BAN = 100


@inline
def _update_heads(tables: Tables, graph: Graph, first: int) -> None:
    for operation in graph.order[first:]:
        node = graph.nodes[operation]
        node.end = head(tables, graph, operation) + node.duration


@inline
def _update_tails(tables: Tables, graph: Graph, last: int) -> None:
    nodes = graph.nodes
    for position in range(last, -1, -1):
        operation = graph.order[np.uint32(position)]
        node, following = nodes[operation], nodes[nodes[operation].machine_next]
        node.tail = node.duration + max(job_tail(tables, graph, operation), following.tail + following.machine_gap)


@inline
def _trace_critical_path(tables: Tables, graph: Graph, path: Indices, generator: Generator) -> int:
    """Writes one critical path, drawn at random, to the end of `path`. Returns where it begins."""
    nodes, none, makespan = graph.nodes, len(graph.order), signed(graph.values[MAKESPAN])
    operation, ties = none, 0
    for job in range(len(tables.jobs)):
        if nodes[tables.jobs[job].last].end == makespan:
            ties += 1
            if ties == 1 or below(generator, ties) == 0:
                operation = signed(tables.jobs[job].last)
    first = none
    while operation < none:
        first -= 1
        path[first] = operation
        node = nodes[operation]
        start = node.end - node.duration
        ready, predecessor = ready_after(tables, graph, operation)
        by_job = ready == start and (machine_ready_at(graph, operation) < start or below(generator, 2) == 0)
        operation = predecessor if by_job else signed(node.machine_prev)
    return first


@inline
def _price_within_blocks(
    tables: Tables,
    graph: Graph,
    tabu: Tabu,
    cost_function: CostFunction,
    generator: Generator,
    first: int,
    low: int,
    high: int,
) -> None:
    """A block is a stretch of the path on one machine. Setups aside, only a new first or last operation shortens it."""
    nodes, path, none = graph.nodes, tabu.path, len(graph.order)
    block_first = block_last = first - 1
    for index in range(low, high):
        while index > block_last:
            block_first = block_last = block_last + 1
            while block_last + 1 < none and nodes[path[block_last]].machine_next == path[block_last + 1]:
                block_last += 1
        to_front, to_end = index - block_first, block_last - index
        front_counts, end_counts = block_first > first or nodes[path[first]].job_gap > 0, block_last < none - 1
        nearest = 1 if tables.has_setups or (front_counts and to_front == 0) else to_end if end_counts else none
        if to_end and nearest <= min(to_end, REACH):
            price_later(tables, graph, tabu, cost_function, generator, path[index], nearest, to_end + 1)
        nearest = 1 if tables.has_setups or (end_counts and to_end == 0) else to_front if front_counts else none
        if to_front and nearest <= min(to_front, REACH):
            price_earlier(tables, graph, tabu, cost_function, generator, path[index], nearest, to_front + 1)


@inline
def _price_moves(tables: Tables, graph: Graph, tabu: Tabu, cost_function: CostFunction, generator: Generator) -> int:
    """Returns how many critical operations were priced."""
    state, none = tabu.state[0], len(graph.order)
    tabu.moves[ALLOWED].price = tabu.moves[BANNED].price = math.inf
    first = _trace_critical_path(tables, graph, tabu.path, generator)
    low = max(first, min(none - MOST_PRICED, first + below(generator, none - first) - MOST_PRICED // 2))
    high = min(none, low + MOST_PRICED)
    _price_within_blocks(tables, graph, tabu, cost_function, generator, first, low, high)
    for index in range(low, high + BYSTANDERS * state.minds_loads):
        operation = signed(tabu.path[index]) if index < high else below(generator, none)
        row = tables.operations[operation]
        if row.end_option > row.first_option + 1 and tabu.rests_until[operation] <= state.step:
            price_other_machines(tables, graph, tabu, cost_function, generator, operation, index < high)
    return high - low


@inline
def _ban_undoing(graph: Graph, tabu: Tabu, generator: Generator, move: Move, priced: int) -> None:
    """Bans last longer the more moves there are to choose from, and vary so that the search does not cycle."""
    nodes, node, step = graph.nodes, graph.nodes[move.operation], tabu.state[0].step
    tabu.rests_until[move.operation] = step + signed(0.15 * priced * (0.5 + uniform(generator)))
    if move.option != node.option:
        tabu.option_banned_until[node.option] = step + signed((6 + 0.2 * priced) * (0.5 + uniform(generator)))
        return
    until, passed = step + signed((5 + 0.1 * priced) * (0.5 + uniform(generator))), move.operation
    if move.after < len(graph.order) and nodes[move.after].position > node.position:
        while passed != move.after:
            passed = nodes[passed].machine_next
            tabu.arc_banned_until[arc(move.operation, passed)] = until
    else:
        while nodes[passed].machine_prev != move.after:
            passed = nodes[passed].machine_prev
            tabu.arc_banned_until[arc(passed, move.operation)] = until


@inline
def _make(tables: Tables, graph: Graph, tabu: Tabu, move: Move) -> None:
    """Only nodes after the change in the order get new heads, and only those before it new tails."""
    nodes, node, none = graph.nodes, graph.nodes[move.operation], len(graph.order)
    old_prev, old_next, machine = node.machine_prev, node.machine_next, tables.options[node.option].machine
    if tabu.cursors[machine] == move.operation:
        tabu.cursors[machine] = old_prev
    new_next = nodes[move.after].machine_next if move.after != none else none
    graph.values[TOTAL_SETUP] -= node.machine_gap + nodes[old_next].machine_gap + nodes[new_next].machine_gap
    relocate(tables, graph, move.operation, move.option, move.after)
    graph.values[TOTAL_SETUP] += node.machine_gap + nodes[old_next].machine_gap + nodes[new_next].machine_gap
    _update_heads(tables, graph, min(node.position, nodes[old_next].position) if old_next < none else node.position)
    _update_tails(tables, graph, max(node.position, nodes[old_prev].position) if old_prev < none else node.position)
    measure(tables, graph)


@inline
def _cost(graph: Graph, cost_function: CostFunction) -> float:
    cost = graph.values[MAKESPAN] + cost_function[TOTAL_SETUP].weight * graph.values[TOTAL_SETUP]
    cost += change(cost_function[TOTAL_WORKLOAD], 0.0, graph.values[TOTAL_WORKLOAD])
    if cost_function[MAX_WORKLOAD].cap < graph.values[MAX_WORKLOAD]:
        for machine in range(len(graph.loads)):
            cost += excess(cost_function[MAX_WORKLOAD], graph.loads[machine])
    return float(cost)


@kernel
def begin(tables: Tables, graph: Graph, tabu: Tabu, cost_function: CostFunction) -> None:
    """Starts afresh from a graph that was just decoded."""
    state = tabu.state[0]
    _update_tails(tables, graph, len(graph.order) - 1)
    for machine in range(len(tabu.cursors)):
        tabu.cursors[machine] = ring(graph, machine)
    state.step = state.improved_at = state.step + LONGEST_BAN
    state.cost = state.best_cost = _cost(graph, cost_function)
    store(graph, tabu.best)


@kernel
def search(
    tables: Tables,
    graph: Graph,
    tabu: Tabu,
    cost_function: CostFunction,
    archive: Archive,
    generator: Generator,
    steps: int,
    work: int,
) -> int:
    """Takes up to `steps` steps or `work` work, and returns how many steps. The makespan must weigh 1."""
    state = tabu.state[0]
    state.work = 0
    for taken in range(steps):
        if state.work >= work or is_full(archive):
            return taken
        state.step += 1
        priced = _price_moves(tables, graph, tabu, cost_function, generator)
        state.work += len(graph.order) + 8 * priced + 20
        move = tabu.moves[ALLOWED if tabu.moves[ALLOWED].price < math.inf else BANNED]
        if move.price < math.inf:
            _ban_undoing(graph, tabu, generator, move, priced)
            _make(tables, graph, tabu, move)
            offer(tables, archive, graph)
            state.cost = _cost(graph, cost_function)
            if state.cost < state.best_cost:
                state.best_cost, state.improved_at = state.cost, state.step
                store(graph, tabu.best)
    return steps
