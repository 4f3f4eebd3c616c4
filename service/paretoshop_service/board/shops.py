"""The shops as the board knows them: each one's current plan, and the state that the service stored with it."""

import asyncio
import functools
import time
from collections.abc import Collection
from typing import NamedTuple

import msgspec
from aiokafka import ConsumerRecord

from paretoshop_schemas.messages.plan import Staleness
from paretoshop_service.board.details import details_of, keeps_real_time, last_heard_at
from paretoshop_service.board.documents import Document
from paretoshop_service.kafka.headers import SOURCE_PARTITION
from paretoshop_service.live.facts.clock import at_wall_clock
from paretoshop_service.live.facts.history import History
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.facts.times import HOUR_MS
from paretoshop_service.live.storage.encoding import decode_state
from paretoshop_service.live.storage.question import is_question
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.logs import log

# A plan is due a second after the budget. It counts as overdue once twice the budget and this much have passed.
PATIENCE_SECONDS = 10


class _Rows(msgspec.Struct):
    operations: list[msgspec.Raw]


class _Explanation(msgspec.Struct, frozen=True):
    late_jobs: tuple[msgspec.Raw, ...] = ()


class _Alternative(msgspec.Struct):
    objectives: msgspec.Raw
    explanation: _Explanation = _Explanation()


class _Outline(msgspec.Struct):
    """Of a plan. The rest of it is passed on unread."""

    shop_id: str
    revision: int
    now: int | float
    chosen: _Rows
    running: list[msgspec.Raw]
    late_orders: list[msgspec.Raw]
    unscheduled: list[msgspec.Raw]
    now_at: str | None = None
    stale: Staleness | None = None


class Summary(msgspec.Struct):
    """An entry of `GET /api/shops`. Its fields are promised."""

    shop_id: str
    revision: int
    now: int | float
    now_at: str | None
    operations: int
    running: int
    late_orders: int
    unscheduled: int
    stale: bool


class CurrentPlan(NamedTuple):
    summary: Summary
    document: Document
    abridged: Document  # What a page needs until somebody looks at an alternative.
    partition: int | None  # of the shop's events


class KnownState:
    def __init__(self, state: ShopState, earlier: "KnownState | None") -> None:
        self.state = state
        is_same_plan = earlier is not None and earlier.state.plan == state.plan
        # The details go with a plan, so pages need not fetch them again for each event.
        self.of_plan: Documents = earlier.of_plan if earlier and is_same_plan else Documents(state)
        waiting_since = earlier._waiting_since if earlier and is_same_plan else None
        self._waiting_since: float | None = (waiting_since or time.monotonic()) if state.needs_plan else None

    @property
    def is_overdue(self) -> bool:
        patience = PATIENCE_SECONDS + 2 * self.state.facts.definition.budget_seconds
        return self._waiting_since is not None and time.monotonic() > self._waiting_since + patience

    @property
    def silent_hours(self) -> int:
        """Whole hours since the shop's last event."""
        return max(0, int(1000 * time.time() - last_heard_at(self.state)) // HOUR_MS)

    @property
    def machines_down(self) -> list[str]:
        now: float = self.state.facts.now
        if keeps_real_time(self.state):
            now = max(now, 1000 * time.time())
        return [name for name, end in self._ends_of_outages.items() if end is None or end > now]

    @functools.cached_property
    def _ends_of_outages(self) -> dict[str, int | None]:
        facts = self.state.facts
        outages = History(facts).outages
        return {one.id: outages[one.id][-1].end for one in facts.definition.machines if outages[one.id]}


class Documents:
    """What pages fetch of one state. Each is made when the first page asks for it."""

    def __init__(self, state: ShopState) -> None:
        self._state = state

    @functools.cached_property
    def details(self) -> Document:
        return Document(msgspec.json.encode(details_of(self._state)))

    @functools.cached_property
    def weeks(self) -> asyncio.Task[Document]:
        return asyncio.create_task(asyncio.to_thread(self._weeks))

    def _weeks(self) -> Document:
        from paretoshop_service.live.floor.weeks import past_weeks  # Numba is slow to import.

        return Document(msgspec.json.encode(past_weeks(at_wall_clock(self._state, time.time()))))


class Shops:
    """`fault` is why Kafka cannot be read now. `unread` has the partitions of events that nobody reads."""

    def __init__(self) -> None:
        self.plans: dict[str, CurrentPlan] = {}
        self.states: dict[str, KnownState] = {}
        self.is_loaded = False
        self.fault: str | None = None
        self.unread: set[int] = set()
        self.is_service_stopped = False
        self._news = asyncio.Event()

    @property
    def news(self) -> asyncio.Event:
        """It is set at the next change."""
        return self._news

    def announce(self) -> None:
        news, self._news = self._news, asyncio.Event()
        news.set()

    def take_plan(self, record: ConsumerRecord) -> None:
        name = name_in(record)
        self.plans.pop(name, None)
        try:
            if record.value is not None:
                self.plans[name] = _current_plan(name, record)
        except (ValueError, RecursionError) as error:
            log.warning("a record is not a plan, so its shop is not shown", offset=record.offset, cause=str(error))
        self.announce()

    def take_state(self, record: ConsumerRecord) -> None:
        if is_question(record.key):
            return
        earlier = self.states.pop(name_in(record), None)
        try:
            if record.value is not None:
                self.states[name_in(record)] = KnownState(decode_state(record.value), earlier)
        except (ValueError, RecursionError, ServiceError) as error:
            log.warning("a state cannot be read, so only its plan is shown", offset=record.offset, cause=str(error))
        self.announce()

    def finish_loading(self, planned: Collection[str], stored: Collection[str]) -> None:
        """The shops that were not found again were deleted while Kafka was away."""
        self.plans = {name: plan for name, plan in self.plans.items() if name in planned}
        self.states = {name: state for name, state in self.states.items() if name in stored}
        self.is_loaded, self.fault = True, None
        self.announce()

    def whole_revision(self, name: str) -> int:
        """The latest that has both its plan and its state here. They come from two topics, so either may be first."""
        revision, known = self.plans[name].summary.revision, self.states.get(name)
        return min(revision, known.state.plan.revision) if known and known.state.plan else revision

    def why_behind(self, name: str) -> str | None:
        """Whether the plan lacks events that it should have by now, though it does not say so itself."""
        if self.is_service_stopped or self.plans[name].partition in self.unread:
            return "unread"
        return "overdue" if name in self.states and self.states[name].is_overdue else None


def name_in(record: ConsumerRecord) -> str:
    return bytes(record.key or b"").decode(errors="replace")


def _current_plan(name: str, record: ConsumerRecord) -> CurrentPlan:
    plan = msgspec.json.decode(record.value, type=_Outline)
    if plan.shop_id != name:
        raise ValueError("its key is not its shop_id")
    summary = Summary(
        name,
        plan.revision,
        plan.now,
        plan.now_at,
        operations=len(plan.chosen.operations),
        running=len(plan.running),
        late_orders=len(plan.late_orders),
        unscheduled=len(plan.unscheduled),
        stale=plan.stale is not None,
    )
    partition = dict(record.headers).get(SOURCE_PARTITION)
    return CurrentPlan(
        summary, Document(record.value), Document(_abridged(record.value)), int(partition) if partition else None
    )


def _abridged(plan: bytes) -> bytes:
    """The alternatives' rows are most of a plan. Each keeps its objectives, and gains the count of its late jobs."""
    fields = msgspec.json.decode(plan, type=dict[str, msgspec.Raw])
    alternatives = [
        {"objectives": one.objectives, "operations": [], "late_count": len(one.explanation.late_jobs)}
        for one in msgspec.json.decode(fields.get("alternatives", b"[]"), type=list[_Alternative])
    ]
    return msgspec.json.encode({**fields, "alternatives": alternatives})
