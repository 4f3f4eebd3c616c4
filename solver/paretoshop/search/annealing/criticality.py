"""What a job's end costs, and how that cost is handed down the paths that decide it."""

from paretoshop.jit.arrays import Floats
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.tables import (
    DISRUPTION,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    OVERRUN,
    TOTAL_FLOW_TIME,
    TOTAL_TARDINESS,
    JobRow,
    Tables,
)
from paretoshop.schedule.graph import Graph
from paretoshop.search.annealing.trial import Trial
from paretoshop.search.cost import CostFunction, job_excess, slope


@inline
def job_cost(cost_function: CostFunction, values: Floats, job: JobRow, end: int) -> float:
    """The convex part of it. Flow time is left out, since its slope is the same everywhere."""
    per_step = slope(cost_function[TOTAL_TARDINESS], values[TOTAL_TARDINESS])
    return per_step * job.weight * max(0.0, end - job.due) + job_excess(cost_function, job, end)


@inline
def job_slope(cost_function: CostFunction, values: Floats, job: JobRow, end: int) -> float:
    """Of `job_cost`."""
    steepness = cost_function[MAKESPAN].penalty * (end > cost_function[MAKESPAN].cap)
    if end > job.due:
        steepness += slope(cost_function[TOTAL_TARDINESS], values[TOTAL_TARDINESS]) * job.weight
        steepness += cost_function[MAX_TARDINESS].penalty * (end - job.due > cost_function[MAX_TARDINESS].cap)
    return steepness


@inline
def _job_criticality(cost_function: CostFunction, values: Floats, job: JobRow, end: int) -> float:
    criticality = job_slope(cost_function, values, job, end)
    criticality += slope(cost_function[TOTAL_FLOW_TIME], values[TOTAL_FLOW_TIME]) * job.weight
    if end > job.due:  # The less late a job is, the more a step does toward having it on time.
        criticality += slope(cost_function[LATE_JOBS], values[LATE_JOBS]) * job.weight / max(1.0, end - job.due)
        criticality += cost_function[MAX_TARDINESS].weight * (end - job.due == values[MAX_TARDINESS])
    return criticality


@routine
def update_criticality(tables: Tables, graph: Graph, trial: Trial, cost_function: CostFunction) -> None:
    """Each node hands its criticality on to the predecessor that held it back."""
    critical, minds_baseline, makespan_weight = 0, tables.wanted[DISRUPTION], cost_function[MAKESPAN].weight
    trial.counts[0].broken = 0
    for position in range(len(graph.order) - 1, -1, -1):
        operation = graph.order[position]
        row, probe, timing = tables.operations[operation], trial.probes[operation], graph.timings[operation]
        criticality, probe.inherited, end = probe.inherited, 0.0, graph.nodes[operation].end
        if row.ends_job:
            criticality += _job_criticality(cost_function, graph.values, tables.jobs[row.job], end)
            if end == graph.values[MAKESPAN]:
                criticality, makespan_weight = criticality + makespan_weight, 0.0
        criticality *= not row.pinned
        if timing.overrun > 0:
            criticality += cost_function[OVERRUN].weight * (1 + row.pin_penalty)
            trial.broken[trial.counts[0].broken] = operation
            trial.counts[0].broken += 1
        if not row.pinned:
            trial.critical[critical] = operation
            critical += (criticality > 0) | (timing.disrupted & minds_baseline)
        probe.cause, probe.criticality = timing.cause, criticality
        trial.probes[timing.cause].inherited += criticality
    trial.counts[0].critical = critical
