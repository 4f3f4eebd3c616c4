"""What was done, as far as the tallies of past weeks need it: finished orders, and operations from start to end."""

from collections.abc import Iterable, Iterator

from paretoshop_schemas.routes import duration_of
from paretoshop_service.live.facts.history import History
from paretoshop_service.live.facts.quantities import Lot
from paretoshop_service.live.facts.records import Facts, FinishedOrder, OrderFacts, TimedWork, Work
from paretoshop_service.live.facts.routing import known_steps, routings_of, steps_of
from paretoshop_service.live.facts.times import Times


def finished(order: OrderFacts) -> FinishedOrder | None:
    """Of a closed order. None if it was cancelled, or if an earlier release has forgotten when it ended."""
    if order.cancelled_at is not None or not order.completed:
        return None
    end = max(order.completed.values())
    return FinishedOrder(end, is_late=order.due is not None and end > order.due)


def newly_finished(before: Facts, after: Facts) -> list[FinishedOrder]:
    if after.closed is before.closed:
        return []
    closed = (after.closed.get(name) for name in before.orders.keys() - after.orders.keys())
    return [one for order in closed if order and (one := finished(order))]


def timed_work(facts: Facts, history: History, works: Iterable[Work]) -> Iterator[TimedWork]:
    """Only work that says something of a standard time: done once, in one go, on a machine that is listed for it."""
    routings, span = routings_of(facts.definition), Times(facts.definition.clock).timeline.span
    for work in works:
        order, stints, name = facts.order_of(work), history.stints.get(work, []), work[2]
        if order is None or len(stints) != 1 or name in order.reopened or stints[0].was_broken_off:
            continue
        start, end, pauses, *_ = stints[0]
        if end is None or end != order.completed.get(name) or end == start.at:
            continue
        pieces = Lot(order, steps_of(order, routings)).pieces_for(name)
        steps = (step for step in known_steps(order, routings) if step.id == name)
        for option in [option for step in steps for option in step.options if option.machine == start.machine][:1]:
            planned = span(duration_of(option, pieces))
            yield TimedWork(end, start.at, start.machine, planned, start.holds, pauses)
