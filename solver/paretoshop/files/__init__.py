"""Requests from files."""

import json
import os
import sys
import warnings
from pathlib import Path

from paretoshop.files.fjs import parse_fjs
from paretoshop_schemas import InputError, Request
from paretoshop_schemas.decoding import convert_request, parse_json
from paretoshop_schemas.validation import validate


def read(path: str | os.PathLike[str]) -> Request:
    """The request in a JSON or `.fjs` file, ready for `solve`. Raises InputError.

    A file that holds only an instance gets the default settings, and its own name as `request_id`.
    """
    request, notes = load(path)
    for note in notes:
        warnings.warn(f"{os.fspath(path)}: {note}", stacklevel=2)
    return request


def load(path: str | os.PathLike[str], default_id: str | None = None) -> tuple[Request, list[str]]:
    """Like `read`, but returns the warnings. `-` is standard input."""
    piped, data = os.fspath(path) == "-", read_bytes(path)
    name = default_id or ("stdin" if piped else os.fsencode(Path(path).stem).decode(errors="replace"))
    text = data.decode(json.detect_encoding(data), errors="replace")
    suffix = Path(path).suffix.lower()
    if suffix == ".json" or (suffix != ".fjs" and text.lstrip()[:1] in "{["):
        return request_from(parse_json(data), name)
    request = Request(request_id=name, instance=parse_fjs(text))
    validate(request)
    return request, []


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """`-` is standard input."""
    try:
        return sys.stdin.buffer.read() if os.fspath(path) == "-" else Path(path).read_bytes()
    except OSError as error:
        raise InputError("unreadable_file", f"cannot read {os.fspath(path)}: {error.strerror}") from None


def request_from(document: object, default_id: str) -> tuple[Request, list[str]]:
    """The request in a plain JSON value, which may be a bare instance."""
    if isinstance(document, dict):
        if "instance" not in document and ("jobs" in document or "machines" in document):
            document = {"instance": document}
        if document.get("request_id") is None:
            document = document | {"request_id": default_id}
    return convert_request(document)
