"""The schedule with which a what-if answered for some orders. If they are then placed as tried, it becomes the plan."""

import hashlib

import msgspec
from msgspec.structs import replace

from paretoshop_schemas.messages.event import Event, OrderPlaced
from paretoshop_service.live.facts.state import Published, Quote, ShopState

MOST_QUOTES = 5


def quote_for(real: ShopState, events: list[Event], answer: Published) -> Quote | None:
    """None unless the what-if only places orders."""
    orders = [_digest(event) for event in events if isinstance(event, OrderPlaced)]
    if not orders or len(orders) < len(events):
        return None
    schedule = replace(answer, schedules=answer.schedules[:1], ends={}, presumed={}, weeks=[])
    return Quote(real.facts.definition.shop_id, real.turn, orders, schedule)


def with_quote(state: ShopState, quote: Quote) -> ShopState:
    """It is of no use if the shop has changed since the question."""
    if quote.turn != state.turn or quote in state.quotes:
        return state
    return replace(state, quotes=[*state.quotes, quote][-MOST_QUOTES:])


def keeping_the_plan(state: ShopState) -> ShopState:
    """For an event that changes nothing, after which more search must not move any work either."""
    if state.plan is None or state.needs_plan or state.plan.stale:
        return state
    schedule = replace(state.plan, schedules=state.plan.schedules[:1], ends={}, presumed={}, weeks=[])
    return replace(state, adopted=Quote(state.facts.definition.shop_id, state.turn + 1, [], schedule))


def without_kept_plan(state: ShopState) -> ShopState:
    """Undoes that for the next event, which the plan must be free to follow."""
    is_kept = state.adopted and state.plan and state.adopted.schedule.made_at == state.plan.made_at
    return replace(state, adopted=None) if is_kept else state


def after_event(state: ShopState, event: Event) -> ShopState:
    """For a state whose `turn` counts the event. Only the quotes that foresaw it still hold."""
    if not state.quotes:
        return state
    digest = _digest(event) if isinstance(event, OrderPlaced) else None
    holding = [
        replace(quote, turn=state.turn, orders=[one for one in quote.orders if one != digest])
        for quote in state.quotes
        if digest in quote.orders
    ]
    if not holding:
        return replace(state, quotes=[])
    return replace(state, quotes=[quote for quote in holding if quote.orders], adopted=holding[-1], selected=None)


def _digest(event: OrderPlaced) -> str:
    return hashlib.blake2b(msgspec.json.encode(event.order), digest_size=9).hexdigest()
