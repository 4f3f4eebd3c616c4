"""Bytes to events. What an event needs of its shop's state is checked when it is applied."""

import contextlib
from collections.abc import Iterator
from typing import Any

import msgspec

from paretoshop_schemas.codec import limits
from paretoshop_schemas.codec.decoding import parse_json
from paretoshop_schemas.codec.leniency import Conformer
from paretoshop_schemas.codec.versions import check_version, refuse_newer, version_to_repeat
from paretoshop_schemas.errors import InputError, did_you_mean, quote
from paretoshop_schemas.messages.event import EVENT_TYPES, Event, ShopDefined, ShopDeleted, WhatIf, type_of
from paretoshop_schemas.messages.request import Moment


class _Heading(msgspec.Struct):
    type: str
    event_id: str | int
    schema_version: float | str | None = None


_exact_event: msgspec.json.Decoder[Event] = msgspec.json.Decoder(Event)


def decode_event(data: bytes | None) -> tuple[Event, list[str]]:
    """The event, and warnings about how it was written. Raises only InputError."""
    limits.check_bytes(data or b"", _most_bytes(data or b""))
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


def supposed_events(question: WhatIf, now: Moment) -> list[tuple[Event, list[str]]]:
    """The events of a what-if with their warnings, and with what they left out filled in. Raises only InputError."""
    if (count := len(question.events)) > limits.MOST_SUPPOSED_EVENTS:
        raise limits.too_large(f"the what_if has {count:,} events", limits.MOST_SUPPOSED_EVENTS, "events")
    shared = {"shop_id": question.shop_id, "at": now, "schema_version": question.schema_version}
    found: list[tuple[Event, list[str]]] = []
    for index, fields in enumerate(question.events):
        given = {name: value for name, value in fields.items() if value is not None}
        with within_what_if(index):
            event, warnings = decode_event(msgspec.json.encode(shared | {"event_id": f"events[{index}]"} | given))
            if isinstance(event, WhatIf | ShopDeleted):
                raise InputError("invalid_value", f"{type_of(event)} cannot be part of a what_if", "type")
            if event.shop_id != question.shop_id:
                message = f"shop_id is {quote(event.shop_id)}, but the what_if is for {quote(question.shop_id)}"
                raise InputError("invalid_value", message, "shop_id")
        found.append((event, warnings))
    return found


@contextlib.contextmanager
def within_what_if(index: int) -> Iterator[None]:
    """Makes an error say which of the events it is about."""
    try:
        yield
    except InputError as error:
        place = f"events[{index}]"
        raise InputError(error.code, f"{place}: {error.message}", f"{place}.{error.path}".rstrip(".")) from None


def what_if_heading(data: bytes | None) -> tuple[str, int] | None:
    """The id and the version to answer with, if this is a what-if, whatever else is wrong with it."""
    try:
        if len(data or b"") > limits.MOST_EVENT_BYTES:
            heading = msgspec.json.decode(data or b"", type=_Heading)  # It builds none of the rest.
        else:
            heading = msgspec.convert(parse_json(data), _Heading)
    except (ValueError, RecursionError):
        return None
    if heading.type == "what_if" and 0 < len(str(heading.event_id)) <= limits.LONGEST_KEY:
        return str(heading.event_id), version_to_repeat(heading.schema_version)
    return None


def _most_bytes(data: bytes) -> int:
    """Only a full list of orders may be larger than other events."""
    if len(data) > limits.MOST_EVENT_BYTES:
        with contextlib.suppress(ValueError, RecursionError):
            if msgspec.json.decode(data, type=_Heading).type == "orders_synced":
                return limits.MOST_LIST_BYTES
    return limits.MOST_EVENT_BYTES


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
