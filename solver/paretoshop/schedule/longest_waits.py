"""Keeps `max_wait_after` while a schedule is decoded.

If an operation would start too long after a predecessor ends, the predecessor is *pushed*: it may no longer end so
soon, and decoding goes back to it. Times only rise, so this finds the earliest schedule of the order, if it has one.
An order may have none. Then the wait that is left counts as overrun.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.tables import DISRUPTION, OVERRUN, TOTAL_SETUP, Tables
from paretoshop.schedule.graph import Graph, unlink
from paretoshop.schedule.holding import book_holds
from paretoshop.schedule.timing import head


@inline
def _moves_along(tables: Tables, graph: Graph, source: int, target: int) -> bool:
    """Whether the target follows the source without any slack, so that a push would delay both alike."""
    operation = target
    while operation != source:
        timing, node = graph.timings[operation], graph.nodes[operation]
        if timing.cause >= len(graph.order) or timing.start != head(tables, graph, operation):
            return False
        if not graph.nodes[source].position <= graph.nodes[timing.cause].position < node.position:
            return False
        operation = signed(timing.cause)
        if graph.nodes[operation].end - graph.timings[operation].start > graph.nodes[operation].duration:
            return False
    return True


@inline
def _take_back(tables: Tables, graph: Graph, operation: int) -> None:
    """Undoes the last `append`."""
    timing, row = graph.timings[operation], tables.options[graph.nodes[operation].option]
    if row.queues and row.end_hold > row.first_hold:
        book_holds(tables, graph, operation, -1)
    unlink(tables, graph, operation)
    graph.values[TOTAL_SETUP] -= timing.setup
    graph.values[OVERRUN] -= timing.overrun
    graph.values[DISRUPTION] -= timing.disrupted


@routine
def push_predecessors(tables: Tables, graph: Graph, operation: int) -> int:
    """For an operation that was just appended. Returns the position at which decoding goes on."""
    row, timing, position = (
        tables.operations[operation],
        graph.timings[operation],
        signed(graph.nodes[operation].position),
    )
    back, overrun = position + 1, 0
    for number in range(signed(row.first_arc_in), signed(row.end_arc_in)):
        arc = tables.arcs_in[number]
        excess = timing.start - graph.nodes[arc.source].end - arc.max_lag
        if excess <= 0:
            continue
        is_futile = timing.pushes >= tables.most_pushes or timing.start > tables.horizon
        if is_futile or tables.operations[arc.source].pinned or _moves_along(tables, graph, arc.source, operation):
            overrun += excess
        else:
            graph.timings[arc.source].pushed_to = timing.start - arc.max_lag
            back = min(back, signed(graph.nodes[arc.source].position))
    timing.overrun += overrun
    graph.values[OVERRUN] += overrun
    timing.pushes += back <= position
    for later in range(position, back - 1, -1):
        _take_back(tables, graph, graph.order[later])
    return back
