"""What parent and worker say to each other: MessagePack, each message behind its length."""

import struct
from typing import Literal

import msgspec
from msgspec.structs import replace

from paretoshop_schemas import Error, Result, encode, failed
from paretoshop_service.live.facts.state import Published, Quote
from paretoshop_service.runtime.effort import Effort
from paretoshop_service.workers.shedding import Scores

LENGTH = struct.Struct("!Q")
OUT_OF_MEMORY_STATUS = 12
MEMORY_VARIABLE = "PARETOSHOP_WORKER_MEMORY_MB"


class Message(msgspec.Struct, tag=True, frozen=True):
    pass


class Task(Message, frozen=True):
    """A record's value to answer."""

    value: bytes | None
    max_budget_seconds: float


class Replan(Message, frozen=True):
    """A shop's encoded state to plan from. Its oldest event that is in no plan has waited `waited_seconds`."""

    value: bytes
    max_budget_seconds: float
    waited_seconds: float


class WhatIfTask(Message, frozen=True):
    """An encoded question, which has its copy of the shop."""

    value: bytes
    max_budget_seconds: float


class Interrupt(Message, frozen=True):
    """Asks for the running task's best schedule so far."""


class Grant(Message, frozen=True):
    """How many threads the running task may use from now on. Each task begins with one."""

    threads: int


class Compiling(Message, frozen=True):
    """The kernels are not cached, so `Ready` will take a while."""


class Ready(Message, frozen=True):
    """The kernels are loaded."""


class Started(Message, frozen=True):
    """The request is valid. Now the parent knows how long to wait, and whom to tell if the worker dies."""

    request_id: str
    budget_seconds: float
    schema_version: int = 1


class Searching(Message, frozen=True):
    """How many threads the task runs now, and the most that it could use."""

    threads: int
    most_threads: int


class Stopped(Message, frozen=True):
    """In place of an answer: the task was interrupted before it had a schedule."""


class _Front(msgspec.Struct):
    alternatives: list[Scores]


class Answer(Message, frozen=True):
    """An encoded result or plan, and what the parent needs to know of it without decoding it.

    For a plan, `request_id` is the shop's id and `published` is for the shop's state. So is a what-if's `quote`.
    """

    result: bytes
    request_id: str | None
    status: Literal["ok", "rejected", "failed"]
    error: Error | None
    effort: Effort | None = None
    published: Published | None = None
    schema_version: int = 1
    quote: Quote | None = None

    @classmethod
    def of(cls, result: Result, effort: Effort | None = None) -> "Answer":
        return cls(
            encode(result), result.request_id, result.status, result.error, effort, schema_version=result.schema_version
        )

    def too_large(self, message: str, request_id: str | None) -> "Answer":
        """What is sent in its place."""
        return Answer.of(failed("result_too_large", message, request_id, self.schema_version))

    def shed_to(self, smaller: bytes) -> "Answer":
        """With a form of the result that has fewer alternatives, which alone can then be selected."""
        published = self.published
        if published:
            kept = [schedule.objectives for schedule in msgspec.json.decode(smaller, type=_Front).alternatives]
            chosen, *alternatives = published.schedules
            published = replace(published, schedules=[chosen, *(one for one in alternatives if one.objectives in kept)])
        return replace(self, result=smaller, published=published)


class BestSoFar(Message, frozen=True):
    """The answer to give if the worker is lost."""

    answer: Answer


class Bug(Message, frozen=True):
    """An exception, for the log. An answer follows."""

    traceback: str


Work = Task | Replan | WhatIfTask
Order = Work | Interrupt | Grant
Report = Compiling | Ready | Started | Searching | BestSoFar | Bug | Answer | Stopped
ORDERS: msgspec.msgpack.Decoder[Order] = msgspec.msgpack.Decoder(Order)
REPORTS: msgspec.msgpack.Decoder[Report] = msgspec.msgpack.Decoder(Report)


def frame(message: Message) -> bytes:
    body = msgspec.msgpack.encode(message)
    return LENGTH.pack(len(body)) + body
