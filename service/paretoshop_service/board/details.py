"""What the page needs beside a plan, which only the shop's state has. Times are numbers, as in the plan."""

from collections import defaultdict
from typing import Any

from paretoshop_schemas import Operation
from paretoshop_schemas.timeline import tidy
from paretoshop_service.live.facts.history import History
from paretoshop_service.live.facts.outages import Outage, shortages_in
from paretoshop_service.live.facts.records import Started
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.facts.stocks import balances, receipts_ahead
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

    held_at: dict[str, list[str]] = defaultdict(list)
    for start in (stints[-1].start for stints in history.stints.values() if stints[-1].stop is None):
        for resource in _held_by(state, start):
            if start.machine not in held_at[resource]:
                held_at[resource].append(start.machine)

    return {
        "keeps_real_time": keeps_real_time(state),
        "machines": [
            {
                "id": one.id,
                "down": outage(history.outages[one.id]),
                "unlimited": one.unlimited,
                "batch_capacity": one.batch_capacity,
            }
            for one in facts.definition.machines
        ],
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
        "materials": [
            {
                "id": name,
                "stock": tidy(stock),
                "receipts": [(number(at), quantity) for at, quantity in receipts_ahead(facts, name, facts.now)],
            }
            for name, stock in balances(facts, facts.now).items()
        ],
        "products": [{"id": one.id, "route": _route(one.operations)} for one in facts.definition.products],
        "orders": [
            {
                "id": name,
                "product": order.product,
                "route": None if order.steps is None else _route(order.steps),
                "quantity": order.quantity,
                "due": number(order.due),
                "deadline": number(order.deadline),
                "waits_for": order.waits_for,
            }
            for name, order in facts.orders.items()
        ],
    }


def _held_by(state: ShopState, start: Started) -> list[str]:
    """Who has running work at the shop's now, after the handovers that the plan presumes."""
    now = state.facts.now
    held = {
        need: one.resource for need, one in enumerate(start.holds) if one.first is None or start.at + one.first > now
    }
    name, _, step = start.work
    if any(hold.rota for hold in start.holds) and (place := state.placement_of(name, step)):
        held |= {need: who for need, at, who in place.details.handovers if start.at < at <= now}
    return list(held.values())


def _route(steps: list[Operation]) -> list[tuple[str, list[str]]]:
    return [(step.id, list(dict.fromkeys(option.machine for option in step.options))) for step in steps]
