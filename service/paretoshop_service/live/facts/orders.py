"""Placing, changing and closing a shop's orders. None of it depends on the order in which the events arrive."""

import bisect
from typing import Any

from msgspec.structs import replace

from paretoshop_schemas import InputError, Operation, Pin
from paretoshop_schemas.errors import did_you_mean, quote
from paretoshop_schemas.messages.event import Order, OrderCancelled, OrderChanged, ShopDefined
from paretoshop_schemas.messages.request import Number
from paretoshop_service.live.facts.records import Facts, OrderFacts, Pieces, Retired, Started
from paretoshop_service.live.facts.routing import Routings, resources_in, routings_of, steps_of
from paretoshop_service.live.facts.times import Times

# The fields that an order is placed with and that can be changed, beside its route.
TIME_FIELDS = ("release", "due", "deadline")
FIELDS = ("quantity", *TIME_FIELDS, "weight", "earliness_weight", "waits_for")


def place(facts: Facts, order: Order, at: int, notes: list[str]) -> Facts:
    name = quote(order.id)
    closed = facts.closed.get(order.id)
    if current := facts.orders.get(order.id):
        if current.listed_at is None:
            raise InputError("repeated_id", f"order {name} is open already; order_changed changes it", "order.id")
        notes.append(f"order {name} is known from a full list already, so the later of the two holds")
        return with_order(facts, order.id, restated(facts, current, order, at, is_list=False), notes)
    if closed and at <= max(closed.placed_at, closed.listed_at or closed.placed_at):
        notes.append(f"ignored, since order {name} was placed before and is closed")
        return facts
    if facts.forgotten_at is not None and at < facts.forgotten_at:
        message = (
            f"order {name} is placed before {Times(facts.definition.clock).moment(facts.forgotten_at)}, too long ago "
            "to tell it from one that is finished; if it is new, send it with a later at"
        )
        raise InputError("invalid_time", message, "at")
    placed = new_order(facts, order, at)
    if facts.synced_at is not None and at < facts.synced_at:
        notes.append(f"order {name} is closed at once, since a later list of all open orders does not have it")
        placed = replace(placed, cancelled_at=facts.synced_at, is_unlisted=True)
    return close_finished(replace(facts, orders=facts.orders | {order.id: placed}), [order.id])


def new_order(facts: Facts, order: Order, at: int) -> OrderFacts:
    times = Times(facts.definition.clock)
    return OrderFacts(at, order.product, _with_lasting_pins(order.operations, times), **_given_fields(order, times))


def restated(facts: Facts, order: OrderFacts, given: Order, at: int, is_list: bool = True) -> OrderFacts:
    """With all the fields of `given`, also the empty ones, as far as nothing later is known of them."""
    if at < order.placed_at:
        return order
    fresh = new_order(facts, given, at)
    fields = {name: getattr(fresh, name) for name in FIELDS if order.takes_word(name, at)}
    if fields.get("quantity", order.quantity) != order.quantity:
        order = _with_quantity_noted(order, fresh.quantity, at)
    if (fresh.product, fresh.steps) != (order.product, order.steps):
        order = _rerouted(facts, order, given, at)
    if not is_list:  # A list's time is noted once, for all fields.
        stated = [*fields, *(["route"] if order.takes_word("route", at) else [])]
        order = replace(order, changed_at=order.changed_at | dict.fromkeys(stated, at))
    return replace(order, **fields)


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
        if order.listed_at is not None and at < order.listed_at:
            notes.append(f"ignored, since a later list of all open orders has order {quote(event.order_id)}")
            return facts
        return with_order(facts, event.order_id, _cancelled(order, at), notes)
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
        return reopen(replace(facts, closed=facts.closed | {name: order}), [name])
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
    if not (over := {name: facts.orders_named(name) for name in names if _is_over(facts.orders[name], routings)}):
        return facts
    return _with_closed(
        replace(facts, orders={name: one for name, one in facts.orders.items() if name not in over}), over
    )


def reopen(facts: Facts, names: list[str]) -> Facts:
    """Opens the last closed order of each of these ids, if it has work left and no open order has its id."""
    routings = routings_of(facts.definition)
    closed = {name: facts.closed[name] for name in names if name in facts.closed and name not in facts.orders}
    if not (opened := {name: order for name, order in closed.items() if not _is_over(order, routings)}):
        return facts
    earlier = {name: facts.namesakes.get(name, []) for name in opened}
    return _with_closed(replace(facts, orders=facts.orders | opened), earlier)


def _is_over(order: OrderFacts, routings: Routings) -> bool:
    return order.cancelled_at is not None or all(order.is_done(step.id) for step in steps_of(order, routings))


def _with_closed(facts: Facts, named: dict[str, list[OrderFacts]]) -> Facts:
    """With these as the closed orders of each id, the oldest first."""
    closed = {name: order for name, order in facts.closed.items() if name not in named}
    namesakes = {name: own for name, own in facts.namesakes.items() if name not in named}
    closed |= {name: own[-1] for name, own in named.items() if own}
    namesakes |= {name: own[:-1] for name, own in named.items() if own[:-1]}
    return replace(facts, closed=closed, namesakes=namesakes)


def _given_fields(holder: Order | OrderChanged, times: Times) -> dict[str, Any]:
    return {
        name: times.tick(value) if name in TIME_FIELDS else value
        for name in FIELDS
        if (value := getattr(holder, name)) is not None
    }


def _changed(order: OrderFacts, event: OrderChanged, at: int, times: Times) -> OrderFacts:
    if event.quantity is not None and (order.listed_at is None or at >= order.listed_at):
        order = _with_quantity_noted(order, event.quantity, at)
    fields = {name: new for name, new in _given_fields(event, times).items() if order.takes_word(name, at)}
    return replace(order, **fields, changed_at=order.changed_at | dict.fromkeys(fields, at))


def _cancelled(order: OrderFacts, at: int) -> OrderFacts:
    """The first cancellation counts. The last is noted too, since a list from between them may still arrive."""
    if order.cancelled_at is None:
        return replace(order, cancelled_at=at)
    last = max(at, order.cancelled_at, order.changed_at.get("cancelled", at))
    noted = order.changed_at | {"cancelled": last}
    return replace(order, cancelled_at=min(at, order.cancelled_at), is_unlisted=False, changed_at=noted)


def _with_quantity_noted(order: OrderFacts, quantity: Number, at: int) -> OrderFacts:
    quantities = list(order.quantities or [Pieces(order.placed_at, order.quantity)])
    bisect.insort(quantities, Pieces(at, quantity), lo=1, key=lambda one: one.at)
    return replace(order, quantities=quantities)


def _rerouted(facts: Facts, order: OrderFacts, holder: Order | OrderChanged, at: int) -> OrderFacts:
    """The steps that the later of the two routes lacks are retired, since the floor may still report on them."""
    routings = routings_of(facts.definition)
    steps = _with_lasting_pins(holder.operations, Times(facts.definition.clock))
    proposed = replace(order, product=holder.product, steps=steps, changed_at=order.changed_at | {"route": at})
    earlier, later = (order, proposed) if order.takes_word("route", at) else (proposed, order)
    retired_at = (
        later.changed_at.get("route", at)
        if later.listed_at is None
        else max(later.listed_at, later.changed_at.get("route", at))
    )
    retired = {step.id: Retired(retired_at, step) for step in steps_of(earlier, routings)}
    current = {step.id for step in steps_of(later, routings)}
    return replace(later, retired={name: one for name, one in (retired | order.retired).items() if name not in current})


def _with_lasting_pins(steps: list[Operation] | None, times: Times) -> list[Operation] | None:
    """As a timestamp, a pin stays true when the clock's origin moves."""
    return steps and [
        replace(step, pinned=Pin(pin.machine, times.moment(times.tick(pin.start)))) if (pin := step.pinned) else step
        for step in steps
    ]
