"""Checks a schedule, as it will be sent, against the request as it came.

This is the one deliberate second copy of every rule. It shares only the message types and their arithmetic of ticks
with the solver, so a fault in the model cannot pass here too.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from operator import attrgetter

from paretoshop.verify.holds import Holdings
from paretoshop.verify.hours import working_time
from paretoshop.verify.objectives import measure
from paretoshop.verify.order import order_faults
from paretoshop.verify.reading import Reading, Run, name_of
from paretoshop_schemas import Job, Operation, Option, ScheduledOperation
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
        self._holdings = Holdings(reading)
        reading.read_hours(self._timeline.point(max(map(attrgetter("end"), rows), default=0)) + 1)
        placed: dict[str, dict[str, ScheduledOperation]] = defaultdict(dict)
        for row in rows:
            placed[row.job][row.operation] = row
        runs = {job.id: self._runs_of(job, placed[job.id]) for job in reading.jobs}
        jobs = [list(own.values()) for own in runs.values()]
        self.faults += [*order_faults(reading, runs), *self._holdings.faults()]
        expected, found = sum(len(job.operations) for job in reading.jobs), sum(map(len, jobs))
        if not found == expected == len(rows):
            self._check_names(rows)
        self.loads = {
            name: sum(map(attrgetter("stated"), self._queues[name])) + station.state.load / self._timeline.per_unit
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

    def _runs_of(self, job: Job, placed: dict[str, ScheduledOperation]) -> dict[str, Run]:
        runs = {}
        for operation in job.operations:
            row = placed.get(operation.id)
            for option in operation.options:
                if row is not None and option.machine == row.machine:
                    runs[operation.id] = self._run_of(job, operation, option, row)
                    break
            else:
                problem = f"cannot run on machine {quote(row.machine)}" if row else "is missing"
                self.faults.append(f"{name_of(job.id, operation.id)} {problem}")
        return runs

    def _run_of(self, job: Job, operation: Operation, option: Option, row: ScheduledOperation) -> Run:
        stated = (option.duration or 0) + (option.duration_per_unit or 0) * job.quantity
        scale, hours = self._timeline.per_thousandth, self._reading.machine_hours[row.machine]
        start, end = round(row.start * 1000) * scale, round(row.end * 1000) * scale
        duration, needs = self._timeline.span(stated), operation.needs or option.needs
        run = Run(job, operation, row.machine, start, end, duration, stated, [hours])
        if duration:
            self._queues[row.machine].append(run)
            if needs:
                self.faults += self._holdings.take(run, [*operation.needs, *option.needs], row.resources)
        if needs or operation.pinned or not end - start == duration == hours.between(start, end):
            self._check_run(run)
        return run

    def _check_run(self, run: Run) -> None:
        worked, pin = working_time(run.hours, run.start, run.end), run.operation.pinned
        if abs(worked - run.duration) > self._slack:
            got = f"{self._time(worked)} of working time from {self._time(run.start)} to {self._time(run.end)}"
            why = ", because of downtime" if worked != run.end - run.start else ""
            self._fault(run, f"needs {self._time(run.duration)} on machine {quote(run.machine)}, but gets {got}{why}")
        elif abs(run.end - run.start - run.duration) > self._slack and not (run.operation.resumable and run.duration):
            self._fault(run, "pauses over downtime, but is not resumable")
        if pin and (pin.machine != run.machine or abs(self._timeline.point(pin.start) - run.start) > self._slack):
            place = f"on {quote(pin.machine)} at {self._time(self._timeline.point(pin.start))}"
            self._fault(run, f"is not where it is pinned, {place}")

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
                if (
                    setup
                    and self._reading.machine_hours[name].between(free, run.start)
                    < setup * self._timeline.per_unit - self._margin
                ):
                    self._fault(run, f"has no room for its setup of {setup} on machine {quote(name)}")
            if run.end > free:
                free, holder = run.end, run
        return total

    def _time(self, ticks: int) -> Number:
        return self._timeline.number(ticks)

    def _fault(self, run: Run, problem: str) -> None:
        self.faults.append(f"{run.name} {problem}")
