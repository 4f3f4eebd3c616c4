"""Ovens. A batch is a run of operations in an oven's queue that have one start.

Its first operation, the *leader*, decides when it starts and how long it takes. Others join it if they can do so
without changing that, so no operation that is timed already has to move.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.calendars import working_clock
from paretoshop.model.machine_kinds import FULL_OVEN
from paretoshop.model.tables import NEVER, NOBODY, Tables
from paretoshop.schedule.graph import STINTS_OF_BATCH, STINTS_OF_OPERATION, Graph, add_load
from paretoshop.schedule.handovers import list_stints
from paretoshop.schedule.holding import book_stints, fit_with_holds
from paretoshop.schedule.hours import Phase


@inline
def are_mates(graph: Graph, operation: int, neighbour: int) -> bool:
    """Whether a neighbour in the operation's queue is in its batch."""
    return neighbour < len(graph.order) and graph.timings[neighbour].start == graph.timings[operation].start


@inline
def last_of_batch(graph: Graph, operation: int) -> int:
    while are_mates(graph, operation, graph.nodes[operation].machine_next):
        operation = signed(graph.nodes[operation].machine_next)
    return operation


@routine
def leader_and_room(tables: Tables, graph: Graph, last: int) -> tuple[int, int]:
    """Of the batch that ends with this operation."""
    leader, room = last, FULL_OVEN - tables.options[graph.nodes[last].option].size
    while are_mates(graph, leader, graph.nodes[leader].machine_prev):
        leader = signed(graph.nodes[leader].machine_prev)
        room -= tables.options[graph.nodes[leader].option].size
    return leader, room


@routine
def list_member(
    tables: Tables, graph: Graph, operation: int, option: int, picks: int, start: int, end: int, count: int
) -> int:
    """Adds its stints to the `count` that are listed, unless another member has the same. Returns the new count."""
    for number in range(count):
        if graph.stints[number].hold == tables.options[option].first_hold and graph.stints[number].picks == picks:
            return count
    if count > STINTS_OF_BATCH - STINTS_OF_OPERATION:  # `can_join` lets no batch get so far.
        return count
    new_count = list_stints(tables, graph, option, picks, start, end, count)
    for number in range(count, new_count):
        graph.stints[number].operation = operation
        graph.stints[number].picks = picks
    return new_count


@inline
def _most_held(graph: Graph, count: int, resource: int, time: int) -> tuple[int, int]:
    """The most that one listed member holds at that time, and when that may change."""
    most, own, member, until = 0, 0, NOBODY, NEVER
    for number in range(count):
        stint = graph.stints[number]
        if stint.resource == resource and stint.end > time:
            until = min(until, stint.start if stint.start > time else stint.end)
            if stint.start <= time:
                own = stint.amount + (own if stint.operation == member else 0)
                member = stint.operation
                most = max(most, own)
    return most, until


@routine
def merge_stints(graph: Graph, count: int) -> tuple[int, int]:
    """The rows with what a batch holds, whose members' stints are listed: of each resource, the most that one holds."""
    stints, end = graph.stints, count
    if count == 0 or stints[0].operation == stints[count - 1].operation:
        return 0, count
    for number in range(count):
        resource, is_new = stints[number].resource, True
        for earlier in range(number):
            is_new &= stints[earlier].resource != resource
        time = stints[0].start if is_new else NEVER
        while time < NEVER:
            amount, until = _most_held(graph, count, resource, time)
            if amount:
                stints[end] = stints[number]
                stints[end].start, stints[end].end, stints[end].amount = time, until, amount
                end += 1
            time = until
    return count, end


@routine
def book_batch(tables: Tables, graph: Graph, last: int, left_out: int, sign: int) -> int:
    """Books what the batch that ends with `last` holds, without one member or "none". Returns its members' stints."""
    member, count = last, 0
    start, end = graph.timings[last].start, graph.nodes[last].end
    while are_mates(graph, last, member):
        if member != left_out:
            option, picks = graph.nodes[member].option, graph.timings[member].picked
            count = list_member(tables, graph, member, option, picks, start, end, count)
        member = signed(graph.nodes[member].machine_prev)
    first_row, end_row = merge_stints(graph, count)
    book_stints(graph, first_row, end_row, last, sign)
    return count


@inline
def _gets_holds(tables: Tables, graph: Graph, operation: int, option: int, last: int, work: int) -> bool:
    """Whether it gets its resources for the batch's time. Their closed hours must add no pause to the batch."""
    row, start, end = tables.options[option], graph.timings[last].start, graph.nodes[last].end
    member, none = last, len(graph.order)
    while are_mates(graph, last, member):
        other = tables.options[graph.nodes[member].option]
        if other.first_hold == row.first_hold and other.end_hold == row.end_hold:
            graph.outcome[0].picked = graph.timings[member].picked
            return True
        member = signed(graph.nodes[member].machine_prev)
    if working_clock(tables, row.machine, end) - working_clock(tables, row.machine, start) > work:
        return False
    fits = False
    if book_batch(tables, graph, last, none, -1) <= STINTS_OF_BATCH - 2 * STINTS_OF_OPERATION:
        decided = graph.timings[operation].picks
        for attempt in range(2 if decided else 1):
            phase = Phase(option, work, end - start > work)
            fits = fit_with_holds(tables, graph, phase, 0 if attempt else decided, True, start, 0) == (start, end)
            if fits:
                break
    book_batch(tables, graph, last, none, 1)
    return fits


@routine
def can_join(
    tables: Tables, graph: Graph, operation: int, option: int, last: int, ready: int, earliest_end: int
) -> bool:
    """Whether the operation can join the batch that ends with the node `last`. Its picks are then the outcome."""
    row = tables.options[option]
    if last >= len(graph.order) or tables.options[graph.nodes[last].option].family != row.family:
        return False
    start, end = graph.timings[last].start, graph.nodes[last].end
    if ready > start or earliest_end > end:
        return False
    leader, room = leader_and_room(tables, graph, last)
    work = graph.nodes[leader].duration
    if row.size > room or row.duration > work or (end - start > work and not tables.operations[operation].resumable):
        return False
    fits = row.first_hold == row.end_hold or _gets_holds(tables, graph, operation, option, last, work)
    graph.outcome[0].waited_for, graph.outcome[0].holder = NOBODY, len(graph.order)
    return fits


@routine
def enter_batch(tables: Tables, graph: Graph, operation: int) -> None:
    """For a timed operation that stands last in its batch, or alone."""
    node = graph.nodes[operation]
    if are_mates(graph, operation, node.machine_prev):
        add_load(tables, graph, node.option, -node.duration)
        node.duration = 0
    if tables.options[node.option].end_hold > tables.options[node.option].first_hold:
        book_batch(tables, graph, operation, operation, -1)
        book_batch(tables, graph, operation, len(graph.order), 1)


@routine
def leave_batch(tables: Tables, graph: Graph, operation: int) -> None:
    """For an operation that is about to leave its queue. If it is the leader, the next takes that part over."""
    node, last = graph.nodes[operation], last_of_batch(graph, operation)
    if tables.options[node.option].end_hold > tables.options[node.option].first_hold:
        book_batch(tables, graph, last, len(graph.order), -1)
        book_batch(tables, graph, last, operation, 1)
    if last != operation:
        graph.nodes[node.machine_next].duration += node.duration
        node.duration = 0
