"""The verifier's own reading of a request, and of the rows of a schedule."""

from msgspec import Struct

from paretoshop.situation import MachineState, Situation
from paretoshop.verify.hours import Hours
from paretoshop_schemas import BaselineOperation, Job, Machine, Operation, Request
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.timeline import Timeline


class Run(Struct, gc=False):
    """An operation as scheduled. Times are ticks, but for `stated`, the duration as the sender wrote it."""

    job: Job
    operation: Operation
    machine: str
    start: int
    end: int
    duration: int
    stated: Number

    @property
    def name(self) -> str:
        return name_of(self.job.id, self.operation.id)


def name_of(job: str, operation: str) -> str:
    return f"job {quote(job)}, operation {quote(operation)}"


class Station:
    """A machine's rules."""

    def __init__(self, machine: Machine, timeline: Timeline, state: MachineState | None) -> None:
        self.hours = Hours((timeline.point(window.start), timeline.point(window.end)) for window in machine.unavailable)
        self.state, self._timeline = state or MachineState(0, [machine.initial_family]), timeline
        self.setups: dict[tuple[str | None, str | None], Number] = {
            (setup.from_, setup.to): setup.duration for setup in machine.setups
        }

    def setup(self, before: str | None, after: str | None) -> Number:
        return self.setups.get((before, after), 0)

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
        self.stations = {
            machine.id: Station(machine, self.timeline, self.situation.machines.get(machine.id))
            for machine in request.instance.machines
        }
        # A time between two thousandths, which only a timestamp can make, is rounded in the rows.
        self.slack = self.timeline.per_thousandth if self.timeline.per_thousandth > 1 else 0
        self.tolerance = self.timeline.span(request.baseline.tolerance) if request.baseline else 0
        rows = reversed(request.baseline.operations) if request.baseline else ()  # Of two, the first counts.
        self.baseline = {(row.job, row.operation): (row.machine, self._baseline_start(row)) for row in rows}

    def due(self, job: Job) -> Number | None:
        return self.timeline.point(job.due) / self.timeline.per_unit if isinstance(job.due, str) else job.due

    def _baseline_start(self, row: BaselineOperation) -> int:
        start = self.timeline.point(row.start)
        if row.start_at and self.timeline.origin:
            stamped = self.timeline.point(row.start_at)
            if 2 * abs(stamped - start) <= self.timeline.per_thousandth:
                return stamped
        return start
