"""The three things that a search may ask of the shop while it builds a schedule: find room, book it, and give it back.

They cover every kind of resource, so a search that uses nothing else needs to know no constraint.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import DISRUPTION, OVERRUN, TOTAL_SETUP, Tables
from paretoshop.schedule.batches import enter_batch, leave_batch
from paretoshop.schedule.changeovers import drop_changeover, take_changeover
from paretoshop.schedule.graph import Graph, last_in_queue, link, ring, unlink
from paretoshop.schedule.holding import book_holds
from paretoshop.schedule.stock import book_flows, causes_shortage
from paretoshop.schedule.timing import Slot, place, ready_at, retime


@inline
def occupy(tables: Tables, graph: Graph, operation: int) -> None:
    """Takes what a timed operation needs beside its place in the queue: its batch, its resources and its materials."""
    row = tables.options[graph.nodes[operation].option]
    if row.queues and row.is_oven:
        enter_batch(tables, graph, operation)
    elif row.queues and row.end_hold > row.first_hold:
        book_holds(tables, graph, operation, 1)
    if len(tables.flows):
        book_flows(tables, graph, operation, 1)


@inline
def vacate(tables: Tables, graph: Graph, operation: int) -> None:
    """Undoes `occupy`, and takes the operation out of its queue."""
    row = tables.options[graph.nodes[operation].option]
    if row.queues and row.is_oven:
        leave_batch(tables, graph, operation)
    elif row.queues and row.end_hold > row.first_hold:
        book_holds(tables, graph, operation, -1)
    if len(tables.flows):
        book_flows(tables, graph, operation, -1)
    if tables.has_setters:
        drop_changeover(tables, graph, operation)
    unlink(tables, graph, operation)


@routine
def _take_own_changeover(tables: Tables, graph: Graph, operation: int) -> None:
    """In a part, a pin may stand between the operation and the one before it in the queue."""
    node = graph.nodes[operation]
    machine, before = tables.machines[tables.options[node.option].machine], graph.nodes[node.machine_prev]
    option = signed(before.option)
    for pin in range(machine.first_pin, machine.end_pin):
        if before.end < tables.pins[pin].end <= graph.timings[operation].start:
            option = signed(tables.pins[pin].option)
    take_changeover(tables, graph, operation, setup_time(tables, option, node.option))


@routine
def append(tables: Tables, graph: Graph, operation: int, option: int, position: int) -> None:
    """Puts an operation at the end of its machine's queue, and times it."""
    row, timing = tables.options[option], graph.timings[operation]
    is_queued = row.queues and not row.is_unlimited
    link(tables, graph, operation, option, last_in_queue(graph, row.machine) if is_queued else len(graph.order))
    graph.order[position], graph.nodes[operation].position = operation, position
    timing.setup, timing.overrun, timing.disrupted = 0, 0, False
    retime(tables, graph, operation)
    occupy(tables, graph, operation)
    if row.needs_setter and row.queues and graph.nodes[operation].duration:
        _take_own_changeover(tables, graph, operation)
    if len(tables.flows) and causes_shortage(tables, graph, operation):
        timing.overrun += 1 + row.duration
        graph.values[OVERRUN] += 1 + row.duration


@routine
def try_append(tables: Tables, graph: Graph, operation: int, option: int, not_before: int) -> Slot:
    """The slot that `append` would give."""
    machine, ready = tables.options[option].machine, max(not_before, ready_at(tables, graph, operation))
    guess = graph.timings[ring(graph, machine)]
    return place(tables, graph, operation, option, last_in_queue(graph, machine), ready, False, guess)


@routine
def take_back(tables: Tables, graph: Graph, operation: int) -> None:
    """Undoes the last `append`."""
    timing = graph.timings[operation]
    vacate(tables, graph, operation)
    graph.values[TOTAL_SETUP] -= timing.setup
    graph.values[OVERRUN] -= timing.overrun
    graph.values[DISRUPTION] -= timing.disrupted
