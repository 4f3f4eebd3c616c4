"""What the dispatcher is told, and the queues that it keeps."""

import math
from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Index, Indices, Ints, Table, table
from paretoshop.jit.bundles import bundle
from paretoshop.model.shop import Shop
from paretoshop.schedule.decoder import UNASSIGNED


class Rule(NamedTuple):
    """What adds to a score, beside the priority. A score is in steps of time."""

    eagerness: float  # for each step by which the start is later
    setup: float  # a step of changeover counts as so many steps of a later start
    slowness: float  # and so does a step by which the option is slower than the quickest
    hurry_within: float  # how near a latest start counts as near
    keeps_blocks_whole: bool  # whether work with a longest wait is placed right after its predecessor
    patience: float  # by what share of its duration a batch may end later, to take one more lot
    is_punctual: bool  # whether a start before `urgent_from` scores no better than one at that time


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
    batch: int  # Those with the same number wait for each other at an oven. 0 is none.
    is_placed: bool  # scratch
    blockers: int  # scratch: its predecessors that are not placed, and one more until it is admitted


class Candidate:
    """An option of an operation that waits to be placed."""

    operation: Index
    following: Index  # in its queue
    is_short: bool  # whether it is in `short`
    ready: int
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
    room: int  # this and the next: of the last batch in an oven; -1 if there is none
    batch_work: int


@bundle
class Dispatcher(NamedTuple):
    tasks: Table[Task]
    pending: Indices  # the operations in the order in which they are admitted
    arrivals: Indices  # a stack of those that nothing blocks, and that are in no queue yet
    machines: Indices  # those that some operation can use
    queues: Table[Queue]
    candidates: Table[Candidate]  # by option, and then the queues' heads
    short: Indices  # the options that may be waiting for a material
    short_count: Ints  # one number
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
    has_flows = np.bincount(shop.tables.flows["operation"], minlength=shop.size) > 0
    return Dispatcher(
        tasks=tasks,
        pending=np.arange(shop.size, dtype=np.uint32),
        arrivals=np.zeros(shop.size, np.uint32),
        machines=np.unique(options["machine"][options["queues"] | np.repeat(has_flows, shop.option_counts)]),
        queues=queues,
        candidates=candidates,
        short=np.zeros(len(options), np.uint32),
        short_count=np.zeros(1, np.int64),
        work=np.zeros(1, np.int64),
    )
