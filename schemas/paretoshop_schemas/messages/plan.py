"""The plan message: a live shop's current schedule."""

from typing import Literal

from msgspec import field

from paretoshop_schemas.messages.insight import Advice
from paretoshop_schemas.messages.request import Number, always_written_version
from paretoshop_schemas.messages.result import Cause, Downtime, Loss, Output, Schedule, ShownClock, SolveInfo

Obstacle = Literal[
    "machine_down",
    "machine_removed",
    "resource_down",
    "impossible",
    "no_schedule_found",
    "awaited_unknown",
    "awaited_cancelled",
    "awaited_unscheduled",
    "material_shortage",
]
PinCause = Literal["impossible_pin", "no_schedule_found"]


class Change(Output):
    """How an operation differs from the last revision. One that `slipped` is later by no more than the tolerance."""

    job: str
    operation: str
    kind: Literal["added", "moved", "slipped", "removed"]
    machine: str | None = None
    start: Number | None = None
    previous_machine: str | None = None
    previous_start: Number | None = None


class LateOrder(Output):
    """An order that is planned to end after its due date, what it loses most time to, and how much that is."""

    order_id: str
    late_by: Number
    cause: Cause
    waited: Number
    machine: str | None = None
    resource: str | None = None
    awaited_job: str | None = None
    waits: list[Loss] = field(default_factory=list)
    material: str | None = None


class UnscheduledOrder(Output):
    """An order that is left out, because this operation of it cannot be planned."""

    order_id: str
    operation: str
    cause: Obstacle
    machines: list[str]
    message: str
    material: str | None = None


class DroppedPin(Output):
    """A pin that this plan does not keep. Only `impossible_pin` says that no plan could."""

    order_id: str
    operation: str
    cause: PinCause


class OperationName(Output):
    """An operation of an order."""

    order_id: str
    operation: str


class RunningOperation(Output):
    """An operation that has started. Its row in the schedules has the real start and the expected end."""

    job: str
    operation: str


class OrderEnd(Output):
    """When a planned order ends in the chosen schedule. The answer to a what-if adds its end in the current plan."""

    order_id: str
    end: Number
    end_at: str | None = None
    previous_end: Number | None = None


class Staleness(Output):
    """Why a plan lacks the latest events: the replan that was to cover them, up to `latest_event_id`, failed."""

    code: str
    message: str
    latest_event_id: str


class Plan(Output, kw_only=True):
    """A result for a shop. Its schedules list running and waiting operations, with the order's id as `job`.

    Only the answer to a what-if has `request_id`, `becomes_late` and `advice`. Beside `dropped_pins`, a plan may give
    up the longest wait before the operations in `missed_waits`, and the frozen start of those in `unfrozen`.
    `missed_deadlines` has the ids of the orders that end after their deadline.
    """

    schema_version: int = field(default_factory=always_written_version)
    shop_id: str
    revision: int
    status: Literal["ok"]
    now: Number
    now_at: str | None = None
    last_event_id: str
    chosen: Schedule
    alternatives: list[Schedule]
    front_size: int
    lower_bounds: dict[str, Number]
    running: list[RunningOperation]
    changes: list[Change]
    late_orders: list[LateOrder]
    unscheduled: list[UnscheduledOrder]
    warnings: list[str]
    solve: SolveInfo | None = None
    clock: ShownClock | None = None
    downtime: list[Downtime] = field(default_factory=list)
    dropped_pins: list[DroppedPin] = field(default_factory=list)
    stale: Staleness | None = None
    orders: list[OrderEnd] = field(default_factory=lambda: [])  # noqa: PIE807  # written also when empty
    request_id: str | None = None
    becomes_late: list[str] | None = None
    missed_waits: list[OperationName] = field(default_factory=list)
    unfrozen: list[OperationName] = field(default_factory=list)
    missed_deadlines: list[str] = field(default_factory=list)
    due_dates: dict[str, Number] = field(default_factory=dict)
    advice: Advice | None = None
