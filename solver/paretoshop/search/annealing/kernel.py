"""Simulated annealing on any aim, with exact times under every constraint of the shop.

Each late job presses on its critical path: a node's pressure is the cost of its ending one step later. Pressure
picks the operations worth moving, and it tells early that a trial cannot pay, before most nodes are timed.
"""

import math
from typing import NamedTuple

from paretoshop.jit.decorators import Floats, inline, kernel, routine, signed
from paretoshop.model.tables import (
    DISRUPTION,
    MAKESPAN,
    MAX_WORKLOAD,
    OVERRUN,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
    VALUES,
    Tables,
)
from paretoshop.pareto.archive import Archive, is_full, offer
from paretoshop.schedule.decoder import measure, retime
from paretoshop.schedule.graph import Graph
from paretoshop.search.annealing.moves import propose
from paretoshop.search.annealing.trial import Trial, begin, undo
from paretoshop.search.cost import CostFunction, change, excess
from paretoshop.search.generator import Generator, uniform


class Heat(NamedTuple):
    temperature: float
    shares: Floats  # cumulative, by kind of move
    cuts_short: bool  # downtime and pins make the early verdict a guess, which only pays on a large shop


@inline
def _tardiness_slope(cost_function: CostFunction, tardiness: float) -> float:
    term = cost_function[TOTAL_TARDINESS]
    return term.weight + (term.penalty if tardiness >= term.cap else 0.0)


@inline
def _job_cost(tables: Tables, cost_function: CostFunction, slope: float, job: int, end: int) -> float:
    row = tables.jobs[job]
    return slope * row.weight * max(0.0, end - row.due) + excess(cost_function[MAKESPAN], end)


@inline
def _job_criticality(tables: Tables, cost_function: CostFunction, slope: float, job: int, end: int) -> float:
    row = tables.jobs[job]
    return slope * row.weight * (end > row.due) + cost_function[MAKESPAN].penalty * (end > cost_function[MAKESPAN].cap)


@routine
def _update_criticality(tables: Tables, graph: Graph, trial: Trial, cost_function: CostFunction) -> None:
    nodes, probes, none = graph.nodes, trial.probes, len(graph.order)
    slope, makespan_weight = (
        _tardiness_slope(cost_function, graph.values[TOTAL_TARDINESS]),
        cost_function[MAKESPAN].weight,
    )
    critical, minds_baseline = 0, tables.wanted[DISRUPTION]
    for position in range(none - 1, -1, -1):
        operation = graph.order[position]
        node, probe, timing = nodes[operation], probes[operation], graph.timings[operation]
        in_job, on_machine = probes[node.job_next], probes[node.machine_next]
        criticality = in_job.criticality * (in_job.cause == operation)
        criticality += on_machine.criticality * ((on_machine.cause == operation) & (node.machine_next != node.job_next))
        if node.job_next == none:
            criticality += _job_criticality(tables, cost_function, slope, tables.operations[operation].job, node.end)
            if node.end == graph.values[MAKESPAN]:
                criticality, makespan_weight = criticality + makespan_weight, 0.0
        by_job, by_machine = nodes[node.job_prev].end + node.job_gap, nodes[node.machine_prev].end + node.machine_gap
        probe.cause = node.machine_prev if by_machine > by_job else node.job_prev
        if timing.not_before >= max(by_job, by_machine):
            probe.cause = none
        if node.machine_prev == none and tables.operations[operation].pinned:
            probe.criticality = cost_function[OVERRUN].weight * (timing.overrun > 0)
        else:
            probe.criticality = criticality
            trial.critical[critical] = operation
            critical += (criticality > 0) | (timing.disrupted & minds_baseline)
    trial.counts[0].critical = critical


@inline
def _load_cost(graph: Graph, cost_function: CostFunction) -> float:
    """Every machine above the cap counts, so that easing one of several shows as a gain."""
    heaviest, cost = 0, 0.0
    for machine in range(len(graph.loads)):
        heaviest = max(heaviest, graph.loads[machine])
        cost += excess(cost_function[MAX_WORKLOAD], graph.loads[machine])
    return cost + cost_function[MAX_WORKLOAD].weight * heaviest


@inline
def _change_of_sums(graph: Graph, trial: Trial, cost_function: CostFunction) -> float:
    cost = 0.0
    for value in range(TOTAL_WORKLOAD, VALUES):
        cost += change(cost_function[value], trial.old_values[value], graph.values[value])
    return cost


@inline
def _extra_wait(trial: Trial, operation: int) -> float:
    """The cost of how much longer a node now ends after its old cause."""
    probe = trial.probes[operation]
    return probe.criticality * (probe.shift - trial.probes[probe.cause].shift)


@inline
def _propagate(
    tables: Tables, graph: Graph, trial: Trial, cost_function: CostFunction, allowance: float
) -> tuple[bool, float]:
    """Times what the edits reach; also returns the change in the jobs' excess over the makespan's cap.

    Past the last edited node, the old critical paths still stand, and none of their arcs can shrink. So the extra
    waits so far bound the change in cost from below, and once that passes `allowance` the result is false.
    """
    nodes, probes, counts, none = graph.nodes, trial.probes, trial.counts[0], len(graph.order)
    position, last_edited, pending = none, 0, counts.seeds
    for index in range(counts.seeds):
        position = min(position, signed(nodes[trial.seeds[index]].position))
        last_edited = max(last_edited, signed(nodes[trial.seeds[index]].position))
    slope, bound, overshoot = _tardiness_slope(cost_function, trial.old_values[TOTAL_TARDINESS]), 0.0, 0.0
    number, visited, summed = counts.number, 0, 0
    while pending:
        operation = signed(graph.order[position])
        position += 1
        if probes[operation].stale_in != number:
            continue
        node, old_end = nodes[operation], nodes[operation].end
        trial.visited[visited], trial.old_timings[visited] = operation, graph.timings[operation]
        visited, pending = visited + 1, pending - 1
        retime(tables, graph, operation)
        shift = probes[operation].shift = node.end - old_end
        if shift:
            for successor in (node.job_next, node.machine_next):
                pending += (successor < none) & (probes[successor].stale_in != number)
                probes[successor].stale_in = number
            if node.job_next == none:
                job = tables.operations[operation].job
                overshoot += excess(cost_function[MAKESPAN], node.end) - excess(cost_function[MAKESPAN], old_end)
                bound += _job_cost(tables, cost_function, slope, job, node.end) - _job_cost(
                    tables, cost_function, slope, job, old_end
                )
                bound -= _job_criticality(tables, cost_function, slope, job, old_end) * shift
        if position > last_edited and (summed == 0 or visited - summed >= 8):
            for index in range(summed, visited):
                bound += _extra_wait(trial, trial.visited[index])
            summed = visited
            if bound + _change_of_sums(graph, trial, cost_function) > allowance:
                counts.visited = visited
                return False, 0.0
    counts.visited = visited
    return True, overshoot


@kernel
def anneal(
    tables: Tables,
    graph: Graph,
    trial: Trial,
    cost_function: CostFunction,
    archive: Archive,
    generator: Generator,
    heat: Heat,
    steps: int,
    work: int,
) -> tuple[int, int]:
    """Tries up to `steps` moves or `work` work at one temperature, and returns how much it did of each."""
    _update_criticality(tables, graph, trial, cost_function)
    load_cost, size, done = _load_cost(graph, cost_function), len(graph.order), 0
    for taken in range(steps):
        if done >= work or is_full(archive):
            return taken, done
        begin(graph, trial)
        accepted = propose(tables, graph, trial, generator, heat.shares)
        done += 20 + 25 * trial.counts[0].edits + len(graph.loads) // 4
        if accepted:
            new_load_cost = _load_cost(graph, cost_function)
            allowance = -heat.temperature * math.log(uniform(generator)) - (new_load_cost - load_cost)
            trusted = heat.cuts_short and trial.old_values[OVERRUN] == 0
            accepted, overshoot = _propagate(tables, graph, trial, cost_function, allowance if trusted else math.inf)
            done += 5 * trial.counts[0].visited
            if accepted:
                measure(tables, graph)
                longer = cost_function[MAKESPAN].weight * (graph.values[MAKESPAN] - trial.old_values[MAKESPAN])
                accepted = longer + overshoot + _change_of_sums(graph, trial, cost_function) <= allowance
                offer(tables, archive, graph)
                done += len(tables.jobs) + size // 4
            if accepted:
                load_cost = new_load_cost
                _update_criticality(tables, graph, trial, cost_function)
                done += 2 * size
        if not accepted:
            undo(tables, graph, trial)
    return steps, done
