"""The one rule for when an operation starts and ends.

An operation is *ready* once its predecessors allow (`ready_at`). It then takes the first slot that its machine's queue,
changeover, downtime and pins leave (`place`). `retime` applies both to a node, and notes what held it back. Decoding,
dispatching, moves, bounds and explanations all come here; only the verifier has a second copy, on purpose.
"""

from typing import NamedTuple

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.calendars import fit, next_window
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import DISRUPTION, NO_BASELINE, OVERRUN, TOTAL_SETUP, Tables
from paretoshop.schedule.graph import Graph, Timing


class Slot(NamedTuple):
    """Setup and overrun are what the operation adds to those of the pins alone, so that their sums are right."""

    start: int
    end: int
    setup: int
    overrun: int


@routine
def _ready_after_forks(tables: Tables, graph: Graph, operation: int, ready: int, cause: int) -> tuple[int, int]:
    row = tables.operations[operation]
    for number in range(signed(row.first_arc_in), signed(row.end_arc_in)):
        arc = tables.arcs_in[number]
        if graph.nodes[arc.source].end + arc.lag > ready:
            ready, cause = graph.nodes[arc.source].end + arc.lag, signed(arc.source)
    return ready, cause


@inline
def ready_after(tables: Tables, graph: Graph, operation: int) -> tuple[int, int]:
    """When its predecessors let the operation start, and which of them decides that, or "none"."""
    node = graph.nodes[operation]
    ready, cause = graph.nodes[node.job_prev].end + node.job_gap, signed(node.job_prev)
    return _ready_after_forks(tables, graph, operation, ready, cause) if len(tables.arcs_in) else (ready, cause)


@inline
def ready_at(tables: Tables, graph: Graph, operation: int) -> int:
    return ready_after(tables, graph, operation)[0]


@inline
def machine_ready_at(graph: Graph, operation: int) -> int:
    """When the operation's machine is free and set up for it, downtime and pins aside."""
    node = graph.nodes[operation]
    return graph.nodes[node.machine_prev].end + node.machine_gap


@inline
def head(tables: Tables, graph: Graph, operation: int) -> int:
    """The start, in a shop with no downtime and no pins. It is all that is left of the rule there."""
    return max(ready_at(tables, graph, operation), machine_ready_at(graph, operation))


@inline
def _fit_on_machine(
    tables: Tables, operation: int, option: int, ready: int, free: int, setup: int, guess: Timing
) -> tuple[int, int]:
    """Start and end on a machine that is free from `free` on. The changeover may pause, and may precede `ready`."""
    machine, duration = tables.options[option].machine, tables.options[option].duration
    if tables.calendars[machine].first_window == tables.calendars[machine].last_window:
        start = max(ready, free + setup)
        return start, start + duration
    guess.window = window = next_window(tables, machine, free if setup else max(free, ready), guess.window)
    if setup:
        _, free, window = fit(tables.windows, window, free, setup, True)
    start, end, _ = fit(tables.windows, window, max(free, ready), duration, tables.operations[operation].resumable)
    return start, end


@routine
def pin_shortfall(tables: Tables, free: int, before: int, pin: int) -> int:
    """By how much the changeover from option `before`, begun at `free`, runs past the pin's start."""
    row = tables.pins[pin]
    setup = setup_time(tables, before, row.option)
    if setup == 0:
        return 0
    window = next_window(tables, tables.options[row.option].machine, free, 0)
    return max(0, fit(tables.windows, window, free, setup, True)[1] - row.start)


@routine
def _place_among_pins(
    tables: Tables, operation: int, option: int, ready: int, free: int, before: int, squeezed: bool, guess: Timing
) -> Slot:
    """The operation flows past each pin that it, with the changeover to that pin, does not fit before.

    A `squeezed` operation leaves that changeover to one that follows it.
    """
    machine, pins = tables.machines[tables.options[option].machine], tables.pins
    pin, high = signed(machine.first_pin), signed(machine.end_pin)
    while pin < high:
        middle = (pin + high) // 2
        if pins[middle].start < max(free, ready):
            pin = middle + 1
        else:
            high = middle
    if pin > machine.first_pin and pins[pin - 1].end > free:
        free, before = pins[pin - 1].end, signed(pins[pin - 1].option)
    while True:
        setup = setup_time(tables, before, option)
        start, end = _fit_on_machine(tables, operation, option, ready, free, setup, guess)
        if pin == machine.end_pin:
            return Slot(start, end, setup, 0)
        if end <= pins[pin].start:
            shortfall = pin_shortfall(tables, end, option, pin)
            if shortfall == 0 or squeezed:
                setup += setup_time(tables, option, pins[pin].option) - setup_time(tables, before, pins[pin].option)
                return Slot(start, end, setup, shortfall - pin_shortfall(tables, free, before, pin))
        free, before = pins[pin].end, signed(pins[pin].option)
        pin += 1


@inline
def place(
    tables: Tables, graph: Graph, operation: int, option: int, after: int, ready: int, squeezed: bool, guess: Timing
) -> Slot:
    """The earliest slot from `ready` on, behind the node `after` in the queue of the option's machine."""
    if not tables.options[option].queues:
        row = tables.operations[operation]
        if row.pinned:
            return Slot(row.pin_start, row.pin_end, 0, max(0, ready - row.pin_start))
        return Slot(ready, ready, 0, 0)
    machine, before = tables.machines[tables.options[option].machine], graph.nodes[after]
    if machine.first_pin < machine.end_pin and tables.pins[machine.end_pin - 1].end > before.end:
        return _place_among_pins(tables, operation, option, ready, before.end, before.option, squeezed, guess)
    setup = setup_time(tables, before.option, option)
    start, end = _fit_on_machine(tables, operation, option, ready, before.end, setup, guess)
    return Slot(start, end, setup, 0)


@inline
def retime(tables: Tables, graph: Graph, operation: int) -> None:
    """Times one operation from its predecessors, and updates the sums that it is part of."""
    node, timing, row = graph.nodes[operation], graph.timings[operation], tables.operations[operation]
    ready, cause = ready_after(tables, graph, operation)
    by_machine = machine_ready_at(graph, operation)
    cause = signed(node.machine_prev) if by_machine > ready else cause
    timing.cause = len(graph.order) if timing.not_before >= max(ready, by_machine) else cause
    ready = ready if row.pinned else max(ready, timing.not_before)
    start, end, setup, overrun = place(
        tables, graph, operation, node.option, node.machine_prev, ready, timing.squeezed, timing
    )
    disrupted = row.baseline_option != NO_BASELINE and (
        row.baseline_option != node.option or not 0 <= start - row.baseline_start <= tables.tolerance
    )
    if setup != timing.setup or overrun != timing.overrun or disrupted != timing.disrupted:
        graph.values[TOTAL_SETUP] += setup - timing.setup
        graph.values[OVERRUN] += overrun - timing.overrun
        graph.values[DISRUPTION] += signed(disrupted) - signed(timing.disrupted)
        timing.setup, timing.overrun, timing.disrupted = setup, overrun, disrupted
    timing.start, node.end = start, end
