"""Checks a schedule, as it will be sent, against the request as it came.

This is the one deliberate second copy of every rule. It shares only the message types and their arithmetic of ticks
with the solver, so a fault in the model cannot pass here too.
"""

from collections import Counter
from collections.abc import Sequence
from operator import attrgetter

from paretoshop.verify.objectives import measure
from paretoshop.verify.reading import Reading, Run, name_of
from paretoshop_schemas import Job, Operation, ScheduledOperation
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number


class Verification:
    """`faults` says what the rows break. `objectives` are empty if operations are missing."""

    def __init__(self, reading: Reading, rows: Sequence[ScheduledOperation]) -> None:
        self._reading, self._timeline, self._slack = reading, reading.timeline, reading.slack
        self._margin = reading.slack + 1e-3  # in ticks, for binary noise too
        self.faults: list[str] = []
        self.objectives: dict[str, Number] = {}
        self._queues: dict[str, list[Run]] = {name: [] for name in reading.stations}
        placed = {(row.job, row.operation): row for row in rows}
        jobs = [self._check_job(job, placed) for job in reading.jobs]
        expected, found = sum(len(job.operations) for job in reading.jobs), sum(map(len, jobs))
        if not found == expected == len(rows):
            self._check_names(rows)
        self.loads = {
            name: sum(run.stated for run in self._queues[name]) + station.state.load / self._timeline.per_unit
            for name, station in reading.stations.items()
        }
        self.setups = {name: self._check_machine(name, queue) for name, queue in self._queues.items()}
        if found == expected:
            self.objectives = measure(reading, jobs, self.loads, self.setups)

    def _check_names(self, rows: Sequence[ScheduledOperation]) -> None:
        known = {(job.id, operation.id) for job in self._reading.jobs for operation in job.operations}
        for name, count in Counter((row.job, row.operation) for row in rows).items():
            if count > 1 or name not in known:
                self.faults.append(
                    f"{name_of(*name)} {'is listed twice' if name in known else 'is not in the instance'}"
                )

    def _check_job(self, job: Job, placed: dict[tuple[str, str], ScheduledOperation]) -> list[Run]:
        situation = self._reading.situation
        ready, runs = max(situation.now, self._timeline.point(job.release)), list[Run]()
        for operation in job.operations:
            run = self._run_of(job, operation, placed.get((job.id, operation.id)))
            if run is None:
                continue
            ready = max(ready, situation.ready.get((job.id, operation.id), 0))
            if run.start < ready - self._slack:
                cause = f"after operation {quote(runs[-1].operation.id)}" if runs else "by its release"
                self._fault(
                    run, f"starts at {self._time(run.start)}, before it is ready at {self._time(ready)} {cause}"
                )
            self._check_run(run)
            ready = run.end + self._timeline.span(operation.lag_after)
            runs.append(run)
        return runs

    def _run_of(self, job: Job, operation: Operation, row: ScheduledOperation | None) -> Run | None:
        for option in operation.options if row else ():
            if row and option.machine == row.machine:
                stated = (option.duration or 0) + (option.duration_per_unit or 0) * job.quantity
                scale, duration = self._timeline.per_thousandth, self._timeline.span(stated)
                start, end = round(row.start * 1000) * scale, round(row.end * 1000) * scale
                return Run(job, operation, row.machine, start, end, duration, stated)
        problem = f"cannot run on machine {quote(row.machine)}" if row else "is missing"
        self.faults.append(f"{name_of(job.id, operation.id)} {problem}")
        return None

    def _check_run(self, run: Run) -> None:
        worked, pin = self._reading.stations[run.machine].hours.between(run.start, run.end), run.operation.pinned
        if abs(worked - run.duration) > self._slack:
            got = f"{self._time(worked)} of working time from {self._time(run.start)} to {self._time(run.end)}"
            why = ", because of downtime" if worked != run.end - run.start else ""
            self._fault(run, f"needs {self._time(run.duration)} on machine {quote(run.machine)}, but gets {got}{why}")
        elif abs(run.end - run.start - run.duration) > self._slack and not (run.operation.resumable and run.duration):
            self._fault(run, "pauses over downtime, but is not resumable")
        if pin and (pin.machine != run.machine or abs(self._timeline.point(pin.start) - run.start) > self._slack):
            place = f"on {quote(pin.machine)} at {self._time(self._timeline.point(pin.start))}"
            self._fault(run, f"is not where it is pinned, {place}")
        if run.duration:
            self._queues[run.machine].append(run)

    def _check_machine(self, name: str, queue: list[Run]) -> float:
        """Returns the machine's changeover time."""
        station, total = self._reading.stations[name], 0.0
        free, holder = station.state.free_at, None
        for run in sorted(queue, key=attrgetter("start")):
            family = run.operation.family
            if run.start < free - self._slack and (holder or free):
                self._fault(run, f"overlaps {holder.name if holder else 'running work'} on machine {quote(name)}")
            elif station.setups:
                setup = station.setup(holder.operation.family, family) if holder else station.first_setup(family)
                total += setup
                if setup and station.hours.between(free, run.start) < setup * self._timeline.per_unit - self._margin:
                    self._fault(run, f"has no room for its setup of {setup} on machine {quote(name)}")
            if run.end > free:
                free, holder = run.end, run
        return total

    def _time(self, ticks: int) -> Number:
        return self._timeline.number(ticks)

    def _fault(self, run: Run, problem: str) -> None:
        self.faults.append(f"{run.name} {problem}")
