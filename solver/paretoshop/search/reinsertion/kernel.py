"""Annealing by ruin and recreate.

An operation that finds no room before its deadline is left out, at a penalty that grows for as long as it stays out. So
it comes to displace work that is easier to place elsewhere.
"""

import math

from paretoshop.jit.arrays import Indices, signed
from paretoshop.jit.decorators import inline, kernel, routine
from paretoshop.model.setups import initial_option
from paretoshop.model.tables import Tables
from paretoshop.schedule.decoder import clear
from paretoshop.schedule.graph import Graph, ring
from paretoshop.schedule.timing import ready_at
from paretoshop.search.generator import Generator, below, uniform
from paretoshop.search.reinsertion.gaps import book, last_begun_by, set_times, unbook
from paretoshop.search.reinsertion.plan import LEFT_OUT, REMOVED, WORK, Plan
from paretoshop.search.reinsertion.recreate import (
    cost_of,
    latest_end,
    leave_out,
    put_at,
    put_back,
)
from paretoshop.search.reinsertion.setters import (
    added_late_changeovers,
    forget_changeovers,
    refit_changeover,
    release_changeover,
    restore_changeovers,
)

PENALTY_GROWTH, PENALTY_EASING = 1.01, 0.9
LEFT_OUT_CHANCE = 0.97  # that a move begins at an operation that is left out, if there is one
MOST_RIVALS = 6  # that a move removes beside its seed
SEED_JOB_CHANCE, RIVAL_JOB_CHANCE = 0.7, 0.35  # that the operations before, or those after, are removed too
STOP_CHANCE = 0.15  # after each of those
SHARED_RESOURCE_CHANCE = 0.6  # that a rival is sought on another machine
REACH_BACK, REACH_AHEAD, MOST_SHIFT = 5.0, 40.0, 10.0  # in typical durations
MOST_THRIFT = 3.0
SHARED_MATERIAL_CHANCE, MOST_LOOKS = 0.3, 20  # that a rival is sought among the flows, and in how many of them
LATE_CHANGEOVER = 300.0  # its cost


@routine
def _remove(tables: Tables, graph: Graph, plan: Plan, operation: int) -> float:
    """Returns the cost that goes with it."""
    if operation >= len(plan.items) or plan.items[operation].is_removed or tables.operations[operation].pinned:
        return 0.0
    item, cost = plan.items[operation], cost_of(tables, graph, plan, operation)
    item.option, item.end = graph.nodes[operation].option, graph.nodes[operation].end
    item.start, item.picks = graph.timings[operation].start, graph.timings[operation].picked
    if item.is_booked and tables.options[item.option].needs_setter:
        following = graph.nodes[operation].machine_next
        release_changeover(tables, graph, plan, operation)
        unbook(tables, graph, plan.cursors, operation)
        refit_changeover(tables, graph, plan, following)
    elif item.is_booked:
        unbook(tables, graph, plan.cursors, operation)
    item.was_booked, item.is_booked, item.is_removed = item.is_booked, False, True
    plan.removed[plan.counts[REMOVED]] = operation
    plan.counts[REMOVED] += 1
    return cost


@routine
def _remove_with_job(
    tables: Tables, graph: Graph, plan: Plan, generator: Generator, operation: int, chance: float
) -> float:
    """Its neighbours box an operation in, so those of its job often go with it, as far as the next pin."""
    if operation >= len(plan.items) or tables.operations[operation].pinned:
        return 0.0
    job, cost = tables.jobs[tables.operations[operation].job], _remove(tables, graph, plan, operation)
    for direction in (1, -1):
        other = operation + direction
        if uniform(generator) < chance:
            while job.first <= other <= job.last and not tables.operations[other].pinned:
                cost += _remove(tables, graph, plan, other)
                other += direction
                if uniform(generator) < STOP_CHANCE:
                    break
    return cost


@inline
def _rival_of(tables: Tables, graph: Graph, plan: Plan, generator: Generator, operation: int) -> int:
    """Work that may be in the operation's way: on one of its machines, or by sharing a resource or a material."""
    row, item = tables.operations[operation], plan.items[operation]
    if row.end_flow > row.first_flow and uniform(generator) < SHARED_MATERIAL_CHANCE:
        material = tables.flows[row.first_flow + below(generator, signed(row.end_flow) - row.first_flow)].material
        for _ in range(MOST_LOOKS):
            flow = tables.flows[below(generator, len(tables.flows))]
            if flow.material == material and flow.operation != operation:
                return signed(flow.operation)
    option = tables.options[row.first_option + below(generator, signed(row.end_option) - row.first_option)]
    machine = signed(option.machine)
    if option.needs_setter and below(generator, 3) == 0:
        option = tables.options[initial_option(tables, machine)]
    if option.end_hold > option.first_hold and uniform(generator) < SHARED_RESOURCE_CHANCE:
        hold = tables.holds[option.first_hold + below(generator, signed(option.end_hold) - option.first_hold)]
        resource = tables.choices[hold.first_choice + below(generator, signed(hold.end_choice) - hold.first_choice)]
        first = plan.first_users[resource]
        machine = plan.users[first + below(generator, plan.first_users[resource + 1] - first)]
    earliest, latest = min(item.start, ready_at(tables, graph, operation)), item.end
    if not item.was_booked:
        deadline = min(row.latest_start + item.shortest, latest_end(tables, graph, plan, operation))
        latest = max(latest, min(deadline, latest + signed(REACH_AHEAD * plan.typical_duration)))
    elif below(generator, 4) == 0:
        earliest -= signed(REACH_BACK * plan.typical_duration * uniform(generator))
    if tables.machines[machine].is_unlimited:  # Its work stands in no queue.
        return signed(tables.movable[below(generator, len(tables.movable))])
    rival = last_begun_by(graph, plan.cursors, machine, earliest + signed((latest - earliest) * uniform(generator)))
    return signed(graph.nodes[rival].machine_next) if below(generator, 4) == 0 else rival


@inline
def _ruin(tables: Tables, graph: Graph, plan: Plan, generator: Generator, seed: int) -> float:
    """Afterward every neighbour of a removed operation is booked, or removed too."""
    plan.counts[REMOVED] = 0
    cost = _remove_with_job(tables, graph, plan, generator, seed, SEED_JOB_CHANCE)
    own = plan.counts[REMOVED]
    for _ in range(1 + below(generator, MOST_RIVALS)):
        among = own if below(generator, 2) else plan.counts[REMOVED]
        victim = seed if below(generator, 3) == 0 else plan.removed[below(generator, among)]
        cost += _remove_with_job(
            tables, graph, plan, generator, _rival_of(tables, graph, plan, generator, victim), RIVAL_JOB_CHANCE
        )
    place = 0
    while place < plan.counts[REMOVED] and plan.counts[LEFT_OUT]:
        row, none = tables.operations[plan.removed[place]], len(plan.items)
        for other in (signed(row.job_prev), signed(row.job_next)):
            cost += _remove(tables, graph, plan, other) if other < none and not plan.items[other].is_booked else 0.0
        for arc in range(signed(row.first_arc_in), signed(row.end_arc_in)):
            other = signed(tables.arcs_in[arc].source)
            cost += 0.0 if plan.items[other].is_booked else _remove(tables, graph, plan, other)
        for arc in range(signed(row.first_arc_out), signed(row.end_arc_out)):
            other = signed(tables.arcs_out[arc].target)
            cost += 0.0 if plan.items[other].is_booked else _remove(tables, graph, plan, other)
        place += 1
    return cost


@routine
def _sort_removed(plan: Plan) -> None:
    """By turn. Insertion sort, as there are few and NumPy's would allocate."""
    removed, items = plan.removed, plan.items
    for place in range(1, plan.counts[REMOVED]):
        operation, hole = removed[place], place
        while hole and items[removed[hole - 1]].turn > items[operation].turn:
            removed[hole], hole = removed[hole - 1], hole - 1
        removed[hole] = operation


@inline
def _set_latest_start(tables: Tables, graph: Graph, plan: Plan, operation: int) -> None:
    by_successors = latest_end(tables, graph, plan, operation) - plan.items[operation].shortest
    plan.items[operation].latest_start = min(tables.operations[operation].latest_start, by_successors)


@inline
def _take_turns(tables: Tables, graph: Graph, plan: Plan, generator: Generator, seed: int) -> None:
    """Orders the removed operations by their old starts, with each job shifted at random and the seed's ahead."""
    items, removed, count = plan.items, plan.removed, plan.counts[REMOVED]
    for place in range(count):
        items[removed[place]].turn = removed[place]
    _sort_removed(plan)
    for place in range(count - 1, -1, -1):
        _set_latest_start(tables, graph, plan, removed[place])
    spread, job, shift = plan.typical_duration * MOST_SHIFT ** uniform(generator), -1, 0.0
    lead = spread * below(generator, 3)
    for place in range(count):
        item, row = items[removed[place]], tables.operations[removed[place]]
        if row.job != job:
            job, shift = signed(row.job), spread * uniform(generator) - lead * (row.job == tables.operations[seed].job)
        item.turn = item.start + shift
        if row.job_prev < len(items) and items[row.job_prev].is_removed:
            item.turn = max(item.turn, items[row.job_prev].turn)
        for arc in range(signed(row.first_arc_in), signed(row.end_arc_in)):
            if items[tables.arcs_in[arc].source].is_removed:
                item.turn = max(item.turn, items[tables.arcs_in[arc].source].turn)
        graph.nodes[removed[place]].end = graph.timings[removed[place]].transfer_at = 0
    for place in range(count):
        row = tables.operations[removed[place]]
        if row.job_prev == len(items) and row.job_gap >= row.latest_start and below(generator, 8):  # It has one chance.
            items[removed[place]].turn = -uniform(generator) - 2.0**62
    _sort_removed(plan)


@inline
def _recreate(tables: Tables, graph: Graph, plan: Plan, generator: Generator, most_cost: float) -> float:
    """Returns the cost of the removed operations."""
    cost, thrift = 0.0, MOST_THRIFT * uniform(generator) ** 2
    for place in range(plan.counts[REMOVED]):
        operation = plan.removed[place]
        if not put_back(tables, graph, plan, generator, operation, thrift):
            leave_out(tables, graph, plan, operation)
        cost += cost_of(tables, graph, plan, operation)
        if cost > most_cost:
            return math.inf
    return cost + LATE_CHANGEOVER * added_late_changeovers(graph, plan)


@inline
def _undo(tables: Tables, graph: Graph, plan: Plan) -> None:
    for place in range(plan.counts[REMOVED]):
        if plan.items[plan.removed[place]].is_booked:
            unbook(tables, graph, plan.cursors, plan.removed[place])
    for place in range(plan.counts[REMOVED]):
        operation, item = plan.removed[place], plan.items[plan.removed[place]]
        set_times(tables, graph, operation, item.option, item.start, item.end)
        graph.timings[operation].picked, item.is_booked = item.picks, item.was_booked
        if item.is_booked:
            book(tables, graph, plan.cursors, operation)
    restore_changeovers(tables, graph, plan)


@inline
def _note_left_out(plan: Plan) -> None:
    count = 0
    for place in range(plan.counts[LEFT_OUT]):
        plan.left_out[count] = plan.left_out[place]
        count += not plan.items[plan.left_out[place]].is_removed
    for place in range(plan.counts[REMOVED]):
        item = plan.items[plan.removed[place]]
        item.is_removed = False
        if not item.is_booked:
            plan.left_out[count] = plan.removed[place]
            count += 1
    plan.counts[LEFT_OUT] = count


@kernel
def reinsert(
    tables: Tables, graph: Graph, plan: Plan, generator: Generator, temperature: float, most_moves: int, work: int
) -> int:
    """Returns how many moves it tried."""
    moves = 0
    plan.counts[WORK] = 0
    while moves < most_moves and plan.counts[WORK] < work:
        seed = signed(tables.movable[below(generator, len(tables.movable))])
        if plan.counts[LEFT_OUT] and uniform(generator) < LEFT_OUT_CHANCE:
            seed = signed(plan.left_out[below(generator, plan.counts[LEFT_OUT])])
            plan.items[seed].penalty *= PENALTY_GROWTH
        else:
            plan.items[seed].penalty = max(plan.items[seed].least_penalty, PENALTY_EASING * plan.items[seed].penalty)
        forget_changeovers(plan)
        old_cost = _ruin(tables, graph, plan, generator, seed)
        _take_turns(tables, graph, plan, generator, seed)
        most_cost = old_cost - temperature * math.log(uniform(generator))
        if _recreate(tables, graph, plan, generator, most_cost) > most_cost:
            _undo(tables, graph, plan)
        _note_left_out(plan)
        moves += 1
        plan.counts[WORK] += 100 + (250 if len(tables.holds) else 50) * plan.counts[REMOVED]
    return moves


@routine
def unbook_all(tables: Tables, graph: Graph, plan: Plan) -> None:
    """Empties the queues. Only pins keep their times."""
    clear(tables, graph)
    for machine in range(len(plan.cursors)):
        plan.cursors[machine] = ring(graph, machine)
    for operation in range(len(plan.items) - 1, -1, -1):
        item, row = plan.items[operation], tables.operations[operation]
        item.is_booked = row.pinned
        set_times(tables, graph, operation, item.option, item.start * row.pinned, item.end * row.pinned)
        graph.timings[operation].picked = item.picks
        _set_latest_start(tables, graph, plan, operation)


@kernel
def load(tables: Tables, graph: Graph, plan: Plan, order: Indices, slip: int) -> None:
    """Books each operation where its item says, up to `slip` later, or else leaves it out."""
    unbook_all(tables, graph, plan)
    plan.counts[LEFT_OUT] = 0
    for place in range(len(order)):
        operation, item = order[place], plan.items[order[place]]
        if item.is_booked:
            book(tables, graph, plan.cursors, operation)
        elif not put_at(tables, graph, plan, operation, item.option, item.start, slip, item.picks):
            leave_out(tables, graph, plan, operation)
            plan.left_out[plan.counts[LEFT_OUT]] = operation
            plan.counts[LEFT_OUT] += 1
