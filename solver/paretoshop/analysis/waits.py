"""For each operation of a timed schedule: when it was ready, and the changeover before it."""

import numpy as np

from paretoshop.jit.arrays import Index, Ints, Table, signed, table
from paretoshop.jit.decorators import kernel
from paretoshop.model.setups import initial_option, setup_time
from paretoshop.model.tables import Tables
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.timing import end_of_setup, ready_after


class Wait:
    ready: int
    predecessor: Index  # the one that made it ready, or "none"
    setup: int  # its own changeover
    set_up_at: int  # when that is done, if it begins as soon as the machine is free


def waits_of(tables: Tables, graph: Graph) -> Table[Wait]:
    waits = table(Wait, len(graph.order))
    _fill(tables, graph, sequence_of(tables, graph), waits)
    return waits


def sequence_of(tables: Tables, graph: Graph) -> Ints:
    """The operations that take time, pinned ones too, by machine and start."""
    busy = np.flatnonzero(graph.nodes["duration"][: len(graph.order)] > 0)
    machines = tables.options["machine"][graph.nodes["option"][busy]]
    return np.asarray(busy[np.lexsort((graph.timings["start"][busy], machines))])


@kernel
def _fill(tables: Tables, graph: Graph, sequence: Ints, waits: Table[Wait]) -> None:
    for operation in range(len(waits)):
        waits[operation].ready, waits[operation].predecessor = ready_after(tables, graph, operation)
    machine, before, left_at = -1, 0, 0
    for operation in sequence:
        node, wait = graph.nodes[operation], waits[operation]
        if tables.options[node.option].machine != machine:
            machine = signed(tables.options[node.option].machine)
            before, left_at = initial_option(tables, machine), tables.machines[machine].free_at
        wait.setup = setup_time(tables, before, node.option)
        wait.set_up_at = end_of_setup(tables, machine, left_at, wait.setup)
        before, left_at = signed(node.option), node.end
