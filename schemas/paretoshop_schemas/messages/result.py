"""The result message."""

from typing import Literal, get_args

from msgspec import Struct, field

from paretoshop_schemas.errors import InputError
from paretoshop_schemas.messages.request import Algorithm, Number, Unit, always_written_version

StoppedBy = Literal["budget", "evaluations", "converged", "interrupted"]
Cause = Literal[
    "release",
    "machine",
    "downtime",
    "changeovers",
    "pin",
    "baseline",
    "own_work",
    "resource",
    "job",
    "max_wait",
    "material",
]
LossCause = Cause | Literal["closed", "overdue"]
# Programs for versions 1 and 2 know only these values. `material` arises only in a shop of version 3.
RELEASED_CAUSES: dict[LossCause, Cause] = {name: name for name in get_args(Cause)}
RELEASED_CAUSES |= {"closed": "downtime", "overdue": "own_work"}


class Output(Struct, omit_defaults=True, gc=False):
    """Results hold no cycles, and a large one would otherwise stall the garbage collector."""


class Handover(Output):
    """From `at` on, `resource` meets the need that has the index `need` in the row's `resources`."""

    need: int
    at: Number
    resource: str


class Changeover(Output):
    """A changeover over [start, end), with the id taken for each of its machine's `setup_needs`."""

    start: Number
    end: Number
    resources: list[str]


class ScheduledOperation(Output):
    """One operation on its machine over [start, end). The timestamps come with a clock.

    `setup` is the working time of the changeover before it. `resources` has the id taken for each need, in order.
    `option` is the index of the one taken, if several have that machine. Rows that start together on an oven are one
    batch, and only one of them has its `setup` and `changeover`.
    """

    job: str
    operation: str
    machine: str
    start: Number
    end: Number
    start_at: str | None = None
    end_at: str | None = None
    setup: Number = 0
    pinned: bool = False
    resources: list[str] = field(default_factory=list)
    option: int | None = None
    handovers: list[Handover] = field(default_factory=list)
    changeover: Changeover | None = None


class Downtime(Output):
    """A stretch [start, end) in which a machine does not work."""

    machine: str
    start: Number
    end: Number


class ShownClock(Output):
    """The instance's clock."""

    origin: str
    unit: Unit
    timezone: str | None = None


class MachineUse(Output):
    """`utilisation` is processing plus setup time over the machine's working time while the schedule runs.

    That of an `unlimited` machine is 0. An oven has its `batch_capacity`, and its `processing` counts a batch once.
    """

    machine: str
    processing: Number
    setup: Number
    utilisation: Number
    unlimited: bool = False
    batch_capacity: Number | None = None


class ResourceUse(Output):
    """`held` is amount times working time, and `utilisation` its share of what there is while the schedule runs.

    `load` has each time at which the amount that is held changes, with that amount. Nothing is held in closed hours.
    """

    resource: str
    capacity: int
    held: Number
    utilisation: Number
    load: list[tuple[Number, int]]


class Bottleneck(Output):
    """The machine or resource of which one more would help late jobs most. If none would, it is the busiest."""

    kind: Literal["machine", "resource"]
    id: str
    reason: Literal["lateness", "utilisation"]


class Loss(Output):
    """Something that a late job lost time to. A queue is `waited` for in working time.

    `knock_on` is its share of the further time that the job lost by waiting, such as a night that it then met.
    """

    cause: LossCause
    waited: Number
    machine: str | None = None
    resource: str | None = None
    awaited_job: str | None = None
    knock_on: Number = 0
    material: str | None = None


class LateJob(Output):
    """A job that ends after its due date. `waits` has all that it lost time to, and the other fields the largest."""

    job: str
    late_by: Number
    cause: Cause
    waited: Number
    machine: str | None = None
    resource: str | None = None
    awaited_job: str | None = None
    waits: list[Loss] = field(default_factory=list)
    material: str | None = None


class PeriodLoad(Output):
    """For one machine or resource, in each period: how long it is `open`, and how much of that it is `busy`.

    Both count a resource's whole capacity. A machine is busy with its changeovers too.
    """

    kind: Literal["machine", "resource"]
    id: str
    open: list[Number]
    busy: list[Number]


class Loads(Output):
    """`dates` has the first day of each period, by the clock's time zone. A week begins on Monday."""

    dates: list[str]
    rows: list[PeriodLoad]


class Explanation(Output):
    """Why a schedule looks as it does. `bottleneck` is the machine with the highest utilisation.

    A shop with due dates or resources also gets a `main_bottleneck`, which may be either. With a clock, the chosen
    schedule has the loads of its first days and weeks.
    """

    machines: list[MachineUse]
    bottleneck: str | None
    late_jobs: list[LateJob]
    resources: list[ResourceUse] = field(default_factory=list)
    main_bottleneck: Bottleneck | None = None
    load_by_day: Loads | None = None
    load_by_week: Loads | None = None


class Schedule(Output):
    """One point of the Pareto front."""

    objectives: dict[str, Number]
    operations: list[ScheduledOperation]
    explanation: Explanation | None = None


class SolveInfo(Output):
    """How the solve went. `seed` is the one drawn, if the request gave none."""

    algorithm: Algorithm
    seed: int
    seconds: float
    evaluations: int
    stopped_by: StoppedBy


class Error(Output):
    """`code` is for programs, `message` for people; `path` leads to the field at fault, or is empty."""

    code: str
    message: str
    path: str = field(default_factory=lambda: "")


class Result(Output, kw_only=True):
    """The one answer to a request: `chosen` if the status is ok, else `error`."""

    # The lambdas keep `omit_defaults` from leaving these fields out when they are empty.
    schema_version: int = field(default_factory=always_written_version)
    request_id: str | None
    status: Literal["ok", "rejected", "failed"]
    error: Error | None = None
    chosen: Schedule | None = None
    alternatives: list[Schedule] = field(default_factory=lambda: [])  # noqa: PIE807
    front_size: int = field(default_factory=lambda: 0)
    lower_bounds: dict[str, Number] = field(default_factory=lambda: {})  # noqa: PIE807
    warnings: list[str] = field(default_factory=lambda: [])  # noqa: PIE807
    solve: SolveInfo | None = None
    clock: ShownClock | None = None
    downtime: list[Downtime] = field(default_factory=list)
    due_dates: dict[str, Number] = field(default_factory=dict)


def rejected(error: InputError, request_id: str | None) -> Result:
    """The answer to a request that is at fault."""
    problem = Error(error.code, error.message, error.path)
    return Result(schema_version=error.schema_version, request_id=request_id, status="rejected", error=problem)


def failed(code: str, message: str, request_id: str | None, schema_version: int = 1) -> Result:
    """The answer when the fault is ours."""
    return Result(schema_version=schema_version, request_id=request_id, status="failed", error=Error(code, message))
