"""What events do to a shop's orders. None of it depends on the order in which they arrive."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from paretoshop_schemas import InputError, Operation, Pin
from paretoshop_schemas.errors import did_you_mean, quote
from paretoshop_schemas.messages.event import (
    OperationCompleted,
    OperationPinned,
    OperationProgress,
    OperationStarted,
    OperationUnpinned,
    Order,
    OrderCancelled,
    OrderChanged,
    ShopDefined,
)
from paretoshop_service.live.facts.holds import holds_at_start
from paretoshop_service.live.facts.records import Completed, Facts, OrderFacts, Pinning, Progress, Started
from paretoshop_service.live.facts.reports import record
from paretoshop_service.live.facts.routing import duration_on, name_of, resources_in, routings_of, steps_of
from paretoshop_service.live.facts.times import Times

OperationEvent = OperationStarted | OperationCompleted | OperationProgress
PinEvent = OperationPinned | OperationUnpinned
OrderEvent = OrderChanged | OrderCancelled | OperationEvent | PinEvent


def place(facts: Facts, order: Order, at: int, notes: list[str]) -> Facts:
    name, closed, times = quote(order.id), facts.closed.get(order.id), Times(facts.definition.clock)
    if order.id in facts.orders:
        raise InputError("repeated_id", f"order {name} is open already; order_changed changes it", "order.id")
    if closed and at <= closed.placed_at:
        notes.append(f"ignored, since order {name} was placed before and is closed")
        return facts
    if facts.forgotten_at is not None and at < facts.forgotten_at:
        message = (
            f"order {name} is placed before {times.moment(facts.forgotten_at)}, too long ago to tell it from one that "
            "is finished; if it is new, send it with a later at"
        )
        raise InputError("invalid_time", message, "at")
    release, due = (None if moment is None else times.tick(moment) for moment in (order.release, order.due))
    steps = order.operations and [_with_lasting_pin(step, times) for step in order.operations]
    placed = OrderFacts(at, order.product, steps, order.quantity, release, due, order.weight, waits_for=order.waits_for)
    return replace(facts, orders=facts.orders | {order.id: placed})


def update(facts: Facts, event: OrderEvent, at: int, planned: Sequence[str], notes: list[str]) -> Facts:
    """News of a closed order is kept too, since it may tell what a machine has done.

    `planned` has the resources that the plan gave the event's operation.
    """
    name, current, closed = event.order_id, facts.orders.get(event.order_id), facts.closed.get(event.order_id)
    order = closed if closed and (current is None or at < current.placed_at) else current  # An id may be used again.
    if order is None:
        message = f"order {quote(name)} is not open in this shop{did_you_mean(name, facts.orders)}"
        raise InputError("unknown_order", message, "order_id")
    if order is closed:
        notes.append(f"order {quote(name)} is finished or cancelled, so this does not put it back into the plan")
    if isinstance(event, OrderCancelled):
        changed = replace(order, cancelled_at=at if order.cancelled_at is None else min(at, order.cancelled_at))
    elif isinstance(event, OrderChanged):
        changed = _changed(order, event, at, Times(facts.definition.clock))
    elif isinstance(event, PinEvent):
        step = _step_named(facts, order, event, is_open=order is current)
        changed = _pinned(order, step, event, at, Times(facts.definition.clock)) if step else order
    else:
        step = _step_named(facts, order, event, is_open=order is current)
        changed = _progressed(order, event, at) if step else order
    if order is closed:
        facts = replace(facts, closed=facts.closed | {name: changed})
    else:
        facts = replace(facts, orders=facts.orders | {name: changed})
    if isinstance(event, OperationStarted | OperationCompleted):
        report = _report(facts, order, step, event, at)
        if isinstance(event, OperationStarted) and step and report.takes_time:
            report = replace(report, holds=holds_at_start(facts, step, event, planned, notes))
        facts = record(facts, report, notes)
    return close_finished(facts, [name] * (order is current))


def redefine(facts: Facts, definition: ShopDefined) -> Facts:
    """An order keeps its old routing if the new definition lacks its product, or a step that it has begun."""
    old, new = routings_of(facts.definition), routings_of(definition)
    begun = {report.work for report in facts.reports if isinstance(report, Started)}

    def carried_over(name: str, order: OrderFacts) -> OrderFacts:
        steps = steps_of(order, old)
        needed = {step.id for step in steps if (name, order.placed_at, step.id) in begun} | order.completed.keys()
        names = {step.id for step in new.get(order.product or "", ())}
        return order if order.steps is not None or (names and names >= needed) else replace(order, steps=steps)

    closed = {
        name: order if order.cancelled_at is None else carried_over(name, order) for name, order in facts.closed.items()
    }
    orders = {name: carried_over(name, order) for name, order in facts.orders.items()}
    listed = [{resource.id for resource in one.resources} for one in (facts.definition, definition)]
    named = resources_in(step for order in orders.values() for step in order.steps or ())
    former = sorted(named & listed[0].union(facts.former_resources) - listed[1])
    attendance = {name: own for name, own in facts.attendance.items() if name in listed[1]}
    facts = replace(facts, definition=definition, orders=orders, closed=closed)
    return close_finished(replace(facts, attendance=attendance, former_resources=former), list(orders))


def close_finished(facts: Facts, names: list[str]) -> Facts:
    """Closes those of these open orders that are done or cancelled."""
    routings = routings_of(facts.definition)
    over = {
        name: order
        for name in names
        if (order := facts.orders[name]).cancelled_at is not None
        or all(step.id in order.completed for step in steps_of(order, routings))
    }
    if not over:
        return facts
    closed = {name: order for name, order in facts.closed.items() if name not in over} | over
    orders = {name: order for name, order in facts.orders.items() if name not in over}
    return replace(facts, orders=orders, closed=closed)


def _changed(order: OrderFacts, event: OrderChanged, at: int, times: Times) -> OrderFacts:
    fields: dict[str, Any] = {
        name: times.tick(value) if name in ("release", "due") else value
        for name in ("quantity", "release", "due", "weight")
        if (value := getattr(event, name)) is not None and at >= order.changed_at.get(name, at)
    }
    return replace(order, **fields, changed_at=order.changed_at | dict.fromkeys(fields, at))


def _step_named(facts: Facts, order: OrderFacts, event: OperationEvent | PinEvent, is_open: bool) -> Operation | None:
    """None for a closed order whose routing is no longer known."""
    steps = {step.id: step for step in steps_of(order, routings_of(facts.definition))}
    if event.operation not in steps and (is_open or (steps and order.steps)):
        problem = f"it has no operation {quote(event.operation)}{did_you_mean(event.operation, steps)}"
        raise InputError("unknown_operation", f"order {quote(event.order_id)}: {problem}", "operation")
    return steps.get(event.operation)


def _pinned(order: OrderFacts, step: Operation, event: PinEvent, at: int, times: Times) -> OrderFacts:
    pinning = Pinning(at)
    if isinstance(event, OperationPinned):
        pinning, machines = Pinning(at, event.machine, times.tick(event.start)), [one.machine for one in step.options]
        if event.machine not in machines:
            problem = f"cannot run on machine {quote(event.machine)}, only on {', '.join(map(quote, machines))}"
            raise InputError("impossible_pin", f"{name_of(event.order_id, step)} {problem}", "machine")
    return replace(order, pins=order.pins | {step.id: pinning}) if at >= order.pins.get(step.id, pinning).at else order


def _progressed(order: OrderFacts, event: OperationEvent, at: int) -> OrderFacts:
    name = event.operation
    if isinstance(event, OperationCompleted):
        return replace(order, completed=order.completed | {name: max(at, order.completed.get(name, at))})
    if isinstance(event, OperationProgress) and at >= order.progress.get(name, Progress(at)).at:
        return replace(order, progress=order.progress | {name: Progress(at, event.remaining, event.quantity_done)})
    return order


def _report(
    facts: Facts, order: OrderFacts, step: Operation | None, event: OperationStarted | OperationCompleted, at: int
) -> Started | Completed:
    work, family = (event.order_id, order.placed_at, event.operation), step.family if step else None
    machine = event.machine or (step.options[0].machine if step and len(step.options) == 1 else None)
    takes_time = step is not None and duration_on(step, machine, order.quantity) > 0
    if isinstance(event, OperationStarted):
        return Started(at, event.machine, work, family, takes_time)
    known = [machine.id for machine in facts.definition.machines]
    if event.machine and event.machine not in known and all(event.machine != one.machine for one in facts.reports):
        message = f"machine {quote(event.machine)} is not in machines{did_you_mean(event.machine, known)}"
        raise InputError("unknown_machine", message, "machine")
    return Completed(at, machine, work, family, takes_time, is_inferred=not event.machine)


def _with_lasting_pin(step: Operation, times: Times) -> Operation:
    """As a timestamp, a pin stays true when the clock's origin moves."""
    if step.pinned is None:
        return step
    return replace(step, pinned=Pin(step.pinned.machine, times.moment(times.tick(step.pinned.start))))
