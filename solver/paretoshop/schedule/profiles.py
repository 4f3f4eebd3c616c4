"""How much of each resource is held over time. An operation may take any gap in that."""

from paretoshop.jit.decorators import inline, routine
from paretoshop.model.calendars import fit, next_window
from paretoshop.model.tables import FAR, NEVER, Tables
from paretoshop.schedule.graph import Graph


@inline
def step_at(graph: Graph, resource: int, time: int) -> int:
    """Walks from the step that was found last, since one question is mostly near the one before."""
    steps, profile = graph.steps, graph.profiles[resource]
    step = min(profile.recent, profile.last)
    while steps[step].time > time:
        step -= 1
    while step < profile.last and steps[step + 1].time <= time:
        step += 1
    profile.recent = step
    return step


@inline
def held_at(graph: Graph, resource: int, time: int) -> tuple[int, int]:
    """The amount that is held, and when that next changes."""
    step = step_at(graph, resource, time)
    return graph.steps[step].used, graph.steps[step + 1].time if step < graph.profiles[resource].last else NEVER


@inline
def free_from(tables: Tables, graph: Graph, resource: int, start: int, end: int, amount: int) -> tuple[int, int]:
    """`start` if the amount is free until `end`. Else the end of the first shortage, and who gave some back then."""
    steps, room, none = graph.steps, tables.resources[resource].capacity - amount, len(graph.order)
    if room < 0:
        return FAR, none
    step, last = step_at(graph, resource, start), graph.profiles[resource].last
    while steps[step].used <= room:
        if step == last or steps[step + 1].time >= end:
            return start, none
        step += 1
    while steps[step].used > room:
        step += 1
    return steps[step].time, steps[step].freed_by


@inline
def first_room(
    tables: Tables, graph: Graph, resource: int, time: int, length: int, amount: int, may_pause: bool, limit: int
) -> tuple[int, int]:
    """The first time from `time` on when the resource alone lets such work start, or some time past `limit`.

    Also returns who gave some of it back then, or "none" if it was closed before.
    """
    calendar, holder = len(tables.machines) + resource, len(graph.order)
    graph.guesses[calendar] = window = next_window(tables, calendar, time, graph.guesses[calendar])
    while True:
        opens, _, window = fit(tables.windows, window, time, 0 if may_pause else length, may_pause)
        holder = len(graph.order) if opens > time else holder
        if opens > limit:
            return opens, holder
        time, freed_by = free_from(tables, graph, resource, opens, opens + length, amount)
        if time == opens:
            return time, holder
        holder = freed_by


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
    first = step = _split(graph, resource, step_at(graph, resource, start), start)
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
        profile.last = profile.recent = profile.first
        graph.steps[profile.first].time = -NEVER
    for number in range(len(tables.bookings)):
        row = tables.bookings[number]
        book(graph, row.resource, row.start, row.end, row.amount, len(graph.order))
    for number in range(len(tables.receipts)):
        receipt = tables.receipts[number]
        book(graph, len(tables.resources) + receipt.material, receipt.at, NEVER, -receipt.amount, len(graph.order))
