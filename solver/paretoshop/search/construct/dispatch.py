"""Builds a schedule forward in time: the machine that is free first takes its most pressing operation.

The priority is that of the apparent-tardiness-cost rule with setups, in logarithms and with its terms left open.
"""

import math
from typing import NamedTuple

import numpy as np

from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import Flags, Index, Indices, Table, inline, kernel, signed, table
from paretoshop.model.tables import NEVER, Tables
from paretoshop.schedule.decoder import append, best_option, clear, measure, try_append
from paretoshop.schedule.graph import Graph, ready_at, ring
from paretoshop.schedule.timing import next_open


class Rule(NamedTuple):
    """What a step of each kind takes off an operation's priority, and how machines are compared."""

    slack: float
    setup: float
    idle: float
    slowness: float
    workload_penalty: float  # see `best_option`
    patience: float  # a machine keeps an operation unless another is better by this many steps


class Urgency:
    priority: float
    latest_start: float  # before this the operation has slack
    shortest: int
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
    queues: Table[Queue]
    waiting: Table[Entry]
    declined: Flags  # by option


def new_dispatcher(tables: Tables) -> Dispatcher:
    queues = table(Queue, len(tables.machines))
    counts = np.bincount(tables.options["machine"], minlength=len(queues))
    queues["first"] = np.cumsum(counts) - counts
    return Dispatcher(
        table(Urgency, len(tables.operations) - 1),
        np.zeros(len(tables.jobs), np.uint32),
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
        queue.wake = min(queue.wake, ready_at(graph, operation))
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
                wake = min(wake, ready_at(graph, waiting[slot].operation))
        if queue.length:
            free = graph.nodes[graph.nodes[ring(graph, machine)].machine_prev].end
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
        score = urgency.priority - rule.slack * max(0.0, urgency.latest_start - now)
        score -= rule.slowness * (tables.options[entry.option].duration - urgency.shortest)
        if score - min(rule.idle, rule.setup) * max(0, ready_at(graph, entry.operation) - now) > highest:
            start, _, setup = try_append(tables, graph, entry.operation, entry.option)
            score -= rule.setup * setup + rule.idle * max(0, start - now - setup)
            if score > highest:
                best, highest = slot, score
    return dispatcher.waiting[best]


@inline
def _price(tables: Tables, graph: Graph, rule: Rule, operation: int, option: int) -> float:
    _, end, setup = try_append(tables, graph, operation, option)
    return end + rule.workload_penalty * (tables.options[option].duration + setup)


@inline
def _decide(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule) -> tuple[int, int]:
    """The next operation and its option. A machine declines work that another does far better."""
    while True:
        entry = _most_urgent(tables, graph, dispatcher, rule, _next_machine(tables, graph, dispatcher))
        operation, option = signed(entry.operation), signed(entry.option)
        rival = best_option(tables, graph, operation, rule.workload_penalty)
        lead = _price(tables, graph, rule, operation, option) - _price(tables, graph, rule, operation, rival)
        if lead <= rule.patience:
            return operation, option
        if dispatcher.declined[rival]:
            return operation, rival
        dispatcher.declined[option] = True


@kernel
def dispatch(tables: Tables, graph: Graph, dispatcher: Dispatcher, rule: Rule, most_open_jobs: int) -> None:
    """Fills the graph. Jobs enter only while fewer than `most_open_jobs` are open, which keeps queues short."""
    clear(tables, graph)
    for machine in range(len(dispatcher.queues)):
        dispatcher.queues[machine].length, dispatcher.queues[machine].wake = 0, NEVER
    none = len(graph.order)
    position, admitted, open_jobs, arriving = 0, 0, 0, none
    while position < none:
        if arriving == none and open_jobs < most_open_jobs and admitted < len(tables.jobs):
            arriving = signed(tables.jobs[dispatcher.admission[admitted]].first)
            admitted, open_jobs = admitted + 1, open_jobs + 1
        if arriving == none:
            operation, option = _decide(tables, graph, dispatcher, rule)
        else:
            operation, option = arriving, _enqueue(tables, graph, dispatcher, arriving)
        arriving = none
        if option >= 0:
            dispatcher.urgencies[operation].done = True
            graph.timings[operation].not_before, graph.timings[operation].squeezed = 0, False
            append(tables, graph, operation, option, position)
            position, arriving = position + 1, signed(graph.nodes[operation].job_next)
            open_jobs -= arriving == none
    measure(tables, graph)
