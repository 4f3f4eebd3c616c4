"""The verifier's own reading of a request, and of the rows of a schedule."""

from msgspec import Struct

from paretoshop.situation import MachineState, Situation
from paretoshop.verify.hours import Hours, closed_spans, spans_of
from paretoshop_schemas import BaselineOperation, Job, Machine, Operation, Request, Resource, Setup
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.timeline import CENTURY_MS, Timeline

_Setups = dict[tuple[str | None, str | None], Number]


class Run(Struct, gc=False):
    """An operation as scheduled. Times are ticks, but for `stated`, the duration as the sender wrote it."""

    job: Job
    operation: Operation
    machine: str
    start: int
    end: int
    duration: int
    stated: Number
    hours: list[Hours]  # of its machine, and of what it holds throughout

    @property
    def name(self) -> str:
        return name_of(self.job.id, self.operation.id)


def name_of(job: str, operation: str) -> str:
    return f"job {quote(job)}, operation {quote(operation)}"


def _by_pair(setups: list[Setup]) -> _Setups:
    return {(setup.from_, setup.to): setup.duration or 0 for setup in setups}


class Station:
    """A machine's rules."""

    def __init__(self, machine: Machine, shared: _Setups, timeline: Timeline, state: MachineState | None) -> None:
        self.state, self._timeline = state or MachineState(0, [machine.initial_family]), timeline
        self.setups = shared | _by_pair(machine.setups) if machine.setups else shared

    def setup(self, before: str | None, after: str | None) -> Number:
        if before is None or after is None:
            return 0
        if (stated := self.setups.get((before, after))) is not None or before == after:
            return stated or 0
        for pair in ((None, after), (before, None), (None, None)):
            if pair in self.setups:
                return self.setups[pair]
        return 0

    def first_setup(self, family: str | None) -> Number:
        state = self.state
        if not state.changed_for or family != state.changing_to:
            return max(self.setup(before, family) for before in [*state.families, state.changing_to])
        whole = max(self.setup(before, family) for before in state.families)
        return max(0, self._timeline.span(whole) - state.changed_for) / self._timeline.per_unit


class Reading:
    def __init__(self, request: Request, situation: Situation | None = None) -> None:
        self.situation = situation or Situation()
        self.timeline, self.jobs = Timeline(request.instance.clock), request.instance.jobs
        self._instance, self._hours_until = request.instance, -1
        tables = {table.id: _by_pair(table.setups) for table in request.instance.setup_tables}
        self.stations = {
            one.id: Station(
                one, tables.get(one.setup_table or "", {}), self.timeline, self.situation.machines.get(one.id)
            )
            for one in request.instance.machines
        }
        self.capacities = {resource.id: resource.capacity for resource in request.instance.resources}
        self.machine_hours: dict[str, Hours] = {}
        self.resource_hours: dict[str, Hours] = {}
        # A time between two thousandths, which only a timestamp can make, is rounded in the rows.
        self.slack = self.timeline.per_thousandth if self.timeline.per_thousandth > 1 else 0
        self.tolerance = self.timeline.span(request.baseline.tolerance) if request.baseline else 0
        rows = reversed(request.baseline.operations) if request.baseline else ()  # Of two, the first counts.
        self.baseline = {(row.job, row.operation): (row.machine, self._baseline_start(row)) for row in rows}

    def read_hours(self, until: int) -> None:
        """Makes the hours of machines and resources known at least so far."""
        if until <= self._hours_until:
            return
        instance, since, timeline = self._instance, self.situation.now, self.timeline
        has_weeks = any(calendar.weekly for calendar in instance.calendars)
        # Some more, since the next schedule may be a little longer.
        self._hours_until = until = min(since + CENTURY_MS, until + (until - since) // 2) if has_weeks else 2**63
        closed = {calendar.id: closed_spans(calendar, timeline, since, until) for calendar in instance.calendars}
        shared = {name: Hours(spans) for name, spans in closed.items()}

        def hours_of(owner: Machine | Resource) -> Hours:
            if owner.calendar and not owner.unavailable:
                return shared[owner.calendar]
            return Hours([*closed.get(owner.calendar or "", ()), *spans_of(owner.unavailable, timeline)])

        self.machine_hours = {machine.id: hours_of(machine) for machine in instance.machines}
        self.resource_hours = {resource.id: hours_of(resource) for resource in instance.resources}

    def due(self, job: Job) -> Number | None:
        return self.timeline.point(job.due) / self.timeline.per_unit if isinstance(job.due, str) else job.due

    def _baseline_start(self, row: BaselineOperation) -> int:
        start = self.timeline.point(row.start)
        if row.start_at and self.timeline.origin:
            stamped = self.timeline.point(row.start_at)
            if 2 * abs(stamped - start) <= self.timeline.per_thousandth:
                return stamped
        return start
