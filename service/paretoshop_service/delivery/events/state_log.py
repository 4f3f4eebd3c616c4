"""One partition of the state topic: finding its shops' latest records, and keeping those near its end.

A compacted topic keeps old states for an hour or more. So each commit's metadata says from where on every shop's latest
is to be found, and a shop that falls behind is written again. The offset means nothing in a mirror of the topic, so the
metadata also says what is to be found: {"version":1,"states_from":840,"shops":2,"turns":95,"digest":"6b86b273"}.

The what-ifs that wait for an answer are stored beside the shops, and are kept near the end likewise.
"""

import hashlib
from collections.abc import Mapping
from typing import NamedTuple

import msgspec
from aiokafka import ConsumerRecord, TopicPartition

from paretoshop_service.kafka.clients import Output, open_reader
from paretoshop_service.kafka.diagnosis import BrokerError
from paretoshop_service.kafka.reading import bounds, read_to_end
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.storage.encoding import decode_state, encode_state
from paretoshop_service.live.storage.question import decode_question, is_question
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.settings import Connection, Settings

VERSION = 1  # The first release ignores the fields that it does not know.
# How many offsets a restore may have to read, for each shop and in any case. A commit's marker takes one too.
OFFSETS_PER_SHOP = 6
LEAST_OFFSETS = 40
BY_THE_SERVICE = ("deleted-by", b"service")  # A tombstone with this header is known to the commits that follow it.


class Metadata(msgspec.Struct):
    """`turns` counts the events of all the shops. The `digest` is of their ids and turns."""

    version: int = VERSION
    states_from: int = 0
    shops: int = 0
    turns: int = 0
    digest: str = ""


class _Written(NamedTuple):
    offset: int
    turn: int


class Restored(NamedTuple):
    shops: dict[str, ShopState]
    questions: dict[bytes, bytes]


# What is written under a key: a shop's state, an encoded question, or a tombstone.
Entry = ShopState | bytes | None


class StateLog:
    def __init__(self) -> None:
        self._written: dict[bytes, _Written] = {}

    async def restore(self, settings: Settings, number: int, metadata: str | None) -> Restored:
        """Call it with the partition's claim in hand, since until then its last owner could add to it."""
        partition, committed = TopicPartition(settings.state_topic, number), parse_metadata(metadata)
        # The committed end would stop short of our states while any stranger's transaction is open before them.
        async with open_reader(settings, isolation_level="read_uncommitted") as reader:
            _, end = (await bounds(reader, [partition]))[partition]
        for start in dict.fromkeys([committed.states_from if committed.digest else 0, 0]):
            async with open_reader(settings) as reader:
                latest = {one.key: one async for one in read_to_end(reader, {partition: start}, {partition: end})}
            found = {key: _entry_in(record) for key, record in latest.items() if record.value is not None}
            self._written = {}
            self.note(found, [latest[key].offset for key in found])
            if self._metadata().digest == committed.digest:
                break
        else:
            self._check_is_whole(committed, latest, partition)
        return Restored(
            {one.facts.definition.shop_id: one for one in found.values() if isinstance(one, ShopState)},
            {key: one for key, one in found.items() if isinstance(one, bytes)},
        )

    def _check_is_whole(
        self, committed: Metadata, latest: Mapping[bytes, ConsumerRecord], name: TopicPartition
    ) -> None:
        """More is no fault, since a mirror's states may be ahead of its offsets. Nor is an operator's tombstone."""
        found = self._metadata()
        deleted = sum(one.value is None and BY_THE_SERVICE not in one.headers for one in latest.values())
        if found.shops + deleted < committed.shops or (found.turns < committed.turns and not deleted):
            raise BrokerError(
                f"the state topic lacks what was committed: {name.topic}:{name.partition} has {found.shops} shops with "
                f"{found.turns} events, not {committed.shops} with {committed.turns}. If it is a mirror, wait for it. "
                "To go on with what is there, reset the group's offsets of the events topic"
            )

    def left_behind(self) -> list[bytes]:
        """The key of the oldest record, if it should be written again."""
        reach = max(LEAST_OFFSETS, OFFSETS_PER_SHOP * len(self._written))
        oldest = min(self._written, key=self._written.__getitem__, default=None)
        return [oldest] if oldest and self._written[oldest].offset < max(self._written.values()).offset - reach else []

    def note(self, entries: Mapping[bytes, Entry], offsets: list[int]) -> str:
        """Takes where these entries were just written, and gives the metadata to commit with them."""
        for (key, entry), offset in zip(entries.items(), offsets, strict=False):
            if entry is None:
                self._written.pop(key, None)
            else:
                self._written[key] = _Written(offset, entry.turn if isinstance(entry, ShopState) else 0)
        return msgspec.json.encode(self._metadata()).decode()

    def _metadata(self) -> Metadata:
        turns = sorted((key.decode(errors="replace"), written.turn) for key, written in self._written.items())
        digest = hashlib.sha256(msgspec.json.encode(turns)).hexdigest()[:16]
        start = min((written.offset for written in self._written.values()), default=0)
        shops = sum(not is_question(key) for key in self._written)
        return Metadata(VERSION, start, shops, sum(turn for _, turn in turns), digest)


def state_output(connection: Connection, number: int, key: bytes, entry: Entry) -> Output:
    value = encode_state(entry) if isinstance(entry, ShopState) else entry
    return Output(connection.state_topic, key, value, [BY_THE_SERVICE] if entry is None else [], number)


def _entry_in(record: ConsumerRecord) -> Entry:
    try:
        if is_question(record.key):
            decode_question(record.value)
            return bytes(record.value)
        return decode_state(record.value)
    except ValueError as error:
        raise BrokerError(
            f"the record at offset {record.offset} of {record.topic}, partition {record.partition}, is not a "
            f"shop's state ({error}); only the service may write there. A tombstone for its key removes it"
        ) from None


def parse_metadata(metadata: str | None) -> Metadata:
    """One that says nothing for metadata that is not ours, as after a reset of the group's offsets."""
    try:
        stored = msgspec.json.decode(metadata or "", type=Metadata)
    except msgspec.DecodeError:
        return Metadata()
    if stored.version > VERSION:
        raise ServiceError(f"the group's offsets were committed by a newer Paretoshop (format {stored.version})")
    return stored
