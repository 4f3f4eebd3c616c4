"""Sends the events of a sync, and waits until the service has taken them."""

import asyncio
import contextlib
from collections.abc import Sequence

from aiokafka import AIOKafkaConsumer, ConsumerRecord

from paretoshop_schemas import InputError, encode
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import Event
from paretoshop_service.client.requests import publish
from paretoshop_service.client.stored_shops import StoredShop, stored_shops
from paretoshop_service.kafka.clients import Output, faults_as_errors, open_producer, open_reader
from paretoshop_service.kafka.headers import CORRELATION_ID
from paretoshop_service.kafka.reading import follow, stand_at_end
from paretoshop_service.kafka.topics import partitions_of
from paretoshop_service.live.facts.apply import id_digest
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.settings import Connection


async def shop_to_sync(connection: Connection, shop_id: str) -> StoredShop | None:
    """None if there is no such shop yet."""
    found = (await stored_shops(connection)).get(shop_id, [])
    if len(found) > 1:
        numbers = " and ".join(str(shop.partition) for shop in found)
        raise ServiceError(f"shop {quote(shop_id)} is in the partitions {numbers}; delete it from all but one")
    return found[0] if found else None


async def send_sync(
    connection: Connection, events: Sequence[Event], partition: int | None, seconds: float
) -> ShopState | None:
    """The shop's state once it has the last event, and a plan for it if that comes in time. None with no `seconds`."""
    key = events[-1].shop_id.encode()
    mark = (CORRELATION_ID, events[-1].event_id.encode())
    outputs = [Output(connection.events_topic, key, encode(event), [mark], partition) for event in events]
    watched = [connection.state_topic, connection.dead_letters_topic]
    with faults_as_errors(connection, "Read"):
        partitions = await partitions_of(connection, connection.events_topic, *watched)
        async with open_reader(connection) as reader:
            await stand_at_end(reader, [one for topic in watched for one in partitions[topic]])
            with faults_as_errors(connection, "Write"):
                async with open_producer(connection) as producer:
                    await publish(producer, *outputs)
            return await _outcome(connection, reader, events[-1], seconds) if seconds else None


async def _outcome(connection: Connection, reader: AIOKafkaConsumer, last: Event, seconds: float) -> ShopState:
    state: ShopState | None = None
    turn: int | None = None  # of the first state that has the event
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            async for record in follow(reader):
                if record.topic == connection.dead_letters_topic:
                    if (CORRELATION_ID, last.event_id.encode()) in record.headers:
                        raise _refusal(record)
                elif record.key == last.shop_id.encode() and record.value:
                    state = StoredShop(record.partition, record.value).state
                    if turn is None and id_digest(last.event_id) in state.recent_events:
                        turn = state.turn
                    if turn is not None and state.plan and state.plan.turn >= turn:
                        break
    if state is None or turn is None:
        problem = f"the list was sent to {connection.events_topic}, but not taken within {seconds:g} s"
        raise ServiceError(f"{problem}. It stays queued for `paretoshop serve`")
    return state


def _refusal(letter: ConsumerRecord) -> InputError:
    headers = {name: (value or b"").decode(errors="replace") for name, value in letter.headers}
    return InputError(headers["code"], f"the service refused it: {headers['cause']}")
