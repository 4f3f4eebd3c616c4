"""A shop's plan, for people."""

import math
from collections import Counter

from paretoshop_schemas import Plan
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.plan import Change, OrderEnd, Staleness
from paretoshop_schemas.messages.result import ShownClock
from paretoshop_schemas.timeline import tidy
from paretoshop_service.cli.common.causes import lateness, length_text
from paretoshop_service.cli.common.display import print_bottleneck, print_front, print_section, printable, say

MOST_ORDERS = 40


def present_plan(plan: Plan) -> None:
    for warning in plan.warnings:
        say(f"warning: {warning}")
    revision = f"revision {plan.revision}{' (STALE)' if plan.stale else ''}"
    print_front(f"{plan.shop_id}, {revision}, at {plan.now_at or plan.now}", plan)
    print_bottleneck(plan.chosen)
    print_news(plan)


def present_what_if(plan: Plan) -> None:
    for warning in plan.warnings:
        say(f"warning: {warning}")
    heading = f"What if, for {plan.shop_id} at {plan.now_at or plan.now}, against revision {plan.revision}:"
    print_section(printable(heading), [])
    late = {order.order_id: order for order in plan.late_orders}
    # The new orders come first, and then those that lose most.
    orders = sorted(plan.orders, key=lambda one: -math.inf if one.previous_end is None else one.previous_end - one.end)
    ends = [_order_end(order, order.order_id in late, plan.clock) for order in orders]
    print_section("Orders end:" if ends else "No order would be planned.", ends, most=MOST_ORDERS)
    newly = [lateness(late.pop(name), plan.clock) for name in plan.becomes_late or ()]
    print_section(f"Become late: {len(newly) or 'none'}", newly)
    if late:
        print_section(f"Late already: {len(late)}", [lateness(order, plan.clock) for order in late.values()])
    _print_unscheduled(plan)
    _print_changes(plan)


def print_news(plan: Plan) -> None:
    """Why it is stale, what changed, what is late, and what is left out."""
    if plan.stale:
        print_section(f"Stale: {lack_of(plan.stale)}", [f"{plan.stale.code}: {plan.stale.message}"])
    _print_changes(plan)
    late = [lateness(order, plan.clock) for order in plan.late_orders]
    print_section(f"Late orders: {len(late) or 'none'}", late)
    _print_unscheduled(plan)


def lack_of(stale: Staleness) -> str:
    return printable(f"no plan could be made for the events up to {quote(stale.latest_event_id)}")


def _print_changes(plan: Plan) -> None:
    kinds = Counter(change.kind for change in plan.changes)
    summary = ", ".join(f"{count} {kind}" for kind, count in kinds.items()) or "none"
    print_section(
        f"Changes: {summary}", [_change(change) for change in plan.changes if change.kind in ("moved", "slipped")]
    )


def _print_unscheduled(plan: Plan) -> None:
    if plan.unscheduled:
        print_section(f"Unscheduled: {len(plan.unscheduled)}", [order.message for order in plan.unscheduled])


def _order_end(order: OrderEnd, is_late: bool, clock: ShownClock | None) -> str:
    if order.previous_end is None:
        change = "not in the current plan"
    elif shift := tidy(order.end - order.previous_end):
        change = f"{length_text(abs(shift), clock)} {'later' if shift > 0 else 'sooner'}"
    else:
        change = "as planned"
    return f"{order.order_id} at {order.end_at or order.end} ({change}{', late' * is_late})"


def _change(change: Change) -> str:
    before, after = f"{change.previous_machine}@{change.previous_start}", f"{change.machine}@{change.start}"
    return f"{change.job}/{change.operation}: {before} -> {after}"
