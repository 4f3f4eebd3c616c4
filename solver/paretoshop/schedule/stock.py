"""How much of each material there is over time. An operation may take only what no work that is booked will miss.

Stocks are kept as the profiles of resources are, with what is on hand as a negative amount that is held.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.tables import NEVER, FlowRow, Tables
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.profiles import book, step_at


@inline
def _profile_of(tables: Tables, flow: FlowRow) -> int:
    return len(tables.resources) + signed(flow.material)


@inline
def _amount_needed(tables: Tables, flow: FlowRow, option: int) -> int:
    """What work of no length adds is there in time for itself."""
    return flow.taken if tables.options[option].duration else flow.taken - flow.added


@inline
def _covered_through(graph: Graph, step: int, amount: int, time: int) -> int:
    """The first time from `time` on after which there is the amount up to the end of this step, or NEVER."""
    steps = graph.steps
    if -steps[step].used < amount:
        return NEVER
    while steps[step].time > time and -steps[step - 1].used >= amount:
        step -= 1
    return max(time, steps[step].time)


@routine
def _covered_from(graph: Graph, profile: int, amount: int, time: int) -> int:
    """The first time from `time` on after which the stock never falls below the amount, or NEVER."""
    step = graph.profiles[profile].last
    if graph.steps[step].time == NEVER:
        step -= 1
    return _covered_through(graph, step, amount, time)


@routine
def supplied_from(tables: Tables, graph: Graph, operation: int, option: int, time: int) -> tuple[int, int]:
    """The first time from `time` on when the operation can take all that it needs, and the material that comes last.

    The time is NEVER if that takes the output of work that is not booked yet.
    """
    row, material = tables.operations[operation], 0
    for number in range(signed(row.first_flow), signed(row.end_flow)):
        flow = tables.flows[number]
        amount = _amount_needed(tables, flow, option)
        if amount > 0:
            covered = _covered_from(graph, _profile_of(tables, flow), amount, time)
            if covered > time:
                time, material = covered, signed(flow.material)
    return time, material


@routine
def supplied_before_start(tables: Tables, graph: Graph, operation: int, time: int) -> tuple[int, int]:
    """From when, not before `time`, all that a booked operation takes was in stock, and the material that came last."""
    row, start, material = tables.operations[operation], graph.timings[operation].start, 0
    for number in range(signed(row.first_flow), signed(row.end_flow)):
        flow = tables.flows[number]
        amount = _amount_needed(tables, flow, signed(graph.nodes[operation].option))
        if amount > 0:
            step = step_at(graph, _profile_of(tables, flow), start - 1)
            covered = min(start, _covered_through(graph, step, amount, time))
            if covered > time:
                time, material = covered, signed(flow.material)
    return time, material


@inline
def lacks_material(tables: Tables, graph: Graph, operation: int, option: int) -> bool:
    return supplied_from(tables, graph, operation, option, NEVER - 1)[0] == NEVER


@routine
def book_flows(tables: Tables, graph: Graph, operation: int, sign: int) -> None:
    """Books what a timed operation takes and adds; with a sign of -1, takes that back."""
    row, start, end = tables.operations[operation], graph.timings[operation].start, graph.nodes[operation].end
    for number in range(signed(row.first_flow), signed(row.end_flow)):
        flow = tables.flows[number]
        profile = _profile_of(tables, flow)
        if flow.taken:
            book(graph, profile, start, NEVER, sign * flow.taken, operation)
        if flow.added and end < flow.counted_from:
            book(graph, profile, end, flow.counted_from, -sign * flow.added, operation)
        elif flow.added and end > flow.counted_from:
            book(graph, profile, flow.counted_from, end, sign * flow.added, operation)


@routine
def causes_shortage(tables: Tables, graph: Graph, operation: int) -> bool:
    """Whether a booked operation takes what is not there, or adds too late what was counted on."""
    row = tables.operations[operation]
    for number in range(signed(row.first_flow), signed(row.end_flow)):
        flow = tables.flows[number]
        time = graph.timings[operation].start if flow.taken else NEVER
        if flow.added and graph.nodes[operation].end > flow.counted_from:
            time = min(time, flow.counted_from)
        if time < NEVER and _covered_from(graph, _profile_of(tables, flow), 0, time) > time:
            return True
    return False


@routine
def output_needed_by(tables: Tables, graph: Graph, operation: int) -> int:
    """When booked work first misses a material that the operation adds, or NEVER."""
    row, time = tables.operations[operation], NEVER
    for number in range(signed(row.first_flow), signed(row.end_flow)):
        if tables.flows[number].added:
            profile = graph.profiles[_profile_of(tables, tables.flows[number])]
            step = profile.first
            while step < profile.last and graph.steps[step].used <= 0:
                step += 1
            if graph.steps[step].used > 0:
                time = min(time, graph.steps[step].time)
    return time
