"""Bytes to events. What an event needs of its shop's state is checked when it is applied."""

from typing import Any

import msgspec

from paretoshop_schemas.codec import limits
from paretoshop_schemas.codec.decoding import parse_json
from paretoshop_schemas.codec.leniency import Conformer
from paretoshop_schemas.codec.versions import check_version, refuse_newer
from paretoshop_schemas.errors import InputError, did_you_mean, quote
from paretoshop_schemas.messages.event import EVENT_TYPES, Event, ShopDefined

_exact_event: msgspec.json.Decoder[Event] = msgspec.json.Decoder(Event)


def decode_event(data: bytes | None) -> tuple[Event, list[str]]:
    """The event, and warnings about how it was written. Raises only InputError."""
    limits.check_bytes(data or b"", limits.MOST_EVENT_BYTES)
    try:
        event, warnings = _exact_event.decode(data or b""), list[str]()
    except (ValueError, RecursionError):
        event, warnings = _convert(parse_json(data))
    check_version(event.schema_version)
    for name in ("event_id", "shop_id"):
        if not (text := getattr(event, name)):
            raise InputError("invalid_value", f"{name} is empty", name)
        limits.check_key(text, name)
    return event, warnings


def _convert(document: Any) -> tuple[Event, list[str]]:
    if not isinstance(document, dict):
        raise InputError("wrong_type", "an event must be a JSON object")
    refuse_newer(document.get("schema_version"))
    name = document.get("type")
    if name is None:
        raise InputError("missing_field", f"type is missing: an event is one of {', '.join(EVENT_TYPES)}", "type")
    if not isinstance(name, str) or name not in EVENT_TYPES:
        hint = did_you_mean(str(name), EVENT_TYPES)
        raise InputError("invalid_value", f"type: {quote(name)} is not one of {', '.join(EVENT_TYPES)}{hint}", "type")
    conformer = Conformer({key: value for key, value in document.items() if key != "type"})
    event = conformer.convert_to(EVENT_TYPES[name])
    if isinstance(event, ShopDefined) and event.strict:
        conformer.refuse_unknown_fields()
    return event, conformer.warnings()
