"""The sender's side: publish one request, and wait for its result."""

import asyncio
import contextlib
import uuid
from collections.abc import AsyncIterator, Callable

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import MessageSizeTooLargeError

from paretoshop_schemas import InputError
from paretoshop_service.errors import ServiceError
from paretoshop_service.kafka.clients import (
    BROKER_FAULTS,
    DEADLINE_SECONDS,
    open_admin,
    open_consumer,
    open_producer,
    rest,
)
from paretoshop_service.kafka.replies import CORRELATION_ID
from paretoshop_service.kafka.topics import missing_topics
from paretoshop_service.logs import describe
from paretoshop_service.settings import Settings


async def submit(settings: Settings, key: str, value: bytes, wait: bool, on_sent: Callable[[], None]) -> bytes | None:
    """The encoded result, if asked to wait. A correlation id picks it out, since a request id may be used again."""
    mark = (CORRELATION_ID, uuid.uuid4().hex.encode())
    try:
        await _check_topics(settings)
        async with _watch_results(settings) if wait else contextlib.nullcontext() as results:
            async with open_producer(settings) as producer, asyncio.timeout(DEADLINE_SECONDS):
                await producer.send_and_wait(settings.requests_topic, value, key.encode(), headers=[mark])
            on_sent()
            return await _find(results, mark) if results else None
    except MessageSizeTooLargeError:
        message = f"the request is too large for {settings.requests_topic}; raise that topic's max.message.bytes"
        raise InputError("too_large", message) from None
    except BROKER_FAULTS as error:
        raise ServiceError(
            f"cannot use Kafka at {settings.bootstrap_servers} ({describe(error)}); "
            "check --bootstrap-servers, or start a broker with `paretoshop demo --keep`"
        ) from error


async def _check_topics(settings: Settings) -> None:
    async with open_admin(settings) as admin, asyncio.timeout(DEADLINE_SECONDS):
        missing = await missing_topics(admin, settings.requests_topic, settings.results_topic)
    if missing:
        raise ServiceError(f"there is no topic {missing[0]}; start `paretoshop serve` first, or check --topic-prefix")


@contextlib.asynccontextmanager
async def _watch_results(settings: Settings) -> AsyncIterator[AIOKafkaConsumer]:
    """A reader that stands at the end of the results before the request leaves, so it cannot miss the answer."""
    async with open_consumer(settings) as consumer:
        async with asyncio.timeout(DEADLINE_SECONDS), open_admin(settings) as admin:
            (topic,) = await admin.describe_topics([settings.results_topic])
            partitions = [TopicPartition(topic["topic"], entry["partition"]) for entry in topic["partitions"]]
            consumer.assign(partitions)
            consumer.pause(*partitions)
            for partition, end in (await consumer.end_offsets(partitions)).items():
                consumer.seek(partition, end)
            consumer.resume(*partitions)
        yield consumer


async def _find(results: AIOKafkaConsumer, mark: tuple[str, bytes]) -> bytes:
    while True:
        batches = await results.getmany(timeout_ms=10)
        for records in batches.values():
            for record in records:
                if mark in record.headers:
                    return bytes(record.value)
        if not batches:
            await rest(results)
