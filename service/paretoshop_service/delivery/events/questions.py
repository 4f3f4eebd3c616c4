"""The what-ifs of one partition of events, each from its record until its answer is committed.

A question goes into the state topic in the transaction that passes its offset. A later transaction removes it and
writes its answer. So whoever claims the partition finds exactly those that are still owed.
"""

import asyncio
import functools
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import msgspec
from aiokafka import ConsumerRecord

from paretoshop_schemas import Error, InputError, rejected
from paretoshop_service.delivery.commit import RefusedError
from paretoshop_service.delivery.partition import Surroundings
from paretoshop_service.delivery.replies import Reply
from paretoshop_service.kafka.clients import Link
from paretoshop_service.kafka.headers import kept_headers
from paretoshop_service.kafka.topics import message_limit
from paretoshop_service.live.facts.state import VERSION, ShopState, Source
from paretoshop_service.live.storage.encoding import encode_state
from paretoshop_service.live.storage.question import Question, decode_question, is_question, key_of
from paretoshop_service.workers.protocol import Answer, WhatIfTask

# Reading cannot stop for them, as it does for requests, since the shops' own events come behind.
MOST_WAITING, MOST_WAITING_BYTES = 1000, 64 * 2**20


@dataclass(eq=False)
class _Pending:
    question: Question
    stored: bytes
    is_committed: bool = False
    answer: asyncio.Future[Answer] | None = None
    reply: Reply | None = None


class Questions:
    def __init__(self, partition: int, surroundings: Surroundings, on_answer: Callable[[], None]) -> None:
        self._partition, self._around, self._on_answer = partition, surroundings, on_answer
        self._pending: dict[bytes, _Pending] = {}
        self._too_large: set[bytes] = set()  # It outlives a claim, since their records are read again.

    @property
    def is_idle(self) -> bool:
        return not any(one.answer or one.reply for one in self._pending.values())

    def stored(self, key: bytes) -> bytes:
        return self._pending[key].stored

    def unstored(self) -> list[bytes]:
        return [key for key, one in self._pending.items() if not one.is_committed]

    def answered(self) -> dict[bytes, Reply]:
        return {key: one.reply for key, one in self._pending.items() if one.reply and one.is_committed}

    def ask(self, record: ConsumerRecord, event_id: str, version: int, state: ShopState) -> None:
        """Raises InputError if it cannot be kept."""
        if key_of(record.value) in self._too_large:
            topic = self._around.settings.state_topic
            raise InputError(
                "too_large", f"the shop and this what_if are too large for {topic}; raise its max.message.bytes"
            )
        held = sum(len(one.stored) for one in self._pending.values())
        if len(self._pending) >= MOST_WAITING or held >= MOST_WAITING_BYTES:
            raise InputError(
                "too_large", f"{len(self._pending):,} what-ifs wait already; ask again once they are answered"
            )
        self._add(record, event_id, version, event=record.value, state=msgspec.Raw(encode_state(state)))

    def reject(self, record: ConsumerRecord, event_id: str, version: int, error: InputError) -> None:
        self._add(record, event_id, version, error=Error(error.code, error.message, error.path))

    async def give_way(self, refusal: RefusedError, link: Link) -> bool:
        """Tells whether the refused record was a question or an answer."""
        topic, key = refusal.output.topic, refusal.output.key
        if topic == self._around.settings.results_topic:
            limit = await message_limit(link.admin, topic)
            for reply in self.answered().values():
                if refusal.output in reply.outputs():
                    await reply.give_way(refusal, limit)
            return True
        if key and is_question(key):
            self._too_large.add(key)
        return is_question(key)

    def restore(self, stored: Mapping[bytes, bytes]) -> None:
        """The committed questions, after a new claim. Those that were in hand already keep their solves."""
        for key in [key for key, one in self._pending.items() if stored.get(key) != one.stored]:
            self._drop(key)
        questions = {key: decode_question(data) for key, data in stored.items()}
        for key in sorted(questions, key=lambda key: questions[key].source.offset):
            self._pending.setdefault(key, _Pending(questions[key], stored[key])).is_committed = True
        self._start_next()

    def note_commit(self, asked: Collection[bytes], answered: Collection[bytes]) -> None:
        for key in self._pending.keys() & asked:
            self._pending[key].is_committed = True
        for key in answered:
            self._too_large.discard(key)
            self._drop(key)

    def abandon(self) -> None:
        for key in list(self._pending):
            self._drop(key)

    def _add(self, record: ConsumerRecord, event_id: str, version: int, **fields: object) -> None:
        source = Source(record.offset, record.timestamp, kept_headers(record))
        bare = Question(request_id=event_id, schema_version=version, version=VERSION, source=source)
        question = msgspec.structs.replace(bare, **fields)
        self._pending.setdefault(key_of(record.value), _Pending(question, msgspec.json.encode(question)))
        self._start_next()

    def _drop(self, key: bytes) -> None:
        if (one := self._pending.pop(key, None)) and one.answer:
            one.answer.cancel()

    def _start_next(self) -> None:
        """They queue with the requests, a few at a time, so that a flood of them holds up nothing else."""
        room = self._around.settings.workers - sum(one.answer is not None for one in self._pending.values())
        for key, one in self._pending.items():
            question = one.question
            if one.answer or one.reply:
                continue
            if question.error:
                error = InputError(question.error.code, question.error.message, question.error.path)
                error.schema_version = question.schema_version
                self._settle(one, Answer.of(rejected(error, question.request_id)))
            elif room > 0 and not self._around.pool.is_draining:
                room -= 1
                task = WhatIfTask(one.stored, self._around.settings.max_budget_seconds)
                one.answer = self._around.pool.submit(task, sent_at=question.source.timestamp / 1000)
                one.answer.add_done_callback(functools.partial(self._on_done, key, one))

    def _on_done(self, key: bytes, one: _Pending, future: asyncio.Future[Answer]) -> None:
        one.answer = None
        if self._pending.get(key) is one and not future.cancelled():
            self._settle(one, future.result())
        self._start_next()

    def _settle(self, one: _Pending, answer: Answer) -> None:
        source, settings = one.question.source, self._around.settings
        record = ConsumerRecord(
            settings.events_topic,
            self._partition,
            source.offset,
            source.timestamp,
            0,
            None,
            None,
            None,
            0,
            0,
            source.headers,
        )
        one.reply = Reply(record, answer, settings, has_dead_letter=False)
        self._on_answer()
