"""Simulated annealing on any aim, with exact times under every constraint of the shop.

Each late job presses on its critical path: a node's pressure is the cost of its ending one step later. Pressure
picks the operations worth moving, and it tells early that a trial cannot pay, before most nodes are timed.
"""

import math
from typing import NamedTuple

from paretoshop.archive import Archive, is_full, offer
from paretoshop.chance import Dice, uniform
from paretoshop.compiled import Floats, inline, kernel, routine, signed
from paretoshop.decoder import measure, retime
from paretoshop.graph import Graph
from paretoshop.problem import (
    DISRUPTION,
    MAKESPAN,
    MAX_WORKLOAD,
    OVERRUN,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
    VALUES,
    Problem,
)
from paretoshop.search.aim import Aim, change, excess
from paretoshop.search.annealing.moves import propose
from paretoshop.search.annealing.trial import Trial, begin, undo


class Heat(NamedTuple):
    temperature: float
    shares: Floats  # cumulative, by kind of move
    cuts_short: bool  # downtime and pins make the early verdict a guess, which only pays on a large shop


@inline
def _tardiness_slope(aim: Aim, tardiness: float) -> float:
    term = aim[TOTAL_TARDINESS]
    return term.weight + (term.penalty if tardiness >= term.cap else 0.0)


@inline
def _job_cost(problem: Problem, aim: Aim, slope: float, job: int, end: int) -> float:
    row = problem.jobs[job]
    return slope * row.weight * max(0.0, end - row.due) + excess(aim[MAKESPAN], end)


@inline
def _job_pressure(problem: Problem, aim: Aim, slope: float, job: int, end: int) -> float:
    row = problem.jobs[job]
    return slope * row.weight * (end > row.due) + aim[MAKESPAN].penalty * (end > aim[MAKESPAN].cap)


@routine
def _update_pressure(problem: Problem, graph: Graph, trial: Trial, aim: Aim) -> None:
    nodes, probes, none = graph.nodes, trial.probes, len(graph.order)
    slope, makespan_weight = _tardiness_slope(aim, graph.values[TOTAL_TARDINESS]), aim[MAKESPAN].weight
    pressed, minds_baseline = 0, problem.wanted[DISRUPTION]
    for position in range(none - 1, -1, -1):
        operation = graph.order[position]
        node, probe, timing = nodes[operation], probes[operation], graph.timings[operation]
        in_job, on_machine = probes[node.job_next], probes[node.machine_next]
        pressure = in_job.pressure * (in_job.cause == operation)
        pressure += on_machine.pressure * ((on_machine.cause == operation) & (node.machine_next != node.job_next))
        if node.job_next == none:
            pressure += _job_pressure(problem, aim, slope, problem.operations[operation].job, node.end)
            if node.end == graph.values[MAKESPAN]:
                pressure, makespan_weight = pressure + makespan_weight, 0.0
        by_job, by_machine = nodes[node.job_prev].end + node.job_gap, nodes[node.machine_prev].end + node.machine_gap
        probe.cause = node.machine_prev if by_machine > by_job else node.job_prev
        if timing.not_before >= max(by_job, by_machine):
            probe.cause = none
        if node.machine_prev == none and problem.operations[operation].pinned:
            probe.pressure = aim[OVERRUN].weight * (timing.overrun > 0)
        else:
            probe.pressure = pressure
            trial.pressed[pressed] = operation
            pressed += (pressure > 0) | (timing.disrupted & minds_baseline)
    trial.counts[0].pressed = pressed


@inline
def _load_cost(graph: Graph, aim: Aim) -> float:
    """Every machine above the cap counts, so that easing one of several shows as a gain."""
    heaviest, cost = 0, 0.0
    for machine in range(len(graph.loads)):
        heaviest = max(heaviest, graph.loads[machine])
        cost += excess(aim[MAX_WORKLOAD], graph.loads[machine])
    return cost + aim[MAX_WORKLOAD].weight * heaviest


@inline
def _change_of_sums(graph: Graph, trial: Trial, aim: Aim) -> float:
    cost = 0.0
    for value in range(TOTAL_WORKLOAD, VALUES):
        cost += change(aim[value], trial.old_values[value], graph.values[value])
    return cost


@inline
def _extra_wait(trial: Trial, operation: int) -> float:
    """The cost of how much longer a node now ends after its old cause."""
    probe = trial.probes[operation]
    return probe.pressure * (probe.shift - trial.probes[probe.cause].shift)


@inline
def _propagate(problem: Problem, graph: Graph, trial: Trial, aim: Aim, allowance: float) -> tuple[bool, float]:
    """Times what the edits reach; also returns the change in the jobs' excess over the makespan's cap.

    Past the last edited node, the old critical paths still stand, and none of their arcs can shrink. So the extra
    waits so far bound the change in cost from below, and once that passes `allowance` the result is false.
    """
    nodes, probes, counts, none = graph.nodes, trial.probes, trial.counts[0], len(graph.order)
    position, last_edited, pending = none, 0, counts.seeds
    for index in range(counts.seeds):
        position = min(position, signed(nodes[trial.seeds[index]].position))
        last_edited = max(last_edited, signed(nodes[trial.seeds[index]].position))
    slope, bound, overshoot = _tardiness_slope(aim, trial.old_values[TOTAL_TARDINESS]), 0.0, 0.0
    number, visited, summed = counts.number, 0, 0
    while pending:
        operation = signed(graph.order[position])
        position += 1
        if probes[operation].stale_in != number:
            continue
        node, old_end = nodes[operation], nodes[operation].end
        trial.visited[visited], trial.old_timings[visited] = operation, graph.timings[operation]
        visited, pending = visited + 1, pending - 1
        retime(problem, graph, operation)
        shift = probes[operation].shift = node.end - old_end
        if shift:
            for successor in (node.job_next, node.machine_next):
                pending += (successor < none) & (probes[successor].stale_in != number)
                probes[successor].stale_in = number
            if node.job_next == none:
                job = problem.operations[operation].job
                overshoot += excess(aim[MAKESPAN], node.end) - excess(aim[MAKESPAN], old_end)
                bound += _job_cost(problem, aim, slope, job, node.end) - _job_cost(problem, aim, slope, job, old_end)
                bound -= _job_pressure(problem, aim, slope, job, old_end) * shift
        if position > last_edited and (summed == 0 or visited - summed >= 8):
            for index in range(summed, visited):
                bound += _extra_wait(trial, trial.visited[index])
            summed = visited
            if bound + _change_of_sums(graph, trial, aim) > allowance:
                counts.visited = visited
                return False, 0.0
    counts.visited = visited
    return True, overshoot


@kernel
def anneal(
    problem: Problem,
    graph: Graph,
    trial: Trial,
    aim: Aim,
    archive: Archive,
    dice: Dice,
    heat: Heat,
    steps: int,
    work: int,
) -> tuple[int, int]:
    """Tries up to `steps` moves or `work` work at one temperature, and returns how much it did of each."""
    _update_pressure(problem, graph, trial, aim)
    load_cost, size, done = _load_cost(graph, aim), len(graph.order), 0
    for taken in range(steps):
        if done >= work or is_full(archive):
            return taken, done
        begin(graph, trial)
        accepted = propose(problem, graph, trial, dice, heat.shares)
        done += 20 + 25 * trial.counts[0].edits + len(graph.loads) // 4
        if accepted:
            new_load_cost = _load_cost(graph, aim)
            allowance = -heat.temperature * math.log(uniform(dice)) - (new_load_cost - load_cost)
            trusted = heat.cuts_short and trial.old_values[OVERRUN] == 0
            accepted, overshoot = _propagate(problem, graph, trial, aim, allowance if trusted else math.inf)
            done += 5 * trial.counts[0].visited
            if accepted:
                measure(problem, graph)
                longer = aim[MAKESPAN].weight * (graph.values[MAKESPAN] - trial.old_values[MAKESPAN])
                accepted = longer + overshoot + _change_of_sums(graph, trial, aim) <= allowance
                offer(problem, archive, graph)
                done += len(problem.jobs) + size // 4
            if accepted:
                load_cost = new_load_cost
                _update_pressure(problem, graph, trial, aim)
                done += 2 * size
        if not accepted:
            undo(problem, graph, trial)
    return steps, done
