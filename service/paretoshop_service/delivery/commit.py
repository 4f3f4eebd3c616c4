"""The commit protocol, which gives each input record exactly one committed answer.

aiokafka's transactional commits carry no group generation, so group membership protects nothing. Instead each input
partition has its own transactional id. A claim can commit only as long as nobody has claimed the partition since,
so what it read in step 2 stays true. After any error, drop the claim and take a new one: that alone tells whether a
commit in doubt went through.
"""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable, Sequence
from typing import NamedTuple

from aiokafka import AIOKafkaProducer, TopicPartition, errors
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.structs import OffsetAndMetadata

from paretoshop_service.kafka.clients import DEADLINE_SECONDS, TOO_LARGE, Output, enqueue, open_producer
from paretoshop_service.kafka.diagnosis import BrokerError
from paretoshop_service.kafka.internals import stable_offset
from paretoshop_service.runtime.settings import Settings

# What aiokafka makes of a compacted topic's "this record has no key".
INVALID = (errors.CorruptRecordException, errors.UnknownError)


class Claim(NamedTuple):
    """The sole right to answer a partition's records. `committed` is what was answered before it."""

    partition: TopicPartition
    group_id: str
    producer: AIOKafkaProducer
    committed: OffsetAndMetadata


class RefusedError(BrokerError):
    """The broker will never take this record as it is, or one that shared its batch."""

    def __init__(self, output: Output, is_too_large: bool) -> None:
        super().__init__(f"{output.topic} refused a record {'as too large' if is_too_large else 'with no key'}")
        self.output, self.is_too_large = output, is_too_large


def transactional_id(group_id: str, partition: TopicPartition) -> str:
    return f"{group_id}:{partition.topic}:{partition.partition}"


@contextlib.asynccontextmanager
async def claim_partition(
    settings: Settings, admin: AIOKafkaAdminClient, partition: TopicPartition
) -> AsyncIterator[Claim]:
    # 1. Fence. Starting the producer ends the last owner's open transaction, and bars it from any other.
    async with open_producer(settings, transactional_id(settings.group_id, partition)) as producer:
        # 2. Only now read what is answered, since until step 1 the last owner could add to it.
        async with asyncio.timeout(DEADLINE_SECONDS):
            offset, metadata = await stable_offset(admin, settings.group_id, partition)
        # 3. The caller reads from that offset and solves, outside any transaction.
        yield Claim(partition, settings.group_id, producer, OffsetAndMetadata(max(offset, 0), metadata))


async def commit(claim: Claim, outputs: Sequence[Output], offset: int, metadata: Callable[[list[int]], str]) -> None:
    """`metadata` is told the offsets that the outputs were written at."""
    producer = claim.producer
    async with asyncio.timeout(DEADLINE_SECONDS):
        # 4. Write the answers. Await each, as aiokafka would commit a transaction with a refused record.
        await producer.begin_transaction()
        outcomes = await asyncio.gather(*(_send(producer, output) for output in outputs), return_exceptions=True)
        if faults := [outcome for outcome in outcomes if isinstance(outcome, BaseException)]:
            raise next((fault for fault in faults if isinstance(fault, RefusedError)), faults[0])
        # 5. Add the lowest unanswered offset, with what the next claim must know as metadata.
        written = [outcome for outcome in outcomes if isinstance(outcome, int)]
        position = {claim.partition: OffsetAndMetadata(offset, metadata(written))}
        await producer.send_offsets_to_transaction(position, claim.group_id)
        # 6. Commit. Readers see all of steps 4 and 5, or nothing.
        await producer.commit_transaction()


async def _send(producer: AIOKafkaProducer, output: Output) -> int:
    try:
        return int((await (await enqueue(producer, output))).offset)
    except TOO_LARGE:
        raise RefusedError(output, is_too_large=True) from None
    except INVALID:
        if output.key is None:
            raise RefusedError(output, is_too_large=False) from None
        raise
