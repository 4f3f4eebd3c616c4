"""What the page needs beside a plan, which only the shop's state has. Times are numbers, as in the plan."""

from collections import defaultdict
from typing import Any

from paretoshop_schemas import Operation
from paretoshop_service.live.facts.history import History
from paretoshop_service.live.facts.outages import Outage, shortages_in
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.facts.times import DAY_MS, Times

# How far a shop's now may lie behind and ahead of its last event's record, if it keeps real time.
MOST_BEHIND_MS, MOST_AHEAD_MS = 14 * DAY_MS, DAY_MS


def keeps_real_time(state: ShopState) -> bool:
    """As opposed to a replay or a simulation, whose now must not be made to leap to today."""
    if state.facts.definition.real_time:
        return True
    lead = state.facts.now - state.source.timestamp
    return state.facts.definition.clock is not None and -MOST_BEHIND_MS <= lead <= MOST_AHEAD_MS


def details_of(state: ShopState) -> dict[str, Any]:
    """Whatever has an id is in a list, since a script would take some ids as an object's own properties."""
    facts, history, times = state.facts, History(state.facts), Times(state.facts.definition.clock)

    def number(tick: int | None) -> float | None:
        return None if tick is None else times.number(tick)

    def outage(past: list[Outage]) -> dict[str, Any] | None:
        is_out = past and (past[-1].end is None or past[-1].end > facts.now)
        return {"since": number(past[-1].start), "until": number(past[-1].end)} if is_out else None

    def missing(resource: str) -> int:
        shortages = shortages_in(facts.attendance.get(resource, ()))
        return sum(one.amount for one in shortages if one.end is None or one.end > facts.now)

    held_at = defaultdict(list)
    for start in (stints[-1].start for stints in history.stints.values() if stints[-1].stop is None):
        for hold in start.holds:
            if hold.first is None or start.at + hold.first > facts.now:
                held_at[hold.resource].append(start.machine)

    return {
        "keeps_real_time": keeps_real_time(state),
        "machines": [{"id": one.id, "down": outage(history.outages[one.id])} for one in facts.definition.machines],
        "resources": [
            {
                "id": one.id,
                "capacity": one.capacity,
                "down": outage(history.absences[one.id]),
                "missing": missing(one.id),
                "held_at": held_at[one.id],
            }
            for one in facts.definition.resources
        ],
        "products": [{"id": one.id, "route": _route(one.operations)} for one in facts.definition.products],
        "orders": [
            {
                "id": name,
                "product": order.product,
                "route": None if order.steps is None else _route(order.steps),
                "quantity": order.quantity,
                "due": number(order.due),
                "waits_for": order.waits_for,
            }
            for name, order in facts.orders.items()
        ],
    }


def _route(steps: list[Operation]) -> list[tuple[str, list[str]]]:
    return [(step.id, [option.machine for option in step.options]) for step in steps]
