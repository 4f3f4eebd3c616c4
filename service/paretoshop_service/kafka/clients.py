"""Every Kafka client is made here, so that they all connect alike and none can block a stop."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError

from paretoshop_service.logs import describe, log
from paretoshop_service.settings import Settings

# What a broker that is away, slow or unwilling looks like. TimeoutError is an OSError.
BROKER_FAULTS = (KafkaError, OSError)

# With the broker away, aiokafka retries some calls for ever.
DEADLINE_SECONDS = 20
CLOSE_SECONDS = 2

# aiokafka checks this before compression. It is set high so that the topic's limit, checked after, decides.
LARGEST_UNCOMPRESSED_BYTES = 256 * 2**20


def _connection(settings: Settings) -> dict[str, Any]:
    return {"bootstrap_servers": settings.bootstrap_servers.split(","), "client_id": "paretoshop"}


def open_admin(settings: Settings) -> contextlib.AbstractAsyncContextManager[AIOKafkaAdminClient]:
    return _opened(AIOKafkaAdminClient(**_connection(settings)))


def open_consumer(
    settings: Settings, group_id: str | None = None
) -> contextlib.AbstractAsyncContextManager[AIOKafkaConsumer]:
    return _opened(
        AIOKafkaConsumer(
            **_connection(settings),
            group_id=group_id,
            isolation_level="read_committed",
            enable_auto_commit=False,
            auto_offset_reset="earliest",
            fetch_max_wait_ms=100,  # A resumed partition waits out the fetch that is in flight.
            metadata_max_age_ms=30_000,  # How soon added partitions are noticed.
        )
    )


def open_producer(
    settings: Settings, transactional_id: str | None = None
) -> contextlib.AbstractAsyncContextManager[AIOKafkaProducer]:
    return _opened(
        AIOKafkaProducer(
            **_connection(settings),
            transactional_id=transactional_id,
            enable_idempotence=True,
            compression_type="zstd",
            max_request_size=LARGEST_UNCOMPRESSED_BYTES,
        )
    )


@contextlib.asynccontextmanager
async def _opened(client: Any) -> AsyncIterator[Any]:
    try:
        async with asyncio.timeout(DEADLINE_SECONDS):
            await client.start()
        yield client
    finally:
        await _close(client)


async def _close(client: Any) -> None:
    """Gives up on a client that will not close. `asyncio.timeout` could not, as aiokafka swallows cancellations."""
    closing = asyncio.create_task(client.close() if isinstance(client, AIOKafkaAdminClient) else client.stop())
    await asyncio.wait([closing], timeout=CLOSE_SECONDS)
    if not closing.done():
        closing.cancel()
        if isinstance(client, AIOKafkaProducer):
            await asyncio.wait([asyncio.create_task(client.client.close())], timeout=CLOSE_SECONDS)
    elif not closing.cancelled() and (error := closing.exception()):
        log.debug("a Kafka client did not close cleanly", cause=describe(error))


async def rest(consumer: AIOKafkaConsumer) -> None:
    """Stops fetching for a moment. The embedded broker answers an empty fetch at once, which would burn a core."""
    fetching = consumer.assignment() - consumer.paused()
    consumer.pause(*fetching)
    await asyncio.sleep(0.1)
    consumer.resume(*(fetching & consumer.assignment()))
