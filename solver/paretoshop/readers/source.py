"""A file's bytes, and its kind."""

import contextlib
import os
import re
import sys
from pathlib import Path
from typing import Literal

from paretoshop.readers.benchmarks import FORMATS, is_benchmark
from paretoshop.readers.grids.encodings import sniff_text
from paretoshop.readers.grids.workbook import is_workbook
from paretoshop.readers.options import FileOptions
from paretoshop_schemas import InputError
from paretoshop_schemas.codec import limits

Kind = Literal["json", "benchmark", "csv", "workbook"]

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
KINDS: dict[str, Kind] = {".json": "json", ".fjs": "benchmark", ".csv": "csv", ".tsv": "csv"}


class Source:
    """A file's bytes and their kind, which the file's name tells or else its content. `-` is standard input."""

    def __init__(self, path: str | os.PathLike[str], options: FileOptions, most_bytes: int | None = None) -> None:
        self.data, self.path, self.options = read_bytes(path, most_bytes), Path(path), options
        named = "benchmark" if options.layout in FORMATS else KINDS.get(self.path.suffix.lower())
        named = named or ("csv" if options.mapping else None)
        self.kind: Kind = "workbook" if is_workbook(self.data) else named or _kind_of(sniff_text(self.data))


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


def _kind_of(text: str) -> Kind:
    if re.match(r"\s*[{\[]", text):
        return "json"
    return "benchmark" if is_benchmark(text) else "csv"
