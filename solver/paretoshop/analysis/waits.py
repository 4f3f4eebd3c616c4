"""For each operation of a timed schedule: when it was ready, and the changeover before it."""

import numpy as np

from paretoshop.jit.arrays import Index, Ints, Table, signed, table
from paretoshop.jit.decorators import kernel
from paretoshop.model.setups import initial_option, setup_time
from paretoshop.model.tables import Tables
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.stock import supplied_before_start
from paretoshop.schedule.timing import arrival_at, end_of_setup, ready_after


class Wait:
    ready: int
    predecessor: Index  # the one that made it ready, or "none"
    supplied: int  # when its materials were there too
    material: int  # the one that came last
    setup: int  # its own changeover
    set_up_at: int  # when that is done. With no setter, it begins as soon as the machine is free.


def waits_of(tables: Tables, graph: Graph) -> Table[Wait]:
    waits = table(Wait, len(graph.order))
    _fill(tables, graph, sequence_of(tables, graph), waits)
    return waits


def sequence_of(tables: Tables, graph: Graph) -> Ints:
    """The operations that have a machine to themselves or lead a batch, pinned ones too, by machine and start."""
    nodes = graph.nodes[: len(graph.order)]
    busy = np.flatnonzero((nodes["duration"] > 0) & ~tables.options["is_unlimited"][nodes["option"]])
    machines = tables.options["machine"][graph.nodes["option"][busy]]
    return np.asarray(busy[np.lexsort((graph.timings["start"][busy], machines))])


@kernel
def _fill(tables: Tables, graph: Graph, sequence: Ints, waits: Table[Wait]) -> None:
    for operation in range(len(waits)):
        wait, option = waits[operation], graph.nodes[operation].option
        wait.ready, wait.predecessor = ready_after(tables, graph, operation)
        if tables.has_travel:
            wait.ready = arrival_at(tables, graph, operation, option, wait.ready)
        wait.supplied, wait.material = supplied_before_start(tables, graph, operation, wait.ready)
    machine, before, left_at = -1, 0, 0
    for operation in sequence:
        node, wait = graph.nodes[operation], waits[operation]
        if tables.options[node.option].machine != machine:
            machine = signed(tables.options[node.option].machine)
            before, left_at = initial_option(tables, machine), tables.machines[machine].free_at
        wait.setup = setup_time(tables, before, node.option)
        wait.set_up_at = end_of_setup(tables, machine, left_at, wait.setup)
        if tables.has_setters and graph.changeovers[operation].work:
            wait.set_up_at = graph.changeovers[operation].end
        before, left_at = signed(node.option), node.end
