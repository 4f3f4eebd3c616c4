"""The events of a live shop."""

from typing import Any, Literal, get_args

from msgspec import field

from paretoshop_schemas.messages.request import (
    Algorithm,
    Amount,
    Calendar,
    Clock,
    Count,
    Input,
    Machine,
    Material,
    Moment,
    Number,
    Objective,
    Operation,
    Positive,
    Preference,
    Receipt,
    Resource,
    SetupTable,
    Travel,
    always_written_version,
)


class Product(Input):
    """A routing that orders can name."""

    id: str
    operations: list[Operation]


class Order(Input):
    """Names a `product`, or brings its own `operations`."""

    id: str
    product: str | None = None
    operations: list[Operation] | None = None
    quantity: Amount = 1
    release: Moment | None = None
    due: Moment | None = None
    weight: Amount = 1
    waits_for: list[str] = field(default_factory=list)
    deadline: Moment | None = None
    earliness_weight: Amount = 1


class ListedProgress(Input):
    """How far an operation has come. One that is `paused` has begun, but is not on a machine now."""

    operation: str
    status: Literal["running", "done"]
    machine: str | None = None
    started: Moment | None = None
    quantity_done: Amount | None = None
    paused: bool = False


class ListedOrder(Order):
    """An order in a full list. An operation that `progress` leaves out keeps what the shop knows of it."""

    progress: list[ListedProgress] = field(default_factory=list)


class EventBase(Input, kw_only=True, tag_field="type"):
    """`at` is when it happened."""

    schema_version: int = field(default_factory=always_written_version)
    event_id: str
    shop_id: str
    at: Moment


class ShopDefined(EventBase, tag="shop_defined"):
    """Creates the shop, or updates it and keeps its orders.

    The plan stands still for `freeze` ahead of now. An operation may slip by `tolerance` and not count as moved, and
    is moved only if that gains `move_cost`. With `real_time`, now follows the wall clock too. With `backflush`, a start
    or a completion also completes the operations that lead up to it. The other optional fields are a request's.
    """

    machines: list[Machine]
    clock: Clock | None = None
    products: list[Product] = field(default_factory=list)
    freeze: Amount = 0
    tolerance: Amount | None = None
    move_cost: Amount | None = None
    budget_seconds: Number = 5
    objectives: list[Objective] | None = None
    preference: Preference | None = None
    max_alternatives: int = 10
    algorithm: Algorithm = "hybrid"
    seed: int | None = None
    max_evaluations: int | None = None
    calendars: list[Calendar] = field(default_factory=list)
    resources: list[Resource] = field(default_factory=list)
    setup_tables: list[SetupTable] = field(default_factory=list)
    strict: bool = False
    real_time: bool = False
    backflush: bool = False
    travel: list[Travel] = field(default_factory=list)
    materials: list[Material] = field(default_factory=list)


class OrderPlaced(EventBase, tag="order_placed"):
    """An order came in."""

    order: Order


class OrderChanged(EventBase, tag="order_changed"):
    """Changes the fields that it has. In a new route, what is known of an operation stays with its id."""

    order_id: str
    quantity: Amount | None = None
    release: Moment | None = None
    due: Moment | None = None
    weight: Amount | None = None
    product: str | None = None
    operations: list[Operation] | None = None
    waits_for: list[str] | None = None
    deadline: Moment | None = None
    earliness_weight: Amount | None = None


class OrderCancelled(EventBase, tag="order_cancelled"):
    """Drops the order's waiting operations."""

    order_id: str


class OrdersSynced(EventBase, tag="orders_synced"):
    """All the open orders at `at`. New ones are placed, known ones changed, and the others closed.

    What was reported for a later time wins. Without `force`, it may not close most of ten or more orders.
    """

    orders: list[ListedOrder]
    force: bool = False


class OperationStarted(EventBase, tag="operation_started"):
    """Work began, whatever the plan said. `resources` has the id taken for each need; without it, those of the plan."""

    order_id: str
    operation: str
    machine: str
    resources: list[str] | None = None


class OperationCompleted(EventBase, tag="operation_completed"):
    """Work ended. Its start need not have been reported. Later operations lack the `quantity_scrapped`."""

    order_id: str
    operation: str
    machine: str | None = None
    quantity_scrapped: Amount | None = None


class OperationReopened(EventBase, tag="operation_reopened"):
    """A completed operation must be done again, for `quantity` pieces or for all."""

    order_id: str
    operation: str
    quantity: Positive | None = None


class OperationProgress(EventBase, tag="operation_progress"):
    """Replaces the estimate of what is left, by the `remaining` working time or by the `quantity_done`."""

    order_id: str
    operation: str
    remaining: Amount | None = None
    quantity_done: Amount | None = None


class MachineDown(EventBase, tag="machine_down"):
    """With no `until`, nothing is planned on the machine until it is up again."""

    machine: str
    until: Moment | None = None


class MachineUp(EventBase, tag="machine_up"):
    """The machine works again."""

    machine: str


class ResourceDown(EventBase, tag="resource_down"):
    """A person is away, or a tool is broken. `amount` is how many of a crew are missing; without it, all are."""

    resource: str
    until: Moment | None = None
    amount: Count | None = None


class ResourceUp(EventBase, tag="resource_up"):
    """All of the resource is there again."""

    resource: str


class StockReported(EventBase, tag="stock_reported"):
    """What is on hand of a material, and all the `receipts` that are still to come. One that is left out stays."""

    material: str
    stock: Amount | None = None
    receipts: list[Receipt] | None = None


class OperationPinned(EventBase, tag="operation_pinned"):
    """Fixes where and when a waiting operation runs."""

    order_id: str
    operation: str
    machine: str
    start: Moment


class OperationUnpinned(EventBase, tag="operation_unpinned"):
    """Leaves the operation to the solver again."""

    order_id: str
    operation: str


class AlternativeSelected(EventBase, tag="alternative_selected"):
    """Makes an alternative of the current revision the plan. `index` counts from 0."""

    revision: int
    index: int


class TimePassed(EventBase, tag="time_passed"):
    """Only moves the shop's now to `at`."""


class TimeCorrected(EventBase, tag="time_corrected"):
    """Sets the shop's now back to `at`. What was reported for a later time counts as reported then."""


class OvertimeAdded(EventBase, tag="overtime_added"):
    """Only in a what-if: the `machines` and `resources` also work from `start` to `end`. With no list, all do."""

    start: Moment
    end: Moment
    machines: list[str] | None = None
    resources: list[str] | None = None


class CapacityAdded(EventBase, tag="capacity_added"):
    """Only in a what-if: there are `amount` more of a `machine` or of a `resource`."""

    machine: str | None = None
    resource: str | None = None
    amount: Count = 1


class ShopDeleted(EventBase, kw_only=True, tag="shop_deleted"):
    """Removes the shop and its plan for good, at its place among the events."""

    at: Moment = 0


class WhatIf(EventBase, kw_only=True, tag="what_if"):
    """Plans a copy of the shop with these further events, and answers on the results topic.

    Each of `events` is an ordinary event that may leave out `event_id`, `shop_id`, `at` and `schema_version`. With
    `protect`, no planned order may end after both its due date and its planned end, and new ones end soonest. With
    `advise`, the answer also says what would cure the lateness.
    """

    at: Moment | None = None  # type: ignore[assignment]  # Without it, the question is asked at the shop's now.
    events: list[dict[str, Any]]
    protect: bool = False
    advise: bool = False


Event = (
    ShopDefined
    | OrderPlaced
    | OrderChanged
    | OrderCancelled
    | OperationStarted
    | OperationCompleted
    | OperationProgress
    | MachineDown
    | MachineUp
    | AlternativeSelected
    | ResourceDown
    | ResourceUp
    | OperationPinned
    | OperationUnpinned
    | ShopDeleted
    | WhatIf
    | OperationReopened
    | TimePassed
    | TimeCorrected
    | OvertimeAdded
    | CapacityAdded
    | StockReported
    | OrdersSynced
)
EVENT_TYPES: dict[str, type[Event]] = {kind.__struct_config__.tag: kind for kind in get_args(Event)}


def type_of(event: Event) -> str:
    return str(event.__struct_config__.tag)
