"""What events do to a shop's orders."""

from collections.abc import Iterable
from typing import Any

from msgspec.structs import replace

from paretoshop_schemas import InputError, Pin
from paretoshop_schemas.errors import did_you_mean, quote
from paretoshop_schemas.messages.event import (
    OperationCompleted,
    OperationStarted,
    Order,
    OrderCancelled,
    OrderChanged,
    RoutingStep,
    ShopDefined,
)
from paretoshop_service.live import machines
from paretoshop_service.live.routing import duration_on, routings_of, steps_of
from paretoshop_service.live.state import ClosedOrder, Facts, OpenOrder, Signal, Start
from paretoshop_service.live.times import Times

REMEMBERED_ORDERS = 250

Progress = OperationStarted | OperationCompleted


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
    return _with(facts, order.id, OpenOrder(at, order.product, steps, order.quantity, release, due, order.weight))


def update(
    facts: Facts, event: OrderChanged | OrderCancelled | Progress, at: int, turn: int, notes: list[str]
) -> Facts:
    name, order, closed = event.order_id, facts.orders.get(event.order_id), facts.closed.get(event.order_id)
    if order is None and closed is None:
        message = f"order {quote(name)} is not open in this shop{did_you_mean(name, facts.orders)}"
        raise InputError("unknown_order", message, "order_id")
    if order is None or (closed and at < order.placed_at):  # The id may be in use again.
        notes.append(f"ignored, since order {quote(name)} is finished or cancelled")
        return machines.signal(facts, event.machine, Signal(at, turn)) if isinstance(event, OperationStarted) else facts
    if isinstance(event, OrderCancelled):
        return _with(facts, name, replace(order, is_cancelled=True))
    if isinstance(event, OrderChanged):
        return _with(facts, name, _changed(order, event, at, Times(facts.definition.clock)))
    return close_finished(_progress(facts, order, event, at, turn), [name])


def keep_routings(facts: Facts, definition: ShopDefined) -> Facts:
    """An order keeps its old routing if the new definition lacks its product, or a step that it has begun."""
    old, new = routings_of(facts.definition), routings_of(definition)

    def carried_over(order: OpenOrder) -> OpenOrder:
        names = {step.id for step in new.get(order.product or "", ())}
        if order.steps or (names and names >= {*order.started, *order.completed}):
            return order
        return replace(order, steps=steps_of(order, old))

    return replace(facts, orders={name: carried_over(order) for name, order in facts.orders.items()})


def close_finished(facts: Facts, names: Iterable[str]) -> Facts:
    """Closes those of these orders that are done, or cancelled with nothing left on a machine."""
    routings = routings_of(facts.definition)

    def is_over(order: OpenOrder) -> bool:
        if order.is_cancelled:
            return not any(machines.is_still_at(facts, start) for start in order.started.values())
        return all(step.id in order.completed for step in steps_of(order, routings))

    over = {
        name: ClosedOrder(order.placed_at, order.is_cancelled, list(order.completed) * order.is_cancelled)
        for name in names
        if is_over(order := facts.orders[name])
    }
    if not over:
        return facts
    closed = [*((name, order) for name, order in facts.closed.items() if name not in over), *over.items()]
    forgotten = [facts.forgotten_at, *(order.placed_at for _, order in closed[:-REMEMBERED_ORDERS])]
    return replace(
        facts,
        orders={name: order for name, order in facts.orders.items() if name not in over},
        closed=dict(closed[-REMEMBERED_ORDERS:]),
        forgotten_at=max((at for at in forgotten if at is not None), default=None),
    )


def _changed(order: OpenOrder, event: OrderChanged, at: int, times: Times) -> OpenOrder:
    fields: dict[str, Any] = {
        name: times.tick(value) if name in ("release", "due") else value
        for name in ("quantity", "release", "due", "weight")
        if (value := getattr(event, name)) is not None and at >= order.changed_at.get(name, at)
    }
    return replace(order, **fields, changed_at=order.changed_at | dict.fromkeys(fields, at))


def _progress(facts: Facts, order: OpenOrder, event: Progress, at: int, turn: int) -> Facts:
    steps = {step.id: step for step in steps_of(order, routings_of(facts.definition))}
    step, start = steps.get(event.operation), order.started.get(event.operation)
    if step is None:
        problem = f"it has no operation {quote(event.operation)}{did_you_mean(event.operation, steps)}"
        raise InputError("unknown_operation", f"order {quote(event.order_id)}: {problem}", "operation")
    known = [machine.id for machine in facts.definition.machines]
    machine = event.machine or (start.machine if start else None)
    if machine and machine not in known and not (start and start.machine == machine):
        message = f"machine {quote(machine)} is not in machines{did_you_mean(machine, known)}"
        raise InputError("unknown_machine", message, "machine")

    if isinstance(event, OperationCompleted):
        started = {name: start for name, start in order.started.items() if name != step.id}
        completed = order.completed | {step.id: max(at, order.completed.get(step.id, at))}
        order = replace(order, started=started, completed=completed)
    elif step.id not in order.completed and (start is None or at >= start.at):
        order = replace(order, started=order.started | {step.id: Start(event.machine, at, turn)})
    facts = _with(facts, event.order_id, order)
    if machine is None or machine not in known:
        return facts
    if duration_on(step, machine, order.quantity):
        facts = machines.note_work(facts, machine, step.family, at, isinstance(event, OperationStarted))
    return machines.signal(facts, machine, Signal(at, turn)) if isinstance(event, OperationStarted) else facts


def _with_lasting_pin(step: RoutingStep, times: Times) -> RoutingStep:
    """As a timestamp, a pin stays true when the clock's origin moves."""
    if step.pinned is None:
        return step
    return replace(step, pinned=Pin(step.pinned.machine, times.moment(times.tick(step.pinned.start))))


def _with(facts: Facts, name: str, order: OpenOrder) -> Facts:
    return replace(facts, orders=facts.orders | {name: order})
