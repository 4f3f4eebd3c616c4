"""The verifier's own reading of a request, and of the rows of a schedule."""

from collections.abc import Sequence

from msgspec import Struct

from paretoshop.situation import MachineState, Situation
from paretoshop.verify.hours import Hours, closed_spans, spans_of
from paretoshop_schemas import (
    BaselineOperation,
    Job,
    Machine,
    Need,
    Operation,
    Request,
    Resource,
    ScheduledOperation,
    Setup,
    Travel,
)
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.timeline import CENTURY_MS, Timeline

QUANTITY_MARGIN = 1e-6  # for the binary noise in sums of sizes and of materials
TICK_NOISE = 1e-3

_Pairs = dict[tuple[str | None, str | None], Number]


class Run(Struct, gc=False):
    """An operation as scheduled. Times are ticks, but for `stated`, the duration as the sender wrote it."""

    job: Job
    operation: Operation
    row: ScheduledOperation
    start: int
    end: int
    duration: int
    stated: Number
    hours: list[Hours]  # of its machine, and of what it holds throughout
    needs: Sequence[Need] = ()  # those of its option too, and none if it takes no time

    @property
    def name(self) -> str:
        return name_of(self.job.id, self.operation.id)


class Hold(Struct, gc=False):
    """An amount of a resource that is held over [start, end)."""

    resource: str
    start: int
    end: int
    amount: int


def may_meet(need: Need, resource: str) -> bool:
    return resource in need.any_of if need.any_of else resource == need.resource


def name_of(job: str, operation: str) -> str:
    return f"job {quote(job)}, operation {quote(operation)}"


def _by_pair(entries: Sequence[Setup | Travel]) -> _Pairs:
    return {(entry.from_, entry.to): entry.duration or 0 for entry in entries}


def _look_up(pairs: _Pairs, before: str, after: str) -> Number:
    """The most exact entry wins. Between two that are the same, only an entry that names both counts."""
    if (stated := pairs.get((before, after))) is not None or before == after:
        return stated or 0
    for pair in ((None, after), (before, None), (None, None)):
        if pair in pairs:
            return pairs[pair]
    return 0


class Station:
    """A machine's rules."""

    def __init__(self, machine: Machine, shared: _Pairs, timeline: Timeline, state: MachineState | None) -> None:
        self.machine = machine
        self.location = machine.location or machine.id
        self.state = state or MachineState(0, [machine.initial_family])
        self.setups = shared | _by_pair(machine.setups) if machine.setups else shared
        self._timeline = timeline

    def setup(self, before: str | None, after: str | None) -> Number:
        return 0 if before is None or after is None else _look_up(self.setups, before, after)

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
        self.ovens = {one.id: one for one in request.instance.machines if one.batch_capacity}
        self.materials = request.instance.materials
        self.travel_times = _by_pair(request.instance.travel)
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

    def travel(self, before: Run, after: Run) -> Number:
        source = self.stations[before.row.machine]
        target = self.stations[after.row.machine]
        return _look_up(self.travel_times, source.location, target.location)

    def due(self, job: Job) -> Number | None:
        return self.timeline.point(job.due) / self.timeline.per_unit if isinstance(job.due, str) else job.due

    def _baseline_start(self, row: BaselineOperation) -> int:
        start = self.timeline.point(row.start)
        if row.start_at and self.timeline.origin:
            stamped = self.timeline.point(row.start_at)
            if 2 * abs(stamped - start) <= self.timeline.per_thousandth:
                return stamped
        return start
