"""A sheet of settings: what flags would say, and the request's own fields."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from paretoshop.readers.account import Account
from paretoshop.readers.cells.lists import parts
from paretoshop.readers.cells.numbers import rough_number, whole
from paretoshop.readers.cells.units import measure_in
from paretoshop.readers.options import FileOptions
from paretoshop.readers.shop.units import UNIT_OF
from paretoshop.readers.tables.table import Entry, Table
from paretoshop.readers.vocabulary.words import key_of
from paretoshop_schemas.errors import quote

NAMES = ("start", "time zone", "unit", "objectives", "budget seconds", "max alternatives")


def read_settings(
    tables: Sequence[Table], options: FileOptions, account: Account
) -> tuple[FileOptions, dict[str, Any]]:
    """The options, in which a flag wins over the sheet, and fields for the request."""
    given: dict[str, Entry] = {}
    known = {key_of(name): name for name in NAMES}
    for table in tables:
        names, values = table.require("setting"), table.require("value")
        for line, name in enumerate(names.texts):
            if key_of(name) not in known:
                account.warn(f"{table.label}ignored the setting {quote(name)}; known ones are {', '.join(NAMES)}")
            elif values.texts[line]:
                given[known[key_of(name)]] = values.entry(line)
    said: dict[str, Any] = {key_of(name): given[name].text for name in ("start", "time zone") if name in given}
    if unit := given.get("unit"):
        if not (measure := measure_in(unit.text)) or not measure.seconds or measure.seconds > 86_400:
            raise unit.error(f"{quote(unit.text)} is not second, minute, hour or day")
        said["unit"] = UNIT_OF[measure.seconds]
    fields: dict[str, Any] = {name.replace(" ", "_"): _number(given[name]) for name in NAMES[4:] if name in given}
    if "objectives" in given:
        fields["objectives"] = [name.casefold().replace(" ", "_") for name in parts(given["objectives"].text, "[,;]")]
    if not isinstance(fields.get("max_alternatives", 0), int):
        raise given["max alternatives"].error("this must be a whole number")
    return dataclasses.replace(options, **{name: getattr(options, name) or one for name, one in said.items()}), fields


def _number(entry: Entry) -> float:
    if (number := rough_number(entry.cell)) is None:
        raise entry.error(f"{quote(entry.text)} is not a number")
    return whole(number)
