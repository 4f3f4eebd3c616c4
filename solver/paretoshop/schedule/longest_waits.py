"""Keeps `max_wait_after` while a schedule is decoded.

If an operation would start too long after a predecessor ends, the predecessor is *pushed*: it may no longer end so
soon, and decoding goes back to it. Times only rise, so this finds the earliest schedule of the order, if it has one.
An order may have none. Then the wait that is left counts as overrun.

Going back takes time quadratic in a block's length, so for a plain block the pushes are made before it is decoded.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import OVERRUN, Tables
from paretoshop.schedule.appending import append, take_back
from paretoshop.schedule.graph import Genes, Graph, last_in_queue
from paretoshop.schedule.timing import head, ready_at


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
        take_back(tables, graph, graph.order[later])
    return back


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
def _is_plain(tables: Tables, operation: int, option: int) -> bool:
    """Whether nothing but its queue and downtime holds it back, and it takes no longer than its duration."""
    row = tables.options[option]
    machine, calendar = tables.machines[row.machine], tables.calendars[row.machine]
    may_pause = tables.operations[operation].resumable and calendar.first_window < calendar.last_window
    is_alone = row.queues and not row.is_oven and row.first_hold == row.end_hold
    return is_alone and machine.first_pin == machine.end_pin and not may_pause


@inline
def _continues_chain(tables: Tables, operation: int) -> bool:
    row = tables.operations[operation]
    if row.end_arc_in != row.first_arc_in + 1:
        return False
    arc = tables.arcs_in[row.first_arc_in]
    return arc.source + 1 == operation and not arc.overlaps


@routine
def push_ahead(tables: Tables, graph: Graph, genes: Genes, position: int) -> None:
    """Makes the pushes that the queues already demand of the block that begins at this gene.

    It must be a chain of plain operations, on given and different machines, that stands in one piece in the genes.
    Then these are pushes that decoding would make too, so the schedule is the same.
    """
    first = operation = signed(genes[position].operation)
    machines = 0  # one bit for each; two that share a bit only lose the shortcut
    while tables.operations[operation].block_first == first:
        gene = genes[min(position + operation - first, len(genes) - 1)]
        if gene.operation != operation or gene.option >= len(tables.options):
            return
        row = tables.options[gene.option]
        bit, last = 1 << (signed(row.machine) & 63), graph.nodes[last_in_queue(graph, row.machine)]
        if machines & bit or not _is_plain(tables, operation, gene.option):
            return
        if operation > first and not _continues_chain(tables, operation):
            return
        free = last.end + setup_time(tables, last.option, gene.option)
        graph.timings[operation].start = start = max(free, gene.not_before, ready_at(tables, graph, operation))
        graph.nodes[operation].end, machines, operation = start + row.duration, machines | bit, operation + 1
    delay = 0
    for target in range(operation - 1, first, -1):
        end = graph.timings[target].start + delay - tables.arcs_in[tables.operations[target].first_arc_in].max_lag
        delay = max(0, end - graph.nodes[target - 1].end)
        if delay:
            graph.timings[target - 1].pushed_to = max(end, graph.timings[target - 1].pushed_to)
