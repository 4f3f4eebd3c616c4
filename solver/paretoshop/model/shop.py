"""A valid request in whole ticks, with its downtime merged: what both the search and the verifier start from."""

from msgspec import Struct

from paretoshop.model.calendars import Calendar
from paretoshop_schemas import Baseline, Job, Machine, Operation, Request
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Moment, Number
from paretoshop_schemas.timeline import Timeline, has_three_decimals


class Placement(Struct, gc=False):
    machine: str
    start: int


class ShopOperation(Struct, gc=False):
    job: str
    source: Operation
    durations: dict[str, int]
    lag_after: int
    pin: Placement | None
    baseline: Placement | None = None

    @property
    def name(self) -> str:
        return f"job {quote(self.job)}, operation {quote(self.source.id)}"


class ShopJob(Struct, gc=False):
    source: Job
    operations: list[ShopOperation]
    release: int
    due: Number | None  # in the instance's unit and not rounded, since nothing is scheduled at it


class ShopMachine(Calendar, gc=False):
    source: Machine
    setups: dict[tuple[str | None, str | None], Number]  # as stated; none is zero


class Shop:
    def __init__(self, request: Request) -> None:
        self.timeline = Timeline(request.instance.clock)
        self._rounded_durations: list[str] = []
        self._rounded_times: list[str] = []
        self.machines = {machine.id: self._machine(machine) for machine in request.instance.machines}
        self.jobs = [self._job(job) for job in request.instance.jobs]
        self.operations = [operation for job in self.jobs for operation in job.operations]
        self.tolerance = self.timeline.span(request.baseline.tolerance) if request.baseline else 0
        self.rounds_durations = bool(self._rounded_durations)
        self.warnings = self._attach(request.baseline) if request.baseline else []
        for rounded, what in (
            (self._rounded_durations, "durations with more than three decimals were rounded up"),
            (self._rounded_times, "times with more than three decimals were rounded"),
        ):
            if rounded:
                self.warnings.append(f"{what} ({len(rounded)} in all, the first in {rounded[0]})")

    def _machine(self, machine: Machine) -> ShopMachine:
        owner = ("machine", machine.id)
        calendar = Calendar.of((self._point(w.start, owner), self._point(w.end, owner)) for w in machine.unavailable)
        for duration in {setup.duration for setup in machine.setups}:
            self._span(duration, owner)
        setups: dict[tuple[str | None, str | None], Number] = {
            (setup.from_, setup.to): setup.duration for setup in machine.setups if setup.duration
        }
        return ShopMachine(calendar.windows, calendar.starts, calendar.down_before, machine, setups)

    def _job(self, job: Job) -> ShopJob:
        owner = ("job", job.id)
        operations = [
            ShopOperation(
                job.id,
                step,
                {option.machine: self._span(option.duration, owner) for option in step.options},
                self._span(step.lag_after, owner),
                Placement(step.pinned.machine, self._point(step.pinned.start, owner)) if step.pinned else None,
            )
            for step in job.operations
        ]
        due = self.timeline.point(job.due) / self.timeline.per_unit if isinstance(job.due, str) else job.due
        return ShopJob(job, operations, max(0, self._point(job.release, owner)), due)

    def _attach(self, baseline: Baseline) -> list[str]:
        by_name = {(operation.job, operation.source.id): operation for operation in self.operations}
        unused = []
        for row in baseline.operations:
            operation = by_name.pop((row.job, row.operation), None)
            if operation is None:
                unused.append(row)
                continue
            start = self.timeline.point(row.start)
            if row.start_at and self.timeline.origin:
                # A result's timestamp is finer than its number, but an edit to the number alone wins.
                exact = self.timeline.point(row.start_at)
                start = exact if abs(exact - start) <= self.timeline.per_thousandth / 2 else start
            operation.baseline = Placement(row.machine, start)
        if not unused:
            return []
        first = f"job {quote(unused[0].job)}, operation {quote(unused[0].operation)}"
        return [
            f"ignored baseline rows that repeat or are not in the instance ({len(unused)} in all, the first {first})"
        ]

    def _span(self, duration: Number, owner: tuple[str, str]) -> int:
        if type(duration) is int:
            return duration * self.timeline.per_unit
        if not has_three_decimals(duration):
            self._note(self._rounded_durations, owner)
        return self.timeline.span(duration)

    def _point(self, moment: Moment, owner: tuple[str, str]) -> int:
        if isinstance(moment, float) and not has_three_decimals(moment):
            self._note(self._rounded_times, owner)
        return self.timeline.point(moment)

    @staticmethod
    def _note(rounded: list[str], owner: tuple[str, str]) -> None:
        rounded.append(rounded[0] if rounded else f"{owner[0]} {quote(owner[1])}")
