"""One pass: of the operations that nothing blocks, the next is the one that can start soon and is wanted soon."""

import math
from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Ints, Table, signed, table
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline, kernel, routine
from paretoshop.model.tables import NOBODY, Tables
from paretoshop.schedule.decoder import UNASSIGNED, append, best_option, clear, measure, try_append
from paretoshop.schedule.graph import Graph, last_in_queue
from paretoshop.schedule.timing import ready_at


class Wish:
    """What a pass is given for an operation."""

    start: float
    not_before: int
    option: int
    blockers: int  # scratch


class Candidate:
    operation: int
    machine: int
    first_hold: int  # the same for all that have the same needs; -1 for none
    start: int  # when it was last seen to be able to
    wanted: float


@bundle
class Pass(NamedTuple):
    wishes: Table[Wish]
    candidates: Table[Candidate]
    held_until: Ints  # by `first_hold`, when resources last let such work start
    timed: Ints  # one number: how often a start was worked out


def new_pass(tables: Tables) -> Pass:
    size = len(tables.operations) - 1
    return Pass(
        table(Wish, size), table(Candidate, size), np.zeros(len(tables.holds) + 1, np.int64), np.zeros(1, np.int64)
    )


@routine
def _lift_blocker(tables: Tables, graph: Graph, state: Pass, operation: int, count: int) -> int:
    """Takes and returns the number of candidates."""
    wish, candidate, timing = (
        state.wishes[operation],
        state.candidates[min(count, len(graph.order) - 1)],
        graph.timings[operation],
    )
    wish.blockers -= 1
    if wish.blockers:
        return count
    timing.not_before, timing.squeezed, timing.picks = wish.not_before, False, 0
    if wish.option == UNASSIGNED:
        wish.option = best_option(tables, graph, operation, 1.0)
    row = tables.options[wish.option]
    candidate.operation, candidate.machine, candidate.wanted = operation, row.machine, wish.start
    candidate.first_hold = signed(row.first_hold) if row.end_hold > row.first_hold else -1
    candidate.start = max(wish.not_before, ready_at(tables, graph, operation))
    return count + 1


@inline
def _choose(tables: Tables, graph: Graph, state: Pass, count: int, eagerness: float) -> int:
    """Only the candidate that seems best is timed, until one is as good as it seemed."""
    while True:
        best, least, seeming = 0, math.inf, 0
        for place in range(count):
            candidate = state.candidates[place]
            free = graph.nodes[last_in_queue(graph, candidate.machine)].end
            start = max(candidate.start, free, state.held_until[candidate.first_hold + 1])
            key = candidate.wanted + eagerness * start
            best, seeming, least = place if key < least else best, start if key < least else seeming, min(key, least)
        candidate = state.candidates[best]
        wish, graph.outcome[0].waited_for = state.wishes[candidate.operation], NOBODY
        candidate.start = try_append(tables, graph, candidate.operation, wish.option, wish.not_before).start
        state.timed[0] += 1
        if candidate.start <= seeming:
            return best
        if graph.outcome[0].holder < len(graph.order) and graph.outcome[0].waited_for != NOBODY:
            state.held_until[candidate.first_hold + 1] = candidate.start


@kernel
def run_pass(tables: Tables, graph: Graph, state: Pass, eagerness: float) -> None:
    """A step sooner in fact counts `eagerness` times as much as a step sooner by wish."""
    clear(tables, graph)
    none, count = len(graph.order), 0
    for hold in range(len(state.held_until)):
        state.held_until[hold] = 0
    for operation in range(none):
        row = tables.operations[operation]
        state.wishes[operation].blockers = 1 + signed(row.job_prev < none) + signed(row.end_arc_in) - row.first_arc_in
        count = _lift_blocker(tables, graph, state, operation, count)
    for position in range(none):
        place = _choose(tables, graph, state, count, eagerness)
        operation, count = state.candidates[place].operation, count - 1
        state.candidates[place], row = state.candidates[count], tables.operations[operation]
        append(tables, graph, operation, state.wishes[operation].option, position)
        if row.job_next < none:
            count = _lift_blocker(tables, graph, state, row.job_next, count)
        for arc in range(signed(row.first_arc_out), signed(row.end_arc_out)):
            count = _lift_blocker(tables, graph, state, tables.arcs_out[arc].target, count)
    measure(tables, graph)
