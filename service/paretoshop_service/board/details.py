"""What the page needs beside a plan, which only the shop's state has. Times are numbers, as in the plan."""

from collections.abc import Iterator
from typing import Any

from paretoshop_schemas import Operation
from paretoshop_service.live.facts.history import History
from paretoshop_service.live.facts.outages import Outage, shortages_in
from paretoshop_service.live.facts.quantities import Lot, scrapped_at
from paretoshop_service.live.facts.records import Facts
from paretoshop_service.live.facts.routing import routings_of, steps_of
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


def last_heard_at(state: ShopState) -> int:
    """In Unix milliseconds: when the last event was sent, or when it happened if that is longer ago."""
    happened_at = state.facts.now if state.last_event_at is None else state.last_event_at
    sent_at = state.source.timestamp or happened_at
    return min(happened_at, sent_at) if keeps_real_time(state) else sent_at


def details_of(state: ShopState) -> dict[str, Any]:
    """Whatever has an id is in a list, since a script would take some ids as an object's own properties."""
    facts, history, times = state.facts, History(state.facts), Times(state.facts.definition.clock)

    def number(tick: int | None) -> float | None:
        return None if tick is None else times.number(tick)

    def outage(past: list[Outage]) -> dict[str, Any] | None:
        is_out = past and (past[-1].end is None or past[-1].end > facts.now)
        return {"since": number(past[-1].start), "until": number(past[-1].end)} if is_out else None

    def shortages(resource: str) -> list[dict[str, Any]]:
        current = (
            one for one in shortages_in(facts.attendance.get(resource, ())) if one.end is None or one.end > facts.now
        )
        return [{"amount": one.amount, "until": number(one.end)} for one in current]

    return {
        "keeps_real_time": keeps_real_time(state),
        "machines": [
            {
                "id": one.id,
                "down": outage(history.outages[one.id]),
                "is_shared": bool(one.unlimited or one.batch_capacity),
            }
            for one in facts.definition.machines
        ],
        "resources": [
            {
                "id": one.id,
                "capacity": one.capacity,
                "down": outage(history.absences[one.id]),
                "shortages": shortages(one.id),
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
                "waits_for": order.waits_for,
            }
            for name, order in facts.orders.items()
        ],
        "work": list(_work_with_news(facts, history, times)),
    }


def _work_with_news(facts: Facts, history: History, times: Times) -> Iterator[dict[str, Any]]:
    """The operations of open orders of which there is more to tell than their rows do."""
    routings = routings_of(facts.definition)
    started = {work[0] for work in history.stints}
    for name, order in facts.orders.items():
        if not (name in started or order.completed or order.listed_done or order.progress or order.pins):
            continue
        steps = steps_of(order, routings)
        lot = Lot(order, steps)
        for step in (step.id for step in steps):
            stints = history.stints.get((name, order.placed_at, step))
            progress = order.progress.get(step)
            pin = order.pins.get(step)
            news = {
                "pieces": None if lot.pieces_for(step) == order.quantity else lot.pieces_for(step),
                "quantity_done": progress.quantity_done if progress else None,
                "scrapped": scrapped_at(order, step) or None,
                "pin": {"machine": pin.machine, "start": times.number(pin.start)} if pin and pin.machine else None,
            }
            if stints and stints[-1].was_broken_off and not order.is_done(step):
                news["interrupted"] = {"machine": stints[-1].start.machine, "at": times.number(stints[-1].stop or 0)}
            if known := {key: value for key, value in news.items() if value is not None}:
                yield {"job": name, "operation": step} | known


def _route(steps: list[Operation]) -> list[tuple[str, list[str]]]:
    return [(step.id, list(dict.fromkeys(option.machine for option in step.options))) for step in steps]
