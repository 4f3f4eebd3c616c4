"""The EDD and ATC dispatching rules, written apart from the solver.

They know changeovers, calendars, assemblies and one person for each operation. Times must be whole numbers.
"""

import math
import statistics
from collections.abc import Callable
from typing import NamedTuple

from paretoshop.verify.hours import Hours
from paretoshop.verify.reading import Reading
from paretoshop_schemas import Instance, Job, Operation, Option, Request, ScheduledOperation

HORIZON = 10**6  # in units of time


class Candidate(NamedTuple):
    """A job's next operation, on the machine and with the person that would end it first."""

    end: int
    start: int
    setup: int
    duration: int
    machine: str
    person: str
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


class _Floor:
    """When each machine and person is free, and which family each machine has run last."""

    def __init__(self, instance: Instance) -> None:
        self.reading = Reading(Request(request_id="benchmark", instance=instance))
        self.tick = self.reading.timeline.per_unit
        self.reading.read_hours(HORIZON * self.tick)
        self.machine_free = dict.fromkeys(self.reading.stations, 0)
        self.person_free = dict.fromkeys([*self.reading.capacities, ""], 0)
        self.families = {machine.id: machine.initial_family for machine in instance.machines}

    def slot(self, step: Operation, option: Option, person: str, ready: int) -> tuple[int, int, int]:
        """The end, the start and the changeover."""
        machine = [self.reading.machine_hours[option.machine]]
        both = [*machine, self.reading.resource_hours[person]] if person else machine
        setup = self.reading.stations[option.machine].setup(self.families[option.machine], step.family)
        prepared = self._work(machine, self.machine_free[option.machine], setup, may_pause=True)[1]
        start, loading = max(ready, prepared, self.person_free[person]), _loading(step, option.duration)
        if not loading:
            start, end = self._work(both, start, option.duration, step.resumable)
            return end, start, setup
        while True:
            loaded_from = self._work(both, start, loading, may_pause=False)[0]
            start, end = self._work(machine, loaded_from, option.duration, step.resumable)
            if start == loaded_from:
                return end, start, setup

    def book(self, step: Operation, chosen: Candidate) -> None:
        self.machine_free[chosen.machine] = chosen.end
        self.families[chosen.machine] = step.family
        if chosen.person:
            loading = _loading(step, chosen.duration)
            self.person_free[chosen.person] = chosen.start + loading if loading else chosen.end

    def _work(self, all_of: list[Hours], start: int, duration: int, may_pause: bool) -> tuple[int, int]:
        """The start and the end of work that needs all of these to be open."""
        time, left = start, duration
        while closed := [
            span for one in all_of for span in one.closed_within(time * self.tick, (time + left) * self.tick)
        ]:
            down, up = (ticks // self.tick for ticks in min(closed))
            left -= max(0, down - time) if may_pause else 0
            time = up
            start = up if left == duration else start
        return start, time + left


def _loading(step: Operation, duration: int) -> int:
    """For how long the person is needed, or 0 if that is throughout."""
    return min(step.needs[0].first or 0, duration) if step.needs else 0


def dispatch(instance: Instance, rule: Rule) -> list[ScheduledOperation]:
    """Non-delay: the machine that can begin first takes the operation that the rule ranks highest."""
    floor, rows, ends = _Floor(instance), list[ScheduledOperation](), dict[str, int]()
    open_jobs = {job.id: (job, 0, job.release) for job in instance.jobs if not job.waits_for}

    def candidate(job: Job, number: int, ready: int) -> Candidate:
        step = job.operations[number]
        left = sum(min(option.duration for option in later.options) for later in job.operations[number:])
        people = step.needs[0].any_of if step.needs else [""]
        ways = (
            (*floor.slot(step, o, person, ready), o.duration, o.machine, person)
            for o in step.options
            for person in people
        )
        return Candidate(*min(ways), job, left)

    candidates = {name: candidate(*state) for name, state in open_jobs.items()}
    while candidates:
        first = min(candidates.values(), key=lambda c: c.start - c.setup)
        candidates[first.job.id] = candidate(*open_jobs[first.job.id])
        if candidates[first.job.id] != first:  # Other work has since taken its machine or its person.
            continue
        waiting = [
            name for name, c in candidates.items() if c.machine == first.machine and open_jobs[name][2] <= first.start
        ]
        candidates |= {name: candidate(*open_jobs[name]) for name in waiting}
        rivals = (candidates[name] for name in waiting if candidates[name].start < first.end)
        chosen = max(rivals, key=lambda c: rule(c, first.start - first.setup))
        job, number, _ = open_jobs.pop(chosen.job.id)
        step, people = job.operations[number], [chosen.person] if chosen.person else []
        rows.append(ScheduledOperation(job.id, step.id, chosen.machine, chosen.start, chosen.end, resources=people))
        floor.book(step, chosen)
        del candidates[job.id]
        if number + 1 < len(job.operations):
            arrivals = {job.id: (job, number + 1, chosen.end + step.lag_after)}
        else:
            ends[job.id] = chosen.end + step.lag_after
            complete = (one for one in instance.jobs if job.id in one.waits_for and ends.keys() >= set(one.waits_for))
            arrivals = {one.id: (one, 0, max(one.release, *map(ends.get, one.waits_for))) for one in complete}
        open_jobs |= arrivals
        candidates |= {name: candidate(*state) for name, state in arrivals.items()}
    return rows


def edd_and_best_atc(instance: Instance) -> tuple[list[ScheduledOperation], list[ScheduledOperation]]:
    """ATC gets the best of six settings, three of them with the setup term."""
    by_last_step = {(job.id, job.operations[-1].id): job for job in instance.jobs}

    def tardiness(rows: list[ScheduledOperation]) -> float:
        ends = ((by_last_step.get((row.job, row.operation)), row.end) for row in rows)
        return sum(job.weight * max(0, end - job.due) for job, end in ends if job)

    rules = [apparent_tardiness_cost(instance, ahead, setups) for ahead in (2, 6, 18) for setups in (math.inf, 0.4)]
    return dispatch(instance, earliest_due_date), min((dispatch(instance, rule) for rule in rules), key=tardiness)
