"""What was in an operation's way at each moment, from when it was ready and had its materials until it ended.

An *obstacle* is a machine or a resource in some state, as one number: `STATES` times that of its calendar, plus the
state. Operations with the same machine and needs meet the same obstacles, so one walk through time serves them all.
"""

from typing import NamedTuple

import numpy as np

from paretoshop.analysis.waits import Wait, sequence_of
from paretoshop.jit.arrays import Ints, Table, ranges_of, signed
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline, kernel, routine
from paretoshop.model.calendars import next_window
from paretoshop.model.model import Model
from paretoshop.model.setups import initial_option
from paretoshop.model.tables import NEVER, NOBODY, Tables
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.handovers import list_stints
from paretoshop.schedule.profiles import held_at

# IDLE: free, but kept for other work or not for long enough. DOWN: unavailable in hours that its calendar has open.
IDLE, BUSY, CHANGING, DOWN, CLOSED = range(5)
STATES = 5
MOST_OBSTACLES = 24  # that are told apart for one machine and one list of needs; any further ones count as IDLE


class Delays(NamedTuple):
    """For each operation and obstacle that it met, for how long."""

    operations: Ints
    obstacles: Ints
    lengths: Ints


@bundle
class Walk(NamedTuple):
    """`pairs` has, for each group, what it met in its machine's queue and among its needs at one time, or -1."""

    waits: Table[Wait]
    sequence: Ints
    firsts: Ints  # where each machine's operations begin in `sequence`, and where the last one's end
    pairs: Ints  # by group, place and side
    sums: Ints  # by place, for the group in hand
    lengths: Ints  # by operation and place


def delays_of(model: Model, graph: Graph, waits: Table[Wait], operations: Ints) -> Delays:
    """Time in which both the machine and a need were in the way counts for the one that was so for longer by itself."""
    tables = model.tables
    options = tables.options[graph.nodes["option"][operations]]
    kinds = np.stack([options["machine"], options["first_hold"], options["end_hold"]], axis=1).astype(np.int64)
    groups = np.unique(kinds @ np.array([1, 2**21, 2**42]), return_inverse=True)[1]
    starts, sequence = graph.timings["start"][operations], sequence_of(tables, graph)
    times = np.concatenate([np.minimum(waits["supplied"][operations], starts), starts])
    turns = np.lexsort((times, np.tile(groups, 2)))
    counts = np.bincount(tables.options["machine"][graph.nodes["option"][sequence]], minlength=len(tables.machines))
    walk = Walk(
        waits,
        sequence,
        np.append(0, ranges_of(counts)[1]),
        np.full((groups.max() + 1) * MOST_OBSTACLES * 2, -1),
        np.zeros(MOST_OBSTACLES, np.int64),
        np.zeros(len(operations) * MOST_OBSTACLES, np.int64),
    )
    _walk(tables, model.regular_tables, graph, walk, operations, groups, times, turns)

    lengths = walk.lengths.reshape(-1, MOST_OBSTACLES)
    rows, places = np.nonzero(lengths)
    lengths, pairs = lengths[rows, places], walk.pairs.reshape(-1, MOST_OBSTACLES, 2)[groups[rows], places]
    in_queue, among_needs = pairs.T
    by_needs = np.bincount(rows, lengths * (in_queue < 0), len(operations))
    by_queue = np.bincount(rows, lengths * ((among_needs < 0) & (in_queue % STATES % CLOSED > IDLE)), len(operations))
    blames_needs = (among_needs >= 0) & ((in_queue < 0) | (by_needs > by_queue)[rows])
    return Delays(operations[rows], np.where(blames_needs, among_needs, in_queue), lengths)


@inline
def _is_shut(tables: Tables, calendar: int, time: int) -> tuple[bool, int]:
    """Also returns when that changes."""
    window = tables.windows[next_window(tables, calendar, time, 0)]
    return (True, window.end) if window.start <= time else (False, window.start)


@routine
def _state_of(tables: Tables, regular: Tables, calendar: int, time: int) -> tuple[int, int]:
    """CLOSED, DOWN or else IDLE, and until when."""
    is_closed, changes_at = _is_shut(regular, calendar, time)
    if is_closed:
        return CLOSED, changes_at
    is_down, until = _is_shut(tables, calendar, time)
    return (DOWN if is_down else IDLE), min(changes_at, until)


@routine
def _resource_state(
    tables: Tables, regular: Tables, graph: Graph, resource: int, amount: int, time: int
) -> tuple[int, int]:
    state, until = _state_of(tables, regular, len(tables.machines) + resource, time)
    if state != IDLE:
        return state, until
    held, changes_at = held_at(graph, resource, time)
    return (BUSY if held + amount > tables.resources[resource].capacity else IDLE), min(until, changes_at)


@routine
def _among_needs(tables: Tables, regular: Tables, graph: Graph, option: int, time: int) -> tuple[int, int]:
    """Of a need that no choice can meet, a choice that is there but busy, or else away, or else closed. Or -1."""
    row, found, until = tables.options[option], -1, NEVER
    for number in range(signed(row.first_hold), signed(row.end_hold)):
        hold, nearest, obstacle = tables.holds[number], STATES, -1
        for choice in range(signed(hold.first_choice), signed(hold.end_choice)):
            resource = signed(tables.choices[choice])
            state, changes_at = _resource_state(tables, regular, graph, resource, hold.amount, time)
            until = min(until, changes_at)
            if state < nearest:
                nearest, obstacle = state, STATES * (len(tables.machines) + resource) + state
        if nearest != IDLE and (found < 0 or nearest == CLOSED):
            found = obstacle
    return found, until


@routine
def _behind_idleness(
    tables: Tables, regular: Tables, graph: Graph, walk: Walk, machine: int, following: int, time: int
) -> tuple[int, int]:
    """A machine stands idle for the work that is next on it. This is what holds that work up, if something does."""
    wait, idle = walk.waits[following], STATES * machine + IDLE
    if time >= wait.ready:
        obstacle, until = _among_needs(tables, regular, graph, graph.nodes[following].option, time)
        return (idle if obstacle < 0 or obstacle % STATES == CLOSED else obstacle), until
    before = signed(wait.predecessor)
    if before == len(graph.order) or time >= graph.nodes[before].end:
        return idle, wait.ready
    if time < graph.timings[before].start:
        return idle, min(wait.ready, graph.timings[before].start)
    upstream = signed(tables.options[graph.nodes[before].option].machine)
    state, until = _state_of(tables, regular, upstream, time)
    obstacle = idle if state == CLOSED else STATES * upstream + max(BUSY, state)
    return obstacle, min(until, wait.ready, graph.nodes[before].end)


@routine
def _in_changeover(
    tables: Tables, regular: Tables, graph: Graph, machine: int, following: int, time: int
) -> tuple[int, int]:
    """The changeover itself, or the setter that it waits for. Also returns until when."""
    changing = STATES * machine + CHANGING
    if not (tables.has_setters and graph.changeovers[following].work):
        return changing, NEVER
    obstacle, until = _among_needs(tables, regular, graph, initial_option(tables, machine), time)
    if time < graph.changeovers[following].start:
        return (STATES * machine + IDLE if obstacle < 0 else obstacle), min(until, graph.changeovers[following].start)
    return (obstacle if obstacle >= 0 and obstacle % STATES >= DOWN else changing), until


@routine
def _obstacles_at(
    tables: Tables, regular: Tables, graph: Graph, walk: Walk, option: int, place: int, time: int
) -> tuple[int, int, int]:
    """That in the machine's queue, that among the needs, and until when. `place` is of the work that ends next."""
    machine = signed(tables.options[option].machine)
    state, until = _state_of(tables, regular, machine, time)
    if state == CLOSED:
        return STATES * machine + CLOSED, -1, until
    among_needs, changes_at = _among_needs(tables, regular, graph, option, time)
    until = min(until, changes_at)
    if among_needs >= 0 and among_needs % STATES == CLOSED:
        return among_needs, -1, until
    if state == DOWN:
        return STATES * machine + DOWN, among_needs, until
    if time < tables.machines[machine].free_at:
        return STATES * machine + BUSY, among_needs, min(until, tables.machines[machine].free_at)
    if place == walk.firsts[machine + 1]:
        return (STATES * machine + IDLE if among_needs < 0 else -1), among_needs, until
    following = walk.sequence[place]
    start, set_up_at = graph.timings[following].start, walk.waits[following].set_up_at
    if time >= start:
        return STATES * machine + BUSY, among_needs, min(until, graph.nodes[following].end)
    if time < set_up_at:
        obstacle, changes_at = _in_changeover(tables, regular, graph, machine, following, time)
        return obstacle, among_needs, min(until, changes_at, set_up_at, start)
    if among_needs >= 0:
        return -1, among_needs, min(until, start)
    obstacle, changes_at = _behind_idleness(tables, regular, graph, walk, machine, following, time)
    return obstacle, -1, min(until, changes_at, start)


@routine
def _place_of(walk: Walk, group: int, machine: int, in_queue: int, among_needs: int) -> int:
    """The last place is kept for the machine's being idle."""
    for place in range(MOST_OBSTACLES):
        at = 2 * (group * MOST_OBSTACLES + place)
        if place == MOST_OBSTACLES - 1:
            in_queue, among_needs = STATES * machine + IDLE, -1
        if walk.pairs[at] < 0 and walk.pairs[at + 1] < 0:
            walk.pairs[at], walk.pairs[at + 1] = in_queue, among_needs
        if walk.pairs[at] == in_queue and walk.pairs[at + 1] == among_needs:
            return place
    return MOST_OBSTACLES - 1


@routine
def _add_pauses(
    tables: Tables, regular: Tables, graph: Graph, walk: Walk, operation: int, row: int, group: int
) -> None:
    """Work that is under way stops for its machine, and for what it holds at the time."""
    node, option = graph.nodes[operation], tables.options[graph.nodes[operation].option]
    machine, time = signed(option.machine), graph.timings[operation].start
    count = list_stints(tables, graph, node.option, graph.timings[operation].picked, time, node.end, 0)
    while time < node.end:
        state, until = _state_of(tables, regular, machine, time)
        calendar = machine
        for number in range(count):
            stint = graph.stints[number]
            if stint.start <= time < stint.end and stint.resource != NOBODY:
                other = len(tables.machines) + stint.resource
                other_state, changes_at = _state_of(tables, regular, other, time)
                until = min(until, changes_at, stint.end)
                if other_state > state:
                    calendar, state = other, other_state
        until = min(until, node.end)
        if state != IDLE:
            place = _place_of(walk, group, machine, STATES * calendar + state, -1)
            walk.lengths[row * MOST_OBSTACLES + place] += until - time
        time = until


@kernel
def _walk(
    tables: Tables, regular: Tables, graph: Graph, walk: Walk, operations: Ints, groups: Ints, times: Ints, turns: Ints
) -> None:
    """`times` has when each operation is ready, and then when each starts. `turns` sorts those by group and time.

    An operation's lengths are the group's running sums at its start, less those when it was ready.
    """
    waiting, time, place, last_group = 0, 0, 0, -1
    for turn in turns:
        row, sign = turn % len(operations), 1 if turn >= len(operations) else -1
        operation, group = operations[row], groups[row]
        option = signed(graph.nodes[operation].option)
        machine = signed(tables.options[option].machine)
        if group != last_group:
            place, last_group = walk.firsts[machine], group
        while waiting and time < times[turn]:
            while place < walk.firsts[machine + 1] and graph.nodes[walk.sequence[place]].end <= time:
                place += 1
            in_queue, among_needs, until = _obstacles_at(tables, regular, graph, walk, option, place, time)
            until = min(until, times[turn])
            walk.sums[_place_of(walk, group, machine, in_queue, among_needs)] += until - time
            time = until
        time, waiting = times[turn], waiting - sign
        for other in range(MOST_OBSTACLES):
            walk.lengths[row * MOST_OBSTACLES + other] += sign * walk.sums[other]
        node = graph.nodes[operation]
        if sign > 0 and node.end - graph.timings[operation].start > node.duration:
            _add_pauses(tables, regular, graph, walk, operation, row, group)
