"""The hours in which a machine and the resources that are tried with it, those in `graph.taken`, are all open."""

from typing import NamedTuple

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.calendars import next_window
from paretoshop.model.tables import NEVER, NOBODY, Tables, WindowRow
from paretoshop.schedule.graph import Graph


class Phase(NamedTuple):
    """Some work on a machine, with the holds of an option: an operation, its time in a batch, or a changeover."""

    option: int
    work: int
    may_pause: bool


# For `open_stretch`, in place of the index of a hold.
HELD_THROUGHOUT, NEVER_RELIEVED = -1, -2


@inline
def phase_of(tables: Tables, operation: int, option: int) -> Phase:
    return Phase(option, tables.options[option].duration, tables.operations[operation].resumable)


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


@inline
def window_ahead(tables: Tables, graph: Graph, calendar: int, time: int) -> WindowRow:
    """The calendar's downtime at `time`, or else its next."""
    graph.guesses[calendar] = found = next_window(tables, calendar, time, graph.guesses[calendar])
    return tables.windows[found]


@routine
def open_stretch(tables: Tables, graph: Graph, option: int, time: int, also: int) -> tuple[int, int]:
    """The first stretch from `time` on in which the machine, all that is held throughout, and hold `also` are open."""
    row = tables.options[option]
    while True:
        began, close = time, NEVER
        for index in range(-1, signed(row.end_hold) - row.first_hold):
            resource, calendar = NOBODY, signed(row.machine)
            if index >= 0:
                resource, hold = graph.taken[index], tables.holds[row.first_hold + index]
                if resource == NOBODY or (hold.first and index != also) or (also == NEVER_RELIEVED and hold.hands_over):
                    continue
                calendar = len(tables.machines) + resource
            window = window_ahead(tables, graph, calendar, time)
            if window.start > time:
                close = min(close, window.start)
            else:
                time = window.end
                if resource != NOBODY:  # If a resource made it miss a shift, that resource stays to blame.
                    graph.outcome[0].waited_for, graph.outcome[0].holder = resource, len(graph.order)
        if time == began:
            return time, close


@routine
def fit_jointly(tables: Tables, graph: Graph, option: int, time: int, work: int, may_pause: bool) -> tuple[int, int]:
    """The earliest start and end of so much work from `time` on, in the calendars of all that it holds throughout."""
    start, close = open_stretch(tables, graph, option, time, HELD_THROUGHOUT)
    while not may_pause and start + work > close:
        start, close = open_stretch(tables, graph, option, close, HELD_THROUGHOUT)
    outcome, time = graph.outcome[0], start
    waited_for, holder = outcome.waited_for, outcome.holder
    while time + work > close:
        work -= close - time
        time, close = open_stretch(tables, graph, option, close, HELD_THROUGHOUT)
    outcome.waited_for, outcome.holder = waited_for, holder  # A pause does not hold the start back.
    return start, time + work


@inline
def work_between(tables: Tables, graph: Graph, option: int, time: int, until: int) -> int:
    work = 0
    while time < until:
        start, time = open_stretch(tables, graph, option, time, HELD_THROUGHOUT)
        work += max(0, min(time, until) - start)
    return work


@inline
def unbroken_from(tables: Tables, graph: Graph, option: int, index: int, start: int, length: int) -> int:
    """`start` if work can go on for so long with one more hold. Else a later time, before which it cannot begin."""
    opens, close = open_stretch(tables, graph, option, start, index)
    if opens > start:
        return opens
    return close if close < start + length else start
