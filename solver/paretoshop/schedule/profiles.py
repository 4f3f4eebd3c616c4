"""How much of each resource is held over time. An operation may take any gap in that."""

from paretoshop.jit.decorators import inline, routine
from paretoshop.model.tables import FAR, NEVER, Tables
from paretoshop.schedule.graph import Graph


@inline
def _step_at(graph: Graph, resource: int, time: int) -> int:
    """Looks back from the end by ever longer strides, since most of the work happens there."""
    steps, first, high, stride = graph.steps, graph.profiles[resource].first, graph.profiles[resource].last + 1, 1
    low = high - 1
    while steps[low].time > time:
        low, high, stride = max(first, low - stride), low, 2 * stride
    while low + 1 < high:
        middle = (low + high) // 2
        if steps[middle].time <= time:
            low = middle
        else:
            high = middle
    return low


@inline
def free_from(tables: Tables, graph: Graph, resource: int, start: int, end: int, amount: int) -> tuple[int, int]:
    """`start` if the amount is free until `end`. Else the end of the first shortage, and who gave some back then."""
    steps, room, none = graph.steps, tables.resources[resource].capacity - amount, len(graph.order)
    if room < 0:
        return FAR, none
    step, last = _step_at(graph, resource, start), graph.profiles[resource].last
    while steps[step].used <= room:
        if step == last or steps[step + 1].time >= end:
            return start, none
        step += 1
    while steps[step].used > room:
        step += 1
    return steps[step].time, steps[step].freed_by


@inline
def _split(graph: Graph, resource: int, step: int, time: int) -> int:
    """The step that begins at `time`, which lies within `step`."""
    steps, profile = graph.steps, graph.profiles[resource]
    if steps[step].time == time:
        return step
    profile.last += 1
    for later in range(profile.last, step, -1):
        steps[later] = steps[later - 1]
    steps[step + 1].time, steps[step + 1].freed_by = time, len(graph.order)
    return step + 1


@inline
def _drop_if_level(graph: Graph, resource: int, step: int) -> None:
    steps, profile = graph.steps, graph.profiles[resource]
    if steps[step].used == steps[step - 1].used:
        for later in range(step, profile.last):
            steps[later] = steps[later + 1]
        profile.last -= 1


@routine
def book(graph: Graph, resource: int, start: int, end: int, amount: int, operation: int) -> None:
    """A negative amount takes a booking back."""
    steps = graph.steps
    first = step = _split(graph, resource, _step_at(graph, resource, start), start)
    while step < graph.profiles[resource].last and steps[step + 1].time <= end:
        step += 1
    last = _split(graph, resource, step, end)
    for step in range(first, last):
        steps[step].used += amount
    steps[last].freed_by = operation if amount > 0 else len(graph.order)
    _drop_if_level(graph, resource, last)
    _drop_if_level(graph, resource, first)


@inline
def clear_profiles(tables: Tables, graph: Graph) -> None:
    """Leaves what is held whatever the schedule."""
    for resource in range(len(graph.profiles)):
        profile = graph.profiles[resource]
        profile.last, graph.steps[profile.first].time = profile.first, -NEVER
    for number in range(len(tables.bookings)):
        row = tables.bookings[number]
        book(graph, row.resource, row.start, row.end, row.amount, len(graph.order))
