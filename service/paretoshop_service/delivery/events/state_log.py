"""One partition of the state topic: finding its shops' latest records, and keeping those near its end.

A compacted topic keeps old states for an hour or more. So each commit's metadata says from where on every shop's latest
is to be found, {"version":1,"states_from":840}, and a shop that falls behind is written again.
"""

import msgspec
from aiokafka import TopicPartition

from paretoshop_service.kafka.clients import open_reader
from paretoshop_service.kafka.diagnosis import BrokerError
from paretoshop_service.kafka.reading import bounds, read_to_end
from paretoshop_service.live.state import ShopState
from paretoshop_service.live.storage import decode_state
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.settings import Settings

VERSION = 1
# How many offsets a restore may have to read, for each shop and in any case. A commit's marker takes one too.
OFFSETS_PER_SHOP = 6
LEAST_OFFSETS = 40


class _Metadata(msgspec.Struct):
    version: int
    states_from: int = 0


class StateLog:
    def __init__(self) -> None:
        self._offsets: dict[str, int] = {}

    async def restore(self, settings: Settings, number: int, metadata: str | None) -> dict[str, ShopState]:
        """Call it with the partition's claim in hand, since until then its last owner could add to it."""
        partition, latest = TopicPartition(settings.state_topic, number), {}
        # The committed end would stop short of our states while any stranger's transaction is open before them.
        async with open_reader(settings, isolation_level="read_uncommitted") as reader:
            _, end = (await bounds(reader, [partition]))[partition]
        async with open_reader(settings) as reader:
            async for record in read_to_end(reader, {partition: states_from(metadata)}, {partition: end}):
                latest[record.key] = record
        states, self._offsets = {}, {}
        for record in latest.values():
            if record.value is not None:  # An operator's tombstone deletes the shop.
                try:
                    state = decode_state(record.value)
                except ValueError as error:
                    raise BrokerError(
                        f"the record at offset {record.offset} of {partition.topic}, partition {number}, is not a "
                        f"shop's state ({error}); only the service may write there. A tombstone for its key removes it"
                    ) from None
                states[state.facts.definition.shop_id] = state
                self._offsets[state.facts.definition.shop_id] = record.offset
        return states

    def left_behind(self) -> list[str]:
        """The shop with the oldest record, if it should be written again."""
        reach = max(LEAST_OFFSETS, OFFSETS_PER_SHOP * len(self._offsets))
        oldest = min(self._offsets, key=self._offsets.__getitem__, default=None)
        return [oldest] if oldest and self._offsets[oldest] < max(self._offsets.values()) - reach else []

    def note(self, offsets: dict[str, int]) -> str:
        """Takes where these shops were just written, and gives the metadata to commit with them."""
        self._offsets |= offsets
        return msgspec.json.encode(_Metadata(VERSION, min(self._offsets.values(), default=0))).decode()


def states_from(metadata: str | None) -> int:
    """0 for metadata that is not ours, as after a reset of the group's offsets."""
    try:
        stored = msgspec.json.decode(metadata or "", type=_Metadata)
    except msgspec.DecodeError:
        return 0
    if stored.version > VERSION:
        raise ServiceError(f"the group's offsets were committed by a newer Paretoshop (format {stored.version})")
    return stored.states_from
