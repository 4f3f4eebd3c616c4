"""A dispatcher's action as an ordinary event, and what became of it."""

import time
from collections import OrderedDict
from typing import Any

import msgspec
from aiokafka import ConsumerRecord

from paretoshop_schemas import InputError
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import Event
from paretoshop_schemas.messages.request import Moment
from paretoshop_service.board.details import keeps_real_time
from paretoshop_service.board.documents import Document
from paretoshop_service.board.shops import Shops, name_in
from paretoshop_service.live.facts.apply import id_digest
from paretoshop_service.live.facts.records import Down, Up
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.facts.times import Times

ID_PREFIX = "board-"  # By it the board knows its own among all dead letters and results.
# The schema_version of each. One that needs no more says 1, so that it does not raise the version of the plans.
ACTIONS = {
    **dict.fromkeys(["operation_started", "operation_completed", "machine_down", "machine_up"], 1),
    **dict.fromkeys(["alternative_selected", "order_placed"], 1),
    **dict.fromkeys(["operation_pinned", "operation_unpinned", "resource_down", "resource_up", "what_if"], 2),
}
MOST_REFUSALS, MOST_ANSWER_BYTES = 1000, 64 * 2**20


class _Identified(msgspec.Struct):
    event_id: str


def event_of(action: Any, shop_id: str, state: ShopState) -> Event:
    """The action has the event's own fields and its id. Raises InputError."""
    if not isinstance(action, dict) or not isinstance(kind := action.get("type"), str) or kind not in ACTIONS:
        raise InputError("invalid_value", f"an action's type is one of {', '.join(ACTIONS)}")
    if not str(action.get("event_id")).startswith(ID_PREFIX):
        raise InputError("invalid_value", f"an action's event_id begins with {quote(ID_PREFIX)}")
    at = _moment_of(action, state) if action.get("at") is None else action["at"]
    heading = {"shop_id": shop_id, "at": at, "schema_version": ACTIONS[kind]}
    event, warnings = decode_event(msgspec.json.encode(action | heading))
    if warnings:
        raise InputError("unknown_field", f"the action has an {warnings[0].removeprefix('ignored ')}")
    return event


def _moment_of(action: dict[str, Any], state: ShopState) -> Moment:
    facts, times = state.facts, Times(state.facts.definition.clock)
    at = max(facts.now, 1000 * int(time.time())) if keeps_real_time(state) else facts.now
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
        return {"status": "answered" if event_id in self.answers else "unknown"}
