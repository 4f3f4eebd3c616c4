"""A partition of shop events. States, plans, answers, dead letters and the offset go into one transaction."""

import asyncio
import time
from collections.abc import Container, Iterable

from aiokafka import ConsumerRecord, TopicPartition
from msgspec.structs import replace

from paretoshop_schemas import Error, InputError, encode
from paretoshop_schemas.codec.event_decoding import decode_event, what_if_heading
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import (
    MachineDown,
    OrderPlaced,
    OrdersSynced,
    ResourceDown,
    ShopDefined,
    ShopDeleted,
    WhatIf,
)
from paretoshop_service.delivery.commit import Claim, RefusedError
from paretoshop_service.delivery.dead_letter import DeadLetter
from paretoshop_service.delivery.events.live_shop import Draft, LiveShop
from paretoshop_service.delivery.events.notices import plans_to_mark
from paretoshop_service.delivery.events.questions import Questions
from paretoshop_service.delivery.events.state_log import Entry, StateLog, state_output
from paretoshop_service.delivery.partition import Partition, Surroundings
from paretoshop_service.delivery.replies import Reply
from paretoshop_service.kafka.batches import CutValue
from paretoshop_service.kafka.clients import Link, Output
from paretoshop_service.kafka.headers import SOURCE_PARTITION, kept_headers
from paretoshop_service.kafka.topics import message_limit
from paretoshop_service.live.facts.apply import apply
from paretoshop_service.live.facts.clock import at_wall_clock
from paretoshop_service.live.facts.outcomes import newly_finished
from paretoshop_service.live.facts.quotes import with_quote
from paretoshop_service.live.facts.records import FinishedOrder
from paretoshop_service.live.facts.state import ShopState, Source
from paretoshop_service.live.facts.validation import unknown_shop
from paretoshop_service.live.storage.encoding import encode_state
from paretoshop_service.live.storage.export import decode_export, imported, is_export
from paretoshop_service.live.storage.question import having_heard, is_question
from paretoshop_service.workers.shedding import shed_for_topic

# Each commit writes a shop's whole state, so events are gathered for a moment after one.
GATHER_SECONDS = 0.1
# After large states, events that nothing else goes with are gathered for longer. Until then their topic keeps them.
STATE_BYTES_PER_SECOND, LONGEST_GATHER_SECONDS = 100_000, 10
MOST_LETTER_BYTES = 8 * 2**20
# After a state was refused as too large, orders may fill this share of its size, until the topic is tried again.
CEILING_SHARE, CEILING_SECONDS = 0.7, 600


class EventPartition(Partition):
    """Events are applied as they are read. A new claim goes back to what is committed, and reads the rest again."""

    def __init__(self, name: TopicPartition, surroundings: Surroundings) -> None:
        super().__init__(name, surroundings)
        self.shops: dict[str, LiveShop] = {}
        self._states = StateLog()
        self._questions = Questions(name.partition, surroundings, self._has_news.set)
        self._position = self._committed = 0
        self._has_uncommitted = False  # Also while events that failed to commit wait to be read again.
        self._changed: set[str] = set()
        self._deleted: set[str] = set()
        self._outcomes: list[str] = []
        self._finished: list[FinishedOrder] = []
        self._letters: dict[int, DeadLetter] = {}  # They outlive a claim, in the form that their topic takes.
        self._gathers_until = 0.0
        self._reminder: asyncio.TimerHandle | None = None
        self._ceilings: dict[str, tuple[int, float]] = {}

    @property
    def is_idle(self) -> bool:
        is_planning = any(shop.draft for shop in self.shops.values())
        return self._position == self._committed and not is_planning and self._questions.is_idle

    @property
    def wants_records(self) -> bool:
        return not self._around.pool.is_draining and sum(one.size for one in self._due_letters()) < MOST_LETTER_BYTES

    @property
    def held(self) -> int:
        return len(self._outcomes)

    @property
    def _owes_answers(self) -> bool:
        return self._has_uncommitted

    def accept(self, record: ConsumerRecord) -> None:
        try:
            self._outcomes.append(self._apply(record))
            self._letters.pop(record.offset, None)
        except Exception as error:
            if not isinstance(error, InputError):
                self._log.exception("an event could not be applied", offset=record.offset)
                error = InputError("internal_error", "the event could not be applied; the log has the traceback")
            self._refuse(record, error)
            self._outcomes.append("refused")
        self._position, self._has_uncommitted = record.offset + 1, True
        self._has_news.set()

    def pass_to(self, position: int) -> None:
        if position > self._position:
            self._position = position
            self._has_news.set()

    def _start_over(self, position: int) -> None:
        self._position, self._letters = position, {}
        self._has_news.set()

    def abandon(self) -> None:
        self._questions.abandon()
        while self.shops:
            self.shops.popitem()[1].abandon()

    def _refuse(self, record: ConsumerRecord, error: InputError) -> None:
        if heading := what_if_heading(record.value):
            self._questions.reject(record, *heading, error)
            return
        self._log.warning("event refused", offset=record.offset, code=error.code, cause=error.message)
        letter = DeadLetter(self._around.settings.dead_letters_topic, record, Error(error.code, error.message))
        self._letters.setdefault(record.offset, letter)

    def _apply(self, record: ConsumerRecord) -> str:
        if isinstance(record.value, CutValue):
            raise record.value.error()
        if is_export(record.value):
            return self._import(record, decode_export(record.value))
        event, warnings = decode_event(record.value)
        shop = self._shop_for(record, event.shop_id)
        if shop and _has_seen(shop.state, record):
            return "repeated"
        if isinstance(event, WhatIf):
            return self._ask(record, event, shop)
        if shop and isinstance(event, ShopDeleted):
            self.shops.pop(shop.id).abandon()
            self._changed.add(shop.id)
            self._deleted.add(shop.id)
            return "applied"
        before = shop.state if shop else None
        if (state := apply(before, event, record.timestamp, warnings)) is before:
            return "repeated"
        self._check_size(
            event.shop_id, state, may_be_refused=isinstance(event, OrderPlaced | OrdersSynced | ShopDefined)
        )
        self._finished += newly_finished(before.facts, state.facts) if before else []
        return self._take(record, state, is_breakdown=isinstance(event, MachineDown | ResourceDown))

    def _ask(self, record: ConsumerRecord, event: WhatIf, shop: LiveShop | None) -> str:
        if shop is None:
            raise unknown_shop(event.shop_id)
        if (state := having_heard(shop.state, record.value)) is shop.state:
            return "repeated"
        self._questions.ask(record, event.event_id, event.schema_version, at_wall_clock(shop.state, time.time()))
        shop.state = state
        self._changed.add(shop.id)
        return "applied"

    def _import(self, record: ConsumerRecord, state: ShopState) -> str:
        if shop := self._shop_for(record, state.facts.definition.shop_id):
            if _has_seen(shop.state, record):
                return "repeated"
            raise InputError("repeated_id", f"shop {quote(shop.id)} exists already; delete it first to replace it")
        self._check_size(state.facts.definition.shop_id, state, may_be_refused=True)
        return self._take(record, imported(state))

    def _shop_for(self, record: ConsumerRecord, shop_id: str) -> LiveShop | None:
        if record.key != shop_id.encode():
            key = "no key" if record.key is None else f"the key {quote(record.key[:200].decode(errors='replace'))}"
            raise InputError("wrong_key", f"the record has {key}, but must have its shop_id, {quote(shop_id)}")
        return self.shops.get(shop_id)

    def _take(self, record: ConsumerRecord, state: ShopState, is_breakdown: bool = False) -> str:
        state = replace(state, source=Source(record.offset, record.timestamp, kept_headers(record)))
        name = state.facts.definition.shop_id
        shop = self.shops[name] = self.shops.get(name) or LiveShop(state, self._around, self._has_news.set)
        shop.take(state, is_breakdown)
        self._changed.add(name)
        return "applied"

    def _check_size(self, shop_id: str, state: ShopState, may_be_refused: bool) -> None:
        ceiling, until = self._ceilings.get(shop_id, (0, 0))
        if may_be_refused and time.monotonic() <= until and len(encode_state(state)) > ceiling:
            topic = self._around.settings.state_topic
            raise InputError("too_large", f"the shop's state would outgrow {topic}; raise its max.message.bytes")

    async def _start_from(self, claim: Claim) -> None:
        settings = self._around.settings
        states, questions = await self._states.restore(settings, self.name.partition, claim.committed.metadata)
        self._questions.restore(questions)
        for name in self.shops.keys() - states.keys():
            self.shops.pop(name).abandon()
        for name, state in states.items():
            self.shops[name] = self.shops.get(name) or LiveShop(state, self._around, self._has_news.set)
            self.shops[name].restore(state)
        self._has_uncommitted = self._position > claim.committed.offset
        self._position = self._committed = claim.committed.offset
        self._letters = {offset: letter for offset, letter in self._letters.items() if offset >= self._position}
        self._changed, self._deleted, self._outcomes, self._finished = set(), set(), [], []

    async def _commit_news(self, claim: Claim, link: Link) -> bool:
        stale = await plans_to_mark(self._around.settings, self.shops.values())
        stale = {shop: last for shop, last in stale.items() if self.shops.get(shop.id) is shop}
        drafts = {shop: shop.draft for shop in self.shops.values() if shop.draft and shop.draft.sent}
        asked, answered = self._questions.unstored(), self._questions.answered()
        if not (drafts or stale or asked or answered or self._has_events_to_commit()):
            return False
        # All is gathered before the first wait, since events go on being applied meanwhile.
        settings, position, letters = self._around.settings, self._position, self._due_letters()
        outcomes, finished = self._outcomes, self._finished
        self._keep_quotes(answered.values())
        plans = [self._publish(shop, draft) for shop, draft in drafts.items()]
        plans += [self._record(shop, encode(shop.give_notice(last)), shop.state.source) for shop, last in stale.items()]
        # A deleted shop's plan goes first, since the shop may have been defined and planned again.
        plans[:0] = [Output(settings.plans_topic, name.encode(), None, []) for name in self._deleted]
        keys = {*(name.encode() for name in self._changed), *self._states.left_behind(), *asked}
        states = {key: self._entry(key) for key in keys} | dict.fromkeys(answered)
        self._changed, self._deleted, self._outcomes, self._finished = set(), set(), [], []
        try:
            outputs = [state_output(settings, self.name.partition, key, entry) for key, entry in states.items()]
            pause = sum(len(one.value or b"") for one in outputs) / STATE_BYTES_PER_SECOND
            outputs += [*plans, *(letter.output() for letter in letters)]
            outputs += [output for reply in answered.values() for output in reply.outputs()]
            await self._commit(claim, outputs, position, lambda offsets: self._states.note(states, offsets))
        except RefusedError as refusal:
            if not await self._questions.give_way(refusal, link):
                await self._give_way(refusal, letters, drafts, stale, link)
            raise
        self._committed, self._has_uncommitted = position, self._position > position
        self._letters = {offset: letter for offset, letter in self._letters.items() if offset >= position}
        self._questions.note_commit(asked, answered)
        for reply in answered.values():
            reply.count(self._around.metrics, self._log)
        for outcome in outcomes:
            self._around.metrics.events.labels(outcome).inc()
        self._around.metrics.finished_orders.inc(len(finished))
        self._around.metrics.finished_late_orders.inc(sum(order.is_late for order in finished))
        for letter in letters:
            self._around.metrics.dead_letters.labels("events", letter.code).inc()
        for shop, draft in drafts.items():
            self._log.info("planned", shop_id=shop.id, revision=shop.state.plan and shop.state.plan.revision)
            shop.finish(draft)
        self._gathers_until = time.monotonic() + min(pause, LONGEST_GATHER_SECONDS)
        await asyncio.sleep(GATHER_SECONDS)
        return True

    def _has_events_to_commit(self) -> bool:
        if self._position == self._committed:
            return False
        is_awaited = self._deleted or self._due_letters() or self._around.pool.is_draining
        if is_awaited or time.monotonic() >= self._gathers_until:
            return True
        if self._reminder:
            self._reminder.cancel()
        self._reminder = asyncio.get_running_loop().call_later(GATHER_SECONDS, self._has_news.set)
        return False

    def _keep_quotes(self, replies: Iterable[Reply]) -> None:
        """They are stored with the answers, so they are there for any order that is placed in response."""
        for offer in filter(None, (reply.answer.quote for reply in replies)):
            if shop := self.shops.get(offer.shop_id):
                shop.state = with_quote(shop.state, offer)
                self._changed.add(shop.id)

    def _entry(self, key: bytes) -> Entry:
        if is_question(key):
            return self._questions.stored(key)
        return shop.state if (shop := self.shops.get(key.decode(errors="replace"))) else None

    def _due_letters(self) -> list[DeadLetter]:
        return [letter for offset, letter in self._letters.items() if offset < self._position]

    def _publish(self, shop: LiveShop, draft: Draft) -> Output:
        assert draft.sent and draft.sent.published and draft.snapshot
        shop.state = shop.state.with_plan(draft.sent.published)
        return self._record(shop, draft.sent.result, draft.snapshot.source)

    def _record(self, shop: LiveShop, plan: bytes, source: Source) -> Output:
        self._changed.add(shop.id)
        headers = [*source.headers, (SOURCE_PARTITION, str(self.name.partition).encode())]
        return Output(self._around.settings.plans_topic, shop.id.encode(), plan, headers)

    async def _give_way(
        self,
        refusal: RefusedError,
        letters: list[DeadLetter],
        drafts: dict[LiveShop, Draft],
        stale: Container[LiveShop],
        link: Link,
    ) -> None:
        settings, (topic, key, value, *_) = self._around.settings, refusal.output
        if topic == settings.dead_letters_topic:
            for letter in letters:
                if letter.output() == refusal.output:
                    letter.give_way(refusal)
            return
        name, limit = (key or b"").decode(), await message_limit(link.admin, topic)
        shop = self.shops.get(name)
        if shop and shop in stale:  # A notice with no schedule would fit, but would take the last one from its readers.
            self._log.warning("the plan is too large to be marked as stale", shop_id=name, refused_by=topic)
            shop.put_off_notice()
            return
        draft = drafts.get(shop) if shop else None
        if not (shop and draft and draft.sent):
            self._ceilings[name] = round(CEILING_SHARE * len(value or b"")), time.monotonic() + CEILING_SECONDS
            self.fault = f"the state of shop {quote(name)} is too large for {topic}; raise its max.message.bytes"
            return
        # A state holds its plan's alternatives too, in a form whose size the plan's does not tell.
        whole, known_limit = draft.answer.result(), limit if topic == settings.plans_topic else None
        if smaller := await asyncio.to_thread(shed_for_topic, whole.result, draft.sent.result, topic, known_limit):
            draft.sent = whole.shed_to(smaller)
        else:
            # With no size in it, since each new message is a new notice, and each retry has another size.
            problem = f"even with no alternatives, the plan is too large for {topic}; raise its max.message.bytes"
            shop.fail(draft, Error("result_too_large", problem + (f", which is {limit:,}" if limit else "")))


def _has_seen(state: ShopState, record: ConsumerRecord) -> bool:
    """As after a reset of the group's offsets."""
    return bool(record.offset <= state.source.offset and record.timestamp <= state.source.timestamp)
