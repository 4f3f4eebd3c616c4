"""A shop's plan, for people."""

from collections import Counter

from paretoshop_schemas import Plan
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.plan import Change, Staleness
from paretoshop_service.cli.common.causes import lateness
from paretoshop_service.cli.common.display import print_bottleneck, print_front, print_section, printable, say


def present_plan(plan: Plan) -> None:
    for warning in plan.warnings:
        say(f"warning: {warning}")
    revision = f"revision {plan.revision}{' (STALE)' if plan.stale else ''}"
    print_front(f"{plan.shop_id}, {revision}, at {plan.now_at or plan.now}", plan, first_number=0)
    print_bottleneck(plan.chosen)
    print_news(plan)


def print_news(plan: Plan) -> None:
    """Why it is stale, what changed, what is late, and what is left out."""
    if plan.stale:
        print_section(f"Stale: {lack_of(plan.stale)}", [f"{plan.stale.code}: {plan.stale.message}"])
    kinds = Counter(change.kind for change in plan.changes)
    summary = ", ".join(f"{count} {kind}" for kind, count in kinds.items()) or "none"
    print_section(
        f"Changes: {summary}", [_change(change) for change in plan.changes if change.kind in ("moved", "slipped")]
    )
    late = [lateness(order, plan.clock) for order in plan.late_orders]
    print_section(f"Late orders: {len(late) or 'none'}", late)
    if plan.unscheduled:
        print_section(f"Unscheduled: {len(plan.unscheduled)}", [order.message for order in plan.unscheduled])


def lack_of(stale: Staleness) -> str:
    return printable(f"no plan could be made for the events up to {quote(stale.latest_event_id)}")


def _change(change: Change) -> str:
    before, after = f"{change.previous_machine}@{change.previous_start}", f"{change.machine}@{change.start}"
    return f"{change.job}/{change.operation}: {before} -> {after}"
