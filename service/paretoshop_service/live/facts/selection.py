"""A dispatcher's choice among the alternatives of a plan."""

from msgspec.structs import replace

from paretoshop_schemas import InputError
from paretoshop_schemas.messages.event import AlternativeSelected
from paretoshop_service.live.facts.state import Published, ShopState

HOLDING_MARGIN = 1.5


def select(state: ShopState, event: AlternativeSelected) -> ShopState:
    plan = state.plan
    if plan is None or event.revision != plan.revision:
        current = f"the current plan is revision {plan.revision}" if plan else "the shop has no plan yet"
        raise InputError("stale_revision", f"revision {event.revision} cannot be chosen from: {current}", "revision")
    count = 0 if plan.stale else len(plan.schedules) - 1
    if not 0 <= event.index < count:
        offer = f"{count} alternatives, counted from 0" if count else "no alternatives"
        raise InputError("invalid_value", f"index is {event.index}, but revision {plan.revision} has {offer}", "index")
    return replace(state, selected=event.index, adopted=None, held_cost=_cost_that_holds(plan, event.index + 1))


def _cost_that_holds(plan: Published, schedule: int) -> float:
    """The cost of a move at which none of the plan's other schedules would be worth changing to from this one."""
    own, cost = plan.schedules[schedule], 0.0
    for other in plan.schedules:
        gain = sum(price * (own.objectives[name] - other.objectives[name]) for name, price in plan.costs.items())
        rows = zip(own.machines, own.starts, other.machines, other.starts, strict=True)
        # Only these are sure to count as moves: a later start may be within the tolerance.
        moves = sum(machine != new_machine or new_start < start for machine, start, new_machine, new_start in rows)
        cost = max(cost, HOLDING_MARGIN * gain / max(1, moves))
    return cost
