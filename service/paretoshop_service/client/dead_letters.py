"""The operator's side of dead letters: listing them, and sending their inputs again."""

from collections.abc import AsyncIterator, Sequence
from datetime import UTC, datetime, timedelta

import msgspec
from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from paretoshop_service.client.requests import publish
from paretoshop_service.kafka.batches import CutValue
from paretoshop_service.kafka.clients import (
    Output,
    faults_as_errors,
    open_producer,
    open_reader,
)
from paretoshop_service.kafka.headers import travelling_headers
from paretoshop_service.kafka.reading import read_to_end
from paretoshop_service.kafka.topics import partitions_of
from paretoshop_service.runtime.settings import Connection

REPLAY_OF = "replay-of"
ALREADY_REPLAYED = "it was replayed before; --again sends it once more"
EPOCH = datetime.fromtimestamp(0, UTC)


class Letter(msgspec.Struct):
    """`id` is the letter's own partition and offset; `topic`, `partition` and `offset` are its input's."""

    id: str
    time: datetime
    key: str | None
    code: str
    cause: str
    topic: str
    partition: int
    offset: int
    omitted: str | None

    @property
    def source(self) -> TopicPartition:
        return TopicPartition(self.topic, self.partition)


async def list_letters(connection: Connection) -> list[Letter]:
    """Oldest first. Records that the service did not write are passed over."""
    with faults_as_errors(connection, "Read"):
        (partitions,) = (await partitions_of(connection, connection.dead_letters_topic)).values()
        async with open_reader(connection) as reader:
            found = [_letter(record) async for record in read_to_end(reader, dict.fromkeys(partitions, 0))]
    return sorted(filter(None, found), key=lambda letter: (letter.time, letter.offset))


async def replay(connection: Connection, letters: Sequence[Letter], again: bool) -> AsyncIterator[tuple[Letter, str]]:
    """Yields each letter with "" once it is sent, or with the reason why it is not.

    A replay goes to its input's partition, with a header that names the input. So the input topic itself tells what
    has been replayed, and a run that was cut short can be repeated.
    """
    with faults_as_errors(connection, "Read and Write"):
        topics = {letter.topic for letter in letters}.intersection(connection.input_topics)
        inputs = set[TopicPartition]().union(*(await partitions_of(connection, *topics)).values())
        async with open_reader(connection) as reader, open_producer(connection) as producer:
            known = [letter for letter in letters if letter.source in inputs]
            replayed = set() if again else await _replayed(reader, known)
            for letter in sorted(letters, key=lambda letter: (letter.source, letter.offset)):
                if letter.source not in inputs:
                    yield letter, f"its input, {letter.topic} partition {letter.partition}, is not one of the service's"
                elif (letter.source, letter.offset) in replayed:
                    yield letter, ALREADY_REPLAYED
                elif record := await _input_of(reader, connection, letter):
                    headers = [*travelling_headers(record), (REPLAY_OF, str(letter.offset).encode())]
                    await publish(producer, Output(letter.topic, record.key, record.value, headers, letter.partition))
                    yield letter, ""
                else:
                    yield letter, "the letter was too large to hold its input, which is gone or cannot be read"


async def _replayed(reader: AIOKafkaConsumer, letters: Sequence[Letter]) -> set[tuple[TopicPartition, int]]:
    starts = {letter.source: letter.offset for letter in sorted(letters, key=lambda letter: -letter.offset)}
    if not starts:
        return set()
    return {
        (TopicPartition(record.topic, record.partition), int(value))
        async for record in read_to_end(reader, starts)
        for name, value in record.headers
        if name == REPLAY_OF and value and value.isdigit() and len(value) < 20
    }


async def _input_of(reader: AIOKafkaConsumer, connection: Connection, letter: Letter) -> ConsumerRecord | None:
    """The letter itself or, if it left something out, the record that it names."""
    number, offset = map(int, letter.id.split(":"))
    partition = TopicPartition(connection.dead_letters_topic, number)
    if letter.omitted:
        partition, offset = letter.source, letter.offset
    async for record in read_to_end(reader, {partition: offset}):
        is_whole = record.offset == offset and not isinstance(record.value, CutValue)
        return record if is_whole else None
    return None


def _letter(record: ConsumerRecord) -> Letter | None:
    facts = {name: (value or b"").decode(errors="replace") for name, value in record.headers}
    try:
        return Letter(
            f"{record.partition}:{record.offset}",
            EPOCH + timedelta(milliseconds=record.timestamp),
            None if record.key is None else record.key.decode(errors="backslashreplace"),
            facts["code"],
            facts["cause"],
            facts["topic"],
            int(facts["partition"]),
            int(facts["offset"]),
            facts.get("omitted"),
        )
    except (KeyError, ValueError, OverflowError):
        return None
