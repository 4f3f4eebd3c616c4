"""Simulated annealing on any cost function, for shops in which a change reaches only as far as arcs and queues do.

A node's criticality is the cost of its ending one step later, which late jobs hand down their critical paths. It picks
the operations worth moving, and it rejects a move that cannot pay early, before most nodes are timed.
"""

import math
from typing import NamedTuple

from paretoshop.jit.arrays import Floats, signed
from paretoshop.jit.decorators import inline, kernel
from paretoshop.model.tables import (
    DISRUPTION,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    OVERRUN,
    TOTAL_FLOW_TIME,
    TOTAL_SETUP,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
    Tables,
)
from paretoshop.pareto.archive import Archive, is_full, offer
from paretoshop.schedule.decoder import measure
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.timing import retime
from paretoshop.search.annealing.criticality import job_cost, job_slope, update_criticality
from paretoshop.search.annealing.moves import propose
from paretoshop.search.annealing.trial import Trial, begin, mark_successors, undo
from paretoshop.search.cost import CostFunction, change, job_excess, load_cost
from paretoshop.search.generator import Generator, uniform


class Settings(NamedTuple):
    temperature: float
    shares: Floats  # cumulative, by kind of move
    rejects_early: bool


@inline
def _change_of_sums(graph: Graph, trial: Trial, cost_function: CostFunction) -> float:
    """Of the values that are kept up to date while nodes are timed."""
    cost = 0.0
    for value in (TOTAL_WORKLOAD, TOTAL_SETUP, DISRUPTION, OVERRUN):
        cost += change(cost_function[value], trial.old_values[value], graph.values[value])
    return cost


@inline
def _change_of_ends(graph: Graph, trial: Trial, cost_function: CostFunction) -> float:
    """Of the values that `measure` sets, but for the jobs' excess and the loads."""
    cost = 0.0
    for value in (MAKESPAN, MAX_TARDINESS):
        cost += cost_function[value].weight * (graph.values[value] - trial.old_values[value])
    for value in (TOTAL_TARDINESS, LATE_JOBS, TOTAL_FLOW_TIME):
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
    """Times what the edits reach; also returns the change in the jobs' excess over the caps on maxima.

    Past the last edited node, the old critical paths still stand, and none of their arcs can shrink. So the extra
    waits so far bound the change in cost from below, and once that passes `allowance` the result is false.
    """
    nodes, probes, counts, none = graph.nodes, trial.probes, trial.counts[0], len(graph.order)
    position, last_edited, pending = none, 0, counts.seeds
    for index in range(counts.seeds):
        position = min(position, signed(nodes[trial.seeds[index]].position))
        last_edited = max(last_edited, signed(nodes[trial.seeds[index]].position))
    bound, overshoot = 0.0, 0.0
    number, visited, summed = counts.number, 0, 0
    while pending:
        operation = signed(graph.order[position])
        position += 1
        if probes[operation].stale_in != number:
            continue
        node, old_end, old_transfer = nodes[operation], nodes[operation].end, graph.timings[operation].transfer_at
        trial.visited[visited], trial.old_timings[visited] = operation, graph.timings[operation]
        visited, pending = visited + 1, pending - 1
        retime(tables, graph, operation)
        shift = probes[operation].shift = node.end - old_end
        if shift or graph.timings[operation].transfer_at != old_transfer:
            pending += mark_successors(tables, graph, trial, operation)
            if tables.operations[operation].ends_job:
                job, values = tables.jobs[tables.operations[operation].job], trial.old_values
                overshoot += job_excess(cost_function, job, node.end) - job_excess(cost_function, job, old_end)
                bound += job_cost(cost_function, values, job, node.end) - job_cost(cost_function, values, job, old_end)
                bound -= job_slope(cost_function, values, job, old_end) * shift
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
    update_criticality(tables, graph, trial, cost_function)
    cost_of_loads, size, done = load_cost(graph, cost_function), len(graph.order), 0
    for taken in range(steps):
        if done >= work or is_full(archive):
            return taken, done
        begin(graph, trial)
        accepted = propose(tables, graph, trial, generator, settings.shares)
        done += 20 + 25 * trial.counts[0].edits + len(graph.loads) // 4
        if accepted:
            new_cost_of_loads = load_cost(graph, cost_function)
            allowance = -settings.temperature * math.log(uniform(generator)) - (new_cost_of_loads - cost_of_loads)
            trusted = settings.rejects_early and (trial.old_values[OVERRUN] == 0 or not len(tables.pins))
            accepted, overshoot = _propagate(tables, graph, trial, cost_function, allowance if trusted else math.inf)
            done += 5 * trial.counts[0].visited
            if accepted:
                measure(tables, graph)
                ends = _change_of_ends(graph, trial, cost_function)
                accepted = ends + overshoot + _change_of_sums(graph, trial, cost_function) <= allowance
                offer(tables, archive, graph)
                done += len(tables.jobs) + size // 4
            if accepted:
                cost_of_loads = new_cost_of_loads
                update_criticality(tables, graph, trial, cost_function)
                done += 2 * size
        if not accepted:
            undo(tables, graph, trial)
    return steps, done
