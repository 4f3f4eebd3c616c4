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
        return [await _latest_record(reader, partitions, shop_id.encode()) for shop_id in shops]


async def _latest_record(
    reader: AIOKafkaConsumer, partitions: list[TopicPartition], key: bytes
) -> ConsumerRecord | None:
    """Looks ever further back from the end, since most of a compacted topic is out of date."""
    partition = DefaultPartitioner()(key, partitions, partitions)
    oldest, end = (await bounds(reader, [partition]))[partition]
    reach, latest = FIRST_LOOK_BACK, None
    while True:
        async for record in read_to_end(reader, {partition: end - reach}):
            latest = record if record.key == key else latest
        if latest or end - reach <= oldest:
            return latest
        reach *= 4
