"""A shop as a file. It is imported by sending that file as a record among the shop's events."""

import msgspec
from msgspec.structs import replace

from paretoshop_schemas import InputError
from paretoshop_schemas.codec import limits
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.storage.encoding import decode_state, encode_state
from paretoshop_service.runtime.errors import ServiceError

VERSION = 1
MARK = b'{"paretoshop_export":'


class _Export(msgspec.Struct):
    paretoshop_export: int
    state: msgspec.Raw


def encode_export(state: ShopState) -> bytes:
    return msgspec.json.encode(_Export(VERSION, msgspec.Raw(encode_state(state))))


def is_export(data: bytes | None) -> bool:
    return bool(data and data.startswith(MARK))


def decode_export(data: bytes) -> ShopState:
    """Raises only InputError."""
    limits.check_bytes(data)
    try:
        export = msgspec.json.decode(data, type=_Export)
        if export.paretoshop_export != VERSION:
            raise ServiceError(f"the shop was exported by a newer Paretoshop (format {export.paretoshop_export})")
        return decode_state(bytes(export.state))
    except ServiceError as error:
        raise InputError("unsupported_version", str(error)) from None
    except (ValueError, RecursionError) as error:
        raise InputError("invalid_value", f"this is not a shop from `paretoshop shops export`: {error}") from None


def imported(state: ShopState) -> ShopState:
    """The import counts as an event, so that a plan follows it, with the next revision."""
    return replace(state, turn=state.turn + 1)
