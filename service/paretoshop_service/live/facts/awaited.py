"""Which order a `waits_for` means, when its id has been used more than once, and when that order's parts are ready."""

import math

from paretoshop_schemas import Operation
from paretoshop_schemas.timeline import Timeline
from paretoshop_service.live.facts.records import Facts, OrderFacts


def awaited_names(order: OrderFacts, steps: list[Operation]) -> set[str]:
    return set(order.waits_for).union(*(step.waits_for for step in steps))


def awaited_order(facts: Facts, name: str, follower: OrderFacts) -> OrderFacts | None:
    """The first that was still to be made when the follower was placed, or else the last one before.

    One that is placed after the follower and then cancelled counts only if there is no other.
    """
    named = facts.orders_named(name)
    to_come = [one for one in named if one is facts.orders.get(name) or _closed_at(one) > follower.placed_at]
    if made := [one for one in to_come if not one.is_cancelled]:
        return made[0]
    earlier = [one for one in named if one.placed_at <= follower.placed_at or one not in to_come]
    return next(reversed(earlier or named), None)


def ended_at(order: OrderFacts, step: Operation, timeline: Timeline) -> int | None:
    """None unless it is done. A step that was backflushed has had its lag by then, since later work has begun."""
    done_at = order.done_at(step.id)
    if done_at is None or done_at == order.completed.get(step.id) or done_at not in order.backflushed.get(step.id, ()):
        return done_at
    return done_at - timeline.span(step.lag_after)


def lags_end_at(order: OrderFacts, steps: list[Operation], timeline: Timeline) -> int | None:
    """When the lags after all its completed steps have passed."""
    ends = ((ended_at(order, step, timeline), step) for step in steps)
    return max((end + timeline.span(step.lag_after) for end, step in ends if end is not None), default=None)


def _closed_at(order: OrderFacts) -> float:
    if order.cancelled_at is not None:
        return order.cancelled_at
    return max([*order.completed.values(), *(own[0] for own in order.listed_done.values())], default=-math.inf)
