"""Checks a schedule, as it will be sent, against the request as it came.

This is the one deliberate second copy of every rule. It shares only the message types and their arithmetic of ticks
with the solver, so a fault in the model cannot pass here too.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from operator import attrgetter

from paretoshop.verify.batches import batch_faults, batches_in, join
from paretoshop.verify.changeovers import check_sequence
from paretoshop.verify.holds import Holdings, most_of
from paretoshop.verify.hours import working_time
from paretoshop.verify.objectives import measure
from paretoshop.verify.order import order_faults
from paretoshop.verify.reading import Reading, Run, name_of
from paretoshop.verify.stock import stock_faults
from paretoshop_schemas import Job, Machine, Operation, Option, ScheduledOperation
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number

CYCLE_NOISE = 1e-9


class Verification:
    """`faults` says what the rows break. `objectives` are empty if operations are missing."""

    def __init__(self, reading: Reading, rows: Sequence[ScheduledOperation]) -> None:
        self._reading, self._timeline, self._slack = reading, reading.timeline, reading.slack
        self.faults: list[str] = []
        self.objectives: dict[str, Number] = {}
        self._queues: dict[str, list[Run]] = {name: [] for name in reading.stations}
        self._holdings = Holdings(reading, self.faults)
        reading.read_hours(self._timeline.point(max(map(attrgetter("end"), rows), default=0)) + 1)
        placed: dict[str, dict[str, ScheduledOperation]] = defaultdict(dict)
        for row in rows:
            placed[row.job][row.operation] = row
        runs = {job.id: self._runs_of(job, placed[job.id]) for job in reading.jobs}
        jobs = [list(own.values()) for own in runs.values()]
        for oven in reading.ovens.values():
            self._queues[oven.id] = [self._check_batch(oven, batch) for batch in batches_in(self._queues[oven.id])]
        self.faults += order_faults(reading, runs)
        if reading.materials:
            self.faults += stock_faults(reading, (run for own in jobs for run in own))
        expected, found = sum(len(job.operations) for job in reading.jobs), sum(map(len, jobs))
        if not found == expected == len(rows):
            self._check_names(rows)
        self.loads = {
            name: sum(map(attrgetter("stated"), self._queues[name])) + station.state.load / self._timeline.per_unit
            for name, station in reading.stations.items()
        }
        self.setups = {name: self._check_machine(name, queue) for name, queue in self._queues.items()}
        self._holdings.check_capacities()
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
            if row is None:
                self.faults.append(f"{name_of(job.id, operation.id)} is missing")
            elif option := self._option_of(operation, row):
                runs[operation.id] = self._run_of(job, operation, option, row)
            else:
                self.faults.append(f"{name_of(job.id, operation.id)} {_why_no_option(operation, row)}")
        return runs

    def _option_of(self, operation: Operation, row: ScheduledOperation) -> Option | None:
        options = operation.options
        if row.option is not None:
            options = options[row.option : row.option + 1] if row.option >= 0 else []
        found = None
        for option in options:
            if option.machine == row.machine:
                if found:
                    return None
                found = option
                if not self._reading.capacities:  # Options on one machine differ in their needs.
                    break
        return found

    def _run_of(self, job: Job, operation: Operation, option: Option, row: ScheduledOperation) -> Run:
        """Also checks it, unless that must wait until its batch is known."""
        units = job.quantity
        if option.units_per_cycle:
            units = math.ceil(units / option.units_per_cycle - CYCLE_NOISE)
        stated = (option.duration or 0) + (option.duration_per_unit or 0) * units
        duration = self._timeline.span(stated)
        scale = self._timeline.per_thousandth
        start = round(row.start * 1000) * scale
        end = round(row.end * 1000) * scale
        hours = self._reading.machine_hours[row.machine]
        run = Run(job, operation, row, start, end, duration, stated, [hours])
        if duration:
            self._queues[row.machine].append(run)
            if operation.needs or option.needs:
                run.needs = operation.needs + option.needs
            if row.machine in self._reading.ovens:
                return run
        if run.needs:
            for hold in self._holdings.held_throughout(run) + self._holdings.held_at_first(run):
                self._holdings.book(hold, run)
        if run.needs or operation.pinned or not end - start == duration == hours.between(start, end):
            self._check_run(run)
        return run

    def _check_batch(self, oven: Machine, batch: list[Run]) -> Run:
        """Returns the member that stands for all in the oven's sequence and workload."""
        self.faults += batch_faults(oven, batch)
        holds = [self._holdings.held_throughout(run) for run in batch]
        join(batch)
        for run, own in zip(batch, holds, strict=True):
            own += self._holdings.held_at_first(run)
            self._check_run(run)
        for hold in most_of(holds):
            self._holdings.book(hold, batch[0])
        return batch[0]

    def _check_run(self, run: Run) -> None:
        worked = working_time(run.hours, run.start, run.end)
        machine = run.row.machine
        pin = run.operation.pinned
        if abs(worked - run.duration) > self._slack:
            got = f"{self._time(worked)} of working time from {self._time(run.start)} to {self._time(run.end)}"
            why = ", because of downtime" if worked != run.end - run.start else ""
            self._fault(run, f"needs {self._time(run.duration)} on machine {quote(machine)}, but gets {got}{why}")
        elif abs(run.end - run.start - run.duration) > self._slack and not (run.operation.resumable and run.duration):
            self._fault(run, "pauses over downtime, but is not resumable")
        if pin and (pin.machine != machine or abs(self._timeline.point(pin.start) - run.start) > self._slack):
            place = f"on {quote(pin.machine)} at {self._time(self._timeline.point(pin.start))}"
            self._fault(run, f"is not where it is pinned, {place}")

    def _check_machine(self, name: str, queue: list[Run]) -> float:
        """Returns the machine's changeover time."""
        station = self._reading.stations[name]
        if station.machine.unlimited:
            return 0.0
        return check_sequence(self._reading, station, queue, self._holdings, self.faults)

    def _time(self, ticks: int) -> Number:
        return self._timeline.number(ticks)

    def _fault(self, run: Run, problem: str) -> None:
        self.faults.append(f"{run.name} {problem}")


def _why_no_option(operation: Operation, row: ScheduledOperation) -> str:
    machine = f"machine {quote(row.machine)}"
    if all(option.machine != row.machine for option in operation.options):
        return f"cannot run on {machine}"
    if row.option is None:
        return f"has several options on {machine}, and its row does not say which option it takes"
    return f"has no option {row.option} on {machine}"
