"""A `what_if` that waits for its answer, as the state topic stores it.

Later events change the shop, and their offsets are committed. So the question keeps a copy of the shop as it stood.
"""

import hashlib

import msgspec
from msgspec.structs import replace

from paretoshop_schemas import Error
from paretoshop_service.live.facts.records import Stored
from paretoshop_service.live.facts.state import ShopState, Source
from paretoshop_service.live.storage.encoding import known_version

KEY_PREFIX = b"\xffwhat-if/"  # It is not UTF-8, so no shop has such a key.
REMEMBERED_QUESTIONS = 200


class Question(Stored, frozen=True, kw_only=True):
    """`event` is the record's value, and `state` the encoded shop. One with an `error` needs neither.

    The first two fields are named as in a request, so that a lost worker's answer finds them likewise.
    """

    request_id: str
    schema_version: int
    version: int
    source: Source
    event: bytes = b""
    state: msgspec.Raw = msgspec.Raw(b"null")
    error: Error | None = None


def digest_of(event: bytes) -> str:
    """Of the whole record, so that a retry is a repeat, and a corrected question under the same id is not."""
    return hashlib.blake2b(event, digest_size=9).hexdigest()


def key_of(event: bytes) -> bytes:
    return KEY_PREFIX + digest_of(event).encode()


def is_question(key: bytes | None) -> bool:
    return bool(key and key.startswith(KEY_PREFIX))


def having_heard(state: ShopState, event: bytes) -> ShopState:
    """The same state for a repeated question."""
    if (digest := digest_of(event)) in state.recent_questions:
        return state
    return replace(state, recent_questions=[*state.recent_questions, digest][-REMEMBERED_QUESTIONS:])


def decode_question(data: bytes) -> Question:
    """Raises ValueError for other bytes, and ServiceError for a question that is newer than we are."""
    known_version(data)
    return msgspec.json.decode(data, type=Question)
