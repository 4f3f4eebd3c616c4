"""Builds a schedule forward in time: the machine that is free first takes its most urgent operation.

The priority is that of the apparent-tardiness-cost rule with setups, in logarithms and with its terms left open.
"""

import math
from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Flags, Index, Indices, Table, ranges_of, signed, table
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline, kernel
from paretoshop.model.calendars import next_open
from paretoshop.model.tables import NEVER, Tables
from paretoshop.schedule.decoder import append, best_option, clear, measure, option_price, try_append
from paretoshop.schedule.graph import Graph, last_in_queue
from paretoshop.schedule.timing import ready_at


class Rule(NamedTuple):
    """What a step of each kind takes off an operation's priority, and how machines are compared."""

    setup: float
    idle: float
    slowness: float
    workload_penalty: float  # see `option_price`
    patience: float  # a machine keeps an operation unless another is better by this many steps


class Urgency:
    priority: float
    latest_start: float  # before this the operation has slack
    slack: float  # what a step of that takes off its priority
    shortest: int
    blockers: int  # its predecessors that are not placed, and one more until its job is admitted
    done: bool


class Queue:
    first: Index  # where its entries begin in `waiting`
    length: int
    wake: int  # no later than the machine's next decision


class Entry:
    operation: Index
    option: Index


@bundle
class Dispatcher(NamedTuple):
    urgencies: Table[Urgency]
    admission: Indices  # jobs in the order in which they enter the shop
    arrivals: Indices  # a stack of the operations that nothing blocks, and that are in no queue yet
    queues: Table[Queue]
    waiting: Table[Entry]
    declined: Flags  # by option


def new_dispatcher(tables: Tables) -> Dispatcher:
    queues = table(Queue, len(tables.machines))
    queues["first"] = ranges_of(np.bincount(tables.options["machine"], minlength=len(queues)))[0]
    return Dispatcher(
        table(Urgency, len(tables.operations) - 1),
        np.zeros(len(tables.jobs), np.uint32),
        np.zeros(len(tables.operations), np.uint32),
        queues,
        table(Entry, len(tables.options)),
        np.zeros(len(tables.options), np.bool_),
    )


@inline
def _enqueue(tables: Tables, graph: Graph, dispatcher: Dispatcher, operation: int) -> int:
    """Lets an operation wait at each of its machines, or returns an option that needs no waiting, else -1."""
    row = tables.operations[operation]
    dispatcher.urgencies[operation].done = False
    for option in range(signed(row.first_option), signed(row.end_option)):
        if not tables.options[option].queues:
            return option
    for option in range(signed(row.first_option), signed(row.end_option)):
        queue = dispatcher.queues[tables.options[option].machine]
        entry = dispatcher.waiting[queue.first + queue.length]
        entry.operation, entry.option = operation, option
        queue.length += 1
        queue.wake = min(queue.wake, ready_at(tables, graph, operation))
        dispatcher.declined[option] = False
    return -1


@inline
def _next_machine(tables: Tables, graph: Graph, dispatcher: Dispatcher) -> int:
    """The machine that can start something first. Drops the entries of operations that went elsewhere."""
    queues, waiting = dispatcher.queues, dispatcher.waiting
    while True:
        machine = 0
        for other in range(1, len(queues)):
            if queues[other].wake < queues[machine].wake:
                machine = other
        queue, wake = queues[machine], NEVER
        for slot in range(queue.first + queue.length - 1, signed(queue.first) - 1, -1):
            if dispatcher.urgencies[waiting[slot].operation].done or dispatcher.declined[waiting[slot].option]:
                queue.length -= 1
                waiting[slot] = waiting[queue.first + queue.length]
            else:
                wake = min(wake, ready_at(tables, graph, waiting[slot].operation))
        if queue.length:
            free = graph.nodes[last_in_queue(graph, machine)].end
            wake = next_open(tables, machine, max(wake, free))
        if wake <= queue.wake:
            return machine
        queue.wake = wake


@inline
def _most_urgent(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule, machine: int) -> Entry:
    queue, now = dispatcher.queues[machine], dispatcher.queues[machine].wake
    best, highest = signed(queue.first), -math.inf
    for slot in range(best, best + queue.length):
        entry = dispatcher.waiting[slot]
        urgency = dispatcher.urgencies[entry.operation]
        score = urgency.priority - urgency.slack * max(0.0, urgency.latest_start - now)
        score -= rule.slowness * (tables.options[entry.option].duration - urgency.shortest)
        if score - min(rule.idle, rule.setup) * max(0, ready_at(tables, graph, entry.operation) - now) > highest:
            start, _, setup, _ = try_append(tables, graph, entry.operation, entry.option, 0)
            score -= rule.setup * setup + rule.idle * max(0, start - now - setup)
            if score > highest:
                best, highest = slot, score
    return dispatcher.waiting[best]


@inline
def _decide(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule) -> tuple[int, int]:
    """The next operation and its option. A machine declines work that another does far better."""
    while True:
        entry = _most_urgent(tables, graph, dispatcher, rule, _next_machine(tables, graph, dispatcher))
        operation, option = signed(entry.operation), signed(entry.option)
        rival = best_option(tables, graph, operation, rule.workload_penalty)
        own_price = option_price(tables, graph, operation, option, rule.workload_penalty)
        if own_price - option_price(tables, graph, operation, rival, rule.workload_penalty) <= rule.patience:
            return operation, option
        if dispatcher.declined[rival]:
            return operation, rival
        dispatcher.declined[option] = True


@inline
def _release(dispatcher: Dispatcher, operation: int, arrived: int) -> int:
    """Lifts one of the operation's blockers. Takes and returns the number of `arrivals`."""
    dispatcher.urgencies[operation].blockers -= 1
    if dispatcher.urgencies[operation].blockers:
        return arrived
    dispatcher.arrivals[arrived] = operation
    return arrived + 1


@inline
def _start_afresh(tables: Tables, graph: Graph, dispatcher: Dispatcher) -> None:
    clear(tables, graph)
    for machine in range(len(dispatcher.queues)):
        dispatcher.queues[machine].length, dispatcher.queues[machine].wake = 0, NEVER
    for operation in range(len(graph.order)):
        row, timing = tables.operations[operation], graph.timings[operation]
        forks = signed(row.end_arc_in) - row.first_arc_in
        dispatcher.urgencies[operation].blockers = 1 + signed(row.job_prev < len(graph.order)) + forks
        timing.not_before, timing.squeezed, timing.picks = 0, False, 0


@kernel
def dispatch(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule, most_open_jobs: int) -> None:
    """Fills the graph. Jobs enter only while fewer than `most_open_jobs` are open, which keeps queues short."""
    _start_afresh(tables, graph, dispatcher)
    position, admitted, open_jobs, arrived, queued = 0, 0, 0, 0, 0
    while position < len(graph.order):
        if arrived:
            arrived, queued = arrived - 1, queued + 1
            operation = signed(dispatcher.arrivals[arrived])
            option = _enqueue(tables, graph, dispatcher, operation)
        elif admitted < len(tables.jobs) and (open_jobs < most_open_jobs or not queued):
            job = tables.jobs[dispatcher.admission[admitted]]
            for operation in range(signed(job.first), signed(job.last) + 1):
                arrived = _release(dispatcher, operation, arrived)
            admitted, open_jobs = admitted + 1, open_jobs + 1
            continue
        else:
            operation, option = _decide(tables, graph, dispatcher, rule)
        if option >= 0:
            row, dispatcher.urgencies[operation].done = tables.operations[operation], True
            append(tables, graph, operation, option, position)
            position, queued, open_jobs = position + 1, queued - 1, open_jobs - row.ends_job
            if row.job_next < len(graph.order):
                arrived = _release(dispatcher, row.job_next, arrived)
            for arc in range(signed(row.first_arc_out), signed(row.end_arc_out)):
                arrived = _release(dispatcher, tables.arcs_out[arc].target, arrived)
    measure(tables, graph)
