"""The request message. `validation` holds the rules that types cannot express."""

from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct, field

SCHEMA_VERSION = 1

Objective = Literal["makespan", "max_workload", "total_workload", "total_tardiness", "total_setup", "disruption"]
Algorithm = Literal["hybrid", "tplpso"]
Unit = Literal["second", "minute", "hour", "day"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
ALGORITHMS: tuple[Algorithm, ...] = get_args(Algorithm)

Number = int | float
Amount = Annotated[Number, Meta(extra_json_schema={"minimum": 0})]
Timestamp = Annotated[str, Meta(pattern=r"^\d{4}-\d\d-\d\d", extra_json_schema={"format": "date-time"})]
Moment = Number | Timestamp


def always_written_version() -> int:
    """`omit_defaults` cannot see through a factory, so a field with this one is in every message."""
    return SCHEMA_VERSION


class Input(Struct, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """Unknown fields only send `decoding` to its lenient path, which names them in a warning."""


class Clock(Input):
    """Ties times to real dates: `origin` is time 0. `timezone` is the IANA zone of the result's timestamps."""

    origin: Timestamp
    unit: Unit
    timezone: str | None = None


class Window(Input):
    """A stretch [start, end) in which a machine neither processes nor changes over."""

    start: Moment
    end: Moment


class Setup(Input):
    """The working time that a machine needs between consecutive operations of two families."""

    from_: str = field(name="from")
    to: str
    duration: Amount


class Machine(Input):
    """Runs one operation at a time."""

    id: str
    unavailable: list[Window] = []
    setups: list[Setup] = []
    initial_family: str | None = None


class Option(Input):
    """A machine that can run an operation. It takes `duration`, plus `duration_per_unit` times the job's quantity."""

    machine: str
    duration: Amount | None = None
    duration_per_unit: Amount | None = None


class Pin(Input):
    """Where and when an operation must run."""

    machine: str
    start: Moment


class Operation(Input):
    """One step of a job. If `resumable`, it may pause over downtime. `lag_after` delays the job's next step."""

    id: str
    options: list[Option]
    family: str | None = None
    lag_after: Amount = 0
    resumable: bool = False
    pinned: Pin | None = None


class Job(Input):
    """Operations that run in the order listed. `due` is soft: each unit of time past it costs `weight`."""

    id: str
    operations: list[Operation]
    release: Moment = 0
    due: Moment | None = None
    weight: Amount = 1
    quantity: Amount = 1


class Instance(Input):
    """A flexible job shop."""

    machines: list[Machine]
    jobs: list[Job]
    clock: Clock | None = None


class Preference(Input):
    """How `chosen` is picked: `limits` narrow the front, then `weights` take the least scaled sum.

    `costs` stand in for `weights`: what one unit of each objective costs, whatever the front's range.
    """

    limits: dict[Objective, Number] = {}
    weights: dict[Objective, Amount] = {}
    costs: dict[Objective, Amount] = {}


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


class Baseline(Input):
    """An earlier schedule to start from. A start that slips later by no more than `tolerance` is no disruption."""

    operations: list[BaselineOperation]
    tolerance: Amount = 0


class Request(Input, kw_only=True):
    """An instance to solve. `budget_seconds` is wall time; `objectives` are minimised, most important first."""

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
