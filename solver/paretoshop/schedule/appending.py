"""The three things that a search may ask of the shop while it builds a schedule: find room, book it, and give it back.

They cover every kind of resource, so a search that uses nothing else needs to know no constraint.
"""

from paretoshop.jit.decorators import routine
from paretoshop.model.tables import DISRUPTION, OVERRUN, TOTAL_SETUP, Tables
from paretoshop.schedule.graph import Graph, last_in_queue, link, ring, unlink
from paretoshop.schedule.holding import book_holds
from paretoshop.schedule.timing import Slot, place, ready_at, retime


@routine
def append(tables: Tables, graph: Graph, operation: int, option: int, position: int) -> None:
    """Puts an operation at the end of its machine's queue, and times it."""
    row, timing = tables.options[option], graph.timings[operation]
    link(tables, graph, operation, option, last_in_queue(graph, row.machine) if row.queues else len(graph.order))
    graph.order[position], graph.nodes[operation].position = operation, position
    timing.setup, timing.overrun, timing.disrupted = 0, 0, False
    retime(tables, graph, operation)
    if row.queues and row.end_hold > row.first_hold:
        book_holds(tables, graph, operation, 1)


@routine
def try_append(tables: Tables, graph: Graph, operation: int, option: int, not_before: int) -> Slot:
    """The slot that `append` would give."""
    machine, ready = tables.options[option].machine, max(not_before, ready_at(tables, graph, operation))
    guess = graph.timings[ring(graph, machine)]
    return place(tables, graph, operation, option, last_in_queue(graph, machine), ready, False, guess)


@routine
def take_back(tables: Tables, graph: Graph, operation: int) -> None:
    """Undoes the last `append`."""
    timing, row = graph.timings[operation], tables.options[graph.nodes[operation].option]
    if row.queues and row.end_hold > row.first_hold:
        book_holds(tables, graph, operation, -1)
    unlink(tables, graph, operation)
    graph.values[TOTAL_SETUP] -= timing.setup
    graph.values[OVERRUN] -= timing.overrun
    graph.values[DISRUPTION] -= timing.disrupted
