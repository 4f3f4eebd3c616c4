"""The commit protocol, which gives each input record exactly one committed answer.

aiokafka's transactional commits carry no group generation, so group membership protects nothing. Instead each input
partition has its own transactional id. A claim can commit only as long as nobody has claimed the partition since,
so what it read in step 2 stays true. After any error, drop the claim and take a new one: that alone tells whether a
commit in doubt went through.
"""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass

from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.errors import GroupCoordinatorNotAvailableError, MessageSizeTooLargeError, RecordListTooLargeError
from aiokafka.structs import OffsetAndMetadata

from paretoshop_service.kafka.clients import DEADLINE_SECONDS, open_admin, open_producer
from paretoshop_service.kafka.ledger import Ledger
from paretoshop_service.kafka.replies import Output, Reply
from paretoshop_service.retry import Backoff
from paretoshop_service.settings import Settings


@dataclass
class Claim:
    """The sole right to answer a partition's records."""

    partition: TopicPartition
    group_id: str
    producer: AIOKafkaProducer
    ledger: Ledger


@contextlib.asynccontextmanager
async def claim_partition(settings: Settings, partition: TopicPartition) -> AsyncIterator[Claim]:
    group_id = settings.group_id
    # 1. Fence. Starting the producer ends the last owner's open transaction, and bars it from any other.
    async with open_producer(settings, f"{group_id}:{partition.topic}:{partition.partition}") as producer:
        # 2. Only now read what is answered, since until step 1 the last owner could add to it.
        offset, metadata = await _read_committed(settings, partition)
        # 3. The caller reads from the ledger's position and solves, outside any transaction.
        yield Claim(partition, group_id, producer, Ledger(max(offset, 0), metadata))


async def commit(claim: Claim, replies: Sequence[Reply]) -> None:
    producer = claim.producer
    async with asyncio.timeout(DEADLINE_SECONDS):
        # 4. Write results and dead letters. Await each, as aiokafka would commit a transaction with a refused record.
        await producer.begin_transaction()
        sends = [_send(producer, reply, output) for reply in replies for output in reply.outputs()]
        for outcome in await asyncio.gather(*sends, return_exceptions=True):
            if outcome:
                raise outcome
        # 5. Add the lowest unanswered offset, with the answered ones above it as metadata.
        position = OffsetAndMetadata(*claim.ledger.settle([reply.record.offset for reply in replies]))
        await producer.send_offsets_to_transaction({claim.partition: position}, claim.group_id)
        # 6. Commit. Readers see all of steps 4 and 5, or nothing.
        await producer.commit_transaction()


async def _read_committed(settings: Settings, partition: TopicPartition) -> OffsetAndMetadata:
    """The offset is -1 if the group has none yet."""
    backoff = Backoff()
    async with open_admin(settings) as admin, asyncio.timeout(DEADLINE_SECONDS):
        while True:
            with contextlib.suppress(GroupCoordinatorNotAvailableError):
                offsets = await admin.list_consumer_group_offsets(settings.group_id, partitions=[partition])
                # aiokafka turns "the coordinator is loading" into an empty answer, which must not pass for "none yet".
                if partition in offsets:
                    return offsets[partition]
            await backoff.wait()


async def _send(producer: AIOKafkaProducer, reply: Reply, output: Output) -> None:
    try:
        await producer.send_and_wait(output.topic, output.value, output.key, headers=output.headers)
    except (MessageSizeTooLargeError, RecordListTooLargeError):
        reply.shrink(output.topic)
        raise
