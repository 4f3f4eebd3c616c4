"""Finds the shops' current plans on their compacted topic."""

from collections.abc import Sequence

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.partitioner import DefaultPartitioner

from paretoshop_service.kafka.clients import open_reader
from paretoshop_service.kafka.reading import bounds, read_to_end
from paretoshop_service.kafka.topics import partitions_of
from paretoshop_service.runtime.settings import Connection

FIRST_LOOK_BACK = 16


async def latest_plans(connection: Connection, shops: Sequence[str]) -> list[ConsumerRecord | None]:
    (partitions,) = (await partitions_of(connection, connection.plans_topic)).values()
    async with open_reader(connection) as reader:
        spans = await bounds(reader, partitions)
        return [await _latest_record(reader, partitions, spans, shop_id.encode()) for shop_id in shops]


async def settled_plans(connection: Connection, shops: Sequence[str]) -> list[ConsumerRecord | None]:
    """Waits for the transactions that are open now, since a plan that is committed may lie hidden behind one."""
    (partitions,) = (await partitions_of(connection, connection.plans_topic)).values()
    async with open_reader(connection, isolation_level="read_uncommitted") as reader:
        spans = await bounds(reader, partitions)
    async with open_reader(connection) as reader:
        return [await _latest_record(reader, partitions, spans, shop_id.encode()) for shop_id in shops]


async def _latest_record(
    reader: AIOKafkaConsumer, partitions: list[TopicPartition], spans: dict[TopicPartition, tuple[int, int]], key: bytes
) -> ConsumerRecord | None:
    """Looks ever further back from the end, since most of a compacted topic is out of date."""
    partition = DefaultPartitioner()(key, partitions, partitions)
    oldest, end = spans[partition]
    reach, latest = FIRST_LOOK_BACK, None
    while True:
        async for record in read_to_end(reader, {partition: end - reach}, {partition: end}):
            latest = record if record.key == key else latest
        if latest or end - reach <= oldest:
            return latest
        reach *= 4
