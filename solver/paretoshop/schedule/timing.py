"""The one rule for when an operation starts and ends.

An operation is *ready* once its predecessors allow (`ready_at`), its lot has arrived and its materials are there. It
then joins a batch, or takes the first slot that its machine's queue, changeover, downtime and pins leave, and in which
it gets its resources (`place`, with `holding`). `retime` applies both to a node, and notes what held it back.

Every schedule that is sent was timed here, and checked by the verifier's own copy of the rule. A search may estimate
times in a quicker way, but the decoder confirms what it finds.
"""

import math
from typing import NamedTuple

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.calendars import fit, next_window
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import DISRUPTION, NEVER, NO_BASELINE, NOBODY, OVERRUN, TOTAL_SETUP, Tables
from paretoshop.model.travel import lag_between
from paretoshop.schedule.batches import are_mates, can_join, leader_and_room
from paretoshop.schedule.changeovers import fit_changeover
from paretoshop.schedule.graph import Graph, Timing
from paretoshop.schedule.handovers import work_through
from paretoshop.schedule.holding import fit_with_holds
from paretoshop.schedule.hours import Phase, phase_of, take
from paretoshop.schedule.stock import supplied_from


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
        allows = (graph.timings[arc.source].transfer_at if arc.overlaps else graph.nodes[arc.source].end) + arc.lag
        if allows > ready:
            ready, cause = allows, signed(arc.source)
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


@routine
def arrival_at(tables: Tables, graph: Graph, operation: int, option: int, ready: int) -> int:
    """When its lot is at the option's machine. `ready` has only the least travel to any of its machines."""
    row = tables.operations[operation]
    for number in range(signed(row.first_arc_in), signed(row.end_arc_in)):
        arc = tables.arcs_in[number]
        source = graph.nodes[arc.source]
        leaves = graph.timings[arc.source].transfer_at if arc.overlaps else source.end
        ready = max(ready, leaves + lag_between(tables, arc, source.option, option))
    return max(ready, tables.options[option].arrival)


@inline
def ready_on(tables: Tables, graph: Graph, operation: int, option: int, ready: int) -> int:
    """When its lot and its materials are there too. Material that nothing booked will bring is not waited for."""
    if tables.has_travel:
        ready = arrival_at(tables, graph, operation, option, ready)
    if len(tables.flows):
        supplied = supplied_from(tables, graph, operation, option, ready)[0]
        ready = supplied if supplied < NEVER else ready
    return ready


@inline
def machine_ready_at(graph: Graph, operation: int) -> int:
    """When the operation's machine is free and set up for it, downtime and pins aside."""
    node = graph.nodes[operation]
    return graph.nodes[node.machine_prev].end + node.machine_gap


@inline
def head(tables: Tables, graph: Graph, operation: int) -> int:
    """The start, in a shop with no downtime and no pins. It is all that is left of the rule there."""
    return max(ready_at(tables, graph, operation), machine_ready_at(graph, operation))


@routine
def _end_limit(tables: Tables, graph: Graph, operation: int, option: int) -> int:
    row = tables.operations[operation]
    earliest = max(row.earliest_end, graph.timings[operation].pushed_to)
    for number in range(signed(row.first_arc_in), signed(row.end_arc_in)):
        arc = tables.arcs_in[number]
        if arc.overlaps:
            source = graph.nodes[arc.source]
            earliest = max(earliest, source.end + lag_between(tables, arc, source.option, option))
    return earliest


@inline
def earliest_end_of(tables: Tables, graph: Graph, operation: int, option: int) -> int:
    """What predecessors that it overlaps allow, and successors that may not wait long."""
    return _end_limit(tables, graph, operation, option) if tables.has_end_limits else 0


@inline
def fit_on_machine(
    tables: Tables, graph: Graph, operation: int, option: int, ready: int, free: int, setup: int, guess: Timing
) -> tuple[int, int]:
    """Start and end on a machine that is free from `free` on. The changeover may pause, and may precede `ready`."""
    row, calendar = tables.options[option], tables.calendars[tables.options[option].machine]
    if setup and row.needs_setter:
        free, setup = fit_changeover(tables, graph, operation, option, free, setup, ready), 0
    if calendar.first_window == calendar.last_window:
        start = max(ready, free + setup)
        end = start + row.duration
    else:
        guess.window = window = next_window(tables, row.machine, free if setup else max(free, ready), guess.window)
        if setup:
            _, free, window = fit(tables.windows, window, free, setup, True)
        may_pause = tables.operations[operation].resumable
        start, end, _ = fit(tables.windows, window, max(free, ready), row.duration, may_pause)
    earliest_end = earliest_end_of(tables, graph, operation, option)
    if row.end_hold > row.first_hold or end < earliest_end:
        phase, timing = phase_of(tables, operation, option), graph.timings[operation]
        return fit_with_holds(tables, graph, phase, timing.picks, timing.not_before == start, start, earliest_end)
    return start, end


@inline
def end_of_setup(tables: Tables, machine: int, free: int, setup: int) -> int:
    return fit(tables.windows, next_window(tables, machine, free, 0), free, setup, True)[1] if setup else free


@routine
def pin_shortfall(tables: Tables, free: int, before: int, pin: int) -> int:
    """By how much the changeover from option `before`, begun at `free`, runs past the pin's start."""
    row = tables.pins[pin]
    setup = setup_time(tables, before, row.option)
    if setup and tables.options[row.option].needs_setter:  # It must make do with the time that is booked for it.
        return max(0, free - row.changeover_start) + max(0, setup - row.changeover_work)
    return max(0, end_of_setup(tables, tables.options[row.option].machine, free, setup) - row.start) if setup else 0


@routine
def _place_among_pins(
    tables: Tables, graph: Graph, operation: int, option: int, ready: int, after: int, squeezed: bool, guess: Timing
) -> Slot:
    """The operation flows past each pin that it, with the changeover to that pin, does not fit before.

    A `squeezed` operation leaves that changeover to one that follows it.
    """
    machine, pins = tables.machines[tables.options[option].machine], tables.pins
    free, before = graph.nodes[after].end, signed(graph.nodes[after].option)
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
        while pin < machine.end_pin and max(free, ready) + tables.options[option].duration > pins[pin].start:
            free, before = pins[pin].end, signed(pins[pin].option)
            pin += 1
        setup = setup_time(tables, before, option)
        start, end = fit_on_machine(tables, graph, operation, option, ready, free, setup, guess)
        if pin == machine.end_pin:
            return Slot(start, end, setup, 0)
        if end <= pins[pin].start:
            shortfall = pin_shortfall(tables, end, option, pin)
            if shortfall == 0 or squeezed:
                setup += setup_time(tables, option, pins[pin].option) - setup_time(tables, before, pins[pin].option)
                return Slot(start, end, setup, shortfall - pin_shortfall(tables, free, before, pin))
        free, before = pins[pin].end, signed(pins[pin].option)
        pin += 1


@routine
def _place_pin(tables: Tables, graph: Graph, operation: int, option: int, after: int, ready: int) -> Slot:
    """A pin keeps its time however long it would have to wait: for its job, and for its queue if it stands in one."""
    row, setup = tables.operations[operation], 0
    earliest_end = earliest_end_of(tables, graph, operation, option)
    overrun = max(0, ready - row.pin_start, earliest_end - row.pin_end)
    if tables.options[option].queues:
        free, setup = graph.nodes[after].end, setup_time(tables, graph.nodes[after].option, option)
        overrun += max(0, end_of_setup(tables, tables.options[option].machine, free, setup) - row.pin_start)
    return Slot(row.pin_start, row.pin_end, setup, overrun)


@inline
def place(
    tables: Tables, graph: Graph, operation: int, option: int, after: int, ready: int, squeezed: bool, guess: Timing
) -> Slot:
    """The earliest slot from `ready` on, behind the node `after` in the queue of the option's machine."""
    ready = ready_on(tables, graph, operation, option, ready)
    if tables.operations[operation].pinned:
        return _place_pin(tables, graph, operation, option, after, ready)
    if not tables.options[option].queues:
        time = max(ready, earliest_end_of(tables, graph, operation, option))
        return Slot(time, time, 0, 0)
    machine, before = tables.machines[tables.options[option].machine], graph.nodes[after]
    if tables.options[option].is_oven:
        earliest_end = earliest_end_of(tables, graph, operation, option)
        if can_join(tables, graph, operation, option, after, ready, earliest_end):
            return Slot(graph.timings[after].start, before.end, 0, 0)
    if machine.first_pin < machine.end_pin and tables.pins[machine.end_pin - 1].end > before.end:
        return _place_among_pins(tables, graph, operation, option, ready, after, squeezed, guess)
    setup = setup_time(tables, before.option, option)
    start, end = fit_on_machine(tables, graph, operation, option, ready, before.end, setup, guess)
    return Slot(start, end, setup, 0)


@routine
def _transfer_after_pauses(tables: Tables, graph: Graph, operation: int) -> int:
    """For work that lasts longer than its duration. In a batch, its share counts of the leader's work."""
    node, worker = graph.nodes[operation], operation
    row = tables.options[node.option]
    work = row.transfer
    if row.is_oven and are_mates(graph, operation, node.machine_prev):
        worker = leader_and_room(tables, graph, node.machine_prev)[0]
        whole = graph.nodes[worker].duration
        work = work if whole == row.duration else min(whole, math.ceil(work / row.duration * whole))
    option, picks = signed(graph.nodes[worker].option), graph.timings[worker].picked
    ways = take(tables, graph, option, picks)
    phase = Phase(option, work, True)
    return work_through(tables, graph, phase, graph.timings[operation].start, (picks - 1) // ways, ways, 0)[0]


@routine
def _note_holds_and_transfer(tables: Tables, graph: Graph, operation: int) -> None:
    node, timing, outcome = graph.nodes[operation], graph.timings[operation], graph.outcome[0]
    row = tables.options[node.option]
    timing.picked, timing.waited_for = max(1, tables.operations[operation].given_picks), NOBODY
    if row.queues and row.end_hold > row.first_hold:
        timing.picked, timing.waited_for = outcome.picked, outcome.waited_for
        timing.cause = outcome.holder if outcome.holder < len(graph.order) else timing.cause
    timing.transfer_at = timing.start + row.transfer
    if row.transfer and node.end - timing.start > row.duration:
        timing.transfer_at = _transfer_after_pauses(tables, graph, operation)


@inline
def is_disrupted(tables: Tables, operation: int, option: int, start: int) -> bool:
    """Whether it is off its machine or its start in the baseline."""
    row = tables.operations[operation]
    if row.baseline_option == NO_BASELINE:
        return False
    if row.baseline_option < 0 or not 0 <= start - row.baseline_start <= tables.tolerance:
        return True
    return tables.options[row.baseline_option].machine != tables.options[option].machine


@inline
def retime(tables: Tables, graph: Graph, operation: int) -> None:
    """Times one operation from its predecessors, and updates the sums that it is part of."""
    node, timing, row = graph.nodes[operation], graph.timings[operation], tables.operations[operation]
    ready, cause = ready_after(tables, graph, operation)
    by_machine = machine_ready_at(graph, operation)
    cause = signed(node.machine_prev) if by_machine > ready else cause
    timing.cause = len(graph.order) if timing.not_before >= max(ready, by_machine) else cause
    ready = ready if row.pinned or row.is_milestone else max(ready, timing.not_before)
    start, end, setup, overrun = place(
        tables, graph, operation, node.option, node.machine_prev, ready, timing.squeezed, timing
    )
    overrun = (overrun + max(0, start - row.latest_start)) * (1 + signed(row.pin_penalty))
    overrun += 0 if row.pinned else max(0, end - tables.horizon)
    disrupted = is_disrupted(tables, operation, node.option, start)
    if setup != timing.setup or overrun != timing.overrun or disrupted != timing.disrupted:
        graph.values[TOTAL_SETUP] += setup - timing.setup
        graph.values[OVERRUN] += overrun - timing.overrun
        graph.values[DISRUPTION] += signed(disrupted) - signed(timing.disrupted)
        timing.setup, timing.overrun, timing.disrupted = setup, overrun, disrupted
    timing.start, node.end = start, end
    if len(tables.holds) or tables.has_end_limits:
        _note_holds_and_transfer(tables, graph, operation)
