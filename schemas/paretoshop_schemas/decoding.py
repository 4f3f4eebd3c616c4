"""Bytes to messages and back."""

import json
from typing import Any

import msgspec

from paretoshop_schemas.errors import InputError, quote
from paretoshop_schemas.leniency import Conformer
from paretoshop_schemas.request import SCHEMA_VERSION, Request
from paretoshop_schemas.result import Result, Schedule
from paretoshop_schemas.validation import check_version, validate

_exact_request = msgspec.json.Decoder(Request)


def encode(message: msgspec.Struct) -> bytes:
    """The message as UTF-8 JSON."""
    return msgspec.json.encode(message)


def decode_request(data: bytes | None) -> tuple[Request, list[str]]:
    """A valid request and the warnings about how it was written. Raises only InputError."""
    try:
        request = _exact_request.decode(data or b"")
    except (ValueError, RecursionError):
        return convert_request(parse_json(data))
    validate(request)
    return request, []


def decode_result(data: bytes) -> Result:
    """Raises InputError if the bytes are not a result."""
    try:
        return msgspec.convert(parse_json(data), Result)
    except msgspec.ValidationError as error:
        raise InputError("wrong_type", f"this is not a result: {error}") from None


def parse_json(data: bytes | None) -> Any:
    """The plain JSON value of bytes in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if data is None:
        raise InputError("empty", "the record has no value (a tombstone): send a request as JSON")
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError("not_json", f"the input is not {encoding.upper()} text at byte {error.start}") from None
    if not text.strip():
        raise InputError("empty", "the input is empty: send a request as JSON")
    try:
        return msgspec.json.decode(text)
    except RecursionError:
        raise InputError("not_json", "the JSON is nested too deeply") from None
    except ValueError as error:
        raise InputError("not_json", f"the input is not valid JSON: {_locate(text) or error}") from None


def convert_request(document: Any) -> tuple[Request, list[str]]:
    """Like `decode_request`, for a plain JSON value."""
    try:
        if isinstance(document, dict):
            # A newer format may break every other rule, so its version is the cause to name.
            version = document.get("schema_version")
            if isinstance(version, int | float) and version > SCHEMA_VERSION:
                check_version(version)
            document = document | {"baseline": _bare_baseline(document.get("baseline"))}
        conformer = Conformer(document)
        request = msgspec.convert(conformer.conform_to(Request), Request)
    except InputError as error:
        name = document.get("request_id") if isinstance(document, dict) else None
        error.request_id = str(name) if type(name) in (str, int) and name != "" else None
        raise
    validate(request)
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
