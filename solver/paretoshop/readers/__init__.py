"""Requests from files."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

from paretoshop.collector import uncollected
from paretoshop.readers.account import Account, counts_of
from paretoshop.readers.benchmarks import parse_benchmark
from paretoshop.readers.grids.encodings import decode_text, sniff_text
from paretoshop.readers.json_requests import request_from, request_in
from paretoshop.readers.options import DateOrder, Decimal, FileOptions, Layout, LiveDefaults, Unlisted
from paretoshop.readers.source import Source
from paretoshop.readers.work_left import work_left
from paretoshop_schemas import InputError, Request
from paretoshop_schemas.codec import limits
from paretoshop_schemas.codec.validation import validate
from paretoshop_schemas.codec.versions import with_needed_version
from paretoshop_schemas.messages.request import Unit

__all__ = ["load", "load_open_orders", "mapping_of", "read", "request_from"]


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
    column: Mapping[str, str] | Iterable[str] | None = None,
    layout: Layout | None = None,
    unlisted: Unlisted | None = None,
    mapping: str | os.PathLike[str] | None = None,
) -> Request:
    """The request in a JSON file, a spreadsheet, a folder of them or a benchmark, ready for `solve`. Raises InputError.

    A file that holds only an instance gets the default settings, and its own name as `request_id`. The keywords settle
    what a table leaves open; messages name them as flags, so that `--date-order` is `date_order`. `column` maps roles
    to titles, or lists them as "ROLE=TITLE". `mapping` is the path of a saved mapping.
    """
    if isinstance(column, Mapping):
        column = [f"{role}={title}" for role, title in column.items()]
    options = FileOptions(
        encoding=encoding, sheet=sheet, decimal=decimal, date_order=date_order, unit=unit, start=start,
        timezone=timezone, cannot=None if cannot is None else str(cannot), layout=layout, unlisted=unlisted,
        mapping=None if mapping is None else os.fspath(mapping),
        column=[column] if isinstance(column, str) else list(column or ()),
    )  # fmt: skip
    request, account = load(path, options)
    for note in account.warnings:
        warnings.warn(f"{os.fspath(path)}: {note}", stacklevel=2)
    return request


def load(path: str | os.PathLike[str], options: FileOptions, default_id: str | None = None) -> tuple[Request, Account]:
    """Like `read`, but also tells how the file was taken."""
    return _load(path, options, default_id, live=None)


def load_open_orders(path: str | os.PathLike[str], options: FileOptions, live: LiveDefaults) -> tuple[Request, Account]:
    """Like `load`, but each open order has its whole route, and the account says how far that has come."""
    return _load(path, options, None, live)


def mapping_of(path: str | os.PathLike[str], options: FileOptions) -> str:
    """How a spreadsheet or a folder is taken, as the text of a mapping."""
    from paretoshop.readers.table_requests import mapping_file

    source = _source(path, options)
    if isinstance(source, Source) and source.kind in ("json", "benchmark"):
        raise InputError("invalid_value", f"a mapping is for spreadsheets, and {os.fspath(path)} is none")
    return mapping_file(source, options)


@uncollected()
def _load(
    path: str | os.PathLike[str], options: FileOptions, default_id: str | None, live: LiveDefaults | None
) -> tuple[Request, Account]:
    account = Account()
    source = _source(path, options)
    stem = source.resolve().name if isinstance(source, Path) else source.path.stem
    name = default_id or ("stdin" if os.fspath(path) == "-" else os.fsencode(stem).decode(errors="replace"))
    if isinstance(source, Path) or source.kind in ("csv", "workbook"):
        # Every worker and command imports this package, and few of them need its many modules for tables.
        from paretoshop.readers.table_requests import table_request

        request = table_request(source, name, options, live, account)
    elif options.mapping:
        raise InputError("invalid_value", f"--mapping is for spreadsheets, and {os.fspath(path)} is none")
    elif source.kind == "json":
        return _load_json(source.data, name, options, account), account
    else:
        is_fjs = source.path.suffix.lower() == ".fjs"
        request = Request(
            request_id=name, instance=parse_benchmark(sniff_text(source.data), is_fjs, options.layout, account)
        )
    request = with_needed_version(request if live else work_left(request, account))
    if request.instance.jobs or not live:
        validate(request)
    account.summary.append(counts_of(request.instance, account.unit))
    return request, account


def _source(path: str | os.PathLike[str], options: FileOptions) -> Source | Path:
    is_folder = os.fspath(path) != "-" and os.path.isdir(path)  # noqa: PTH112  # Path's may raise.
    return Path(path) if is_folder else Source(path, options, limits.MOST_BYTES)


def _load_json(data: bytes, name: str, options: FileOptions, account: Account) -> Request:
    if options.encoding or "\ufffd" in sniff_text(data):
        data = decode_text(data, options.encoding, account).text.encode()
    limits.check_bytes(data)
    request, notes = request_in(data, name)
    account.warnings += notes
    account.stated.add("start")
    return request
