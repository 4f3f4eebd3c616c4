"""The one loop that polls, and the partitions that the group has given us."""

import asyncio
from collections.abc import Collection

from aiokafka import AIOKafkaConsumer, ConsumerRebalanceListener, TopicPartition

from paretoshop_service.kafka.clients import BROKER_FAULTS, rest
from paretoshop_service.kafka.partition import RequestPartition, Surroundings
from paretoshop_service.logs import describe, log
from paretoshop_service.metrics import Metrics
from paretoshop_service.retry import Backoff
from paretoshop_service.settings import Settings
from paretoshop_service.workers.pool import WorkerPool

# Pausing throws away what was fetched, so taking one record at a time would fetch a backlog over and over.
MOST_RECORDS_PER_POLL = 64


class Intake(ConsumerRebalanceListener):  # type: ignore[misc]  # aiokafka has no type information.
    """Back-pressure is by pausing partitions. Polling never stops, so no budget is long enough to cause a rebalance."""

    def __init__(self, settings: Settings, consumer: AIOKafkaConsumer, pool: WorkerPool, metrics: Metrics) -> None:
        self._consumer, self._topic = consumer, settings.requests_topic
        self._surroundings = Surroundings(settings, consumer, pool, metrics, self._regulate)
        self._partitions: dict[TopicPartition, RequestPartition] = {}
        self._owners: list[asyncio.Task[None]] = []
        self._tasks: asyncio.TaskGroup | None = None
        self._has_joined = False

    @property
    def is_ready(self) -> bool:
        return self._has_joined and all(partition.is_claimed for partition in self._partitions.values())

    @property
    def is_idle(self) -> bool:
        return all(partition.is_idle for partition in self._partitions.values())

    async def run(self, broker_long_polls: bool) -> None:
        """Polls until cancelled."""
        async with asyncio.TaskGroup() as self._tasks:
            try:
                self._consumer.subscribe([self._topic], listener=self)
                await self._poll(broker_long_polls)
            finally:
                self._tasks = None

    def on_partitions_revoked(self, revoked: Collection[TopicPartition]) -> None:
        """Every rebalance revokes all partitions, and most come back. Fencing makes it safe to go on committing."""

    def on_partitions_assigned(self, assigned: Collection[TopicPartition]) -> None:
        """Runs before heartbeats resume, so it only starts the claims. Even a partition that stayed needs a new one:
        another replica may have held it during a rebalance that we missed."""
        if self._tasks is None:
            return
        log.info("partitions assigned", partitions=sorted(partition.partition for partition in assigned))
        while self._owners:
            self._owners.pop().cancel()
        for lost in self._partitions.keys() - set(assigned):
            self._partitions.pop(lost).abandon()
        for name in assigned:
            partition = self._partitions.setdefault(name, RequestPartition(name, self._surroundings))
            partition.suspend()
            self._owners.append(self._tasks.create_task(partition.run()))
        self._has_joined = True
        self._regulate()

    async def _poll(self, broker_long_polls: bool) -> None:
        backoff = Backoff()
        while True:
            self._regulate()
            try:
                batches = await self._consumer.getmany(
                    timeout_ms=500 if broker_long_polls else 10, max_records=MOST_RECORDS_PER_POLL
                )
            except BROKER_FAULTS as error:
                log.warning("cannot read requests; trying again", cause=describe(error))
                await backoff.wait()
                continue
            backoff.reset()
            for name, records in batches.items():
                for record in records:
                    self._partitions[name].accept(record)
            if not batches and not broker_long_polls:
                await rest(self._consumer)

    def _regulate(self) -> None:
        for name in self._consumer.assignment():
            partition = self._partitions.get(name)
            if partition and partition.wants_records:
                self._consumer.resume(name)
            else:
                self._consumer.pause(name)
