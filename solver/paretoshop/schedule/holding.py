"""The timing rule's part for work that holds resources, or that may not end before some time.

Its machine is free and set up by then. The resources that it is trying are in `graph.taken`.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.tables import FAR, NEVER, NOBODY, Tables
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.handovers import (
    FIND_RELIEFS,
    earliest_with_handovers,
    end_as_decided,
    list_stints,
    work_through,
)
from paretoshop.schedule.hours import Phase, fit_jointly, take, unbroken_from, work_between
from paretoshop.schedule.profiles import book, first_room, free_from

MOST_WAYS_TRIED = 5000


@inline
def _held_for(tables: Tables, phase: Phase, index: int, start: int, end: int) -> int:
    first = tables.holds[tables.options[phase.option].first_hold + index].first
    return min(first, phase.work) if first else end - start


@inline
def _first_room(tables: Tables, graph: Graph, phase: Phase, index: int, time: int, limit: int) -> tuple[int, int]:
    """For the resource that is taken for one hold. The work cannot start sooner with it."""
    hold = tables.holds[tables.options[phase.option].first_hold + index]
    length = min(hold.first, phase.work) if hold.first else phase.work
    length = 1 if hold.hands_over else length
    may_pause = phase.may_pause and not hold.first
    return first_room(tables, graph, graph.taken[index], time, length, hold.amount, may_pause, limit)


@inline
def _next_chance(tables: Tables, graph: Graph, phase: Phase, start: int, end: int, limit: int) -> int:
    """`start` if the resources are free for work over [start, end). Else a later time, before which they are not."""
    row = tables.options[phase.option]
    count = signed(row.end_hold) - row.first_hold
    for index in range(count):
        resource, length, amount = graph.taken[index], _held_for(tables, phase, index, start, end), 0
        if resource == NOBODY:
            continue
        if tables.holds[row.first_hold + index].first:
            time = unbroken_from(tables, graph, phase.option, index, start, length)
            if time > start:
                return time
        for other in range(count):  # Two needs may be met from one crew.
            if graph.taken[other] == resource and _held_for(tables, phase, other, start, end) >= length:
                amount += tables.holds[row.first_hold + other].amount
        time, holder = free_from(tables, graph, resource, start, start + length, amount)
        if time > start:
            room, later_holder = _first_room(tables, graph, phase, index, time, limit)
            graph.outcome[0].waited_for, graph.outcome[0].holder = resource, later_holder if room > time else holder
            return room
    return start


@routine
def _earliest(tables: Tables, graph: Graph, phase: Phase, time: int, earliest_end: int, limit: int) -> tuple[int, int]:
    """With the resources that are taken. Gives up, with some later start, once the end would pass `limit`."""
    option, work, may_pause = phase
    graph.outcome[0].waited_for, graph.outcome[0].holder = NOBODY, len(graph.order)
    time = time if may_pause else max(time, earliest_end - work)
    if tables.options[option].hands_over:
        return earliest_with_handovers(tables, graph, phase, time, earliest_end, limit)
    while True:
        start, end = fit_jointly(tables, graph, option, time, work, may_pause)
        if end > limit:
            return start, end
        if end < earliest_end:
            time = start + work_between(tables, graph, option, end, earliest_end - 1) + 1
            graph.outcome[0].waited_for = NOBODY
        else:
            time = _next_chance(tables, graph, phase, start, end, limit)
            if time == start:
                return start, end


@inline
def _pick_for_hold(
    tables: Tables, graph: Graph, phase: Phase, index: int, time: int, earliest_end: int
) -> tuple[int, int, int]:
    """Takes the first choice with which the work ends soonest. Returns its place, the start and the end.

    A choice is timed in full only if its own first room leaves it a chance, and the most promising goes first.
    """
    row, outcome = tables.options[phase.option], graph.outcome[0]
    hold = tables.holds[row.first_hold + index]
    choices, best, soonest, holder = signed(hold.end_choice) - hold.first_choice, 0, NEVER, len(graph.order)
    for place in range(choices):
        graph.taken[index], graph.chances[place] = tables.choices[hold.first_choice + place], time
        if soonest > time:
            graph.chances[place], freed_by = _first_room(tables, graph, phase, index, time, soonest)
            if graph.chances[place] < soonest:
                best, soonest, holder = place, graph.chances[place], freed_by
    graph.taken[index] = waited_for = signed(tables.choices[hold.first_choice + best])
    start, end = _earliest(tables, graph, phase, soonest, earliest_end, tables.horizon)
    if soonest == time or outcome.waited_for != NOBODY:
        waited_for, holder = outcome.waited_for, outcome.holder
    promising = best
    for place in range(choices):
        limit = min(tables.horizon, end - (place > best))
        if place != promising and graph.chances[place] + phase.work <= limit:
            graph.taken[index] = tables.choices[hold.first_choice + place]
            other_start, other_end = _earliest(tables, graph, phase, time, earliest_end, limit)
            if other_end <= limit:
                best, start, end, waited_for, holder = place, other_start, other_end, outcome.waited_for, outcome.holder
    graph.taken[index] = tables.choices[hold.first_choice + best]
    outcome.waited_for, outcome.holder = waited_for, holder
    return best, start, end


@inline
def _fit_greedily(tables: Tables, graph: Graph, phase: Phase, time: int, earliest_end: int) -> tuple[int, int]:
    """Picks the resources hold by hold. At least one hold has a choice."""
    row, picks, scale, start, end = tables.options[phase.option], 1, 1, FAR, FAR
    count = signed(row.end_hold) - row.first_hold
    for index in range(count):
        if tables.holds[row.first_hold + index].end_choice > tables.holds[row.first_hold + index].first_choice + 1:
            graph.taken[index] = NOBODY
    for index in range(count):
        hold = tables.holds[row.first_hold + index]
        choices = signed(hold.end_choice) - hold.first_choice
        if choices > 1:
            place, start, end = _pick_for_hold(tables, graph, phase, index, time, earliest_end)
            picks, scale = picks + place * scale, scale * choices
    graph.outcome[0].picked = picks
    return start, end


@routine
def _fit_first_holders(
    tables: Tables, graph: Graph, phase: Phase, decided: int, time: int, earliest_end: int
) -> tuple[int, int]:
    """Tries the picks that were decided on, then the greedy ones, then all, until some fit before the horizon."""
    option, row = phase.option, tables.options[phase.option]
    ways, start, end = take(tables, graph, option, max(1, decided)), FAR, FAR
    if decided or ways == 1:
        graph.outcome[0].picked = decided if 0 < decided <= ways else 1 + (max(1, decided) - 1) % ways
        start, end = _earliest(tables, graph, phase, time, earliest_end, tables.horizon)
        if end <= tables.horizon or ways == 1 or time + phase.work > tables.horizon:
            return start, end
    start, end = _fit_greedily(tables, graph, phase, time, earliest_end)
    if row.end_hold == row.first_hold + 1 or time + phase.work > tables.horizon:
        return start, end
    for picks in range(1, 1 + min(ways, MOST_WAYS_TRIED)):
        if end <= tables.horizon:
            break
        take(tables, graph, option, picks)
        graph.outcome[0].picked = picks
        start, end = _earliest(tables, graph, phase, time, earliest_end, tables.horizon)
    return start, end


@routine
def fit_with_holds(
    tables: Tables, graph: Graph, phase: Phase, decided: int, is_timed: bool, time: int, earliest_end: int
) -> tuple[int, int]:
    """The earliest start and end. The reliefs in the decided picks count only if `time` was decided with them."""
    if not tables.options[phase.option].hands_over:
        return _fit_first_holders(tables, graph, phase, decided, time, earliest_end)
    outcome = graph.outcome[0]
    if decided and is_timed:
        end = end_as_decided(tables, graph, phase, decided, time)
        if earliest_end <= end < NEVER:
            outcome.waited_for, outcome.holder = NOBODY, len(graph.order)
            return time, end
    start, end = _fit_first_holders(tables, graph, phase, decided, time, earliest_end)
    if end <= tables.horizon:
        ways = take(tables, graph, phase.option, outcome.picked)
        outcome.picked += ways * work_through(tables, graph, phase, start, FIND_RELIEFS, ways, 0)[2]
    return start, end


@inline
def book_stints(graph: Graph, first: int, end: int, operation: int, sign: int) -> None:
    for number in range(first, end):
        stint = graph.stints[number]
        if stint.resource != NOBODY:
            book(graph, stint.resource, stint.start, stint.end, sign * stint.amount, operation)


@routine
def book_holds(tables: Tables, graph: Graph, operation: int, sign: int) -> None:
    """Books what a timed operation holds; with a sign of -1, takes that back."""
    node, timing = graph.nodes[operation], graph.timings[operation]
    count = list_stints(tables, graph, node.option, timing.picked, timing.start, node.end, 0)
    book_stints(graph, 0, count, operation, sign)
