"""A shop's state to bytes and back, from every version that a release has written."""

import msgspec
from msgspec.structs import replace

from paretoshop_service.live.facts.state import VERSION, ShopState
from paretoshop_service.live.storage.version_1 import decode_version_1
from paretoshop_service.runtime.errors import ServiceError

# How msgspec words a field, a name and a kind of report that it does not know.
SIGNS_OF_NEWER = ("Object contains unknown field", "Invalid enum value", "Invalid value")


class _Versioned(msgspec.Struct):
    version: int


def encode_state(state: ShopState) -> bytes:
    return msgspec.json.encode(state)


def decode_state(data: bytes) -> ShopState:
    """Raises ValueError for bytes that are no shop's state, and ServiceError for a state that is newer than we are."""
    version = known_version(data)
    try:
        if version == 1:
            return decode_version_1(data)
        return replace(msgspec.json.decode(data, type=ShopState), version=VERSION)  # Version 3 only added fields.
    except msgspec.ValidationError as error:
        if str(error).startswith(SIGNS_OF_NEWER):
            raise _newer(str(error)) from None
        raise


def known_version(data: bytes) -> int:
    """Of any record of the state topic."""
    if (version := msgspec.json.decode(data, type=_Versioned).version) > VERSION:
        raise _newer(f"format {version}")
    return version


def _newer(sign: str) -> ServiceError:
    return ServiceError(f"a shop's state was written by a newer Paretoshop ({sign}); upgrade this one")
