"""A dispatcher's action as an ordinary event, and what became of it."""

import time
from collections import OrderedDict
from typing import Any, NamedTuple

import msgspec
from aiokafka import ConsumerRecord
from msgspec.structs import replace

from paretoshop_schemas import InputError
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_schemas.codec.versions import is_of_version_3
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import Event, OperationPinned
from paretoshop_schemas.messages.request import Moment
from paretoshop_service.board.details import keeps_real_time
from paretoshop_service.board.documents import Document
from paretoshop_service.board.shops import Shops, name_in
from paretoshop_service.live.facts.apply import id_digest
from paretoshop_service.live.facts.history import History
from paretoshop_service.live.facts.records import Down, Facts, Up
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.facts.times import Times

ID_PREFIX = "board-"  # By it the board knows its own among all dead letters and results.
# The schema_version of each. One that needs no more says 1, so that it does not raise the version of the plans.
ACTIONS = {
    **dict.fromkeys(["operation_started", "operation_completed", "machine_down", "machine_up"], 1),
    **dict.fromkeys(["alternative_selected", "order_placed"], 1),
    **dict.fromkeys(["operation_pinned", "operation_unpinned", "resource_down", "resource_up", "what_if"], 2),
    "operation_progress": 2,
}
PROMPT_MS = 2000  # An action that comes this soon after its tap follows all that the shop knows.
MOST_REFUSALS, MOST_ANSWER_BYTES = 1000, 64 * 2**20


class _Identified(msgspec.Struct):
    event_id: str


class Delay(NamedTuple):
    """How long an action has waited in the browser, and the shop's now that its page showed at first."""

    milliseconds: int = 0
    shown_now: float | None = None


NO_DELAY = Delay()


def event_of(action: Any, shop_id: str, state: ShopState, delay: Delay = NO_DELAY) -> Event:
    """The action has the event's own fields and its id. Raises InputError."""
    if not isinstance(action, dict) or not isinstance(kind := action.get("type"), str) or kind not in ACTIONS:
        raise InputError("invalid_value", f"an action's type is one of {', '.join(ACTIONS)}")
    if not str(action.get("event_id")).startswith(ID_PREFIX):
        raise InputError("invalid_value", f"an action's event_id begins with {quote(ID_PREFIX)}")
    at = _moment_of(action, state, delay) if action.get("at") is None else action["at"]
    heading = {"shop_id": shop_id, "at": at, "schema_version": ACTIONS[kind]}
    event, warnings = decode_event(msgspec.json.encode(action | heading))
    if warnings:
        raise InputError("unknown_field", f"the action has an {warnings[0].removeprefix('ignored ')}")
    if isinstance(event, OperationPinned) and id_digest(event.event_id) not in state.recent_events:
        _check_is_waiting(event, state.facts)
    return replace(event, schema_version=3) if is_of_version_3(event) else event


def _check_is_waiting(pin: OperationPinned, facts: Facts) -> None:
    """The service would keep such a pin with a warning, but it would move nothing."""
    if order := facts.orders.get(pin.order_id):
        stints = History(facts).stints.get((pin.order_id, order.placed_at, pin.operation))
        if order.is_done(pin.operation) or (stints and stints[-1].stop is None):
            raise InputError("impossible_pin", "this work has started, so it can no longer be pinned")


def _moment_of(action: dict[str, Any], state: ShopState, delay: Delay) -> Moment:
    """That of the tap. It is counted back on the board's own clock, since a tablet's may be wrong."""
    facts, times = state.facts, Times(state.facts.definition.clock)
    at = facts.now
    if delay.shown_now is not None and delay.milliseconds > PROMPT_MS:
        at = min(at, times.tick(delay.shown_now))
    if keeps_real_time(state):
        at = max(at, 1000 * int(time.time() - delay.milliseconds / 1000))
    # Reports of one instant have no order. So one that undoes another of that instant is put just after it.
    earlier = []
    if action["type"] in ("machine_down", "machine_up", "operation_started"):
        own = [one for one in facts.reports if one.machine == action.get("machine")]
        earlier = [one.at for one in own if isinstance(one, Down | Up)]
    elif isinstance(resource := action.get("resource"), str):
        earlier = [one.at for one in facts.attendance.get(resource, ())]
    return times.moment(at + (1000 if times.has_clock else 1) * (at in earlier))


class Outcomes:
    """Each board reads them all, so it does not matter which one took the action."""

    def __init__(self, shops: Shops) -> None:
        self._shops = shops
        self._refusals: OrderedDict[tuple[str, str], str] = OrderedDict()
        self.answers: OrderedDict[str, Document] = OrderedDict()

    def take_dead_letter(self, record: ConsumerRecord) -> None:
        if ID_PREFIX.encode() not in (record.value or b""):
            return
        try:
            event_id = msgspec.json.decode(record.value, type=_Identified).event_id
        except (ValueError, RecursionError):
            return
        cause = dict(record.headers).get("cause") or b"the service gave no cause"
        self._refusals[name_in(record), event_id] = cause.decode(errors="replace")
        if len(self._refusals) > MOST_REFUSALS:
            self._refusals.popitem(last=False)

    def take_result(self, record: ConsumerRecord) -> None:
        if record.value and name_in(record).startswith(ID_PREFIX):
            self.answers[name_in(record)] = Document(record.value)
            while (
                len(self.answers) > 1 and sum(len(one.body) + 1024 for one in self.answers.values()) > MOST_ANSWER_BYTES
            ):
                self.answers.popitem(last=False)

    def of(self, shop_id: str, event_id: str) -> dict[str, Any]:
        known, plan = self._shops.states.get(shop_id), self._shops.plans.get(shop_id)
        if known and (digest := id_digest(event_id)) in (recent := known.state.recent_events):
            turn, published = known.state.turn - recent[::-1].index(digest), known.state.plan
            if published and plan and published.turn >= turn and plan.summary.revision >= published.revision:
                return {"status": "planned", "revision": published.revision}
            return {"status": "applied"}
        if (cause := self._refusals.get((shop_id, event_id))) is not None:
            return {"status": "refused", "cause": cause}
        is_behind = bool(not self._shops.is_loaded or self._shops.fault or (plan and self._shops.why_behind(shop_id)))
        return {"status": "answered"} if event_id in self.answers else {"status": "unknown", "is_behind": is_behind}
