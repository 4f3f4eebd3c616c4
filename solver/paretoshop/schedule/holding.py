"""The timing rule's part for an operation that holds resources, or that may not end before some time.

Its machine is free and set up by then. The resources that it is trying are in `graph.taken`.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.calendars import next_window
from paretoshop.model.tables import FAR, NEVER, NOBODY, Tables
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.profiles import book, first_room, free_from

MOST_WAYS_TRIED = 5000


@routine
def take(tables: Tables, graph: Graph, option: int, picks: int) -> int:
    """Makes these picks the resources that are tried. Returns how many different picks there are."""
    row, rest, ways = tables.options[option], picks - 1, 1
    for index in range(signed(row.end_hold) - row.first_hold):
        hold = tables.holds[row.first_hold + index]
        count = signed(hold.end_choice) - hold.first_choice
        place = 0
        if count > 1:
            rest, place = (0, rest) if rest < count else divmod(rest, count)  # Dividing is slow, and seldom needed.
            ways *= count
        graph.taken[index] = signed(tables.choices[hold.first_choice + place]) if count else NOBODY
    return ways


@routine
def _open_stretch(tables: Tables, graph: Graph, option: int, time: int, also: int) -> tuple[int, int]:
    """The first stretch from `time` on in which the machine, all that is held throughout, and hold `also` are open."""
    row = tables.options[option]
    while True:
        began, close = time, NEVER
        for index in range(-1, signed(row.end_hold) - row.first_hold):
            resource, calendar = NOBODY, signed(row.machine)
            if index >= 0:
                resource = graph.taken[index]
                if resource == NOBODY or (tables.holds[row.first_hold + index].first and index != also):
                    continue
                calendar = len(tables.machines) + resource
            graph.guesses[calendar] = found = next_window(tables, calendar, time, graph.guesses[calendar])
            if tables.windows[found].start > time:
                close = min(close, tables.windows[found].start)
            else:
                time = tables.windows[found].end
                if resource != NOBODY:  # If a resource made it miss a shift, that resource stays to blame.
                    graph.outcome[0].waited_for, graph.outcome[0].holder = resource, len(graph.order)
        if time == began:
            return time, close


@routine
def fit_jointly(tables: Tables, graph: Graph, option: int, time: int, work: int, may_pause: bool) -> tuple[int, int]:
    """The earliest start and end of so much work from `time` on, in the calendars of all that it holds throughout."""
    start, close = _open_stretch(tables, graph, option, time, NOBODY)
    while not may_pause and start + work > close:
        start, close = _open_stretch(tables, graph, option, close, NOBODY)
    outcome, time = graph.outcome[0], start
    waited_for, holder = outcome.waited_for, outcome.holder
    while time + work > close:
        work -= close - time
        time, close = _open_stretch(tables, graph, option, close, NOBODY)
    outcome.waited_for, outcome.holder = waited_for, holder  # A pause does not hold the start back.
    return start, time + work


@inline
def _work_between(tables: Tables, graph: Graph, option: int, time: int, until: int) -> int:
    work = 0
    while time < until:
        start, time = _open_stretch(tables, graph, option, time, NOBODY)
        work += max(0, min(time, until) - start)
    return work


@inline
def _held_for(tables: Tables, option: int, index: int, start: int, end: int) -> int:
    first = tables.holds[tables.options[option].first_hold + index].first
    return min(first, tables.options[option].duration) if first else end - start


@inline
def _first_room(
    tables: Tables, graph: Graph, operation: int, option: int, index: int, time: int, limit: int
) -> tuple[int, int]:
    """For the resource that is taken for one hold. The operation cannot start sooner with it."""
    row = tables.options[option]
    hold = tables.holds[row.first_hold + index]
    length = min(hold.first, row.duration) if hold.first else row.duration
    may_pause = tables.operations[operation].resumable and not hold.first
    return first_room(tables, graph, graph.taken[index], time, length, hold.amount, may_pause, limit)


@inline
def _next_chance(tables: Tables, graph: Graph, operation: int, option: int, start: int, end: int, limit: int) -> int:
    """`start` if the resources are free for work over [start, end). Else a later time, before which they are not."""
    row = tables.options[option]
    count = signed(row.end_hold) - row.first_hold
    for index in range(count):
        resource, length, amount = graph.taken[index], _held_for(tables, option, index, start, end), 0
        if resource == NOBODY:
            continue
        if tables.holds[row.first_hold + index].first:
            opens, close = _open_stretch(tables, graph, option, start, index)
            if opens > start or close < start + length:
                return opens if opens > start else close
        for other in range(count):  # Two needs may be met from one crew.
            if graph.taken[other] == resource and _held_for(tables, option, other, start, end) >= length:
                amount += tables.holds[row.first_hold + other].amount
        time, holder = free_from(tables, graph, resource, start, start + length, amount)
        if time > start:
            room, later_holder = _first_room(tables, graph, operation, option, index, time, limit)
            graph.outcome[0].waited_for, graph.outcome[0].holder = resource, later_holder if room > time else holder
            return room
    return start


@routine
def _earliest(
    tables: Tables, graph: Graph, operation: int, option: int, time: int, earliest_end: int, limit: int
) -> tuple[int, int]:
    """With the resources that are taken. Gives up, with some later start, once the end would pass `limit`."""
    duration, may_pause = tables.options[option].duration, tables.operations[operation].resumable
    graph.outcome[0].waited_for, graph.outcome[0].holder = NOBODY, len(graph.order)
    time = time if may_pause else max(time, earliest_end - duration)
    while True:
        start, end = fit_jointly(tables, graph, option, time, duration, may_pause)
        if end > limit:
            return start, end
        if end < earliest_end:
            time = start + _work_between(tables, graph, option, end, earliest_end - 1) + 1
            graph.outcome[0].waited_for = NOBODY
        else:
            time = _next_chance(tables, graph, operation, option, start, end, limit)
            if time == start:
                return start, end


@inline
def _pick_for_hold(
    tables: Tables, graph: Graph, operation: int, option: int, index: int, time: int, earliest_end: int
) -> tuple[int, int, int]:
    """Takes the first choice with which the operation ends soonest. Returns its place, the start and the end.

    A choice is timed in full only if its own first room leaves it a chance, and the most promising goes first.
    """
    row, outcome = tables.options[option], graph.outcome[0]
    hold = tables.holds[row.first_hold + index]
    choices, best, soonest, holder = signed(hold.end_choice) - hold.first_choice, 0, NEVER, len(graph.order)
    for place in range(choices):
        graph.taken[index], graph.chances[place] = tables.choices[hold.first_choice + place], time
        if soonest > time:
            graph.chances[place], freed_by = _first_room(tables, graph, operation, option, index, time, soonest)
            if graph.chances[place] < soonest:
                best, soonest, holder = place, graph.chances[place], freed_by
    graph.taken[index] = waited_for = signed(tables.choices[hold.first_choice + best])
    start, end = _earliest(tables, graph, operation, option, soonest, earliest_end, tables.horizon)
    if soonest == time or outcome.waited_for != NOBODY:
        waited_for, holder = outcome.waited_for, outcome.holder
    promising = best
    for place in range(choices):
        limit = min(tables.horizon, end - (place > best))
        if place != promising and graph.chances[place] + row.duration <= limit:
            graph.taken[index] = tables.choices[hold.first_choice + place]
            other_start, other_end = _earliest(tables, graph, operation, option, time, earliest_end, limit)
            if other_end <= limit:
                best, start, end, waited_for, holder = place, other_start, other_end, outcome.waited_for, outcome.holder
    graph.taken[index] = tables.choices[hold.first_choice + best]
    outcome.waited_for, outcome.holder = waited_for, holder
    return best, start, end


@inline
def _fit_greedily(
    tables: Tables, graph: Graph, operation: int, option: int, time: int, earliest_end: int
) -> tuple[int, int]:
    """Picks the resources hold by hold. At least one hold has a choice."""
    row, picks, scale, start, end = tables.options[option], 1, 1, FAR, FAR
    count = signed(row.end_hold) - row.first_hold
    for index in range(count):
        if tables.holds[row.first_hold + index].end_choice > tables.holds[row.first_hold + index].first_choice + 1:
            graph.taken[index] = NOBODY
    for index in range(count):
        hold = tables.holds[row.first_hold + index]
        choices = signed(hold.end_choice) - hold.first_choice
        if choices > 1:
            place, start, end = _pick_for_hold(tables, graph, operation, option, index, time, earliest_end)
            picks, scale = picks + place * scale, scale * choices
    graph.outcome[0].picked = picks
    return start, end


@routine
def fit_with_holds(
    tables: Tables, graph: Graph, operation: int, option: int, time: int, earliest_end: int
) -> tuple[int, int]:
    """Tries the picks that were decided on, then the greedy ones, then all, until some fit before the horizon."""
    row, decided = tables.options[option], graph.timings[operation].picks
    ways, start, end = take(tables, graph, option, max(1, decided)), FAR, FAR
    if decided or ways == 1:
        graph.outcome[0].picked = decided if 0 < decided <= ways else 1 + (max(1, decided) - 1) % ways
        start, end = _earliest(tables, graph, operation, option, time, earliest_end, tables.horizon)
        if end <= tables.horizon or ways == 1 or time + row.duration > tables.horizon:
            return start, end
    start, end = _fit_greedily(tables, graph, operation, option, time, earliest_end)
    if row.end_hold == row.first_hold + 1 or time + row.duration > tables.horizon:
        return start, end
    for picks in range(1, 1 + min(ways, MOST_WAYS_TRIED)):
        if end <= tables.horizon:
            break
        take(tables, graph, option, picks)
        graph.outcome[0].picked = picks
        start, end = _earliest(tables, graph, operation, option, time, earliest_end, tables.horizon)
    return start, end


@routine
def book_holds(tables: Tables, graph: Graph, operation: int, sign: int) -> None:
    """Books what a timed operation holds; with a sign of -1, takes that back."""
    node, timing = graph.nodes[operation], graph.timings[operation]
    row = tables.options[node.option]
    take(tables, graph, node.option, timing.picked)
    for index in range(signed(row.end_hold) - row.first_hold):
        until = timing.start + _held_for(tables, node.option, index, timing.start, node.end)
        amount = sign * tables.holds[row.first_hold + index].amount
        if graph.taken[index] != NOBODY:
            book(graph, graph.taken[index], timing.start, until, amount, operation)
