"""A mapping from its TOML file. Whatever is wrong with it is named by its sheet and column."""

import datetime
import json
import re
import tomllib
from collections.abc import Collection, Iterator
from typing import Any, TypeVar

import msgspec

from paretoshop.readers.account import counted
from paretoshop.readers.mapping.model import UNDECIDED, VERSION, ColumnMapping, FileMapping, SheetMapping
from paretoshop.readers.mapping.roles import ALL_ROLES, LAYOUTS, PURPOSES
from paretoshop.readers.options import is_encoding
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import did_you_mean, quote

MOST_BYTES = 2**20
MOST_QUESTIONS_NAMED = 10

Part = TypeVar("Part", bound=msgspec.Struct)


def parse_mapping(data: bytes) -> FileMapping:
    """It may still have open questions."""
    try:
        document = tomllib.loads(data.decode(json.detect_encoding(data)))
    except (ValueError, RecursionError) as error:
        raise _fault("", f"it is not TOML: {error}") from None
    if (version := document.setdefault("version", VERSION)) != VERSION:
        raise _fault("", f"its version is {quote(version)}, but this Paretoshop reads version {VERSION}")
    if isinstance(start := document.get("start"), datetime.date):
        document["start"] = start.isoformat()
    sheets = _table(document.pop("sheets", {}), "sheets")
    mapping = _converted(document, FileMapping, "")
    mapping.sheets = {name: _sheet(fields, f"sheet {quote(name)}") for name, fields in sheets.items()}
    return mapping


def check_complete(mapping: FileMapping) -> None:
    """Raises InputError unless the reader can follow it."""
    if questions := list(_open_questions(mapping)):
        listed = "; ".join(questions[:MOST_QUESTIONS_NAMED])
        raise _fault(
            "", f'replace each "?" with its answer. It has {counted(len(questions), "open question")}: {listed}'
        )
    _check_sheets_together(mapping)


def _sheet(given: object, place: str) -> SheetMapping:
    fields = _table(given, place)
    columns = _table(fields.pop("columns", {}), f"{place}, columns")
    sheet = _converted(fields, SheetMapping, place)
    _check_choice(sheet.purpose, PURPOSES, "purpose", place)
    if sheet.purpose == "operations" and not sheet.layout:
        raise _fault(place, f"it needs a layout, which is one of {', '.join(LAYOUTS)}")
    _check_choice(sheet.layout, LAYOUTS, "layout", place)
    for role in (sheet.other_columns, *sheet.constants):
        _check_choice(role, ALL_ROLES, "role", place)
    if sheet.encoding and not is_encoding(sheet.encoding):
        raise _fault(place, f"the encoding {quote(sheet.encoding)} is unknown; try cp1252, cp1250, gbk or shift_jis")
    sheet.columns = {title: _column(one, f"{place}, column {quote(title)}") for title, one in columns.items()}
    return sheet


def _column(given: object, place: str) -> ColumnMapping:
    column = _converted({"role": given} if isinstance(given, str) else given, ColumnMapping, place)
    if column.role == "machines":  # as --column calls it
        column.role = "machine"
        column.lists = True
    _check_choice(column.role, ALL_ROLES, "role", place)
    if column.role == "job_and_step" and not column.split_at:
        raise _fault(place, 'it needs split_at, such as "-" for J1-O2, or -1 for O12')
    return column


def _table(given: object, place: str) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise _fault(place, f"this must be a table, not {quote(given)}")
    return given


def _converted(given: object, kind: type[Part], place: str) -> Part:
    fields = _table(given, place)
    known = kind.__struct_fields__
    for name in (name for name in fields if name not in known):
        hint = did_you_mean(name, known) or f"; the keys here are {', '.join(known)}"
        raise _fault(place, f"there is no key {quote(name)}{hint}")
    try:
        return msgspec.convert(fields, kind)
    except msgspec.ValidationError as error:
        problem, _, path = str(error).partition(" - at ")
        key = re.search(r"\$\.(\w+)", path)
        raise _fault(place, f"{key[1]} is wrong: {problem}" if key else problem) from None


def _check_choice(given: str | None, choices: Collection[str], what: str, place: str) -> None:
    if given is not None and given != UNDECIDED and given not in choices:
        hint = did_you_mean(given, choices) or f"; it is one of {', '.join(choices)}"
        raise _fault(place, f"there is no {what} {quote(given)}{hint}")


def _open_questions(mapping: FileMapping) -> Iterator[str]:
    for name, sheet in mapping.sheets.items():
        if sheet.purpose == "ignore":
            continue
        subjects = [f"the {key}" for key in ("purpose", "layout", "other_columns") if getattr(sheet, key) == UNDECIDED]
        subjects += [f"the column {quote(title)}" for title, one in sheet.columns.items() if one.role == UNDECIDED]
        subjects += [f"the status {quote(word)}" for word in sheet.status_words.get("?", ())]
        subjects += ["a constant"] if UNDECIDED in sheet.constants else []
        yield from (f"{subject} of sheet {quote(name)}" for subject in subjects)


def _check_sheets_together(mapping: FileMapping) -> None:
    count = sum(sheet.purpose == "operations" for sheet in mapping.sheets.values())
    if count != 1:
        raise _fault("", f'exactly one sheet must have purpose = "operations", but {count} have')
    for name, sheet in mapping.sheets.items():
        place = f"sheet {quote(name)}"
        has_join = [sheet.purpose == "joined", bool(sheet.join_to), bool(sheet.join_on)]
        if any(has_join) and not all(has_join) and sheet.purpose != "ignore":
            raise _fault(place, 'a join needs all three of purpose = "joined", join_to and join_on')
        if all(has_join):
            _check_choice(sheet.join_to, mapping.sheets, "sheet", place)


def _fault(place: str, problem: str) -> InputError:
    return InputError("invalid_mapping", f"the mapping{', ' if place else ''}{place}: {problem}")
