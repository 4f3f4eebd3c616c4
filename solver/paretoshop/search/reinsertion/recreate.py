"""Puts operations back, each into the first gap that its booked neighbours allow."""

import math

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.tables import (
    DISRUPTION,
    FAR,
    LATE_JOBS,
    NEVER,
    TOTAL_FLOW_TIME,
    TOTAL_SETUP,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
    Tables,
)
from paretoshop.model.travel import lag_between
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.stock import output_needed_by
from paretoshop.schedule.timing import ready_at
from paretoshop.search.cost import job_excess
from paretoshop.search.generator import Generator, below, uniform
from paretoshop.search.reinsertion.gaps import Gap, added_setup, book, first_gap, set_times
from paretoshop.search.reinsertion.plan import WORK, Plan
from paretoshop.search.reinsertion.setters import refit_changeover, release_changeover

PACKING = 0.01  # the cost of an operation's ending a typical duration later, which breaks ties
BASELINE_CHANCE = 0.95  # that an operation first tries its place in the baseline
MOST_NOISE = 2.0  # on the end that an option promises, in typical durations
OTHER_PEOPLE_CHANCE = 0.8  # Those who would be taken first may be the only ones who can do other work.


@routine
def cost_of(tables: Tables, graph: Graph, plan: Plan, operation: int) -> float:
    """What the operation adds to the cost, as it stands."""
    node, row, terms = graph.nodes[operation], tables.operations[operation], plan.terms
    cost = PACKING * node.end / plan.typical_duration + terms[DISRUPTION].weight * graph.timings[operation].disrupted
    cost += terms[TOTAL_WORKLOAD].weight * tables.options[node.option].duration
    if plan.items[operation].is_booked:
        cost += terms[TOTAL_SETUP].weight * added_setup(tables, graph, operation)
    else:
        cost += plan.items[operation].penalty
    if row.ends_job:
        job = tables.jobs[row.job]
        cost += job_excess(terms, job, node.end) + job.weight * terms[TOTAL_FLOW_TIME].weight * node.end
        if node.end - job.due > tables.late_margin:
            cost += job.weight * (terms[TOTAL_TARDINESS].weight * (node.end - job.due) + terms[LATE_JOBS].weight)
    return cost


@routine
def latest_end(tables: Tables, graph: Graph, plan: Plan, operation: int) -> int:
    """What its successors allow, and work that takes its output. Those that may not wait long set its `pushed_to`."""
    row, latest, earliest = tables.operations[operation], tables.horizon, 0
    if row.end_flow > row.first_flow:
        latest = min(latest, output_needed_by(tables, graph, operation))
    for number in range(signed(row.first_arc_out) - (row.job_next < len(plan.items)), signed(row.end_arc_out)):
        if number < row.first_arc_out:
            target, lag = signed(row.job_next), tables.operations[row.job_next].job_gap
        else:
            target, lag = signed(tables.arcs_out[number].target), tables.arcs_out[number].lag
        item = plan.items[target]
        start = graph.timings[target].start if item.is_booked else item.latest_start
        if number >= row.first_arc_out:
            arc = tables.arcs_out[number]
            earliest = max(earliest, start - arc.max_lag) if item.is_booked else earliest
            if arc.overlaps:
                start += min(item.shortest, plan.items[operation].shortest - tables.options[row.first_option].transfer)
        latest = min(latest, start - lag)
    graph.timings[operation].pushed_to = earliest
    return latest


@routine
def _latest_end_on(tables: Tables, graph: Graph, plan: Plan, operation: int, option: int, latest: int) -> int:
    """With the travel from this option's machine to its booked successors."""
    row = tables.operations[operation]
    for number in range(signed(row.first_arc_out), signed(row.end_arc_out)):
        arc = tables.arcs_out[number]
        if plan.items[arc.target].is_booked:
            start, own = graph.timings[arc.target].start, tables.options[option]
            if arc.overlaps:
                start = min(graph.nodes[arc.target].end, start + own.duration - own.transfer)
            latest = min(latest, start - lag_between(tables, arc, option, graph.nodes[arc.target].option))
    return latest


@inline
def _first_gap_on(tables: Tables, graph: Graph, plan: Plan, operation: int, option: int, ready: int, end: int) -> Gap:
    if tables.has_travel:
        end = _latest_end_on(tables, graph, plan, operation, option, end)
    return first_gap(tables, graph, plan.cursors, operation, option, ready, end)


@inline
def latest_start(tables: Tables, graph: Graph, plan: Plan, operation: int) -> int:
    """What its own limit allows, and booked predecessors whose longest wait binds it."""
    row = tables.operations[operation]
    latest = row.latest_start
    for number in range(signed(row.first_arc_in), signed(row.end_arc_in)):
        arc = tables.arcs_in[number]
        if plan.items[arc.source].is_booked:
            latest = min(latest, graph.nodes[arc.source].end + arc.max_lag)
    return latest


@inline
def _take(tables: Tables, graph: Graph, plan: Plan, operation: int, option: int, gap: Gap) -> None:
    set_times(tables, graph, operation, option, gap.start, gap.end)
    graph.timings[operation].picked = gap.picks
    book(tables, graph, plan.cursors, operation)
    plan.items[operation].is_booked = True
    if tables.options[option].needs_setter:
        following = graph.nodes[operation].machine_next
        release_changeover(tables, graph, plan, following)
        refit_changeover(tables, graph, plan, operation)
        refit_changeover(tables, graph, plan, following)


@inline
def leave_out(tables: Tables, graph: Graph, plan: Plan, operation: int) -> None:
    """It keeps the times that it would have alone. They are no earlier than a baseline, or being out would gain."""
    start, row = min(FAR, ready_at(tables, graph, operation)), tables.operations[operation]
    if plan.terms[DISRUPTION].weight and row.baseline_option >= 0:
        start = max(start, min(row.baseline_start, plan.items[operation].latest_start))
    set_times(tables, graph, operation, graph.nodes[operation].option, start, start + plan.items[operation].shortest)


@routine
def put_at(
    tables: Tables, graph: Graph, plan: Plan, operation: int, option: int, start: int, slip: int, picks: int
) -> bool:
    """Books the operation if it can start within `slip` of that start, and if possible with these picks."""
    if tables.operations[operation].is_milestone:  # It has no start of its own to keep.
        start, slip = 0, FAR
    ready, end = max(start, ready_at(tables, graph, operation)), latest_end(tables, graph, plan, operation)
    latest = min(start + slip, latest_start(tables, graph, plan, operation))
    if ready > latest:
        return False
    graph.timings[operation].not_before = start
    for attempt in range(2 if picks and len(tables.holds) else 1):
        graph.timings[operation].picks = 0 if attempt else picks
        gap = _first_gap_on(tables, graph, plan, operation, option, ready, end)
        if gap.end < NEVER and gap.start <= latest:
            _take(tables, graph, plan, operation, option, gap)
            return True
    return False


@routine
def put_back(tables: Tables, graph: Graph, plan: Plan, generator: Generator, operation: int, thrift: float) -> bool:
    """Books the operation where it ends soonest. Each step of machine time counts as `thrift` steps more."""
    row = tables.operations[operation]
    goes_back = plan.terms[DISRUPTION].weight and row.baseline_option >= 0 and uniform(generator) < BASELINE_CHANCE
    planned, start = row.baseline_option, row.baseline_start
    if goes_back and put_at(tables, graph, plan, operation, planned, start, tables.tolerance, row.given_picks):
        return True
    ready, end = ready_at(tables, graph, operation), latest_end(tables, graph, plan, operation)
    latest = latest_start(tables, graph, plan, operation)
    best, best_gap, least = -1, Gap(0, NEVER, 0, 0), math.inf
    graph.timings[operation].picks, graph.timings[operation].not_before = 0, -1
    for option in range(signed(row.first_option), signed(row.end_option)):
        gap = _first_gap_on(tables, graph, plan, operation, option, ready, end)
        price = gap.end + thrift * (gap.added_setup + tables.options[option].duration)
        price += MOST_NOISE * plan.typical_duration * uniform(generator) ** 4
        plan.counts[WORK] += 80 if len(tables.holds) else 20
        if gap.end < NEVER and gap.start <= latest and price < least:
            best, best_gap, least = option, gap, price
    if best < 0:
        return False
    if len(tables.choices) > len(tables.holds) and uniform(generator) < OTHER_PEOPLE_CHANCE:
        graph.timings[operation].picks = 1 + below(generator, 2**30)
        other = first_gap(tables, graph, plan.cursors, operation, best, best_gap.start, best_gap.end)
        best_gap = other if other.end < NEVER and other.start <= latest else best_gap
    _take(tables, graph, plan, operation, best, best_gap)
    return True
