"""One input partition: its claim, and its solves by offset.

Solves outlive claims. After a rebalance or a failed commit the records are read again, and each adopts the solve
that it already has.
"""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from paretoshop_service.kafka.clients import BROKER_FAULTS
from paretoshop_service.kafka.commit import Claim, claim_partition, commit
from paretoshop_service.kafka.ledger import Ledger
from paretoshop_service.kafka.replies import Reply
from paretoshop_service.logs import describe, log
from paretoshop_service.metrics import Metrics
from paretoshop_service.retry import Backoff
from paretoshop_service.settings import Settings
from paretoshop_service.workers.pool import WorkerPool
from paretoshop_service.workers.protocol import Answer, Task


@dataclass(frozen=True)
class Surroundings:
    """What all partitions share. `on_change` is called when one may want more records, or fewer."""

    settings: Settings
    consumer: AIOKafkaConsumer
    pool: WorkerPool
    metrics: Metrics
    on_change: Callable[[], None]


@dataclass
class _Solve:
    record: ConsumerRecord
    answer: asyncio.Future[Answer]
    reply: Reply | None = None


class RequestPartition:
    def __init__(self, partition: TopicPartition, surroundings: Surroundings) -> None:
        self._partition, self._around = partition, surroundings
        self._log = log.bind(topic=partition.topic, partition=partition.partition)
        self._claim: Claim | None = None
        self._solves: dict[int, _Solve] = {}
        self._answered = asyncio.Event()

    @property
    def is_claimed(self) -> bool:
        return self._claim is not None

    @property
    def is_idle(self) -> bool:
        """Whether nothing is being solved or waits to be committed."""
        return not self._solves

    @property
    def wants_records(self) -> bool:
        """A full pool stops intake, but not the rereading that lets earlier solves be committed."""
        if self._claim is None:
            return False
        return not self._around.pool.is_full or max(self._solves, default=-1) >= self._claim.ledger.position

    async def run(self) -> None:
        """Claims the partition and commits its answers, until cancelled."""
        backoff = Backoff()
        while True:
            try:
                async with claim_partition(self._around.settings, self._partition) as claim:
                    await self._hold(claim, backoff)
            except BROKER_FAULTS as error:
                self._log.warning("claiming the partition anew; its answers are kept", cause=describe(error))
                await backoff.wait()

    def accept(self, record: ConsumerRecord) -> None:
        if self._claim is None:
            return  # The next claim reads it again.
        if record.offset < self._claim.ledger.position:
            self._log.warning("the partition was truncated or made anew; answering from its start")
            self.abandon()
            self._claim.ledger = Ledger(record.offset)
        needed = self._claim.ledger.admit(record.offset)
        if not needed:
            self._drop(record.offset)
        elif record.offset in self._solves:
            self._answered.set()
        else:
            task = Task(record.value, self._around.settings.max_budget_seconds)
            solve = _Solve(record, self._around.pool.submit(task, sent_at=record.timestamp / 1000))
            self._solves[record.offset] = solve
            solve.answer.add_done_callback(lambda _: self._finish(solve))

    def suspend(self) -> None:
        """Takes no records until the next claim."""
        self._claim = None

    def abandon(self) -> None:
        """Frees the workers. The records stay unanswered, for the partition's next owner."""
        for offset in list(self._solves):
            self._drop(offset)

    async def _hold(self, claim: Claim, backoff: Backoff) -> None:
        self._around.consumer.seek(self._partition, claim.ledger.position)
        for offset in [offset for offset in self._solves if offset < claim.ledger.position]:
            self._drop(offset)
        self._claim = claim
        try:
            while True:
                self._around.on_change()
                await self._answered.wait()
                self._answered.clear()
                open_solves = (solve for offset, solve in self._solves.items() if claim.ledger.is_open(offset))
                if replies := [solve.reply for solve in open_solves if solve.reply]:
                    await commit(claim, replies)
                    backoff.reset()
                    for reply in replies:
                        self._drop(reply.record.offset)
                        self._count(reply)
        finally:
            if self._claim is claim:
                self.suspend()

    def _finish(self, solve: _Solve) -> None:
        if not solve.answer.cancelled():
            solve.reply = Reply(solve.record, solve.answer.result(), self._around.settings)
            self._answered.set()
        elif self._solves.get(solve.record.offset) is solve:
            self._drop(solve.record.offset)
        self._around.on_change()

    def _drop(self, offset: int) -> None:
        if solve := self._solves.pop(offset, None):
            solve.answer.cancel()

    def _count(self, reply: Reply) -> None:
        answer = reply.answer
        self._around.metrics.results.labels(answer.status).inc()
        entry = self._log.bind(offset=reply.record.offset, request_id=answer.request_id, status=answer.status)
        if answer.error is None:
            entry.info("answered", seconds=answer.seconds)
        elif answer.status == "rejected":
            entry.warning("answered", code=answer.error.code, cause=answer.error.message)
        else:
            entry.error("answered", code=answer.error.code, cause=answer.error.message, traceback=answer.traceback)
