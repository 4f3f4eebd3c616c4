"""What parent and worker say to each other: MessagePack, each message behind its length."""

import struct
from typing import Literal

import msgspec

from paretoshop_schemas import Error, Result, encode

LENGTH = struct.Struct("!Q")
OUT_OF_MEMORY_STATUS = 12
MEMORY_VARIABLE = "PARETOSHOP_WORKER_MEMORY_MB"


class Message(msgspec.Struct, tag=True, frozen=True):
    pass


class Task(Message, frozen=True):
    """A record's value to answer."""

    value: bytes | None
    max_budget_seconds: float


class Interrupt(Message, frozen=True):
    """Asks for the running task's best schedule so far."""


class Compiling(Message, frozen=True):
    """The kernels are not cached, so `Ready` will take a while."""


class Ready(Message, frozen=True):
    """The kernels are loaded."""


class Started(Message, frozen=True):
    """The request is valid. Now the parent knows how long to wait, and whom to tell if the worker dies."""

    request_id: str
    budget_seconds: float


class Answer(Message, frozen=True):
    """An encoded result, and what the parent needs to know of it without decoding it."""

    result: bytes
    request_id: str | None
    status: Literal["ok", "rejected", "failed"]
    error: Error | None
    algorithm: str | None
    seconds: float

    @classmethod
    def of(cls, result: Result) -> "Answer":
        algorithm, seconds = (result.solve.algorithm, result.solve.seconds) if result.solve else (None, 0.0)
        return cls(encode(result), result.request_id, result.status, result.error, algorithm, seconds)


class BestSoFar(Message, frozen=True):
    """The answer to give if the worker is lost."""

    answer: Answer


class Bug(Message, frozen=True):
    """An exception, for the log. An answer follows."""

    traceback: str


Order = Task | Interrupt
Report = Compiling | Ready | Started | BestSoFar | Bug | Answer
ORDERS: msgspec.msgpack.Decoder[Order] = msgspec.msgpack.Decoder(Order)
REPORTS: msgspec.msgpack.Decoder[Report] = msgspec.msgpack.Decoder(Report)


def frame(message: Message) -> bytes:
    body = msgspec.msgpack.encode(message)
    return LENGTH.pack(len(body)) + body
