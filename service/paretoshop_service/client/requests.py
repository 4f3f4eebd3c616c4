"""The sender's side: publish one request, and wait for its result."""

import asyncio
import contextlib
import uuid
from collections.abc import Callable

from aiokafka import AIOKafkaProducer

from paretoshop_schemas import InputError
from paretoshop_service.kafka.clients import (
    DEADLINE_SECONDS,
    TOO_LARGE,
    Output,
    enqueue,
    faults_as_errors,
    open_producer,
    open_reader,
)
from paretoshop_service.kafka.headers import CORRELATION_ID
from paretoshop_service.kafka.reading import follow, stand_at_end
from paretoshop_service.kafka.topics import partitions_of
from paretoshop_service.runtime.settings import Connection

RECORDS_IN_FLIGHT = 200


async def submit(
    connection: Connection, key: str, value: bytes, wait: bool, on_sent: Callable[[], None]
) -> bytes | None:
    """The encoded result, if asked to wait. A correlation id picks it out, since a request id may be used again."""
    mark = (CORRELATION_ID, uuid.uuid4().hex.encode())
    async with contextlib.AsyncExitStack() as stack:
        stack.enter_context(faults_as_errors(connection, "Read"))
        topics = [connection.requests_topic, connection.results_topic] if wait else [connection.requests_topic]
        partitions = await partitions_of(connection, *topics)
        if wait:  # Before the request leaves, so that the answer cannot be missed.
            reader = await stack.enter_async_context(open_reader(connection))
            await stand_at_end(reader, partitions[connection.results_topic])
        with faults_as_errors(connection, "Write"):
            async with open_producer(connection) as producer:
                await publish(producer, Output(connection.requests_topic, key.encode(), value, [mark]))
        on_sent()
        if wait:
            async for record in follow(reader):
                if mark in record.headers:
                    return bytes(record.value)
    return None


async def publish(producer: AIOKafkaProducer, *outputs: Output) -> None:
    """In order, outside any transaction. Returns once the broker has them all."""
    for first in range(0, len(outputs), RECORDS_IN_FLIGHT):
        try:
            async with asyncio.timeout(DEADLINE_SECONDS):
                deliveries = [await enqueue(producer, output) for output in outputs[first : first + RECORDS_IN_FLIGHT]]
                await asyncio.gather(*deliveries)
        except TOO_LARGE:
            message = f"a message is too large for {outputs[0].topic}; raise that topic's max.message.bytes"
            raise InputError("too_large", message) from None
