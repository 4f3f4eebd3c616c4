"""The flags that change a saved mapping for one run."""

import dataclasses
from typing import Any

from msgspec.structs import replace

from paretoshop.readers.mapping.model import FLAG_FIELDS, REPEATS_BY_FLAG, FileMapping
from paretoshop.readers.options import FileOptions, names_column, sheets_named
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import did_you_mean, quote


def apply_flags(mapping: FileMapping, options: FileOptions) -> None:
    """A flag wins over the mapping, so the advice of any refusal can be followed, and then be saved."""
    for name in (name for name in FLAG_FIELDS if getattr(options, name)):
        setattr(mapping, name, getattr(options, name))
    wanted = sheets_named(options.sheet, mapping.sheets) if options.sheet else mapping.sheets
    for name, sheet in mapping.sheets.items():
        if name not in wanted:
            sheet.purpose = "ignore"
        if options.layout and sheet.purpose == "operations":
            sheet.layout = options.layout
            sheet.repeated_rows = REPEATS_BY_FLAG.get(options.layout, sheet.repeated_rows)
        sheet.decimal = options.decimal or sheet.decimal
    for role, title in options.told_roles():
        _give_role(mapping, role, title)


def options_in(mapping: FileMapping, options: FileOptions) -> FileOptions:
    """The options with what the mapping says in place of flags."""
    said: dict[str, Any] = {name: getattr(mapping, name) for name in FLAG_FIELDS}
    return dataclasses.replace(options, **said)


def _give_role(mapping: FileMapping, role: str, title: str) -> None:
    columns = [(name, sheet, key) for name, sheet in mapping.sheets.items() for key in sheet.columns]
    named = [(sheet, key) for name, sheet, key in columns if names_column(title, name, [key])]
    if not named:
        hint = did_you_mean(title, (key for _, _, key in columns))
        raise InputError("invalid_value", f"--column {role}: the mapping has no column {quote(title)}{hint}")
    for sheet, key in named:
        column = replace(sheet.columns[key], role="machine" if role == "machines" else role, per=None)
        sheet.columns[key] = replace(column, lists=role == "machines")
