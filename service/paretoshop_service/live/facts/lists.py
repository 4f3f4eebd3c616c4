"""A full list of the open orders. It is the word on each of them at its time, and yields to every later one."""

from typing import NamedTuple

from msgspec.structs import replace

from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote, some_of
from paretoshop_schemas.messages.event import ListedOrder, OrdersSynced
from paretoshop_service.live.facts.listed_progress import ProgressTaker
from paretoshop_service.live.facts.orders import close_finished, new_order, reopen, restated
from paretoshop_service.live.facts.records import Completed, Facts, OrderFacts, Pinning, Started
from paretoshop_service.live.facts.reports import record
from paretoshop_service.live.facts.routing import routings_of, steps_of
from paretoshop_service.live.facts.state import Placements
from paretoshop_service.live.facts.times import Times

FEWEST_GUARDED = 10  # From so many open orders on, a list may not close most of them unless it is forced.
TERMS = ("product", "steps", "quantity", "release", "due", "deadline", "weight", "earliness_weight", "waits_for")


class Differences(NamedTuple):
    """What a list has done to the open orders. `changed` has the fields that differ, by order."""

    new: list[str]
    changed: dict[str, list[str]]
    gone: list[str]

    @property
    def names(self) -> list[str]:
        return [*self.new, *self.changed, *self.gone]


def sync(facts: Facts, event: OrdersSynced, at: int, planned: Placements, notes: list[str]) -> Facts:
    """A list that is older than the last one opens and closes nothing, but may still tell what was done."""
    is_latest = facts.synced_at is None or at >= facts.synced_at
    if not is_latest:
        notes.append("a later list has come, so this one opens and closes no order")
    unlisted = _unlisted(facts, event, at) if is_latest else []
    taker = ProgressTaker(facts, at, planned)
    stored = _Stored(facts)
    for listed in event.orders:
        known = _meant(facts, listed, at)
        if known or is_latest:
            order = _restated(facts, known, listed, at, is_latest) if known else new_order(facts, listed, at)
            order = replace(order, listed_at=max(at, order.listed_at or at) if known else at)
            stored.put(listed.id, taker.take(order, listed, is_new=known is None), is_new=known is None)
    stored.orders |= {name: replace(facts.orders[name], cancelled_at=at, is_unlisted=True) for name in unlisted}

    before = facts
    facts = replace(facts, orders=stored.orders, closed=stored.closed, namesakes=stored.namesakes)
    facts = reopen(facts, [listed.id for listed in event.orders] if is_latest else [])
    facts = close_finished(replace(facts, synced_at=at if is_latest else facts.synced_at), list(facts.orders))
    for start in taker.starts:
        facts = record(facts, start, [])
    notes += taker.notes()
    if done := [one.id for one in event.orders if _is_done_unknown_to_list(before, facts, one)]:
        notes.append(f"the list still has orders that were reported as finished, which stay so: {some_of(done)}")
    return facts


def revived(facts: Facts, name: str, at: int, notes: list[str]) -> Facts:
    """Before an event about an order that the last list closed. A later word shows that it is still open."""
    order = facts.closed.get(name)
    if not (order and order.is_unlisted) or name in facts.orders or facts.synced_at is None or at <= facts.synced_at:
        return facts
    notes.append(f"order {quote(name)} was missing from the last list, and is open again until the next")
    order = replace(order, cancelled_at=None, is_unlisted=False)
    return reopen(replace(facts, closed=facts.closed | {name: order}), [name])


def differences(before: Facts, after: Facts) -> Differences:
    changed = {}
    starts = [_starts_by_order(facts) for facts in (before, after)]
    for name in before.orders.keys() & after.orders.keys():
        old, new = before.orders[name], after.orders[name]
        fields = [field for field in TERMS if getattr(old, field) != getattr(new, field)]
        if _progress(old) != _progress(new) or starts[0].get(name) != starts[1].get(name):
            fields.append("progress")
        if fields:
            changed[name] = fields
    return Differences(
        new=[name for name in after.orders if name not in before.orders],
        changed={name: changed[name] for name in after.orders if name in changed},
        gone=[name for name in before.orders if name not in after.orders],
    )


class _Stored:
    """Copies of the shop's orders, which take the whole list in one go."""

    def __init__(self, facts: Facts) -> None:
        self.orders = dict(facts.orders)
        self.closed = dict(facts.closed)
        self.namesakes = dict(facts.namesakes)

    def put(self, name: str, order: OrderFacts, is_new: bool) -> None:
        for place in (self.orders, self.closed):
            if name in place and place[name].placed_at == order.placed_at:
                place[name] = order
                return
        if is_new:
            self.orders[name] = order
        else:
            self.namesakes[name] = [order if one.placed_at == order.placed_at else one for one in self.namesakes[name]]


def _meant(facts: Facts, listed: ListedOrder, at: int) -> OrderFacts | None:
    """The known order that the list speaks of. None if it is new, or uses the id of a finished order again."""
    named = facts.orders_named(listed.id)
    order = next((one for one in reversed(named) if one.placed_at <= at), named[0] if named else None)
    if order is None or order is not named[-1] or listed.id in facts.orders or facts.synced_at is None:
        return order
    # A list in between lacked it, and now it has other terms.
    was_gone = max(order.listed_at or order.placed_at, order.placed_at) < facts.synced_at < at
    fresh = new_order(facts, listed, at)
    has_other_terms = any(getattr(order, name) != getattr(fresh, name) for name in ("product", "quantity", "due"))
    is_finished = (
        order.cancelled_at is None and max(order.completed.values(), default=order.placed_at) < facts.synced_at
    )
    return None if was_gone and has_other_terms and is_finished else order


def _restated(facts: Facts, order: OrderFacts, listed: ListedOrder, at: int, is_latest: bool) -> OrderFacts:
    if order.listed_at is None:  # The pins that it was placed with stay, though the list's route has none.
        times = Times(facts.definition.clock)
        pinned = {step.id: step.pinned for step in order.steps or () if step.pinned}
        given = {step.id for step in listed.operations or () if step.pinned}
        pins = {
            name: Pinning(order.placed_at, pin.machine, times.tick(pin.start))
            for name, pin in pinned.items()
            if name not in given
        }
        order = replace(order, pins=pins | order.pins)
    if is_latest and order.cancelled_at is not None and order.cancelled_at <= at:
        last = order.changed_at.get("cancelled", at)
        order = replace(order, cancelled_at=last if last > at else None, is_unlisted=False)
    return restated(facts, order, listed, at)


def _unlisted(facts: Facts, event: OrdersSynced, at: int) -> list[str]:
    """The open orders that the list closes. Raises InputError if they are suspiciously many."""
    listed = {order.id for order in event.orders}
    reported_later = {one.work[:2] for one in facts.reports if isinstance(one, Started | Completed) and one.at > at}
    unlisted = [
        name
        for name, order in facts.orders.items()
        if name not in listed and _last_word_at(order) <= at and (name, order.placed_at) not in reported_later
    ]
    count = len(facts.orders)
    if count >= FEWEST_GUARDED and 2 * len(unlisted) > count and not event.force:
        finding = f"this list would close {len(unlisted):,} of the {count:,} open orders: {some_of(unlisted)}"
        raise InputError("suspicious_sync", f"{finding}. If it is complete, send it with force", "orders")
    return unlisted


def _last_word_at(order: OrderFacts) -> int:
    times = [order.placed_at, *order.changed_at.values(), *order.completed.values()]
    times += [one.at for one in order.progress.values()]
    times += [one.at for one in order.pins.values()]
    return max(times + [own[-1].at for own in order.reopened.values()])


def _is_done_unknown_to_list(before: Facts, after: Facts, listed: ListedOrder) -> bool:
    order = after.closed.get(listed.id)
    if listed.id in after.orders or order is None or order.cancelled_at is not None:
        return False
    done = {one.operation for one in listed.progress if one.status == "done"}
    return any(step.id not in done for step in steps_of(order, routings_of(before.definition)))


def _progress(order: OrderFacts) -> tuple[object, ...]:
    done = {name for name in (*order.completed, *order.listed_done) if order.is_done(name)}
    return done, {name: (one.quantity_done, one.remaining) for name, one in order.progress.items()}


def _starts_by_order(facts: Facts) -> dict[str, set[str]]:
    starts: dict[str, set[str]] = {}
    for report in facts.reports:
        if (
            isinstance(report, Started)
            and (order := facts.orders.get(report.work[0]))
            and not order.is_done(report.work[2])
        ):
            starts.setdefault(report.work[0], set()).add(report.work[2])
    return starts
