"""Bytes to messages and back."""

import json
import re
from typing import Any

import msgspec

from paretoshop_schemas.codec import limits
from paretoshop_schemas.codec.leniency import Conformer
from paretoshop_schemas.codec.validation import validate
from paretoshop_schemas.codec.versions import refuse_newer, version_in, version_to_repeat
from paretoshop_schemas.errors import InputError, quote
from paretoshop_schemas.messages.plan import Plan
from paretoshop_schemas.messages.request import Request
from paretoshop_schemas.messages.result import Result, Schedule

_exact_request = msgspec.json.Decoder(Request)
# UTF-16 and UTF-32 may begin with a zero byte too, but have another right after the brace.
_FRAMED_JSON = re.compile(rb"\0.{4}(?:\xef\xbb\xbf)?\s*\{[^\0]", re.DOTALL)


def encode(message: msgspec.Struct) -> bytes:
    """The message as UTF-8 JSON."""
    return msgspec.json.encode(message)


def decode_request(data: bytes | None) -> tuple[Request, list[str]]:
    """A valid request within the service's limits, and warnings about how it was written. Raises only InputError."""
    try:
        return _decode_within_limits(data)
    except InputError as error:
        if error.code == "too_large":
            error.request_id = error.request_id or limits.request_id_in(_unframed(data or b""))
            error.schema_version = max(error.schema_version, version_in(_unframed(data or b"")))
        if len(error.request_id or "") > limits.LONGEST_KEY:
            error.request_id = None
        raise


def _decode_within_limits(data: bytes | None) -> tuple[Request, list[str]]:
    limits.check_bytes(data or b"")
    try:
        request = _exact_request.decode(_unframed(data or b""))
    except (ValueError, RecursionError):
        return convert_request(parse_json(data))
    validate(request)
    return request, []


def _list_in(node: object, name: str) -> list[object]:
    found = node.get(name) if isinstance(node, dict) else None
    return found if isinstance(found, list) else []


def _unframed(data: bytes) -> bytes:
    """Drops what Confluent's serializers put before the JSON: a zero byte and four of schema id."""
    return data[5:] if _FRAMED_JSON.match(data) else data


def decode_result(data: bytes) -> Result:
    """Raises InputError if the bytes are not a result."""
    try:
        return msgspec.convert(parse_json(data), Result)
    except msgspec.ValidationError as error:
        raise InputError("wrong_type", f"this is not a result: {error}") from None


def decode_plan(data: bytes) -> Plan:
    """Raises InputError if the bytes are not a plan."""
    try:
        return msgspec.convert(parse_json(data), Plan)
    except msgspec.ValidationError as error:
        raise InputError("wrong_type", f"this is not a plan: {error}") from None


def parse_json(data: bytes | None) -> Any:
    """The plain JSON value of bytes in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if data is None:
        raise InputError("empty", "the record has no value (a tombstone): send JSON")
    try:
        return _parse_text(_unframed(data))
    except InputError as error:
        if error.code == "not_json" and data.startswith(b"\0\0") and not _FRAMED_JSON.match(data):
            error.message += " (it begins like a schema registry's Avro or Protobuf, and only JSON is read)"
        raise


def _parse_text(data: bytes) -> Any:
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError("not_json", f"the input is not {encoding.upper()} text at byte {error.start}") from None
    if not text.strip():
        raise InputError("empty", "the input is empty: send JSON")
    try:
        document = msgspec.json.decode(text)
    except RecursionError:
        raise limits.too_deep() from None
    except ValueError as error:
        raise InputError("not_json", f"the input is not valid JSON: {_locate(text) or error}") from None
    limits.check_nesting(document)
    return document


def convert_request(document: Any) -> tuple[Request, list[str]]:
    """Like `decode_request`, for a plain JSON value."""
    fields = document if isinstance(document, dict) else {}
    version, name = fields.get("schema_version"), fields.get("request_id")
    try:
        refuse_newer(version)
        steps = (step for job in _list_in(fields.get("instance"), "jobs") for step in _list_in(job, "operations"))
        limits.check_counts(len(_list_in(step, "options")) for step in steps)
        conformer = Conformer(fields | {"baseline": _bare_baseline(fields.get("baseline"))} if fields else document)
        request = conformer.convert_to(Request)
        if request.strict:
            conformer.refuse_unknown_fields()
    except InputError as error:
        error.request_id = str(name) if type(name) in (str, int) and name != "" else None
        error.schema_version = version_to_repeat(version)
        raise
    try:
        validate(request)
    except InputError as error:
        error.message += conformer.typo_for(error.path) if error.code == "missing_field" else ""
        raise
    return request, conformer.warnings()


def _bare_baseline(baseline: Any) -> Any:
    """A result's schedule, or only its list of operations, serves as a baseline as it is."""
    if isinstance(baseline, list):
        return {"operations": baseline}
    if isinstance(baseline, dict):
        unused = set(Schedule.__struct_fields__) - {"operations"}
        return {name: value for name, value in baseline.items() if name not in unused}
    return baseline


def _locate(text: str) -> str | None:
    """The standard parser is slower than msgspec's, but gives the line."""

    def refuse(constant: str) -> None:
        raise ArithmeticError(f"{constant} is not a JSON number")

    try:
        json.loads(text, parse_constant=refuse)
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 20]
        return f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}" + (
            f", near {quote(rest)}" if rest else ", where it ends"
        )
    except ArithmeticError as error:
        return str(error)
    except (ValueError, RecursionError):
        pass
    return None
