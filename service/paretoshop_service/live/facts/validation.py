"""Refuses an event that cannot apply to its shop. An order that passes is planned, or listed as unscheduled."""

from paretoshop_schemas import InputError, Operation
from paretoshop_schemas.codec import limits
from paretoshop_schemas.codec.link_rules import check_order_of_operations, check_resources_known
from paretoshop_schemas.codec.material_rules import check_materials_known, check_stock
from paretoshop_schemas.codec.plant_rules import check_plant
from paretoshop_schemas.codec.route_rules import check_route
from paretoshop_schemas.codec.rules import LARGEST_QUANTITY, LARGEST_WEIGHT, Rules
from paretoshop_schemas.errors import Path, did_you_mean, fault, path_text, quote
from paretoshop_schemas.messages.event import (
    Event,
    ListedOrder,
    MachineDown,
    MachineUp,
    OperationCompleted,
    OperationPinned,
    OperationProgress,
    OperationReopened,
    OperationStarted,
    Order,
    OrderChanged,
    OrderPlaced,
    OrdersSynced,
    ResourceDown,
    ResourceUp,
    ShopDefined,
    StockReported,
)
from paretoshop_schemas.messages.request import Moment, Number, Objective
from paretoshop_service.live.facts.orders import FIELDS, TIME_FIELDS, order_at, redefine
from paretoshop_service.live.facts.records import Facts
from paretoshop_service.live.facts.routing import longest_work, routings_of, steps_of
from paretoshop_service.live.facts.times import DAY_MS, Times

DEFAULT_OBJECTIVES: list[Objective] = ["total_tardiness", "disruption", "makespan", "total_workload", "total_setup"]
CHANGEABLE = (*FIELDS, "product", "operations")
MOST_DAYS_AHEAD = 30
# With no clock the unit is unknown, so a leap is measured by the shop's longest operation. The floor suits seconds.
LEAP_IN_OPERATIONS, LEAST_LEAP = 1000, 1_000_000
# One order's work, in ticks: ten years with a clock. All open orders together then end in time that can be written.
MOST_WORK_WITH_CLOCK, MOST_WORK = 3650 * DAY_MS, 4 * 10**12


def check_definition(event: ShopDefined, facts: Facts | None) -> None:
    rules = Rules(event, event.clock, event.machines)
    rules.check_moment(event.at, ("at",))
    rules.check_settings(event)
    rules.check_objectives(allowed_objectives(event), event.preference)
    if not event.machines:
        raise rules.invalid(("machines",), "{field} is empty")
    check_plant(rules, event, ())
    if event.real_time and not event.clock:
        raise rules.invalid(("real_time",), "{field} needs a clock, which ties the shop's times to real dates")
    for name in ("freeze", "tolerance", "move_cost"):
        rules.check_duration(getattr(event, name) or 0, (name,))
    if event.clock and not 1000 <= (rules.timeline.origin.year if rules.timeline.origin else 0) < 8000:
        raise rules.invalid(("clock", "origin"), "{field} must lie between the years 1000 and 8000")
    rules.check_ids(event.products, ("products",))
    capacities = {resource.id: resource.capacity for resource in event.resources}
    materials = dict.fromkeys(material.id for material in event.materials)
    for index, product in enumerate(event.products):
        path = ("products", index, "operations")
        check_route(rules, product.operations, 0, path)
        check_order_of_operations(rules, product.operations, path)
        check_resources_known(rules, product.operations, capacities, path)
        check_materials_known(rules, product.operations, materials, path)
        if any(step.pinned for step in product.operations):
            raise rules.invalid(("products", index), "a product's operations cannot be pinned")
    if facts and facts.orders and unit_of(event) != unit_of(facts.definition):
        raise rules.invalid(("clock",), "the unit of time cannot change while the shop has open orders")
    if facts:
        redefined, routings = redefine(facts, event), routings_of(event)
        for order in redefined.orders.values():
            _check_work(rules, steps_of(order, routings), order.quantity, ("products",))
        check_open_operations(redefined, 0, "these products", "products")


def allowed_objectives(definition: ShopDefined) -> list[Objective]:
    """Those that the definition's preference may name."""
    return DEFAULT_OBJECTIVES if definition.objectives is None else definition.objectives


def unit_of(definition: ShopDefined) -> str | None:
    return definition.clock.unit if definition.clock else None


def unknown_shop(shop_id: str) -> InputError:
    message = (
        f"shop {quote(shop_id)} is not defined: send shop_defined first. If you did, "
        "see that all its senders put one key on one partition (librdkafka needs partitioner=murmur2_random)"
    )
    return InputError("unknown_shop", message, "shop_id")


def check_strictly(facts: Facts, warnings: list[str]) -> None:
    """`warnings` name an event's unknown fields."""
    if warnings and facts.definition.strict:
        message = f"the shop is strict, and this event has an {warnings[0].removeprefix('ignored ')}"
        raise InputError("unknown_field", message)


def check_event(event: Event, facts: Facts) -> None:
    """For any event but a definition. Whether its order is there is left to `apply`."""
    rules = Rules(event, facts.definition.clock, facts.definition.machines)
    for name in ("at", *TIME_FIELDS, "until", "start"):
        if (moment := getattr(event, name, None)) is not None:
            rules.check_moment(moment, (name,))
    if isinstance(event, OperationStarted | OperationPinned | MachineDown | MachineUp):
        rules.check_known(event.machine, rules.machines, "machine", ("machine",))
    if isinstance(event, ResourceDown | ResourceUp):
        _check_attendance(rules, event, facts)
    if isinstance(event, MachineDown | ResourceDown) and event.until is not None:
        if rules.timeline.point(event.until) < rules.timeline.point(event.at):
            raise rules.invalid(("until",), f"{{field}} is {quote(event.until)}, before at, {quote(event.at)}")
    elif isinstance(event, OrderPlaced):
        steps = _checked_order(rules, event.order, facts, ("order",))
        check_open_operations(facts, len(steps), f"order {quote(event.order.id)}", "order")
    elif isinstance(event, OrdersSynced):
        _check_list(rules, event, facts)
    elif isinstance(event, OrderChanged):
        _check_change(rules, event, facts)
    elif isinstance(event, StockReported):
        _check_stock_report(rules, event, facts)
    elif isinstance(event, OperationProgress):
        _check_progress(rules, event)
    elif isinstance(event, OperationCompleted):
        _check_pieces(rules, event, facts, "quantity_scrapped")
    elif isinstance(event, OperationReopened):
        if event.quantity == 0:
            raise rules.invalid(("quantity",), "{field} must be above 0; leave it out to reopen all pieces")
        _check_pieces(rules, event, facts, "quantity")


def check_not_far_ahead(event: Event, facts: Facts | None, definition: ShopDefined, sent_at: int) -> None:
    """One wrong time puts all work in the past, until it is corrected. `sent_at` is in Unix milliseconds."""
    if event.at is None:
        return
    times = Times(definition.clock)
    at, now = times.tick(event.at), facts.now if facts else times.zero
    if times.has_clock:
        if at <= max(now, sent_at) + MOST_DAYS_AHEAD * DAY_MS:
            return
        problem = f"more than {MOST_DAYS_AHEAD} days after both the record's timestamp and"
    elif facts is None or (isinstance(event, ShopDefined) and not facts.orders):
        return
    else:
        if times.number(at - now) <= LEAST_LEAP or times.number(at - now) <= (leap := _longest_leap(event, facts)):
            return
        problem = f"more than {leap:,.0f} after"
    message = f"at is {quote(event.at)}, which is {problem} the shop's now, {times.moment(now)}; is its unit right?"
    raise InputError("invalid_time", message, "at")


def _longest_leap(event: Event, facts: Facts) -> Number:
    routings = routings_of(facts.definition)
    work = [(steps, 1) for steps in routings.values()] + [
        (steps_of(order, routings), order.quantity) for order in facts.orders.values()
    ]
    if isinstance(event, OrderPlaced) and event.order.operations:
        work.append((event.order.operations, event.order.quantity))
    if isinstance(event, OrdersSynced):
        work += [(order.operations, order.quantity) for order in event.orders if order.operations]
    longest = max((longest_work([step], quantity) for steps, quantity in work for step in steps), default=0)
    return max(LEAST_LEAP, LEAP_IN_OPERATIONS * longest)


def _check_attendance(rules: Rules, event: ResourceDown | ResourceUp, facts: Facts) -> None:
    capacities = {resource.id: resource.capacity for resource in facts.definition.resources}
    rules.check_known(event.resource, capacities, "resource", ("resource",))
    if isinstance(event, ResourceDown) and event.amount is not None:
        rules.check_range(event.amount, 1, capacities[event.resource], ("amount",))


def _check_stock_report(rules: Rules, event: StockReported, facts: Facts) -> None:
    materials = dict.fromkeys(material.id for material in facts.definition.materials)
    rules.check_known(event.material, materials, "material", ("material",))
    if event.stock is None and event.receipts is None:
        raise InputError("missing_field", "stock_reported needs stock, receipts, or both", "stock")
    if (count := len(event.receipts or ())) > limits.MOST_RECEIPTS:
        raise limits.too_large(f"there are {count:,} receipts", limits.MOST_RECEIPTS, "receipts")
    check_stock(rules, event.stock, event.receipts, ())


def _checked_order(rules: Rules, order: Order, facts: Facts, path: Path) -> list[Operation]:
    """Gives its route."""
    if not 0 < len(order.id) <= limits.LONGEST_KEY:
        field = path_text((*path, "id"))
        raise InputError("invalid_value", f"{field} must have 1 to {limits.LONGEST_KEY:,} characters", field)
    for name in TIME_FIELDS:
        if (moment := getattr(order, name)) is not None:
            rules.check_moment(moment, (*path, name))
    _check_amounts(rules, order, path)
    if order.operations is None and order.product is None:
        raise fault("missing_field", rules.message, (*path, "product"), "it needs a product, or its own operations")
    steps = _checked_route(rules, order, facts, path)
    _check_work(rules, steps, order.quantity, (*path, "quantity"))
    return steps


def _check_list(rules: Rules, event: OrdersSynced, facts: Facts) -> None:
    rules.check_ids(event.orders, ("orders",))
    count = 0
    for index, order in enumerate(event.orders):
        steps = _checked_order(rules, order, facts, ("orders", index))
        _check_listed_progress(rules, order, steps, event.at, ("orders", index, "progress"))
        if (count := count + len(steps)) > limits.MOST_OPERATIONS:
            raise limits.too_large(
                "the list has too many operations, with those done", limits.MOST_OPERATIONS, "orders"
            )


def _check_listed_progress(rules: Rules, order: ListedOrder, steps: list[Operation], at: Moment, path: Path) -> None:
    known = dict.fromkeys(step.id for step in steps)
    seen = set()
    for index, progress in enumerate(order.progress):
        name = progress.operation
        if name not in known:
            problem = f"progress names {quote(name)}, which is none of its operations{did_you_mean(name, known)}"
            raise fault("unknown_operation", rules.message, (*path, index, "operation"), problem)
        if name in seen:
            raise fault(
                "repeated_id", rules.message, (*path, index, "operation"), f"progress names {quote(name)} twice"
            )
        seen.add(name)
        if progress.machine is not None and progress.status == "running":
            rules.check_known(progress.machine, rules.machines, "machine", (*path, index, "machine"))
        rules.check_range(progress.quantity_done or 0, 0, LARGEST_QUANTITY, (*path, index, "quantity_done"))
        if progress.started is not None:
            rules.check_moment(progress.started, (*path, index, "started"))
            if rules.timeline.point(progress.started) > rules.timeline.point(at):
                problem = f"{{field}} is {quote(progress.started)}, after the list's at, {quote(at)}"
                raise rules.invalid((*path, index, "started"), problem)


def _checked_route(rules: Rules, holder: Order | OrderChanged, facts: Facts, path: Path) -> list[Operation]:
    routings = routings_of(facts.definition)
    if holder.operations is not None:
        check_route(rules, holder.operations, 0, (*path, "operations"))
        return holder.operations
    if holder.product is None or holder.product not in routings:
        problem = f"product {quote(holder.product)} is not in products{did_you_mean(holder.product or '', routings)}"
        raise fault("unknown_product", rules.message, (*path, "product"), problem)
    return routings[holder.product]


def _check_change(rules: Rules, event: OrderChanged, facts: Facts) -> None:
    if all(getattr(event, name) is None for name in CHANGEABLE):
        fields = f"{', '.join(CHANGEABLE[:-1])} and {CHANGEABLE[-1]}"
        raise InputError("missing_field", f"order_changed needs at least one of {fields}")
    _check_amounts(rules, event, ())
    order = order_at(facts, event.order_id, Times(facts.definition.clock).tick(event.at))
    steps = old_steps = steps_of(order, routings_of(facts.definition))
    if event.product is not None or event.operations is not None:
        steps = _checked_route(rules, event, facts, ())
        change = f"the new route of order {quote(event.order_id)}"
        check_open_operations(facts, len(steps) - len(old_steps), change, "operations")
    _check_work(rules, steps, event.quantity or order.quantity, ("quantity",))


def _check_pieces(rules: Rules, event: OperationCompleted | OperationReopened, facts: Facts, name: str) -> None:
    if (pieces := getattr(event, name)) is None:
        return
    rules.check_range(pieces, 0, LARGEST_QUANTITY, (name,))
    order = order_at(facts, event.order_id, Times(facts.definition.clock).tick(event.at))
    if order.steps != [] and pieces > max([order.quantity, *(one.quantity or 0 for one in order.quantities)]):
        message = f"{name} is {pieces}, but order {quote(event.order_id)} has a quantity of only {order.quantity}"
        raise InputError("invalid_value", message, name)


def _check_progress(rules: Rules, event: OperationProgress) -> None:
    if event.remaining is None and event.quantity_done is None:
        raise InputError("missing_field", "operation_progress needs remaining or quantity_done", "remaining")
    if event.remaining is not None and event.quantity_done is not None:
        raise InputError("invalid_value", "operation_progress has both remaining and quantity_done: give one of them")
    rules.check_range(event.remaining or 0, 0, _most_work(rules), ("remaining",))
    rules.check_range(event.quantity_done or 0, 0, LARGEST_QUANTITY, ("quantity_done",))


def _check_amounts(rules: Rules, holder: Order | OrderChanged, path: Path) -> None:
    for name in ("weight", "earliness_weight"):
        rules.check_range(getattr(holder, name) or 0, 0, LARGEST_WEIGHT, (*path, name))
    if holder.quantity == 0:
        raise rules.invalid((*path, "quantity"), "{field} must be above 0; order_cancelled drops an order")
    if holder.quantity is not None:
        rules.check_quantity(holder.quantity, (*path, "quantity"))


def check_open_operations(facts: Facts, more: int, change: str, path: str) -> None:
    """`more` are those that the `change` adds to the facts."""
    routings = routings_of(facts.definition)
    count = more + sum(len(steps_of(order, routings)) for order in facts.orders.values())
    if count > limits.MOST_OPEN_OPERATIONS:
        count -= sum(order.is_done(step.id) for order in facts.orders.values() for step in steps_of(order, routings))
    if count > limits.MOST_OPEN_OPERATIONS:
        finding = f"with {change} the shop would have {count:,} open operations"
        raise limits.too_large(finding, limits.MOST_OPEN_OPERATIONS, path)


def _most_work(rules: Rules) -> int:
    return (MOST_WORK_WITH_CLOCK if rules.timeline.origin else MOST_WORK) // rules.timeline.per_unit


def _check_work(rules: Rules, steps: list[Operation], quantity: Number, path: Path) -> None:
    if (work := longest_work(steps, quantity)) > (most := _most_work(rules)):
        raise rules.invalid(path, f"an order's work would take up to {work:,.0f}, and the limit is {most:,}")
