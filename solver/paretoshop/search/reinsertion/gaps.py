"""A schedule in which every operation has a fixed time, so that one can be booked or taken out anywhere in it.

The graph's queues are in the order of time, and pins stand in them too. An operation that is not booked keeps the times
that it would have with the shop to itself, so that its successors can be placed.
"""

from typing import NamedTuple

from paretoshop.jit.arrays import Indices, signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import NEVER, NO_BASELINE, Tables
from paretoshop.schedule.graph import Graph, link, unlink
from paretoshop.schedule.holding import book_holds
from paretoshop.schedule.timing import end_of_setup, fit_on_machine


class Gap(NamedTuple):
    start: int
    end: int  # NEVER if there is no room
    added_setup: int
    picks: int


@inline
def last_begun_by(graph: Graph, cursors: Indices, machine: int, time: int) -> int:
    """The last operation on the machine that starts no later, or its ring. The walk begins where the last one ended."""
    nodes, none, node = graph.nodes, len(graph.order), signed(cursors[machine])
    while node < none and graph.timings[node].start > time:
        node = signed(nodes[node].machine_prev)
    while nodes[node].machine_next < none and graph.timings[nodes[node].machine_next].start <= time:
        node = signed(nodes[node].machine_next)
    cursors[machine] = node
    return node


@routine
def first_gap(
    tables: Tables, graph: Graph, cursors: Indices, operation: int, option: int, ready: int, latest_end: int
) -> Gap:
    """The first slot from `ready` on that moves no other work, with the picks that the graph has decided on."""
    nodes, none, row = graph.nodes, len(graph.order), tables.options[option]
    if not row.queues:
        time = max(ready, graph.timings[operation].pushed_to, tables.operations[operation].earliest_end)
        return Gap(time, time if time <= latest_end else NEVER, 0, 0)
    after = last_begun_by(graph, cursors, row.machine, ready)
    while max(ready, nodes[after].end) + row.duration <= latest_end:
        following = signed(nodes[after].machine_next)
        closes = graph.timings[following].start if following < none else NEVER
        if max(ready, nodes[after].end) + row.duration <= closes:
            setup, guess = setup_time(tables, nodes[after].option, option), graph.timings[after]
            start, end = fit_on_machine(tables, graph, operation, option, ready, nodes[after].end, setup, guess)
            next_setup = setup_time(tables, option, nodes[following].option)
            if end > latest_end:
                break
            if end <= closes and end_of_setup(tables, row.machine, end, next_setup) <= closes:
                return Gap(start, end, setup + next_setup - nodes[following].machine_gap, graph.outcome[0].picked)
            ready = start if start >= closes else ready
        after = following
    return Gap(NEVER, NEVER, 0, 0)


@inline
def added_setup(tables: Tables, graph: Graph, operation: int) -> int:
    """What the changeovers of a booked operation take, less the one that it replaces."""
    nodes, node = graph.nodes, graph.nodes[operation]
    if node.machine_prev == len(graph.order):
        return 0
    replaced = setup_time(tables, nodes[node.machine_prev].option, nodes[node.machine_next].option)
    return node.machine_gap + nodes[node.machine_next].machine_gap - replaced


@inline
def set_times(tables: Tables, graph: Graph, operation: int, option: int, start: int, end: int) -> None:
    row, timing, own = tables.operations[operation], graph.timings[operation], tables.options[option]
    graph.nodes[operation].option, graph.nodes[operation].end, timing.start = option, end, start
    timing.transfer_at = end - own.duration + own.transfer  # as if any pause came before the transfer
    is_in_place = row.baseline_option == option and 0 <= start - row.baseline_start <= tables.tolerance
    timing.disrupted = row.baseline_option != NO_BASELINE and not is_in_place


@routine
def book(tables: Tables, graph: Graph, cursors: Indices, operation: int) -> None:
    """Takes the machine and the resources for an operation, at the times that it has."""
    node, start = graph.nodes[operation], graph.timings[operation].start
    row = tables.options[node.option]
    after = last_begun_by(graph, cursors, row.machine, start) if node.end > start else len(graph.order)
    link(tables, graph, operation, node.option, after)
    if row.queues and row.end_hold > row.first_hold:
        book_holds(tables, graph, operation, 1)


@routine
def unbook(tables: Tables, graph: Graph, cursors: Indices, operation: int) -> None:
    node = graph.nodes[operation]
    row = tables.options[node.option]
    if row.queues:
        cursors[row.machine] = node.machine_prev
        if row.end_hold > row.first_hold:
            book_holds(tables, graph, operation, -1)
    unlink(tables, graph, operation)
