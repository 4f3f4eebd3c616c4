"""Tabu search for the makespan, on shops with no downtime and no pins.

Each step moves one operation of one critical path, within its machine's queue or to another machine. Moves are
priced from heads and tails; only the move that is made is timed exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from paretoshop.archive import Archive, is_full, offer
from paretoshop.chance import Dice, below, uniform
from paretoshop.compiled import Floats, Indices, Ints, Table, inline, kernel, table, signed
from paretoshop.decoder import measure
from paretoshop.graph import Gene, Genes, Graph, relocate, ring, store
from paretoshop.problem import MAKESPAN, MAX_WORKLOAD, TOTAL_SETUP, TOTAL_WORKLOAD, Problem, setup_time
from paretoshop.search.aim import Aim, change, excess

ARC_SLOTS = 1 << 13


class Progress:
    step: int
    improved_at: int
    work: int  # nodes visited: a measure of time that is the same on every run
    best_cost: float
    cost: float
    thrift: float  # what a step of added processing time adds to a move's price


class Move:
    price: float
    operation: int
    option: int
    after: int
    ties: int


class Tabu(NamedTuple):
    progress: Table[Progress]
    moves: Table[Move]  # the best allowed move, and the best forbidden one in case none is allowed
    path: Indices
    cursors: Indices  # for each machine, where the last look at its queue began
    option_banned_until: Ints
    arc_banned_until: Ints
    best: Genes
    knobs: Floats
    op_banned: Ints


def new_tabu(problem: Problem) -> Tabu:
    size = len(problem.operations) - 1
    return Tabu(
        table(Progress, 1),
        table(Move, 2),
        np.zeros(size, np.uint32),
        np.zeros(len(problem.machines), np.uint32),
        np.zeros(len(problem.options), np.int64),
        np.zeros(ARC_SLOTS, np.int64),
        table(Gene, size),
        np.zeros(16),
        np.zeros(size, np.int64),
    )


@inline
def _arc(first: int, second: int) -> int:
    return (first * 2654435761 + second * 40503 >> 7) & (ARC_SLOTS - 1)


@inline
def _update_heads(graph: Graph, first: int) -> None:
    nodes = graph.nodes
    for operation in graph.order[first:]:
        node = nodes[operation]
        start = max(nodes[node.job_prev].end + node.job_gap, nodes[node.machine_prev].end + node.machine_gap)
        node.end = start + node.duration


@inline
def _update_tails(graph: Graph, last: int) -> None:
    nodes = graph.nodes
    for position in range(last, -1, -1):
        node = nodes[graph.order[np.uint32(position)]]
        in_job, on_machine = nodes[node.job_next], nodes[node.machine_next]
        node.tail = node.duration + max(in_job.tail + in_job.job_gap, on_machine.tail + on_machine.machine_gap)


@inline
def _ready(graph: Graph, operation: int) -> int:
    return graph.nodes[graph.nodes[operation].job_prev].end + graph.nodes[operation].job_gap


@inline
def _rest(graph: Graph, operation: int) -> int:
    following = graph.nodes[graph.nodes[operation].job_next]
    return following.tail + following.job_gap


@inline
def _setup(problem: Problem, before: int, after: int) -> int:
    return setup_time(problem, before, after) if problem.has_setups else 0


@inline
def _trace_critical_path(problem: Problem, graph: Graph, path: Indices, dice: Dice) -> int:
    """Writes one critical path, drawn at random, to the end of `path`. Returns where it begins."""
    nodes, none = graph.nodes, len(graph.order)
    operation, ties = none, 0
    for job in range(len(problem.jobs)):
        if nodes[problem.jobs[job].last].end == graph.values[MAKESPAN]:
            ties += 1
            if ties == 1 or below(dice, ties) == 0:
                operation = problem.jobs[job].last
    first = none
    while operation < none:
        first -= 1
        path[first] = operation
        node = nodes[operation]
        start = node.end - node.duration
        by_job = nodes[node.job_prev].end + node.job_gap == start
        by_machine = nodes[node.machine_prev].end + node.machine_gap == start
        operation = node.job_prev if by_job and (not by_machine or below(dice, 2) == 0) else node.machine_prev
    return first


@inline
def _consider(tabu: Tabu, dice: Dice, price: float, banned: bool, operation: int, option: int, after: int) -> None:
    move = tabu.moves[signed(banned)]
    if price > move.price:
        return
    move.ties = move.ties + 1 if price == move.price else 1
    if move.ties == 1 or below(dice, move.ties) == 0:
        move.price, move.operation, move.option, move.after = price, operation, option, after


@inline
def _price_other_machines(
    problem: Problem, graph: Graph, tabu: Tabu, aim: Aim, dice: Dice, operation: int, critical: bool
) -> None:
    """Tries each place between the last operation that ends before this one is ready and the first with a shorter
    tail. None of those makes a cycle, and without setups the best place is among them."""
    nodes, node, none, progress = graph.nodes, graph.nodes[operation], len(graph.order), tabu.progress[0]
    ready, rest, makespan = _ready(graph, operation), _rest(graph, operation), signed(graph.values[MAKESPAN])
    floor = 0 if critical else makespan
    total, own_load = graph.values[TOTAL_WORKLOAD], graph.loads[problem.options[node.option].machine]
    relief = excess(aim[MAX_WORKLOAD], own_load - node.duration) - excess(aim[MAX_WORKLOAD], own_load)
    old_next = nodes[node.machine_next]
    bridge = _setup(problem, nodes[node.machine_prev].option, old_next.option)
    freed = node.machine_gap + old_next.machine_gap - bridge
    for option in range(
        signed(problem.operations[operation].first_option), signed(problem.operations[operation].end_option)
    ):
        machine, duration = problem.options[option].machine, problem.options[option].duration
        if option == node.option:
            continue
        load = graph.loads[machine]
        side = relief + excess(aim[MAX_WORKLOAD], load + duration) - excess(aim[MAX_WORKLOAD], load)
        side += change(aim[TOTAL_WORKLOAD], total, total + duration - node.duration)
        if not critical and side >= 0:
            continue
        side -= aim[TOTAL_SETUP].weight * freed
        guide = progress.thrift * (duration - node.duration - freed)
        least = max(floor, ready + duration + rest) - makespan + side
        if least + guide > tabu.moves[0].price:
            continue
        banned = tabu.option_banned_until[option] > progress.step or tabu.op_banned[operation] > progress.step
        if duration == 0:
            _consider(tabu, dice, least + guide, banned, operation, option, none)
            continue
        after = tabu.cursors[machine]
        while after < none and nodes[after].end > ready:
            after = nodes[after].machine_prev
        while nodes[after].machine_next < none and nodes[nodes[after].machine_next].end <= ready:
            after = nodes[after].machine_next
        tabu.cursors[machine] = after
        while True:
            before, following = nodes[after], nodes[nodes[after].machine_next]
            setup_in, setup_out = _setup(problem, before.option, option), _setup(problem, option, following.option)
            length = max(ready, before.end + setup_in) + duration + max(rest, following.tail + setup_out)
            added = setup_in + setup_out - following.machine_gap
            gain = max(floor, length) - makespan + side + aim[TOTAL_SETUP].weight * added
            price = gain + guide + progress.thrift * added
            if price <= tabu.moves[0].price:
                refused = banned and progress.cost + gain + tabu.knobs[6] >= progress.best_cost
                _consider(tabu, dice, price, refused, operation, option, after)
            progress.work += 2
            if following.tail <= rest:
                break
            after = before.machine_next


@inline
def _price_later(
    problem: Problem, graph: Graph, tabu: Tabu, aim: Aim, dice: Dice, operation: int, skip: int, most: int
) -> None:
    """Tries the places further down the operation's own queue, but for the first `skip`, which cannot help."""
    nodes, node, none, progress = graph.nodes, graph.nodes[operation], len(graph.order), tabu.progress[0]
    rest, makespan = _rest(graph, operation), signed(graph.values[MAKESPAN])
    successor = nodes[node.job_next]
    free, passed = nodes[node.machine_prev].end, node.machine_next
    gap = _setup(problem, nodes[node.machine_prev].option, nodes[passed].option)
    freed = node.machine_gap + nodes[passed].machine_gap - gap
    longest, banned = 0, tabu.op_banned[operation] > progress.step and tabu.knobs[5] > 0
    while passed < none and passed != node.job_next and most > 0:
        other = nodes[passed]
        if (
            node.job_next < none
            and other.tail <= successor.tail - successor.duration
            and other.end - other.duration >= successor.end
        ):
            break  # it may wait for this job's next operation
        free = max(free + gap, _ready(graph, passed)) + other.duration
        longest = max(longest, free + _rest(graph, passed))
        banned |= tabu.arc_banned_until[_arc(passed, operation)] > progress.step
        following = nodes[other.machine_next]
        if skip <= 0:
            setup_in = _setup(problem, other.option, node.option)
            setup_out = _setup(problem, node.option, following.option)
            end = max(_ready(graph, operation), free + setup_in) + node.duration
            added = setup_in + setup_out - following.machine_gap - freed
            gain = (
                max(longest, end + max(rest, following.tail + setup_out)) - makespan + aim[TOTAL_SETUP].weight * added
            )
            refused = banned and progress.cost + gain + tabu.knobs[6] >= progress.best_cost
            _consider(tabu, dice, gain + progress.thrift * added, refused, operation, node.option, passed)
        skip -= 1
        most -= 1
        progress.work += 3
        gap, passed = following.machine_gap, other.machine_next


@inline
def _price_earlier(
    problem: Problem, graph: Graph, tabu: Tabu, aim: Aim, dice: Dice, operation: int, skip: int, most: int
) -> None:
    """The mirror image of `_price_later`."""
    nodes, node, none, progress = graph.nodes, graph.nodes[operation], len(graph.order), tabu.progress[0]
    ready, makespan = _ready(graph, operation), signed(graph.values[MAKESPAN])
    predecessor = nodes[node.job_prev]
    tail, passed = nodes[node.machine_next].tail, node.machine_prev
    gap = _setup(problem, nodes[passed].option, nodes[node.machine_next].option)
    freed = node.machine_gap + nodes[node.machine_next].machine_gap - gap
    longest, banned = 0, tabu.op_banned[operation] > progress.step and tabu.knobs[5] > 0
    while passed < none and passed != node.job_prev and most > 0:
        other = nodes[passed]
        if (
            node.job_prev < none
            and other.end <= predecessor.end - predecessor.duration
            and other.tail - other.duration >= predecessor.tail
        ):
            break
        tail = max(tail + gap, _rest(graph, passed)) + other.duration
        longest = max(longest, tail + _ready(graph, passed))
        banned |= tabu.arc_banned_until[_arc(operation, passed)] > progress.step
        if skip <= 0:
            before = nodes[other.machine_prev]
            setup_in = _setup(problem, before.option, node.option)
            setup_out = _setup(problem, node.option, other.option)
            own_tail = max(_rest(graph, operation), tail + setup_out) + node.duration
            added = setup_in + setup_out - other.machine_gap - freed
            gain = (
                max(longest, own_tail + max(ready, before.end + setup_in)) - makespan + aim[TOTAL_SETUP].weight * added
            )
            refused = banned and progress.cost + gain + tabu.knobs[6] >= progress.best_cost
            _consider(tabu, dice, gain + progress.thrift * added, refused, operation, node.option, other.machine_prev)
        skip -= 1
        most -= 1
        progress.work += 3
        gap, passed = other.machine_gap, other.machine_prev


@inline
def _price_moves(problem: Problem, graph: Graph, tabu: Tabu, aim: Aim, dice: Dice, extra: int) -> int:
    nodes, path, none = graph.nodes, tabu.path, len(graph.order)
    tabu.moves[0].price = tabu.moves[1].price = math.inf
    first = block_first = block_last = _trace_critical_path(problem, graph, path, dice)
    for index in range(first, none):
        operation = signed(path[index])
        if index == first or index > block_last:
            block_first = block_last = index
            while block_last + 1 < none and nodes[path[block_last]].machine_next == path[block_last + 1]:
                block_last += 1
        if block_first == block_last:
            continue
        # Without setups, only a move that changes a block's first or last operation can shorten the path.
        free_hand = problem.has_setups
        beyond = signed(tabu.knobs[7])
        to_end, to_front = block_last - index, index - block_first
        opens = block_first > first or nodes[path[first]].job_gap > 0 or tabu.knobs[8] > 0
        closes = block_last < none - 1 or tabu.knobs[8] > 0
        if to_end > 0 and (free_hand or closes or (opens and to_front == 0)):
            _price_later(
                problem,
                graph,
                tabu,
                aim,
                dice,
                operation,
                0 if free_hand or (to_front == 0 and opens) else to_end - 1,
                to_end + beyond,
            )
        if to_front > 0 and (free_hand or opens or (closes and to_end == 0)):
            _price_earlier(
                problem,
                graph,
                tabu,
                aim,
                dice,
                operation,
                0 if free_hand or (to_end == 0 and closes) else to_front - 1,
                to_front + beyond,
            )
    for index in range(first, none + extra):
        operation = signed(path[index]) if index < none else below(dice, none)
        if problem.operations[operation].end_option - problem.operations[operation].first_option > 1:
            _price_other_machines(problem, graph, tabu, aim, dice, operation, index < none)
    return none - first


@inline
def _ban_return(problem: Problem, graph: Graph, tabu: Tabu, dice: Dice, move: Move, length: int) -> None:
    nodes, node, none = graph.nodes, graph.nodes[move.operation], len(graph.order)
    step, k = tabu.progress[0].step, tabu.knobs
    tabu.op_banned[move.operation] = step + signed(k[4] * length * (0.5 + uniform(dice)))
    if move.option != node.option:
        tabu.option_banned_until[node.option] = step + signed((k[0] + k[1] * length) * (0.5 + uniform(dice)))
        return
    until = step + signed((k[2] + k[3] * length) * (0.5 + uniform(dice)))
    if move.after < none and nodes[move.after].position > node.position:
        passed = move.operation
        while passed != move.after:
            passed = nodes[passed].machine_next
            tabu.arc_banned_until[_arc(move.operation, passed)] = until
    else:
        passed = node.machine_prev
        while passed != move.after:
            tabu.arc_banned_until[_arc(passed, move.operation)] = until
            passed = nodes[passed].machine_prev


@inline
def _make(problem: Problem, graph: Graph, tabu: Tabu, move: Move) -> None:
    nodes, node, none = graph.nodes, graph.nodes[move.operation], len(graph.order)
    old_prev, old_next, machine = node.machine_prev, node.machine_next, problem.options[node.option].machine
    tabu.cursors[machine] = old_prev if old_prev != none else ring(graph, machine)
    new_next = nodes[move.after].machine_next if move.after != none else none
    setups = (
        node.machine_gap + nodes[old_next].machine_gap + (nodes[new_next].machine_gap if new_next != old_next else 0)
    )
    relocate(problem, graph, move.operation, move.option, move.after)
    setups -= (
        node.machine_gap + nodes[old_next].machine_gap + (nodes[new_next].machine_gap if new_next != old_next else 0)
    )
    graph.values[TOTAL_SETUP] -= setups
    _update_heads(graph, min(node.position, nodes[old_next].position) if old_next < none else node.position)
    _update_tails(graph, max(node.position, nodes[old_prev].position) if old_prev < none else node.position)
    measure(problem, graph)


@inline
def _cost(graph: Graph, aim: Aim) -> float:
    cost = graph.values[MAKESPAN] + aim[TOTAL_SETUP].weight * graph.values[TOTAL_SETUP]
    cost += change(aim[TOTAL_WORKLOAD], 0.0, graph.values[TOTAL_WORKLOAD])
    if aim[MAX_WORKLOAD].cap < graph.values[MAX_WORKLOAD]:
        for machine in range(len(graph.loads)):
            cost += excess(aim[MAX_WORKLOAD], graph.loads[machine])
    return float(cost)


@kernel
def search(
    problem: Problem,
    graph: Graph,
    tabu: Tabu,
    aim: Aim,
    archive: Archive,
    dice: Dice,
    steps: int,
    work: int,
    fresh: bool,
) -> int:
    """Takes up to `steps` steps or `work` work, and returns how many. `fresh` says that the graph was just decoded."""
    progress, size = tabu.progress[0], len(graph.order)
    if fresh:
        _update_tails(graph, size - 1)
        for machine in range(len(tabu.cursors)):
            tabu.cursors[machine] = ring(graph, machine)
        progress.step += 4 * size + 1000  # past every ban of the last search
        progress.improved_at = progress.step
        progress.cost = progress.best_cost = _cost(graph, aim)
        store(graph, tabu.best)
    extra = signed(tabu.knobs[9])
    progress.work = 0
    for taken in range(steps):
        if progress.work >= work or is_full(archive):
            return taken
        progress.step += 1
        progress.work += size + 50
        length = _price_moves(problem, graph, tabu, aim, dice, extra)
        move = tabu.moves[0] if tabu.moves[0].price < math.inf else tabu.moves[1]
        if move.price == math.inf:
            continue
        _ban_return(problem, graph, tabu, dice, move, length)
        _make(problem, graph, tabu, move)
        offer(problem, archive, graph)
        progress.cost = _cost(graph, aim)
        if progress.cost < progress.best_cost:
            progress.best_cost, progress.improved_at = progress.cost, progress.step
            store(graph, tabu.best)
    return steps
