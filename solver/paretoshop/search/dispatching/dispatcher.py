"""Builds a schedule forward in time. Of the operations that nothing blocks, the next is the one with the least score.

The score adds an operation's priority to the time at which it could really start, with its changeover, its people and
the ends of shifts. So nothing stands idle without a good reason, whatever the priorities are.
"""

import math

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, kernel, routine
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import FAR, NEVER, Tables
from paretoshop.schedule.appending import try_append
from paretoshop.schedule.decoder import UNASSIGNED, clear, measure
from paretoshop.schedule.graph import Graph, last_in_queue
from paretoshop.schedule.longest_waits import append_within_waits
from paretoshop.schedule.stock import lacks_material
from paretoshop.schedule.timing import arrival_at, ready_at
from paretoshop.search.dispatching.batching import note_last_batch, open_batch, seems_to_join
from paretoshop.search.dispatching.state import Candidate, Dispatcher, Queue, Rule

HURRY = 0.8  # the share of its wait that an operation is forgiven once its latest start is near
TIMING_WORK, TIMING_WORK_WITH_HOLDS = 10, 60
AT_ONCE = 1e12  # so many steps before its latest start, an operation goes ahead of all others
JOINING = 1e11  # what a score gains by joining a batch, which costs the oven nothing


@inline
def timing_work(tables: Tables) -> int:
    return TIMING_WORK_WITH_HOLDS if len(tables.holds) else TIMING_WORK


@inline
def _score(rule: Rule, candidate: Candidate, start: int, setup: int) -> float:
    score = candidate.base + rule.eagerness * (start + rule.setup * setup)
    if start > candidate.hurry_from:
        score -= HURRY * rule.eagerness * max(0.0, min(start, candidate.latest_start) - candidate.hurry_from)
    if start < candidate.urgent_from:
        score += (candidate.urgent_from - start) * (rule.eagerness if rule.is_punctual else 1.0)
    return score


@inline
def _consider(
    tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule, queue: Queue, last: int, option: int
) -> None:
    """Makes a candidate its queue's best if it seems to be. Downtime and resources are left for `_choose` to find."""
    candidate = dispatcher.candidates[option]
    if queue.room >= 0 and seems_to_join(tables, graph, queue, last, option, candidate.not_sooner):
        start = graph.timings[last].start
        score = _score(rule, candidate, start, 0) - JOINING
    else:
        setup = setup_time(tables, graph.nodes[last].option, option)
        start = max(candidate.not_sooner, graph.nodes[last].end + setup)
        score = _score(rule, candidate, start, setup)
    if score < queue.best_score:
        queue.best_score = score
        queue.best_start = start
        queue.best = option


@inline
def _find_best(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule, machine: int) -> None:
    """Also drops the candidates that it passes, if their operations have been placed."""
    queue, candidates, last = dispatcher.queues[machine], dispatcher.candidates, last_in_queue(graph, machine)
    queue.best_score = math.inf
    most_gain = JOINING if queue.room >= 0 else 0.0
    before, option, visited = queue.head, candidates[queue.head].following, 0
    while candidates[option].least_score - most_gain < queue.best_score:
        if dispatcher.tasks[candidates[option].operation].is_placed:
            candidates[before].following = candidates[option].following
        else:
            _consider(tables, graph, dispatcher, rule, queue, last, option)
            before = option
        option = candidates[option].following
        visited += 1
    dispatcher.work[0] += 4 + visited


@inline
def _waits_for_output(tables: Tables, graph: Graph, dispatcher: Dispatcher, option: int) -> bool:
    """Sends a candidate to the back if it needs what is still to be produced. From there it is placed regardless."""
    candidate = dispatcher.candidates[option]
    if tables.operations[candidate.operation].first_flow == tables.operations[candidate.operation].end_flow:
        return False
    if not candidate.is_short:
        candidate.is_short = True
        dispatcher.short[dispatcher.short_count[0]] = option
        dispatcher.short_count[0] += 1
    if candidate.not_sooner == FAR:
        candidate.not_sooner = candidate.ready
    elif lacks_material(tables, graph, candidate.operation, option):
        candidate.not_sooner = FAR
    return candidate.not_sooner == FAR


@routine
def _look_again_at_short(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule) -> None:
    """With more in stock, they may start sooner than they were seen to."""
    for place in range(dispatcher.short_count[0]):
        option = signed(dispatcher.short[place])
        candidate, machine = dispatcher.candidates[option], tables.options[option].machine
        candidate.is_short, candidate.not_sooner = False, candidate.ready
        if not dispatcher.tasks[candidate.operation].is_placed:
            _consider(
                tables, graph, dispatcher, rule, dispatcher.queues[machine], last_in_queue(graph, machine), option
            )
    dispatcher.short_count[0] = 0


@inline
def _adds_to_stock(tables: Tables, operation: int) -> bool:
    adds = False
    for number in range(signed(tables.operations[operation].first_flow), signed(tables.operations[operation].end_flow)):
        adds |= tables.flows[number].added > 0
    return adds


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
        option, candidate = signed(queue.best), dispatcher.candidates[queue.best]
        is_placed = dispatcher.tasks[candidate.operation].is_placed
        if not (is_placed or (len(tables.flows) and _waits_for_output(tables, graph, dispatcher, option))):
            start = try_append(tables, graph, candidate.operation, option, candidate.not_sooner).start
            dispatcher.work[0] += timing_work(tables)
            if start <= queue.best_start:
                if tables.options[option].is_oven and start >= graph.nodes[last_in_queue(graph, machine)].end:
                    return open_batch(tables, graph, dispatcher, rule, option, start)
                return option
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
    elif tables.has_setters:
        graph.changeovers[operation].wished_picks = 0
    for option in range(first, end):
        if not tables.options[option].queues and row.first_flow == row.end_flow:
            return option
    ready = max(ready_at(tables, graph, operation), task.not_before)
    hurry_from = _hurry_from(tables, graph, dispatcher, rule, operation)
    for option in range(first, end):
        machine, candidate = signed(tables.options[option].machine), dispatcher.candidates[option]
        slower_by = tables.options[option].duration - task.shortest
        candidate.ready = arrival_at(tables, graph, operation, option, ready) if tables.has_travel else ready
        candidate.not_sooner = candidate.ready
        candidate.base = task.priority + rule.eagerness * rule.slowness * slower_by
        if tables.options[option].is_oven:  # So the work that it might wait for is placed before it.
            candidate.base += rule.eagerness * rule.patience * tables.options[option].duration
        candidate.urgent_from = task.urgent_from
        candidate.hurry_from = hurry_from
        candidate.latest_start = task.latest_start - slower_by
        candidate.least_score = _score(rule, candidate, candidate.ready, 0)
        queue = dispatcher.queues[machine]
        before = dispatcher.candidates[queue.head]
        while dispatcher.candidates[before.following].least_score < candidate.least_score:
            before = dispatcher.candidates[before.following]
        candidate.following, before.following = before.following, option
        _consider(tables, graph, dispatcher, rule, queue, last_in_queue(graph, machine), option)
    dispatcher.work[0] += 5 * (end - first)
    return UNASSIGNED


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
        note_last_batch(tables, graph, queue, dispatcher.machines[place])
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
            chosen = tables.options[option]
            if len(tables.holds) and not (tables.most_pushes or chosen.is_oven or chosen.hands_over):
                # That saves looking for its people a second time.
                graph.timings[operation].picks = graph.outcome[0].picked
        if option == UNASSIGNED:
            continue
        dispatcher.work[0] += timing_work(tables) * append_within_waits(tables, graph, operation, option, placed)
        dispatcher.tasks[operation].is_placed = True
        placed += 1
        waiting -= 1
        if tables.options[option].queues:
            machine = signed(tables.options[option].machine)
            note_last_batch(tables, graph, dispatcher.queues[machine], machine)
            _find_best(tables, graph, dispatcher, rule, machine)
        if dispatcher.short_count[0] and (placed == none or _adds_to_stock(tables, operation)):
            _look_again_at_short(tables, graph, dispatcher, rule)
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
