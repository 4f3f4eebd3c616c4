"""The records that answer one request record: a result, and a dead letter unless the result is ok."""

from collections.abc import Iterator
from typing import NamedTuple

from aiokafka import ConsumerRecord

from paretoshop_schemas import Error, failed
from paretoshop_service.settings import Settings
from paretoshop_service.workers.protocol import Answer

Headers = list[tuple[str, bytes | None]]

CORRELATION_ID = "correlation-id"
TRAVELLING_HEADERS = ("traceparent", CORRELATION_ID)


class Output(NamedTuple):
    topic: str
    key: bytes | None
    value: bytes | None
    headers: Headers


class Reply:
    """Only the broker knows what fits a topic, so a reply that it refuses is asked to `shrink`, and sent again."""

    def __init__(self, record: ConsumerRecord, answer: Answer, settings: Settings) -> None:
        self.record, self.answer, self._settings = record, answer, settings
        self._result_is_bare = False
        self._omitted_from_letter: list[str] = []

    def outputs(self) -> Iterator[Output]:
        yield self._result()
        if self.answer.error:
            yield self._dead_letter(self.answer.error)

    def shrink(self, topic: str) -> None:
        """Gives up one more part of the record for this topic, down to a few hundred bytes of our own."""
        if topic == self._settings.dead_letters_topic:
            self._omitted_from_letter = ["value", "key", "headers"] if self._omitted_from_letter else ["value"]
        elif self.answer.status == "ok":
            message = (
                f"the result ({len(self.answer.result):,} bytes before compression) is too large for {topic}; "
                "raise that topic's max.message.bytes, or lower the request's max_alternatives"
            )
            self.answer = Answer.of(failed("result_too_large", message, self.answer.request_id))
        else:
            message = (
                f"the id, key or headers of the request at partition {self.record.partition}, "
                f"offset {self.record.offset} are too large for {topic}"
            )
            self.answer = Answer.of(failed("result_too_large", message, None))
            self._result_is_bare = True

    def _result(self) -> Output:
        topic, request_id = self._settings.results_topic, self.answer.request_id
        if self._result_is_bare:
            return Output(topic, None, self.answer.result, [])
        return Output(topic, _bytes(request_id) if request_id else self.record.key, self.answer.result, self._trace())

    def _dead_letter(self, error: Error) -> Output:
        record, omitted = self.record, self._omitted_from_letter
        facts = {
            "cause": error.message,
            "code": error.code,
            "topic": record.topic,
            "partition": str(record.partition),
            "offset": str(record.offset),
        }
        if omitted:
            facts["omitted"] = ",".join(omitted)
        headers: Headers = [(name, _bytes(text)) for name, text in facts.items()]
        if "headers" not in omitted:
            headers += self._trace()
        key = None if "key" in omitted else record.key
        value = b"" if "value" in omitted else record.value
        if key is None and value is None:
            value = b""  # aiokafka will not send a record with neither.
        return Output(self._settings.dead_letters_topic, key, value, headers)

    def _trace(self) -> Headers:
        return [(name, value) for name, value in self.record.headers if name.lower() in TRAVELLING_HEADERS]


def _bytes(text: str) -> bytes:
    return text.encode(errors="backslashreplace")
