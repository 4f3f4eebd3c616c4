"""The board's reading of Kafka. After any fault it begins anew, since it has nothing to lose."""

import asyncio
import contextlib
import time
from collections.abc import Callable

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient

from paretoshop_schemas import InputError
from paretoshop_service.board.actions import Outcomes
from paretoshop_service.board.shops import Shops, name_in
from paretoshop_service.kafka.clients import BROKER_FAULTS, DEADLINE_SECONDS, open_admin, open_reader
from paretoshop_service.kafka.diagnosis import BrokerError, describe
from paretoshop_service.kafka.reading import bounds, follow, newest_first
from paretoshop_service.kafka.topics import partition_counts
from paretoshop_service.live.storage.question import is_question
from paretoshop_service.runtime.errors import first_cause
from paretoshop_service.runtime.logs import log
from paretoshop_service.runtime.retry import Backoff
from paretoshop_service.runtime.settings import BoardSettings

PING_SECONDS, PING_TIMEOUT_SECONDS = 1, 5
REST_SECONDS = 0.03  # Each plan may wait this long.
# Longer than a rebalance after a replica's death takes.
UNREAD_SECONDS = 20
# Into results and dead letters, for those that came while the board was away.
LOOK_BACK_OFFSETS = 100

Spans = dict[TopicPartition, tuple[int, int]]


class Feed:
    def __init__(self, settings: BoardSettings, shops: Shops, outcomes: Outcomes | None) -> None:
        """With no `outcomes`, as on a board that only reads, it leaves results and dead letters alone."""
        self._settings, self._shops = settings, shops
        self._takers: dict[str, Callable[[ConsumerRecord], None]] = {
            settings.plans_topic: shops.take_plan,
            settings.state_topic: shops.take_state,
        }
        if outcomes:
            self._takers[settings.results_topic] = outcomes.take_result
            self._takers[settings.dead_letters_topic] = outcomes.take_dead_letter
        self._found: dict[str, set[str]] = {}  # The keys of each compacted topic whose latest record is known.
        self._stood_since: dict[int, tuple[int, float]] = {}
        self._served_at = time.monotonic()
        self._backoff = Backoff()

    async def run(self) -> None:
        while True:
            try:
                await self._read()
            except Exception as error:
                cause = first_cause(error)
                if not isinstance(cause, (*BROKER_FAULTS, InputError)):
                    log.exception("connecting anew after an unexpected error")
                self._note(cause)
                await self._backoff.wait()

    def _note(self, error: BaseException) -> None:
        if (fault := describe(error, "Describe and Read")) != self._shops.fault:
            log.warning("waiting for Kafka", cause=fault)
        self._shops.fault = fault
        self._shops.announce()

    async def _read(self) -> None:
        settings = self._settings
        async with open_admin(settings) as admin, open_reader(settings) as reader:
            async with asyncio.timeout(DEADLINE_SECONDS):
                partitions = await self._partitions(admin)
            spans = await bounds(reader, [one for one in partitions if one.topic in self._takers])
            for partition, (oldest, end) in spans.items():
                is_compacted = partition.topic in settings.compacted_topics
                reader.seek(partition, end if is_compacted else max(oldest, end - LOOK_BACK_OFFSETS))
            reader.resume(*spans)
            self._found = {topic: set() for topic in settings.compacted_topics}
            async with asyncio.TaskGroup() as group:
                group.create_task(self._follow(reader))
                group.create_task(self._load(spans))
                await self._watch(admin, reader, partitions)

    async def _partitions(self, admin: AIOKafkaAdminClient) -> list[TopicPartition]:
        """The plans alone will do for reading."""
        counts = await partition_counts(admin, [*self._takers, self._settings.events_topic])
        if self._settings.plans_topic not in counts:
            raise BrokerError(
                f"there is no topic {self._settings.plans_topic}, or this Kafka user lacks the permission to Describe "
                "it; start `paretoshop serve`, or check --topic-prefix"
            )
        return sorted(TopicPartition(name, number) for name, count in counts.items() for number in range(count))

    async def _follow(self, reader: AIOKafkaConsumer) -> None:
        async for record in follow(reader, REST_SECONDS):
            self._take(record)

    def _take(self, record: ConsumerRecord) -> None:
        if record.topic in self._found and not is_question(record.key):
            self._found[record.topic].add(name_in(record))
        self._takers[record.topic](record)

    async def _load(self, spans: Spans) -> None:
        plans, states = self._found[self._settings.plans_topic], self._found[self._settings.state_topic]
        async with asyncio.TaskGroup() as group:
            loading = group.create_task(self._look_back(self._settings.plans_topic, spans, lambda: False))
            await self._look_back(self._settings.state_topic, spans, lambda: loading.done() and plans <= states)
        self._shops.finish_loading(plans, states)
        self._backoff.reset()
        log.info("following the plans", shops=len(self._shops.plans))

    async def _look_back(self, topic: str, spans: Spans, has_enough: Callable[[], bool]) -> None:
        """The shops that were planned last come first, since most of a compacted topic is out of date."""
        async with open_reader(self._settings) as reader:
            async for record in newest_first(reader, {one: spans[one] for one in spans if one.topic == topic}):
                if name_in(record) not in self._found[topic]:
                    self._take(record)
                if has_enough():
                    return

    async def _watch(self, admin: AIOKafkaAdminClient, reader: AIOKafkaConsumer, known: list[TopicPartition]) -> None:
        """aiokafka hides a broker that has gone behind endless retries, so each leader is asked for its offsets."""
        ends: dict[TopicPartition, int] = {}
        while True:
            try:
                async with asyncio.timeout(PING_TIMEOUT_SECONDS):
                    earlier, ends = ends, await reader.end_offsets(known)
                    if await self._partitions(admin) != known or any(ends[one] < earlier[one] for one in earlier):
                        raise BrokerError("the topics have changed")
            except BROKER_FAULTS as error:
                self._note(error)  # At once, since closing the clients takes a while.
                raise
            with contextlib.suppress(*BROKER_FAULTS):  # The board need not be allowed to see the group.
                async with asyncio.timeout(PING_TIMEOUT_SECONDS):
                    await self._look_for_unread(admin, ends)
                    await self._look_for_replicas(admin)
            self._shops.announce()
            await asyncio.sleep(PING_SECONDS)

    async def _look_for_unread(self, admin: AIOKafkaAdminClient, ends: dict[TopicPartition, int]) -> None:
        """While the service is down, no plan says that it is out of date. But the group's offsets stand still."""
        events = [one for one in ends if one.topic == self._settings.events_topic]
        committed = (
            await admin.list_consumer_group_offsets(self._settings.group_id, partitions=events) if events else {}
        )
        now, stood = time.monotonic(), self._stood_since
        lagging = {one.partition: at.offset for one, at in committed.items() if 0 <= at.offset < ends[one]}
        self._stood_since = {
            number: stood[number] if number in stood and stood[number][0] == offset else (offset, now)
            for number, offset in lagging.items()
        }
        self._shops.unread = {
            number for number, (_, since) in self._stood_since.items() if now > since + UNREAD_SECONDS
        }

    async def _look_for_replicas(self, admin: AIOKafkaAdminClient) -> None:
        """With no event waiting, only an empty group shows that the service has stopped. An unknown one is "Dead"."""
        (answer,) = await admin.describe_consumer_groups([self._settings.group_id])
        if not any(state == "Empty" for _error, _group, state, *_ in answer.groups):
            self._served_at = time.monotonic()
        self._shops.is_service_stopped = time.monotonic() > self._served_at + UNREAD_SECONDS
