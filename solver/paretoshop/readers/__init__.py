"""Requests from files."""

import codecs
import contextlib
import os
import re
import sys
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal

import msgspec

from paretoshop.readers.fjs import parse_fjs
from paretoshop.readers.grid import Grid, text_grids, workbook_grids
from paretoshop.readers.options import DateOrder, Decimal, FileOptions
from paretoshop.readers.table import parse_table
from paretoshop.readers.text import decode_text, sniff_text
from paretoshop_schemas import InputError, Request
from paretoshop_schemas.codec import limits
from paretoshop_schemas.codec.decoding import convert_request, parse_json
from paretoshop_schemas.codec.validation import validate
from paretoshop_schemas.codec.versions import with_needed_version
from paretoshop_schemas.messages.request import Unit

Kind = Literal["json", "fjs", "csv", "xlsx"]

KINDS: dict[str, Kind] = {".json": "json", ".fjs": "fjs", ".csv": "csv", ".tsv": "csv"}
ZIP_MARK, OLD_EXCEL_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: Decimal | None = None,
    date_order: DateOrder | None = None,
    unit: Unit | None = None,
    start: str | None = None,
    timezone: str | None = None,
    cannot: str | float | None = None,
) -> Request:
    """The request in a JSON, `.fjs`, CSV or xlsx file, ready for `solve`. Raises InputError.

    A file that holds only an instance gets the default settings, and its own name as `request_id`. The keywords settle
    what a table leaves open; messages name them as flags, so that `--date-order` is `date_order`.
    """
    options = FileOptions(
        encoding=encoding, sheet=sheet, decimal=decimal, date_order=date_order, unit=unit, start=start,
        timezone=timezone, cannot=None if cannot is None else str(cannot),
    )  # fmt: skip
    request, notes = load(path, options)
    for note in notes:
        warnings.warn(f"{os.fspath(path)}: {note}", stacklevel=2)
    return request


class Source:
    """A file's bytes and their kind, which the file's name tells or else its content. `-` is standard input."""

    def __init__(self, path: str | os.PathLike[str], options: FileOptions, most_bytes: int | None = None) -> None:
        self.data, self.warnings, self._options = read_bytes(path, most_bytes), list[str](), options
        if self.data.startswith(OLD_EXCEL_MARK):
            raise InputError("invalid_file", "this is an old or encrypted workbook; save it as .xlsx, with no password")
        named = KINDS.get(Path(path).suffix.lower())
        self.kind: Kind = "xlsx" if self.data.startswith(ZIP_MARK) else named or _kind_of(sniff_text(self.data))

    def grids(self) -> Iterable[Grid]:
        if self.kind == "xlsx":
            return workbook_grids(self.data, self._options.sheet)
        text = decode_text(self.data, self._options.encoding, self.warnings)
        if not text.strip():
            raise InputError("empty", "the file is empty")
        return text_grids(text)


def _kind_of(text: str) -> Kind:
    if text.lstrip().startswith(("{", "[")):
        return "json"
    return "fjs" if re.match(r"\s*(?:[#%][^\r\n]*[\r\n]\s*)*\d+[ \t]+\d+\s", text) else "csv"


def load(
    path: str | os.PathLike[str], options: FileOptions, default_id: str | None = None
) -> tuple[Request, list[str]]:
    """Like `read`, but returns the warnings."""
    source, piped = Source(path, options, limits.MOST_BYTES), os.fspath(path) == "-"
    name = default_id or ("stdin" if piped else os.fsencode(Path(path).stem).decode(errors="replace"))
    if source.kind == "json":
        is_legacy = options.encoding or "\ufffd" in sniff_text(source.data)
        data = decode_text(source.data, options.encoding, source.warnings).encode() if is_legacy else source.data
        limits.check_bytes(data)
        request, notes = _request_in(data, name)
        return request, source.warnings + notes
    if source.kind == "fjs":
        instance = parse_fjs(sniff_text(source.data))
    else:
        instance = parse_table(source.grids(), source.kind == "xlsx", options, source.warnings)
    request = with_needed_version(Request(request_id=name, instance=instance))
    validate(request)
    return request, source.warnings


def read_bytes(path: str | os.PathLike[str], most: int | None = None) -> bytes:
    """`-` is standard input."""
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if os.fspath(path) == "-" else Path(path).open("rb") as file:
            data = file.read(most + 1 if most else -1)
    except OSError as error:
        raise InputError("unreadable_file", f"cannot read {os.fspath(path)}: {error.strerror}") from None
    if most and len(data) > most:
        raise limits.too_large(f"{os.fspath(path)} has too many bytes", most)
    return data


def request_from(document: object, default_id: str) -> tuple[Request, list[str]]:
    """The request in a plain JSON value, which may be a bare instance."""
    if not isinstance(document, dict):
        return convert_request(document)
    request, notes = convert_request(_as_request(document, default_id))
    return with_needed_version(request) if _is_bare(document) else request, notes


def _request_in(data: bytes, default_id: str) -> tuple[Request, list[str]]:
    """JSON that needs no leniency goes straight into its types, which is several times faster for a large file."""
    try:
        parts = msgspec.json.decode(data.removeprefix(codecs.BOM_UTF8), type=dict[str, msgspec.Raw])
        request = msgspec.json.decode(msgspec.json.encode(_as_request(parts, default_id)), type=Request)
    except (ValueError, RecursionError):
        return request_from(parse_json(data), default_id)
    validate(request)
    return with_needed_version(request) if _is_bare(parts) else request, []


def _is_bare(fields: Mapping[str, object]) -> bool:
    return "instance" not in fields and ("jobs" in fields or "machines" in fields)


def _as_request(fields: Mapping[str, object], default_id: str) -> dict[str, object]:
    request = dict(fields)
    if _is_bare(fields):  # Were `strict` taken as an unknown field of the instance, it would let the others pass.
        request = {"strict": request.pop("strict", False), "instance": request}
    return request | {"request_id": default_id} if request.get("request_id") is None else request
