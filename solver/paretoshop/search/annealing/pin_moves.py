"""The moves for work among pins. Each returns false if it leads nowhere."""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline
from paretoshop.model.tables import Tables
from paretoshop.schedule.graph import Graph, option_on
from paretoshop.search.annealing.places import any_option, machine_of, place_at, put, some_time
from paretoshop.search.annealing.trial import Trial, edit
from paretoshop.search.generator import Generator, below

CULPRIT_REACH = 5  # the mean number of steps back from that pin
BRIDGE_TRIES = 8


@inline
def eject(tables: Tables, graph: Graph, trial: Trial, generator: Generator, operation: int) -> bool:
    """An operation takes the place of another, which goes to any of its machines. A full gap has no room otherwise."""
    option = any_option(tables, generator, operation)
    other = place_at(tables, graph, operation, option, some_time(tables, graph, generator, operation))
    other = other if below(generator, 2) else signed(graph.nodes[other].machine_next)
    if other >= len(graph.order) or other == operation or tables.operations[other].pinned:
        return False
    refuge, time = any_option(tables, generator, other), some_time(tables, graph, generator, other)
    return edit(tables, graph, trial, operation, option, other, 0) and put(tables, graph, trial, other, refuge, time, 0)


@inline
def _bridge(tables: Tables, graph: Graph, trial: Trial, generator: Generator, operation: int) -> bool:
    """Puts other work behind a squeezed operation. Either change alone may cost far more than both together."""
    for _ in range(BRIDGE_TRIES if tables.options[graph.nodes[operation].option].queues else 0):
        other = signed(tables.movable[below(generator, len(tables.movable))])
        option = option_on(tables, other, machine_of(tables, graph, operation))
        if option >= 0 and other != operation:
            return edit(tables, graph, trial, other, option, operation, 0)
    return True


@inline
def mind_pins(tables: Tables, graph: Graph, trial: Trial, generator: Generator, operation: int) -> bool:
    """Changes on which side of a pin an operation runs, which timing alone would decide."""
    node, timing = graph.nodes[operation], graph.timings[operation]
    option = any_option(tables, generator, operation) if below(generator, 2) else signed(node.option)
    machine = tables.machines[tables.options[option].machine]
    if machine.first_pin == machine.end_pin:
        return False
    way = below(generator, 3)
    if way == 0:
        pin = tables.pins[machine.first_pin + below(generator, signed(machine.end_pin) - machine.first_pin)]
        return put(tables, graph, trial, operation, option, pin.end, pin.end)
    if option == node.option:
        moved = edit(tables, graph, trial, operation, option, node.machine_prev, 0)
    else:
        moved = put(tables, graph, trial, operation, option, some_time(tables, graph, generator, operation), 0)
    timing.squeezed ^= way == 1
    if moved and way == 1 and timing.squeezed and tables.has_setups and below(generator, 2):
        return _bridge(tables, graph, trial, generator, operation)
    return moved


@inline
def culprit_for(tables: Tables, graph: Graph, generator: Generator, broken: int) -> int:
    """A movable operation on the critical path to one with an overrun, or -1."""
    operation, culprit = broken, -1 if tables.operations[broken].pinned else broken
    while culprit < 0 or below(generator, CULPRIT_REACH):
        operation = signed(graph.timings[operation].cause)
        if operation >= len(graph.order) or tables.operations[operation].pinned:
            break
        culprit = operation
    return culprit
