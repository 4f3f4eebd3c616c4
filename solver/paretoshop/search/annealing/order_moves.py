"""Moves for shops in which the order of decoding decides more than the queues: who gets a resource, and what is pushed.

They leave the graph fit only to be decoded anew.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline
from paretoshop.model.tables import NOBODY, Tables
from paretoshop.schedule.graph import Graph, carry_past
from paretoshop.search.generator import Generator, below


@inline
def overtake(tables: Tables, graph: Graph, generator: Generator, operation: int) -> bool:
    """Takes an operation past the one whose resource it waited for, or past some that are near it in the order."""
    timing, position, size = graph.timings[operation], signed(graph.nodes[operation].position), len(graph.order)
    if timing.waited_for != NOBODY and timing.cause < size and below(generator, 2):
        place = max(
            0, graph.nodes[timing.cause].position - below(generator, 2) * below(generator, len(tables.machines))
        )
    else:
        reach = 1 + below(generator, min(size, 2 * len(tables.machines) + 4))
        place = min(size - 1, max(0, position + (reach if below(generator, 2) else -reach)))
    if place != position:
        carry_past(tables, graph, operation, graph.order[place], 1 if place > position else -1)
    return place != position


@inline
def repick(tables: Tables, graph: Graph, generator: Generator, operation: int) -> bool:
    """Decides who does an operation, or leaves that to the timing rule again."""
    timing, row = graph.timings[operation], tables.options[graph.nodes[operation].option]
    timing.picks = 0 if timing.picks and below(generator, 2) else 1 + below(generator, 2**30)
    return row.end_hold > row.first_hold


@inline
def _room_for(tables: Tables, graph: Graph, first: int, last: int) -> tuple[int, int]:
    """The positions before which a run of operations may stand, as far as arcs from and to others allow."""
    nodes, none = graph.nodes, len(graph.order)
    low, high = 0, none
    for operation in range(first, last + 1):
        row = tables.operations[operation]
        if row.job_prev < first:
            low = max(low, nodes[row.job_prev].position + 1)
        if last < row.job_next < none:
            high = min(high, signed(nodes[row.job_next].position))
        for arc in range(signed(row.first_arc_in), signed(row.end_arc_in)):
            if tables.arcs_in[arc].source < first:
                low = max(low, nodes[tables.arcs_in[arc].source].position + 1)
        for arc in range(signed(row.first_arc_out), signed(row.end_arc_out)):
            if tables.arcs_out[arc].target > last:
                high = min(high, signed(nodes[tables.arcs_out[arc].target].position))
    return low, high


@inline
def move_block(tables: Tables, graph: Graph, generator: Generator, operation: int) -> bool:
    """Takes a block, or a whole job, out of the order, and puts it back in one piece before another block."""
    order, job = graph.order, tables.jobs[tables.operations[operation].job]
    first, last = signed(tables.operations[operation].block_first), operation
    while tables.operations[last + 1].block_first == first:
        last += 1
    if first == last or below(generator, 4) == 0:
        first, last = signed(job.first), signed(job.last)
    low, high = _room_for(tables, graph, first, last)
    if low > high:
        return False
    place = low + below(generator, high - low + 1)
    if place < len(order) and below(generator, 8):
        leader = tables.operations[order[place]].block_first  # In a forked block, it need not come first.
        place = min(place, max(low, signed(graph.nodes[leader].position)))
    filled = 0
    for position in range(len(order) + 1):
        for member in range(first, last + 1 if position == place else first):
            graph.shifted[filled], filled = member, filled + 1
        if position < len(order) and not first <= order[position] <= last:
            graph.shifted[filled], filled = order[position], filled + 1
    for position in range(len(order)):
        order[position] = graph.shifted[position]
    return True
