"""The operator's side of live shops: listing, exporting, importing and deleting them."""

import asyncio
import uuid
from typing import NamedTuple

from aiokafka import ConsumerRecord, TopicPartition

from paretoshop_schemas import InputError, encode
from paretoshop_schemas.errors import did_you_mean, quote
from paretoshop_schemas.messages.event import ShopDeleted
from paretoshop_service.client.requests import publish
from paretoshop_service.kafka.clients import Output, faults_as_errors, open_producer, open_reader
from paretoshop_service.kafka.reading import bounds, follow, read_to_end, stand_at_end
from paretoshop_service.kafka.topics import partitions_of
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.storage.encoding import decode_state
from paretoshop_service.live.storage.export import encode_export
from paretoshop_service.live.storage.question import is_question
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.settings import Connection

CONFIRM_SECONDS = 60


class StoredShop(NamedTuple):
    partition: int
    data: bytes

    @property
    def state(self) -> ShopState:
        try:
            return decode_state(self.data)
        except ValueError as error:
            raise ServiceError(f"partition {self.partition} has a record that is no shop's state: {error}") from None


async def stored_shops(connection: Connection) -> dict[str, list[StoredShop]]:
    """A shop is in several partitions if its senders do not agree on where its key belongs."""
    latest: dict[tuple[bytes, int], ConsumerRecord] = {}
    with faults_as_errors(connection, "Read"):
        (partitions,) = (await partitions_of(connection, connection.state_topic)).values()
        # What is committed may lie behind a transaction that is still open, so this waits for those.
        async with open_reader(connection, isolation_level="read_uncommitted") as reader:
            ends = {partition: end for partition, (_, end) in (await bounds(reader, partitions)).items()}
        async with open_reader(connection) as reader:
            async for record in read_to_end(reader, dict.fromkeys(partitions, 0), ends):
                latest[record.key or b"", record.partition] = record
    shops: dict[str, list[StoredShop]] = {}
    for (key, partition), record in sorted(latest.items()):
        if record.value is not None and not is_question(key):
            shops.setdefault(key.decode(errors="replace"), []).append(StoredShop(partition, record.value))
    return shops


async def find_shop(connection: Connection, shop_id: str, partition: int | None) -> StoredShop:
    shops = await stored_shops(connection)
    found = [shop for shop in shops.get(shop_id, []) if partition in (None, shop.partition)]
    if not found:
        raise InputError(
            "unknown_shop", f"there is no shop {quote(shop_id)}{did_you_mean(shop_id, shops.keys() - {shop_id})}"
        )
    if len(found) > 1:
        numbers = " and ".join(str(shop.partition) for shop in found)
        raise InputError("invalid_value", f"shop {quote(shop_id)} is in the partitions {numbers}; pass --partition")
    return found[0]


async def import_shop(connection: Connection, state: ShopState, partition: int | None) -> None:
    shop_id = state.facts.definition.shop_id
    if shop_id in await stored_shops(connection):
        raise InputError("repeated_id", f"shop {quote(shop_id)} exists already; delete it first to replace it")
    await _send_and_confirm(connection, shop_id, encode_export(state), partition, is_deletion=False)


async def delete_shop(connection: Connection, shop_id: str, partition: int | None) -> None:
    shop = await find_shop(connection, shop_id, partition)
    event = ShopDeleted(schema_version=2, event_id=str(uuid.uuid4()), shop_id=shop_id)
    await _send_and_confirm(connection, shop_id, encode(event), shop.partition, is_deletion=True)


async def _send_and_confirm(
    connection: Connection, shop_id: str, value: bytes, partition: int | None, is_deletion: bool
) -> None:
    """It goes in among the shop's events, so the service need not stop. The state topic shows when it is done."""
    key, events = shop_id.encode(), connection.events_topic
    with faults_as_errors(connection, "Read"):
        partitions = await partitions_of(connection, events, connection.state_topic)
        if partition is not None and TopicPartition(events, partition) not in partitions[events]:
            raise InputError("invalid_value", f"{events} has only the partitions 0 to {len(partitions[events]) - 1}")
        async with open_reader(connection) as reader:
            await stand_at_end(reader, partitions[connection.state_topic])
            with faults_as_errors(connection, "Write"):
                async with open_producer(connection) as producer:
                    await publish(producer, Output(events, key, value, [], partition))
            try:
                async with asyncio.timeout(CONFIRM_SECONDS):
                    async for record in follow(reader):
                        if record.key == key and (record.value is None) == is_deletion:
                            return
            except TimeoutError:
                raise ServiceError(
                    f"it was sent to {events}, but not done within {CONFIRM_SECONDS} s. It stays queued for "
                    "`paretoshop serve`; if that is running, see `paretoshop dead-letters list`"
                ) from None
