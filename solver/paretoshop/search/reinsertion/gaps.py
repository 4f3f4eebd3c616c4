"""A schedule in which every operation has a fixed time, so that one can be booked or taken out anywhere in it.

The graph's queues are in the order of time, and pins stand in them too. An operation that is not booked keeps the times
that it would have with the shop to itself, so that its successors can be placed.
"""

from typing import NamedTuple

from paretoshop.jit.arrays import Indices, signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import NEVER, Tables
from paretoshop.schedule.appending import occupy, vacate
from paretoshop.schedule.batches import are_mates, can_join, leader_and_room
from paretoshop.schedule.changeovers import book_changeover, fit_changeover
from paretoshop.schedule.graph import Graph, link
from paretoshop.schedule.stock import lacks_material
from paretoshop.schedule.timing import earliest_end_of, end_of_setup, fit_on_machine, is_disrupted, ready_on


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
def _fit_between(tables: Tables, graph: Graph, operation: int, option: int, ready: int, after: int) -> tuple[Gap, bool]:
    """The first slot behind a node of the queue, and whether it leaves the next one its changeover and its start."""
    nodes, row, following = graph.nodes, tables.options[option], signed(graph.nodes[after].machine_next)
    is_last = following >= len(graph.order)
    if row.needs_setter and not is_last:
        book_changeover(tables, graph, following, -1)
    setup, next_setup = (
        setup_time(tables, nodes[after].option, option),
        setup_time(tables, option, nodes[following].option),
    )
    start, end = fit_on_machine(tables, graph, operation, option, ready, nodes[after].end, setup, graph.timings[after])
    gap = Gap(start, end, setup + next_setup - nodes[following].machine_gap, graph.outcome[0].picked)
    if is_last:
        return gap, True
    closes = graph.timings[following].start
    fits = end <= closes and end_of_setup(tables, row.machine, end, next_setup) <= closes
    if row.needs_setter:
        fits = fits and (
            not next_setup or fit_changeover(tables, graph, following, option, end, next_setup, closes) <= closes
        )
        book_changeover(tables, graph, following, 1)
    return gap, fits


@routine
def first_gap(
    tables: Tables, graph: Graph, cursors: Indices, operation: int, option: int, ready: int, latest_end: int
) -> Gap:
    """The first slot from `ready` on that moves no other work, with the picks that the graph has decided on."""
    nodes, none, row = graph.nodes, len(graph.order), tables.options[option]
    if len(tables.flows) and lacks_material(tables, graph, operation, option):
        return Gap(NEVER, NEVER, 0, 0)
    ready = ready_on(tables, graph, operation, option, ready)
    if not row.queues:
        time = max(ready, graph.timings[operation].pushed_to, tables.operations[operation].earliest_end)
        return Gap(time, time if time <= latest_end else NEVER, 0, 0)
    after = last_begun_by(graph, cursors, row.machine, ready)
    while nodes[after].end <= latest_end:
        following = signed(nodes[after].machine_next)
        if row.is_oven and after < none and not are_mates(graph, after, following):
            earliest_end = earliest_end_of(tables, graph, operation, option)
            if can_join(tables, graph, operation, option, after, ready, earliest_end):
                return Gap(graph.timings[after].start, nodes[after].end, 0, graph.outcome[0].picked)
        closes = graph.timings[following].start if following < none else NEVER
        if max(ready, nodes[after].end) + row.duration <= closes:
            gap, fits = _fit_between(tables, graph, operation, option, ready, after)
            if gap.end > latest_end:
                break
            if fits:
                return gap
            ready = gap.start if gap.start >= closes and not row.is_oven else ready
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
    timing, own = graph.timings[operation], tables.options[option]
    graph.nodes[operation].option, graph.nodes[operation].end, timing.start = option, end, start
    timing.transfer_at = end - own.duration + own.transfer  # as if any pause came before the transfer
    timing.disrupted = is_disrupted(tables, operation, option, start)


@routine
def book(tables: Tables, graph: Graph, cursors: Indices, operation: int) -> None:
    """Takes the machine, the resources and the materials for an operation, at the times that it has."""
    node, start = graph.nodes[operation], graph.timings[operation].start
    row = tables.options[node.option]
    after = (
        last_begun_by(graph, cursors, row.machine, start)
        if node.end > start and not row.is_unlimited
        else len(graph.order)
    )
    link(tables, graph, operation, node.option, after)
    occupy(tables, graph, operation)
    if row.is_oven:  # A move that is undone puts the members of a batch back in any order.
        leader = graph.nodes[leader_and_room(tables, graph, operation)[0]]
        leader.duration = max(leader.duration, row.duration)


@routine
def unbook(tables: Tables, graph: Graph, cursors: Indices, operation: int) -> None:
    node = graph.nodes[operation]
    if node.machine_prev != len(graph.order):
        cursors[tables.options[node.option].machine] = node.machine_prev
    vacate(tables, graph, operation)
