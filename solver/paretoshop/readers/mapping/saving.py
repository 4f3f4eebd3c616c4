"""A mapping as TOML, with comments that let a newcomer edit it."""

import textwrap
from dataclasses import dataclass, field
from typing import Any

import msgspec
import tomlkit
from tomlkit.items import Item, Table

from paretoshop.readers.mapping.model import UNDECIDED, ColumnMapping, FileMapping, SheetMapping
from paretoshop.readers.mapping.roles import LAYOUTS, PURPOSES, roles_in

WIDTH = 110
SUBTABLES = ("constants", "status_words")
INTRODUCTION = (
    "This mapping says what each sheet and column of an export is. Edit it, keep it, and pass it with --mapping. "
    "Nothing is guessed then, and an export whose columns have changed is refused.",
    'Each "?" is an open question, which you must replace with its answer. A column is "TITLE" = "ROLE", or has '
    'further keys, as in "Run" = { role = "per_piece", unit = "minute" }. docs/reference/mappings.md has all keys.',
)


@dataclass
class Remarks:
    """What the comments say. `questions` are by sheet, and `examples` of cells by sheet and column."""

    questions: dict[str, list[str]] = field(default_factory=dict)
    examples: dict[tuple[str, str], str] = field(default_factory=dict)
    general: list[str] = field(default_factory=list)


def mapping_text(mapping: FileMapping, remarks: Remarks) -> str:
    """The contents of a mapping's file."""
    document = tomlkit.document()
    for paragraph in (*INTRODUCTION, *remarks.general):
        for line in _wrapped(paragraph):
            document.add(tomlkit.comment(line))
        document.add(tomlkit.nl())
    for key, value in msgspec.to_builtins(mapping).items():
        if key != "sheets":
            document.add(key, value)
    sheets = tomlkit.table(is_super_table=True)
    for name, sheet in mapping.sheets.items():
        sheets.add(name, _sheet(name, sheet, remarks))
    document.add("sheets", sheets)
    return tomlkit.dumps(document)


def _sheet(name: str, sheet: SheetMapping, remarks: Remarks) -> Table:
    table = tomlkit.table()
    for question in remarks.questions.get(name, ()):
        _comment(table, f"QUESTION: {question}")
    if sheet.purpose in (UNDECIDED, "ignore", "empty"):
        _comment(table, f"The purposes are {', '.join(PURPOSES)}.")
    if sheet.layout == UNDECIDED:
        _comment(table, f"The layouts are {'; '.join(f'{key} ({words})' for key, (words, _) in LAYOUTS.items())}.")
    fields = msgspec.to_builtins(sheet)
    for key, value in fields.items():
        if key not in ("columns", *SUBTABLES):
            table.add(key, _inline(value))
    if sheet.columns:
        table.add("columns", _columns(name, sheet, remarks))
    for key in (key for key in SUBTABLES if key in fields):
        table.add(key, fields[key])
    return table


def _columns(name: str, sheet: SheetMapping, remarks: Remarks) -> Table:
    table = tomlkit.table()
    if sheet.purpose not in (UNDECIDED, "ignore", "empty"):
        _comment(table, f"The roles here are {', '.join(dict.fromkeys(roles_in(sheet)))}.")
    for title, column in sheet.columns.items():
        item = _inline(column.role if column == ColumnMapping(column.role) else msgspec.to_builtins(column))
        table.add(title, item)
        if example := remarks.examples.get((name, title)):
            item.comment(example)
    return table


def _inline(value: Any) -> Item:
    if not isinstance(value, dict):
        return tomlkit.item(value)  # type: ignore[no-any-return]  # No overload is for Any.
    table = tomlkit.inline_table()
    for key, inner in value.items():
        table.add(key, _inline(inner))
    return table


def _comment(table: Table, text: str) -> None:
    for line in _wrapped(text):
        table.add(tomlkit.comment(line))


def _wrapped(text: str) -> list[str]:
    """A comment may quote the user's text, which must not end it."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(printable, WIDTH, break_on_hyphens=False)
