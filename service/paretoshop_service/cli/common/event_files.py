"""Files of events, one JSON object a line."""

import json

from paretoshop_schemas import InputError
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_service.cli.common.display import say


def read_events(data: bytes) -> list[tuple[str, bytes]]:
    """Each event's shop id and its line, in UTF-8."""
    encoding = json.detect_encoding(data)
    try:
        lines = data.decode(encoding).encode().splitlines()  # As bytes, so that only CR and LF end a line.
    except UnicodeError:
        raise InputError("not_json", f"the file is not {encoding.upper()} text; save it as UTF-8") from None
    found = []
    for number, line in enumerate(lines, 1):
        if line.strip():
            try:
                event, warnings = decode_event(line)
            except InputError as error:
                hint = "; each event must be on a line of its own" if line.strip() in (b"{", b"[") else ""
                raise InputError(error.code, f"line {number}: {error.message}{hint}", error.path) from None
            for warning in warnings:
                say(f"warning: line {number}: {warning}")
            found.append((event.shop_id, line.strip()))
    if not found:
        raise InputError("empty", "the file has no events")
    return found
