"""The dead letter of an input record."""

from aiokafka import ConsumerRecord

from paretoshop_schemas import Error
from paretoshop_service.delivery.commit import RefusedError
from paretoshop_service.kafka.batches import CutValue
from paretoshop_service.kafka.clients import Headers, Output
from paretoshop_service.kafka.headers import travelling_headers

LONGEST_BARE_CAUSE = 300
OVERHEAD_BYTES = 8192  # Also bounds how many small letters wait for one commit.


class DeadLetter:
    """The input's bytes unchanged, as far as the topic takes them. Its headers always say where the input is."""

    def __init__(self, topic: str, record: ConsumerRecord, error: Error) -> None:
        self._topic, self._record, self._error = topic, record, error
        self.code = error.code
        self._omitted = ["value"] if isinstance(record.value, CutValue) else []
        self._needs_key = False

    @property
    def size(self) -> int:
        """The bytes that it keeps in memory."""
        return len(self._record.value or b"") + OVERHEAD_BYTES

    def output(self) -> Output:
        record, omitted = self._record, self._omitted
        facts = {
            "cause": self._error.message[: LONGEST_BARE_CAUSE if "headers" in omitted else None],
            "code": self._error.code,
            "topic": record.topic,
            "partition": str(record.partition),
            "offset": str(record.offset),
        }
        if omitted:
            facts["omitted"] = ",".join(omitted)
        headers: Headers = [(name, text.encode(errors="backslashreplace")) for name, text in facts.items()]
        if "headers" not in omitted:
            headers += travelling_headers(record)
        key = None if "key" in omitted else record.key
        if key is None and self._needs_key:
            key = place_of(record)
        value = b"" if "value" in omitted else record.value
        return Output(self._topic, key, value, headers)

    def give_way(self, refusal: RefusedError) -> None:
        """Gives up one more part, down to a few hundred bytes of our own."""
        if refusal.is_too_large:
            self._omitted = ["value", "key", "headers"] if self._omitted else ["value"]
        else:
            self._needs_key = True


def place_of(record: ConsumerRecord) -> bytes:
    """A key for a compacted topic, which takes no record without one."""
    return f"{record.topic}:{record.partition}:{record.offset}".encode()
