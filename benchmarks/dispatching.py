"""The EDD and ATC dispatching rules, written apart from the solver. Times must be whole numbers."""

import math
import statistics
from collections.abc import Callable
from typing import NamedTuple

from paretoshop_schemas import Instance, Job, Machine, Operation, ScheduledOperation


class Candidate(NamedTuple):
    """A job's next operation, on the machine that would end it first."""

    end: int
    start: int
    setup: int
    duration: int
    machine: str
    job: Job
    work_left: int


Rule = Callable[[Candidate, int], float]


def earliest_due_date(candidate: Candidate, now: int) -> float:
    return -candidate.job.due


def apparent_tardiness_cost(instance: Instance, look_ahead: float, setup_scale: float) -> Rule:
    """The logarithm of the ATC index. A finite `setup_scale` adds the setup term, which makes it ATCS."""
    mean = statistics.mean(o.duration for job in instance.jobs for step in job.operations for o in step.options)

    def index(candidate: Candidate, now: int) -> float:
        if not candidate.job.weight:
            return -math.inf
        slack = max(0, candidate.job.due - now - 2 * candidate.work_left)
        urgency = math.log(candidate.job.weight / candidate.duration) - slack / (look_ahead * mean)
        return urgency - candidate.setup / (setup_scale * mean)

    return index


class _Station:
    def __init__(self, machine: Machine) -> None:
        self.windows = sorted((window.start, window.end) for window in machine.unavailable)
        self.setups = {(setup.from_, setup.to): setup.duration for setup in machine.setups}
        self.free, self.family = 0, machine.initial_family

    def work(self, start: int, duration: int, may_pause: bool) -> tuple[int, int]:
        end = start + duration
        for down, up in self.windows:
            if down >= end:
                break
            if may_pause and down > start:
                end += up - down
            elif up > start:
                start, end = up, up + duration
        return start, end

    def run(self, step: Operation, duration: int, ready: int) -> tuple[int, int, int]:
        setup = self.setups.get((self.family, step.family), 0)
        prepared = self.work(self.free, setup, True)[1] if setup else self.free
        start, end = self.work(max(ready, prepared), duration, step.resumable)
        return end, start, setup


def dispatch(instance: Instance, rule: Rule) -> list[ScheduledOperation]:
    """Non-delay: the machine that can begin first takes the operation that the rule ranks highest."""
    stations = {machine.id: _Station(machine) for machine in instance.machines}
    open_jobs = {job.id: (job, 0, job.release) for job in instance.jobs}

    def candidate(job: Job, number: int, ready: int) -> Candidate:
        step = job.operations[number]
        left = sum(min(option.duration for option in later.options) for later in job.operations[number:])
        best = min((*stations[o.machine].run(step, o.duration, ready), o.duration, o.machine) for o in step.options)
        return Candidate(*best, job, left)

    rows, candidates = [], {name: candidate(*state) for name, state in open_jobs.items()}
    while candidates:
        first = min(candidates.values(), key=lambda c: c.start - c.setup)
        now, station = first.start - first.setup, stations[first.machine]
        waiting = [
            c for c in candidates.values() if c.machine == first.machine and open_jobs[c.job.id][2] <= first.start
        ]
        chosen = max(waiting, key=lambda c: rule(c, now))
        job, number, _ = open_jobs.pop(chosen.job.id)
        step = job.operations[number]
        rows.append(ScheduledOperation(job.id, step.id, chosen.machine, chosen.start, chosen.end))
        station.free, station.family = chosen.end, step.family
        del candidates[job.id]
        if number + 1 < len(job.operations):
            open_jobs[job.id] = (job, number + 1, chosen.end + step.lag_after)
        for name, state in open_jobs.items():
            if name == job.id or any(o.machine == chosen.machine for o in state[0].operations[state[1]].options):
                candidates[name] = candidate(*state)
    return rows


def edd_and_best_atc(instance: Instance) -> tuple[list[ScheduledOperation], list[ScheduledOperation]]:
    """ATC gets the best of six settings, three of them with the setup term."""
    by_last_step = {(job.id, job.operations[-1].id): job for job in instance.jobs}

    def tardiness(rows: list[ScheduledOperation]) -> float:
        ends = ((by_last_step.get((row.job, row.operation)), row.end) for row in rows)
        return sum(job.weight * max(0, end - job.due) for job, end in ends if job)

    rules = [apparent_tardiness_cost(instance, ahead, setups) for ahead in (2, 6, 18) for setups in (math.inf, 0.4)]
    return dispatch(instance, earliest_due_date), min((dispatch(instance, rule) for rule in rules), key=tardiness)
