"""Simulated annealing on any cost function, with exact times under every constraint of the shop.

A node's criticality is the cost of its ending one step later, which late jobs hand down their critical paths. It picks
the operations worth moving, and it rejects a move that cannot pay early, before most nodes are timed.
"""

import math
from typing import NamedTuple

from paretoshop.jit.arrays import Floats, signed
from paretoshop.jit.decorators import inline, kernel, routine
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
from paretoshop.schedule.decoder import measure
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.timing import retime
from paretoshop.search.annealing.moves import propose
from paretoshop.search.annealing.trial import Trial, begin, mark_successors, undo
from paretoshop.search.cost import CostFunction, change, excess
from paretoshop.search.generator import Generator, uniform


class Settings(NamedTuple):
    temperature: float
    shares: Floats  # cumulative, by kind of move
    rejects_early: bool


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
    """Each node hands its criticality on to the predecessor that held it back."""
    slope = _tardiness_slope(cost_function, graph.values[TOTAL_TARDINESS])
    critical, minds_baseline, makespan_weight = 0, tables.wanted[DISRUPTION], cost_function[MAKESPAN].weight
    for position in range(len(graph.order) - 1, -1, -1):
        operation = graph.order[position]
        row, probe, timing = tables.operations[operation], trial.probes[operation], graph.timings[operation]
        criticality, probe.inherited, end = probe.inherited, 0.0, graph.nodes[operation].end
        if row.ends_job:
            criticality += _job_criticality(tables, cost_function, slope, row.job, end)
            if end == graph.values[MAKESPAN]:
                criticality, makespan_weight = criticality + makespan_weight, 0.0
        if row.pinned:
            criticality = cost_function[OVERRUN].weight * (timing.overrun > 0)
        else:
            trial.critical[critical] = operation
            critical += (criticality > 0) | (timing.disrupted & minds_baseline)
        probe.cause, probe.criticality = timing.cause, criticality
        trial.probes[timing.cause].inherited += criticality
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
            pending += mark_successors(tables, graph, trial, operation)
            if tables.operations[operation].ends_job:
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
    settings: Settings,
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
        accepted = propose(tables, graph, trial, generator, settings.shares)
        done += 20 + 25 * trial.counts[0].edits + len(graph.loads) // 4
        if accepted:
            new_load_cost = _load_cost(graph, cost_function)
            allowance = -settings.temperature * math.log(uniform(generator)) - (new_load_cost - load_cost)
            trusted = settings.rejects_early and trial.old_values[OVERRUN] == 0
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
