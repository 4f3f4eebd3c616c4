"""What each operation of a timed schedule waited for, from when it was ready until it ended."""

import numpy as np

from paretoshop.jit.arrays import Index, Ints, Table, signed, table
from paretoshop.jit.decorators import inline, kernel
from paretoshop.model.calendars import working_clock
from paretoshop.model.setups import initial_option, setup_time
from paretoshop.model.tables import NOBODY, Tables
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.timing import ready_after


class Wait:
    ready: int
    predecessor: Index  # the one that made it ready, or "none"
    setup: int  # its own changeover
    setups_so_far: int  # those of its machine, its own included
    for_machine: int
    for_changeovers: int
    for_downtime: int
    for_resource: int  # to be free or open, before it began
    for_absence: int  # in pauses while its machine was open
    idle: int  # the rest, in which it could have run


def waits_of(tables: Tables, graph: Graph) -> Table[Wait]:
    size = len(graph.order)
    busy = np.flatnonzero(graph.nodes["duration"][:size] > 0)
    machines = tables.options["machine"][graph.nodes["option"][busy]]
    waits = table(Wait, size)
    _split_waits(tables, graph, busy[np.lexsort((graph.timings["start"][busy], machines))], waits)
    return waits


@inline
def _setups_since(graph: Graph, waits: Table[Wait], queue: Ints, time: int) -> int:
    """The changeover time after `time`, of the operations in `queue`."""
    low, high = 0, len(queue)
    while low < high:
        middle = (low + high) // 2
        if graph.timings[queue[middle]].start <= time:
            low = middle + 1
        else:
            high = middle
    if low == len(queue):
        return 0
    first, last = waits[signed(queue[low])], waits[signed(queue[len(queue) - 1])]
    return last.setups_so_far - first.setups_so_far + min(first.setup, signed(graph.timings[queue[low]].start) - time)


@kernel
def _split_waits(tables: Tables, graph: Graph, sequence: Ints, waits: Table[Wait]) -> None:
    """`sequence` has the operations that take time, pinned ones too, by machine and start."""
    for operation in range(len(waits)):
        wait = waits[operation]
        wait.ready, wait.predecessor = ready_after(tables, graph, operation)
        wait.idle = graph.timings[operation].start - wait.ready
    machine, first, before, left_at, setups = -1, 0, 0, 0, 0
    for place in range(len(sequence)):
        operation = sequence[place]
        node, wait, start = graph.nodes[operation], waits[operation], graph.timings[operation].start
        if tables.options[node.option].machine != machine:
            machine = signed(tables.options[node.option].machine)
            first, before, left_at, setups = place, initial_option(tables, machine), tables.machines[machine].free_at, 0
        wait.setup = setup_time(tables, before, node.option)
        wait.setups_so_far = setups = setups + wait.setup
        free = max(wait.ready, left_at)
        clock_at_free = working_clock(tables, machine, free)
        occupied = clock_at_free - working_clock(tables, machine, wait.ready)
        earlier_setups = min(occupied, _setups_since(graph, waits, sequence[first:place], wait.ready))
        own_setup = max(0, wait.setup - (clock_at_free - working_clock(tables, machine, left_at)))
        down = start - free - (working_clock(tables, machine, start) - clock_at_free)
        wait.for_machine, wait.for_changeovers = occupied - earlier_setups, earlier_setups + own_setup
        paused = node.end - start - (working_clock(tables, machine, node.end) - working_clock(tables, machine, start))
        wait.for_downtime = free - wait.ready - occupied + down + paused
        wait.for_absence = node.end - start - node.duration - paused
        wait.idle = start - free - own_setup - down
        if graph.timings[operation].waited_for != NOBODY and len(tables.holds):
            # If it would have fitted before its machine closed, the resource cost it that downtime too.
            missed = down * (wait.idle >= (1 if tables.operations[operation].resumable else node.duration))
            wait.for_resource, wait.for_downtime, wait.idle = wait.idle + missed, wait.for_downtime - missed, 0
        elif down and not tables.operations[operation].pinned:  # it did not fit before the window
            wait.for_downtime, wait.idle = wait.for_downtime + wait.idle, 0
        before, left_at = signed(node.option), node.end
