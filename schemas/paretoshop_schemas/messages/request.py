"""The request message. `validation` holds the rules that types cannot express."""

from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct, field

SCHEMA_VERSION = 3  # the newest; a message that names none is of version 1

Objective = Literal[
    "makespan",
    "max_workload",
    "total_workload",
    "total_tardiness",
    "total_setup",
    "disruption",
    "late_jobs",
    "max_tardiness",
    "total_flow_time",
    "total_earliness",
]
Algorithm = Literal["hybrid", "tplpso"]
Unit = Literal["second", "minute", "hour", "day"]
Day = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
DAYS: tuple[Day, ...] = get_args(Day)
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
ALGORITHMS: tuple[Algorithm, ...] = get_args(Algorithm)

Number = int | float
Amount = Annotated[Number, Meta(extra_json_schema={"minimum": 0})]
Timestamp = Annotated[str, Meta(pattern=r"^\d{4}-\d\d-\d\d", extra_json_schema={"format": "date-time"})]
Moment = Number | Timestamp
TIME_OF_DAY = r"^(([01]?[0-9]|2[0-3]):[0-5][0-9]|24:00)$"
TimeOfDay = Annotated[str, Meta(pattern=TIME_OF_DAY)]
Share = Annotated[Number, Meta(extra_json_schema={"exclusiveMinimum": 0, "maximum": 1})]
Positive = Annotated[Number, Meta(extra_json_schema={"exclusiveMinimum": 0})]
Count = Annotated[int, Meta(extra_json_schema={"minimum": 1})]


def always_written_version() -> int:
    """`omit_defaults` cannot see through a factory, so a field with this one is in every message."""
    return 1


class Input(Struct, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """Unknown fields only send `decoding` to its lenient path, which names them in a warning."""


class Clock(Input):
    """Ties times to real dates: `origin` is time 0. `timezone` is the IANA zone of the result's timestamps."""

    origin: Timestamp
    unit: Unit
    timezone: str | None = None


class Window(Input):
    """A stretch [start, end) of time."""

    start: Moment
    end: Moment


class Shift(Input):
    """Working hours on some days of each week, by the wall clock. A `to` at or before `from` lies on the next day."""

    days: list[Day]
    from_: TimeOfDay = field(name="from")
    to: TimeOfDay


class Calendar(Input):
    """Open time is `weekly` less `closed`, plus `overtime`. With no `weekly`, it is open all week."""

    id: str
    weekly: list[Shift] | None = None
    closed: list[Window] = []
    overtime: list[Window] = []


class Setup(Input):
    """The working time, `duration`, that a machine needs between consecutive operations of two families.

    A family that is left out stands for any other. The pair wins over `to` alone, that over `from` alone.
    """

    from_: str | None = field(name="from", default=None)
    to: str | None = None
    duration: Amount | None = None  # It is required, but must stand last.


class SetupTable(Input):
    """Setups that machines share."""

    id: str
    setups: list[Setup]


class Travel(Input):
    """The time, `duration`, to carry a lot between two locations. Entries are looked up as setups are."""

    from_: str | None = field(name="from", default=None)
    to: str | None = None
    duration: Amount | None = None  # It is required, but must stand last.


class Need(Input):
    """What an operation holds beside its machine: a `resource`, or `any_of` several. `first` limits it to the start.

    With `handover`, another of `any_of` may take over while the operation is under way.
    """

    resource: str | None = None
    amount: Count = 1
    first: Positive | None = None
    any_of: list[str] | None = None
    handover: bool = False


class Machine(Input):
    """Runs one operation at a time. It does not work while `unavailable`, or while its `calendar` is closed.

    If `unlimited`, it runs any number at once. With a `batch_capacity` it is an oven, which runs one batch at a time.
    Each changeover holds the `setup_needs`. Its `location` is its id by default.
    """

    id: str
    unavailable: list[Window] = []
    setups: list[Setup] = []
    initial_family: str | None = None
    calendar: str | None = None
    setup_table: str | None = None
    unlimited: bool = False
    batch_capacity: Positive | None = None
    location: str | None = None
    setup_needs: list[Need] = []


class Resource(Input):
    """A person, a crew or a tool, of which no more than `capacity` may be held at a time."""

    id: str
    capacity: Count = 1
    calendar: str | None = None
    unavailable: list[Window] = []


class Receipt(Input):
    """A delivery of a material."""

    at: Moment
    quantity: Amount


class Material(Input):
    """What operations consume or produce. `stock` is on hand at time 0, and is 0 by default."""

    id: str
    stock: Amount | None = None
    receipts: list[Receipt] | None = None


class MaterialUse(Input):
    """The amount is `quantity`, plus `quantity_per_unit` times the job's quantity."""

    material: str
    quantity: Amount | None = None
    quantity_per_unit: Amount | None = None


class Option(Input):
    """A machine that can run an operation. It takes `duration`, plus `duration_per_unit` times the job's quantity.

    With `units_per_cycle`, `duration_per_unit` is the time of one cycle, and the quantity takes whole cycles.
    """

    machine: str
    duration: Amount | None = None
    duration_per_unit: Amount | None = None
    needs: list[Need] = []
    units_per_cycle: Positive | None = None


class Pin(Input):
    """Where and when an operation must run."""

    machine: str
    start: Moment


class Operation(Input):
    """One step of a job. It follows the one listed before it, or those in `after`, and the jobs that it `waits_for`.

    If `resumable`, it may pause over downtime. Its successors start between `lag_after` and `max_wait_after` past its
    end. With `send_ahead`, those in its job may start once that share of it is done.

    In an oven it takes the room `size`, plus `size_per_unit` times the job's quantity, or 1 if it has neither. It
    `consumes` materials at its start, and `produces` them at its end.
    """

    id: str
    options: list[Option]
    family: str | None = None
    lag_after: Amount = 0
    resumable: bool = False
    pinned: Pin | None = None
    needs: list[Need] = []
    after: list[str] | None = None
    waits_for: list[str] = []
    max_wait_after: Amount | None = None
    send_ahead: Share | None = None
    size: Amount | None = None
    size_per_unit: Amount | None = None
    consumes: list[MaterialUse] = []
    produces: list[MaterialUse] = []


class Job(Input):
    """A route of operations, which begins after the jobs that it `waits_for`.

    `due` is soft: each unit of time past it costs `weight`, and each before it `earliness_weight`. `deadline` is hard.
    """

    id: str
    operations: list[Operation]
    release: Moment = 0
    due: Moment | None = None
    weight: Amount = 1
    quantity: Positive = 1
    waits_for: list[str] = []
    deadline: Moment | None = None
    earliness_weight: Amount = 1


class Instance(Input):
    """A flexible job shop."""

    machines: list[Machine]
    jobs: list[Job]
    clock: Clock | None = None
    calendars: list[Calendar] = []
    resources: list[Resource] = []
    setup_tables: list[SetupTable] = []
    travel: list[Travel] = []
    materials: list[Material] = []


class Preference(Input):
    """How `chosen` is picked: `limits` narrow the front, then `weights` take the least scaled sum.

    `costs` stand in for `weights`: what one unit of each objective costs, whatever the front's range.
    """

    limits: dict[Objective, Number] = {}
    weights: dict[Objective, Amount] = {}
    costs: dict[Objective, Amount] = {}


class BaselineHandover(Input):
    """Who took over in an earlier schedule."""

    need: int
    at: Number
    resource: str


class BaselineChangeover(Input):
    """When an earlier schedule had a changeover, and who did it."""

    start: Number
    end: Number
    resources: list[str] = []


class BaselineOperation(Input):
    """Where an earlier schedule had an operation. A row of a result fits as it is."""

    job: str
    operation: str
    machine: str
    start: Moment
    end: Moment | None = None
    start_at: Timestamp | None = None
    end_at: Timestamp | None = None
    setup: Number = 0
    pinned: bool = False
    resources: list[str] = []
    option: int | None = None
    handovers: list[BaselineHandover] = []
    changeover: BaselineChangeover | None = None


class Baseline(Input):
    """An earlier schedule to start from. A start that slips later by no more than `tolerance` is no disruption."""

    operations: list[BaselineOperation]
    tolerance: Amount = 0


class Request(Input, kw_only=True):
    """An instance to solve. `budget_seconds` is wall time; `objectives` are minimised, most important first.

    With `strict`, an unknown field is rejected and not ignored.
    """

    schema_version: int = field(default_factory=always_written_version)
    request_id: str
    instance: Instance
    budget_seconds: Number = 5
    objectives: list[Objective] | None = None
    preference: Preference | None = None
    max_alternatives: int = 10
    algorithm: Algorithm = "hybrid"
    seed: int | None = None
    max_evaluations: int | None = None
    baseline: Baseline | None = None
    strict: bool = False
