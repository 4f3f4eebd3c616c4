"""How much later each operation of a timed schedule could end, and where it pays to push other work for that.

These are estimates: they leave out calendars, resources and materials. `postponing` then finds the real times.
"""

from typing import NamedTuple

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.tables import DISRUPTION, NEVER, JobRow, Tables
from paretoshop.model.travel import lag_between
from paretoshop.schedule.graph import Graph

PROHIBITIVE = 1e30
MOST_PUSHED = 120  # operations, for the sake of one job


class Prices(NamedTuple):
    """What one step of each objective costs, and the time past which no work is put off."""

    earliness: float
    tardiness: float
    flow_time: float
    latest_end: int


NEVER_LATER_THAN_DUE = Prices(1.0, PROHIBITIVE, 0.0, NEVER)


@inline
def cost_of_delay(prices: Prices, job: JobRow, end: int) -> float:
    """Of the job's ending one step later."""
    by_due = -prices.earliness * job.earliness_weight if end + 1 <= job.due else prices.tardiness * job.weight
    return by_due + prices.flow_time * job.weight


@inline
def successor_count(tables: Tables, operation: int) -> int:
    return 2 + signed(tables.operations[operation].end_arc_out) - tables.operations[operation].first_arc_out


@inline
def successor(tables: Tables, graph: Graph, operation: int, index: int) -> tuple[int, int]:
    """One that follows it, if that is an operation, and the latest end that this allows. The first is its machine's."""
    node = graph.nodes[operation]
    if index == 0:
        return signed(node.machine_next), graph.timings[node.machine_next].start - graph.nodes[
            node.machine_next
        ].machine_gap
    if index == 1:
        return signed(node.job_next), graph.timings[node.job_next].start - graph.nodes[node.job_next].job_gap
    arc, option = tables.arcs_out[tables.operations[operation].first_arc_out + index - 2], tables.options[node.option]
    latest = graph.timings[arc.target].start
    if arc.overlaps:
        latest = min(graph.nodes[arc.target].end, latest + option.duration - option.transfer)
    return signed(arc.target), latest - lag_between(tables, arc, node.option, graph.nodes[arc.target].option)


@inline
def own_latest_start(tables: Tables, graph: Graph, operation: int) -> int:
    """What a pin, a deadline or a kept place in the baseline allows."""
    row = tables.operations[operation]
    keeps_place = tables.wanted[DISRUPTION] and row.baseline_option >= 0 and not graph.timings[operation].disrupted
    return graph.timings[operation].start if row.pinned or keeps_place else row.latest_start


@routine
def _push_from(tables: Tables, graph: Graph, prices: Prices, first: int) -> None:
    """Delays an operation with all that stands right behind it, for as long as they gain together."""
    members, marks, delays, none = graph.shifted, graph.marks, graph.delays, len(graph.order)
    members[0], marks[first], count = first, True, 1
    while True:
        cost, step, place = 0.0, NEVER, 0
        while place < count <= MOST_PUSHED and cost < PROHIBITIVE:
            operation, row = signed(members[place]), tables.operations[members[place]]
            start, end = (
                graph.timings[operation].start + delays[operation],
                graph.nodes[operation].end + delays[operation],
            )
            step = min(step, own_latest_start(tables, graph, operation) - start, prices.latest_end - end)
            if row.ends_job:
                job = tables.jobs[row.job]
                cost += cost_of_delay(prices, job, end)
                step = min(step, signed(min(job.due, tables.horizon)) - end) if end + 1 <= job.due else step
            for index in range(successor_count(tables, operation)):
                other, latest = successor(tables, graph, operation, index)
                if other < none and not marks[other]:
                    if latest + delays[other] > end:
                        step = min(step, latest + delays[other] - end)
                    else:
                        members[count], marks[other] = other, True
                        count += 1
            place += 1
        if place < count or cost >= 0 or step <= 0:
            break
        for place in range(count):
            delays[members[place]] += step
    for place in range(count):
        marks[members[place]] = False


@routine
def estimate_delays(tables: Tables, graph: Graph, prices: Prices) -> None:
    """Fills `graph.delays`, from the last early job to the first."""
    none = len(graph.order)
    for operation in range(none):
        graph.delays[operation] = 0
    for position in range(none - 1, -1, -1):
        operation = signed(graph.order[position])
        row, end = tables.operations[operation], graph.nodes[operation].end + graph.delays[operation]
        if row.ends_job and cost_of_delay(prices, tables.jobs[row.job], end) < 0:
            cause = signed(graph.timings[operation].cause)
            _push_from(tables, graph, prices, cause if row.is_milestone and cause < none else operation)
