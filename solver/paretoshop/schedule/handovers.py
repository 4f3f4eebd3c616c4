"""Work that changes hands. Somebody else takes over when it could go on but for its holder's being away.

So the calendars say when there is a chance of a handover, and the *reliefs* say what came of each: they are the digits
of an operation's picks that lie above its first holders. 0 is nobody, and any other is 1 plus the place of a choice.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.resources import MOST_PICKS
from paretoshop.model.tables import NEVER, NOBODY, Tables
from paretoshop.schedule.graph import Graph, Stint
from paretoshop.schedule.hours import (
    HELD_THROUGHOUT,
    NEVER_RELIEVED,
    Phase,
    open_stretch,
    take,
    unbroken_from,
    window_ahead,
)
from paretoshop.schedule.profiles import free_from

FIND_RELIEFS = -1  # in place of reliefs: the first who is free takes over


@inline
def _first_stints(tables: Tables, graph: Graph, option: int, start: int, end: int, first: int) -> int:
    """Writes one for each hold, from row `first` on. Returns the row after them."""
    row = tables.options[option]
    count = signed(row.end_hold) - row.first_hold
    for index in range(count):
        stint, hold = graph.stints[first + index], tables.holds[row.first_hold + index]
        stint.hold = row.first_hold + index
        stint.resource = graph.taken[index]
        stint.amount = hold.amount
        stint.start = start
        stint.end = min(start + hold.first, end) if hold.first else end
    return first + count


@inline
def _amount_with_own(graph: Graph, first: int, end: int, resource: int, since: int, until: int) -> int:
    """What the rows from `first` to `end` hold of the resource in that time, as two needs may be met from one crew."""
    amount = 0
    for number in range(first, end):
        stint = graph.stints[number]
        if stint.resource == resource and stint.start < until and stint.end > since:
            amount += stint.amount
    return amount


@inline
def _others_at(tables: Tables, graph: Graph, stint: Stint, time: int) -> tuple[bool, int]:
    """Whether one of the hold's choices is open, and when the next of the others opens."""
    hold, is_open, opens = tables.holds[stint.hold], False, NEVER
    for choice in range(signed(hold.first_choice), signed(hold.end_choice)):
        window = window_ahead(tables, graph, len(tables.machines) + signed(tables.choices[choice]), time)
        if window.start > time:
            is_open = True
        else:
            opens = min(opens, window.end)
    return is_open, opens


@inline
def _free_relief(tables: Tables, graph: Graph, stint: Stint, first: int, end: int, time: int, work: int) -> int:
    """The digit of the first choice who is free and can do the most of the work."""
    hold, digit, best_until = tables.holds[stint.hold], 0, time
    for place in range(signed(hold.end_choice) - hold.first_choice):
        resource = signed(tables.choices[hold.first_choice + place])
        until = min(time + work, window_ahead(tables, graph, len(tables.machines) + resource, time).start)
        if until > best_until:
            amount = stint.amount + _amount_with_own(graph, first, end, resource, time, until)
            if free_from(tables, graph, resource, time, until, amount)[0] == time:
                digit, best_until = place + 1, until
    return digit


@routine
def work_through(
    tables: Tables, graph: Graph, phase: Phase, start: int, reliefs: int, ways: int, first: int
) -> tuple[int, int, int]:
    """Follows work that those in `graph.taken` begin at `start`, and lists its stints from row `first` on.

    Returns its end, the row after its stints, and its reliefs. The end is NEVER if it must pause and may not.
    """
    count = _first_stints(tables, graph, phase.option, start, NEVER, first)
    time, work, found, scale = start, phase.work, 0, 1
    while work:
        opens, close = open_stretch(tables, graph, phase.option, time, NEVER_RELIEVED)
        resumes = opens
        number = first
        while number < count:
            stint, hold = graph.stints[number], tables.holds[graph.stints[number].hold]
            number += 1
            if not hold.hands_over or stint.end < NEVER or stint.resource == NOBODY:
                continue
            window = window_ahead(tables, graph, len(tables.machines) + stint.resource, opens)
            if window.start > opens:
                close = min(close, window.start)
                continue
            has_chance, next_opening = _others_at(tables, graph, stint, opens)
            base, digit = signed(hold.end_choice) - hold.first_choice + 1, 0
            if has_chance and stint.start < opens and scale <= MOST_PICKS // ways // base:
                if reliefs == FIND_RELIEFS:
                    digit = _free_relief(tables, graph, stint, first, count, opens, work)
                else:
                    digit = reliefs // scale % base
                found += digit * scale
                scale *= base
            if digit:
                graph.stints[count] = stint
                graph.stints[count].resource = tables.choices[hold.first_choice + digit - 1]
                graph.stints[count].start = stint.end = opens
                count += 1
            else:
                resumes = max(resumes, next_opening)
        if resumes > time and not phase.may_pause:
            return NEVER, count, found
        done = min(work, close - opens) if resumes == opens else 0
        time = resumes + done
        work -= done
    for number in range(first, count):
        graph.stints[number].end = min(graph.stints[number].end, time)
    return time, count, found


@routine
def list_stints(tables: Tables, graph: Graph, option: int, picks: int, start: int, end: int, first: int) -> int:
    """Lists what timed work holds, from row `first` of `graph.stints` on. Returns the row after the last."""
    ways = take(tables, graph, option, picks)
    if picks <= ways or not tables.options[option].hands_over:
        return _first_stints(tables, graph, option, start, end, first)
    count = work_through(tables, graph, Phase(option, end - start, True), start, (picks - 1) // ways, ways, first)[1]
    while graph.stints[count - 1].start >= end:
        count -= 1
    for number in range(first, count):
        graph.stints[number].end = min(graph.stints[number].end, end)
    return count


@routine
def next_chance(tables: Tables, graph: Graph, option: int, start: int, close: int, count: int) -> int:
    """`start` if all the listed stints are free. Else a later time to try; `close` is when the first holders leave."""
    for number in range(count):
        stint = graph.stints[number]
        if stint.resource == NOBODY:
            continue
        if tables.holds[stint.hold].first:
            time = unbroken_from(tables, graph, option, number, start, stint.end - start)
            if time > start:
                return time
        amount = _amount_with_own(graph, 0, count, stint.resource, stint.start, stint.end)
        time, holder = free_from(tables, graph, stint.resource, stint.start, stint.end, amount)
        if time > stint.start:
            graph.outcome[0].waited_for, graph.outcome[0].holder = stint.resource, holder
            return time if stint.start == start else close
    return start


@inline
def _late_enough(tables: Tables, graph: Graph, phase: Phase, ways: int, too_soon: int, earliest_end: int) -> int:
    """The first time from which the work does not end before `earliest_end`, by bisection."""
    late = earliest_end
    while too_soon + 1 < late:
        middle = (too_soon + late) // 2
        start = open_stretch(tables, graph, phase.option, middle, HELD_THROUGHOUT)[0]
        if work_through(tables, graph, phase, start, FIND_RELIEFS, ways, 0)[0] < earliest_end:
            too_soon = middle
        else:
            late = middle
    return late


@inline
def _ways_of(tables: Tables, option: int) -> int:
    ways = 1
    for number in range(signed(tables.options[option].first_hold), signed(tables.options[option].end_hold)):
        ways *= max(1, signed(tables.holds[number].end_choice) - tables.holds[number].first_choice)
    return ways


@routine
def earliest_with_handovers(
    tables: Tables, graph: Graph, phase: Phase, time: int, earliest_end: int, limit: int
) -> tuple[int, int]:
    """With the first holders that are taken. Gives up, with some later start, once the end would pass `limit`."""
    ways = _ways_of(tables, phase.option)
    while True:
        start, close = open_stretch(tables, graph, phase.option, time, HELD_THROUGHOUT)
        if start + phase.work > limit:
            return start, start + phase.work
        end, count, _ = work_through(tables, graph, phase, start, FIND_RELIEFS, ways, 0)
        if end == NEVER:
            time = close
        elif end < earliest_end:
            time = _late_enough(tables, graph, phase, ways, start, earliest_end)
        else:
            time = next_chance(tables, graph, phase.option, start, close, count)
            if time == start:
                return start, end


@routine
def end_as_decided(tables: Tables, graph: Graph, phase: Phase, picks: int, start: int) -> int:
    """When the work ends if it begins at `start` with just these holders and reliefs, or NEVER if it cannot."""
    ways = take(tables, graph, phase.option, picks)
    opens, close = open_stretch(tables, graph, phase.option, start, HELD_THROUGHOUT)
    if opens > start:
        return NEVER
    end, count, reliefs = work_through(tables, graph, phase, start, (picks - 1) // ways, ways, 0)
    if end == NEVER or next_chance(tables, graph, phase.option, start, close, count) > start:
        return NEVER
    graph.outcome[0].picked = 1 + (picks - 1) % ways + ways * reliefs
    return end
