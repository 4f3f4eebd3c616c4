"""Placing, changing and closing a shop's orders. None of it depends on the order in which the events arrive."""

import bisect
from typing import Any

from msgspec.structs import replace

from paretoshop_schemas import InputError, Operation, Pin
from paretoshop_schemas.errors import did_you_mean, quote
from paretoshop_schemas.messages.event import Order, OrderCancelled, OrderChanged, ShopDefined
from paretoshop_service.live.facts.records import Facts, OrderFacts, Pieces, Retired, Started
from paretoshop_service.live.facts.routing import Routings, resources_in, routings_of, steps_of
from paretoshop_service.live.facts.times import Times

# The fields that an order is placed with and that can be changed, beside its route.
TIME_FIELDS = ("release", "due", "deadline")
FIELDS = ("quantity", *TIME_FIELDS, "weight", "earliness_weight", "waits_for")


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
    placed = OrderFacts(at, order.product, _with_lasting_pins(order.operations, times), **_given_fields(order, times))
    return replace(facts, orders=facts.orders | {order.id: placed})


def order_at(facts: Facts, name: str, at: int) -> OrderFacts:
    """The order that had this id at that time. News of a closed one is kept too: it tells what a machine has done."""
    named = facts.orders_named(name)
    if not named:
        message = f"order {quote(name)} is not open in this shop{did_you_mean(name, facts.orders)}"
        raise InputError("unknown_order", message, "order_id")
    return next((order for order in reversed(named) if order.placed_at <= at), named[0])


def update(facts: Facts, event: OrderChanged | OrderCancelled, at: int, notes: list[str]) -> Facts:
    order = order_at(facts, event.order_id, at)
    if isinstance(event, OrderCancelled):
        cancelled_at = at if order.cancelled_at is None else min(at, order.cancelled_at)
        return with_order(facts, event.order_id, replace(order, cancelled_at=cancelled_at), notes)
    order = _changed(order, event, at, Times(facts.definition.clock))
    if has_new_route := event.product is not None or event.operations is not None:
        order = _rerouted(facts, order, event, at)
    return with_order(facts, event.order_id, order, notes, may_reopen=has_new_route)


def with_order(facts: Facts, name: str, order: OrderFacts, notes: list[str], may_reopen: bool = False) -> Facts:
    """Stores a new version of an order, among the open or the closed ones as it then stands."""
    current, closed = facts.orders.get(name), facts.closed.get(name)
    if current and current.placed_at == order.placed_at:
        return close_finished(replace(facts, orders=facts.orders | {name: order}), [name])
    is_last_closed = closed is not None and closed.placed_at == order.placed_at
    if may_reopen and not _is_over(order, routings_of(facts.definition)):
        if current or not is_last_closed:
            message = f"order {quote(name)} cannot be opened again, since a later order has taken its id"
            raise InputError("repeated_id", message, "order_id")
        notes.append(f"order {quote(name)} was finished, and is open again")
        return _with_closed(replace(facts, orders=facts.orders | {name: order}), name, facts.namesakes.get(name, []))
    notes.append(f"order {quote(name)} is finished or cancelled, so this does not put it back into the plan")
    if is_last_closed:
        return replace(facts, closed=facts.closed | {name: order})
    namesakes = [order if one.placed_at == order.placed_at else one for one in facts.namesakes[name]]
    return replace(facts, namesakes=facts.namesakes | {name: namesakes})


def redefine(facts: Facts, definition: ShopDefined) -> Facts:
    """An order keeps its old routing if the new definition lacks its product, or a step that it has begun."""
    old, new = routings_of(facts.definition), routings_of(definition)
    begun = {report.work for report in facts.reports if isinstance(report, Started)}

    def carried_over(name: str, order: OrderFacts) -> OrderFacts:
        steps, names = steps_of(order, old), {step.id for step in new.get(order.product or "", ())}
        needed = {one.id for one in steps if (name, order.placed_at, one.id) in begun or order.is_done(one.id)}
        is_finished = facts.orders.get(name) is not order and order.cancelled_at is None
        fits = names == needed if is_finished else names >= needed
        return order if order.steps is not None or (names and fits) else replace(order, steps=steps)

    orders = {name: carried_over(name, order) for name, order in facts.orders.items()}
    listed = [{resource.id for resource in one.resources} for one in (facts.definition, definition)]
    named = resources_in(step for order in orders.values() for step in order.steps or ())
    materials = {material.id for material in definition.materials}
    redefined = replace(
        facts,
        definition=definition,
        orders=orders,
        closed={name: carried_over(name, order) for name, order in facts.closed.items()},
        namesakes={name: [carried_over(name, order) for order in own] for name, own in facts.namesakes.items()},
        attendance={name: own for name, own in facts.attendance.items() if name in listed[1]},
        former_resources=sorted(named & listed[0].union(facts.former_resources) - listed[1]),
        stocks={name: stock for name, stock in facts.stocks.items() if name in materials},
    )
    return close_finished(redefined, list(orders))


def close_finished(facts: Facts, names: list[str]) -> Facts:
    """Closes those of these open orders that are done or cancelled."""
    routings = routings_of(facts.definition)
    for name in names:
        if _is_over(facts.orders[name], routings):
            still_open = {other: order for other, order in facts.orders.items() if other != name}
            facts = _with_closed(replace(facts, orders=still_open), name, facts.orders_named(name))
    return facts


def _is_over(order: OrderFacts, routings: Routings) -> bool:
    return order.cancelled_at is not None or all(order.is_done(step.id) for step in steps_of(order, routings))


def _with_closed(facts: Facts, name: str, named: list[OrderFacts]) -> Facts:
    """With these as the closed orders of that id, the oldest first."""
    closed = {other: order for other, order in facts.closed.items() if other != name}
    namesakes = {other: own for other, own in facts.namesakes.items() if other != name}
    if named:
        closed[name] = named[-1]
    if named[:-1]:
        namesakes[name] = named[:-1]
    return replace(facts, closed=closed, namesakes=namesakes)


def _given_fields(holder: Order | OrderChanged, times: Times) -> dict[str, Any]:
    return {
        name: times.tick(value) if name in TIME_FIELDS else value
        for name in FIELDS
        if (value := getattr(holder, name)) is not None
    }


def _changed(order: OrderFacts, event: OrderChanged, at: int, times: Times) -> OrderFacts:
    if event.quantity is not None:
        quantities = list(order.quantities or [Pieces(order.placed_at, order.quantity)])
        bisect.insort(quantities, Pieces(at, event.quantity), lo=1, key=lambda one: one.at)
        order = replace(order, quantities=quantities)
    fields = {name: new for name, new in _given_fields(event, times).items() if at >= order.changed_at.get(name, at)}
    return replace(order, **fields, changed_at=order.changed_at | dict.fromkeys(fields, at))


def _rerouted(facts: Facts, order: OrderFacts, event: OrderChanged, at: int) -> OrderFacts:
    """The steps that the later of the two routes lacks are retired, since the floor may still report on them."""
    routings, steps = routings_of(facts.definition), _with_lasting_pins(event.operations, Times(facts.definition.clock))
    proposed = replace(order, product=event.product, steps=steps, changed_at=order.changed_at | {"route": at})
    earlier, later = (order, proposed) if at >= order.changed_at.get("route", at) else (proposed, order)
    retired = {step.id: Retired(later.changed_at["route"], step) for step in steps_of(earlier, routings)}
    current = {step.id for step in steps_of(later, routings)}
    return replace(later, retired={name: one for name, one in (retired | order.retired).items() if name not in current})


def _with_lasting_pins(steps: list[Operation] | None, times: Times) -> list[Operation] | None:
    """As a timestamp, a pin stays true when the clock's origin moves."""
    return steps and [
        replace(step, pinned=Pin(pin.machine, times.moment(times.tick(pin.start)))) if (pin := step.pinned) else step
        for step in steps
    ]
