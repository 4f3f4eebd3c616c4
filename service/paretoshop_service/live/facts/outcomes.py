"""What was done, as far as the tallies of past weeks need it: finished orders, and operations from start to end."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from paretoshop_service.live.facts.history import History
from paretoshop_service.live.facts.quantities import Lot
from paretoshop_service.live.facts.records import Facts, FinishedOrder, OrderFacts, Started, TimedWork, Work
from paretoshop_service.live.facts.routing import Routings, duration_on, options_on, routings_of, step_of, steps_of
from paretoshop_service.live.facts.times import Times


def finished(order: OrderFacts) -> FinishedOrder | None:
    """Of a closed order. None if it was cancelled, or if it is not known when it ended."""
    if order.cancelled_at is not None or not order.completed:
        return None
    end = max(order.completed.values())
    if any(own[0] > end and step not in order.completed for step, own in order.listed_done.items()):
        return None
    return FinishedOrder(end, is_late=order.needed_by is not None and end > order.needed_by)


def newly_finished(before: Facts, after: Facts) -> list[FinishedOrder]:
    if after.closed is before.closed:
        return []
    closed = (after.closed.get(name) for name in before.orders.keys() - after.orders.keys())
    return [one for order in closed if order and (one := finished(order))]


def timed_work(facts: Facts, history: History, works: Iterable[Work]) -> Iterator[TimedWork]:
    """A batch counts once, by its longest member."""
    routings = routings_of(facts.definition)
    batches: dict[Started, list[TimedWork]] = defaultdict(list)
    for work in works:
        if timed := _timed(facts, history, routings, work):
            batches[history.batch_of(history.stints[work][0].start)[0]].append(timed)
    for members in batches.values():
        yield max(members, key=lambda one: one.planned)


def _timed(facts: Facts, history: History, routings: Routings, work: Work) -> TimedWork | None:
    """Only work that says something of a standard time: done once, in one go, on a machine that is listed for it."""
    order, stints, name = facts.order_of(work), history.stints.get(work, []), work[2]
    if order is None or len(stints) != 1 or name in order.reopened or stints[0].was_broken_off:
        return None
    start, end, pauses, *_ = stints[0]
    step = step_of(facts, work, routings)
    if start.listed_at is not None or end is None or end != order.completed.get(name) or end == start.at:
        return None
    if step is None or not options_on(step, start.machine):
        return None
    duration = duration_on(step, start.machine, Lot(order, steps_of(order, routings)).pieces_for(name), start.option)
    planned = Times(facts.definition.clock).timeline.span(duration)
    return TimedWork(end, start.at, start.machine, planned, start.holds, pauses)
