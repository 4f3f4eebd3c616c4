"""Builds a schedule forward in time. Of the operations that nothing blocks, the next is the one with the least score.

The score adds an operation's priority to the time at which it could really start, with its changeover, its people and
the ends of shifts. So nothing stands idle without a good reason, whatever the priorities are.
"""

import math
from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Index, Indices, Ints, Table, signed, table
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline, kernel, routine
from paretoshop.model.setups import setup_time
from paretoshop.model.shop import Shop
from paretoshop.model.tables import NEVER, Tables
from paretoshop.schedule.appending import append, try_append
from paretoshop.schedule.decoder import UNASSIGNED, clear, measure
from paretoshop.schedule.graph import Graph, Node, last_in_queue
from paretoshop.schedule.longest_waits import push_predecessors
from paretoshop.schedule.timing import ready_at

HURRY = 0.8  # the share of its wait that an operation is forgiven once its latest start is near
TIMING_WORK, TIMING_WORK_WITH_HOLDS = 10, 60
AT_ONCE = 1e12  # so many steps before its latest start, an operation goes ahead of all others


class Rule(NamedTuple):
    """What adds to a score, beside the priority. A score is in steps of time."""

    eagerness: float  # for each step by which the start is later
    setup: float  # a step of changeover counts as so many steps of a later start
    slowness: float  # and so does a step by which the option is slower than the quickest
    hurry_within: float  # how near a latest start counts as near
    keeps_blocks_whole: bool  # whether work with a longest wait is placed right after its predecessor


class Task:
    """What the dispatcher is told about an operation."""

    priority: float  # the lower, the sooner
    urgent_from: float  # each step by which the start lies before this adds to the score
    latest_start: float
    shortest: int
    option: int  # UNASSIGNED leaves the choice open
    not_before: int  # this and the next two as in a gene
    picks: int
    squeezed: bool
    is_placed: bool  # scratch
    blockers: int  # scratch: its predecessors that are not placed, and one more until it is admitted


class Candidate:
    """An option of an operation that waits to be placed."""

    operation: Index
    following: Index  # in its queue
    not_sooner: int  # when it was last seen to be able to start
    least_score: float  # its score at the time when it is ready, by which its queue is sorted
    base: float  # the part of the score that does not depend on the start
    urgent_from: float
    hurry_from: float
    latest_start: float


class Queue:
    """One machine's candidates. Starts only get later, so the best score that was worked out is a lower bound."""

    best_score: float
    best_start: int
    best: Index
    head: Index  # a candidate that stands for no option, and both begins and ends the queue


@bundle
class Dispatcher(NamedTuple):
    tasks: Table[Task]
    pending: Indices  # the operations in the order in which they are admitted
    arrivals: Indices  # a stack of those that nothing blocks, and that are in no queue yet
    machines: Indices  # those that some operation can use
    queues: Table[Queue]
    candidates: Table[Candidate]  # by option, and then the queues' heads
    work: Ints  # one number, which only grows


def new_dispatcher(shop: Shop) -> Dispatcher:
    options = shop.tables.options[: len(shop.durations)]
    queues = table(Queue, len(shop.tables.machines))
    queues["head"] = len(options) + np.arange(len(queues))
    candidates = table(Candidate, len(options) + len(queues))
    candidates["operation"][: len(options)] = np.repeat(np.arange(shop.size), shop.option_counts)
    candidates["least_score"] = math.inf
    tasks = table(Task, shop.size)
    tasks["latest_start"] = shop.latest_starts
    tasks["shortest"] = shop.shortest
    tasks["option"] = UNASSIGNED
    return Dispatcher(
        tasks=tasks,
        pending=np.arange(shop.size, dtype=np.uint32),
        arrivals=np.zeros(shop.size, np.uint32),
        machines=np.unique(options["machine"][options["queues"]]),
        queues=queues,
        candidates=candidates,
        work=np.zeros(1, np.int64),
    )


@inline
def timing_work(tables: Tables) -> int:
    return TIMING_WORK_WITH_HOLDS if len(tables.holds) else TIMING_WORK


@inline
def _score(rule: Rule, candidate: Candidate, start: int, setup: int) -> float:
    score = candidate.base + rule.eagerness * (start + rule.setup * setup)
    if start > candidate.hurry_from:
        score -= HURRY * rule.eagerness * max(0.0, min(start, candidate.latest_start) - candidate.hurry_from)
    if start < candidate.urgent_from:
        score += candidate.urgent_from - start
    return score


@inline
def _consider(tables: Tables, dispatcher: Dispatcher, rule: Rule, queue: Queue, last: Node, option: int) -> None:
    """Makes a candidate its queue's best if it seems to be. Downtime and resources are left for `_choose` to find."""
    candidate = dispatcher.candidates[option]
    setup = setup_time(tables, last.option, option)
    start = max(candidate.not_sooner, last.end + setup)
    score = _score(rule, candidate, start, setup)
    if score < queue.best_score:
        queue.best_score = score
        queue.best_start = start
        queue.best = option


@inline
def _find_best(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule, machine: int) -> None:
    """Also drops the candidates that it passes, if their operations have been placed."""
    queue, candidates, last = (
        dispatcher.queues[machine],
        dispatcher.candidates,
        graph.nodes[last_in_queue(graph, machine)],
    )
    queue.best_score = math.inf
    before, option, visited = queue.head, candidates[queue.head].following, 0
    while candidates[option].least_score < queue.best_score:
        if dispatcher.tasks[candidates[option].operation].is_placed:
            candidates[before].following = candidates[option].following
        else:
            _consider(tables, dispatcher, rule, queue, last, option)
            before = option
        option = candidates[option].following
        visited += 1
    dispatcher.work[0] += 4 + visited


@inline
def _choose(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule) -> int:
    """The option to place next. Only the one that seems best is timed, until one is as good as it seemed."""
    while True:
        machine, least = 0, math.inf
        for place in range(len(dispatcher.machines)):
            score = dispatcher.queues[dispatcher.machines[place]].best_score
            if score < least:
                machine, least = signed(dispatcher.machines[place]), score
        dispatcher.work[0] += len(dispatcher.machines) // 6
        queue = dispatcher.queues[machine]
        candidate = dispatcher.candidates[queue.best]
        if not dispatcher.tasks[candidate.operation].is_placed:
            start = try_append(tables, graph, candidate.operation, queue.best, candidate.not_sooner).start
            dispatcher.work[0] += timing_work(tables)
            if start <= queue.best_start:
                return signed(queue.best)
            candidate.not_sooner = start
        _find_best(tables, graph, dispatcher, rule, machine)


@inline
def _hurry_from(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule, operation: int) -> float:
    row, task = tables.operations[operation], dispatcher.tasks[operation]
    time = task.latest_start - rule.hurry_within
    for number in range(signed(row.first_arc_in), signed(row.end_arc_in)):
        arc = tables.arcs_in[number]
        if arc.max_lag < NEVER:
            lead = AT_ONCE if rule.keeps_blocks_whole else rule.hurry_within
            time = min(time, graph.nodes[arc.source].end + arc.max_lag - lead)
    return time


@inline
def _enqueue(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule, operation: int) -> int:
    """Lets an operation wait at its machines, and returns UNASSIGNED. Or returns an option that needs no waiting."""
    row, task, timing = tables.operations[operation], dispatcher.tasks[operation], graph.timings[operation]
    timing.not_before, timing.picks, timing.squeezed = task.not_before, task.picks, task.squeezed
    first, end = signed(row.first_option), signed(row.end_option)
    if task.option != UNASSIGNED:
        first, end = task.option, task.option + 1
    for option in range(first, end):
        if not tables.options[option].queues:
            return option
    ready = max(ready_at(tables, graph, operation), task.not_before)
    hurry_from = _hurry_from(tables, graph, dispatcher, rule, operation)
    for option in range(first, end):
        machine, candidate = signed(tables.options[option].machine), dispatcher.candidates[option]
        slower_by = tables.options[option].duration - task.shortest
        candidate.not_sooner = ready
        candidate.base = task.priority + rule.eagerness * rule.slowness * slower_by
        candidate.urgent_from = task.urgent_from
        candidate.hurry_from = hurry_from
        candidate.latest_start = task.latest_start - slower_by
        candidate.least_score = _score(rule, candidate, ready, 0)
        queue = dispatcher.queues[machine]
        before = dispatcher.candidates[queue.head]
        while dispatcher.candidates[before.following].least_score < candidate.least_score:
            before = dispatcher.candidates[before.following]
        candidate.following, before.following = before.following, option
        _consider(tables, dispatcher, rule, queue, graph.nodes[last_in_queue(graph, machine)], option)
    dispatcher.work[0] += 5 * (end - first)
    return UNASSIGNED


@routine
def append_within_waits(tables: Tables, graph: Graph, operation: int, option: int, position: int) -> int:
    """Appends an operation, and again all that its longest waits push. Returns how many appends that took."""
    append(tables, graph, operation, option, position)
    count = 1
    again = push_predecessors(tables, graph, operation) if tables.most_pushes else position + 1
    while again <= position:
        pushed = signed(graph.order[again])
        append(tables, graph, pushed, graph.nodes[pushed].option, again)
        again = push_predecessors(tables, graph, pushed)
        count += 1
    return count


@inline
def _unblock(dispatcher: Dispatcher, operation: int, arrived: int) -> int:
    """Lifts one of the operation's blockers. Takes and returns the number of `arrivals`."""
    dispatcher.tasks[operation].blockers -= 1
    if dispatcher.tasks[operation].blockers:
        return arrived
    dispatcher.arrivals[arrived] = operation
    return arrived + 1


@inline
def _count_blockers(tables: Tables, graph: Graph, dispatcher: Dispatcher, placed: int) -> None:
    tasks, none = dispatcher.tasks, len(graph.order)
    for position in range(none):
        tasks[dispatcher.pending[position]].is_placed = position < placed
    for position in range(placed, none):
        row, blockers = tables.operations[dispatcher.pending[position]], 1
        if row.job_prev < none and not tasks[row.job_prev].is_placed:
            blockers += 1
        for arc in range(signed(row.first_arc_in), signed(row.end_arc_in)):
            blockers += not tasks[tables.arcs_in[arc].source].is_placed
        tasks[dispatcher.pending[position]].blockers = blockers


@routine
def complete(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule, placed: int, most_waiting: int) -> None:
    """Places the rest of `pending`, whose first `placed` are in the graph.

    To keep the queues short, operations are admitted only while fewer than `most_waiting` wait.
    """
    _count_blockers(tables, graph, dispatcher, placed)
    for place in range(len(dispatcher.machines)):
        queue = dispatcher.queues[dispatcher.machines[place]]
        dispatcher.candidates[queue.head].following = queue.head
        queue.best_score = math.inf
    none, admitted, arrived, waiting = len(graph.order), placed, 0, 0
    while placed < none:
        while admitted < none and waiting + arrived < most_waiting:
            arrived = _unblock(dispatcher, dispatcher.pending[admitted], arrived)
            admitted += 1
        if arrived:
            arrived -= 1
            waiting += 1
            operation = signed(dispatcher.arrivals[arrived])
            option = _enqueue(tables, graph, dispatcher, rule, operation)
        else:
            option = _choose(tables, graph, dispatcher, rule)
            operation = signed(dispatcher.candidates[option].operation)
            if len(tables.holds) and not tables.most_pushes:  # That saves looking for its people a second time.
                graph.timings[operation].picks = graph.outcome[0].picked
        if option == UNASSIGNED:
            continue
        dispatcher.work[0] += timing_work(tables) * append_within_waits(tables, graph, operation, option, placed)
        dispatcher.tasks[operation].is_placed = True
        placed += 1
        waiting -= 1
        if tables.options[option].queues:
            _find_best(tables, graph, dispatcher, rule, tables.options[option].machine)
        row = tables.operations[operation]
        if row.job_next < none:
            arrived = _unblock(dispatcher, row.job_next, arrived)
        for arc in range(signed(row.first_arc_out), signed(row.end_arc_out)):
            arrived = _unblock(dispatcher, tables.arcs_out[arc].target, arrived)
    measure(tables, graph)


@kernel
def dispatch(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule, most_waiting: int) -> None:
    """Fills the graph from nothing."""
    clear(tables, graph)
    complete(tables, graph, dispatcher, rule, 0, most_waiting)
