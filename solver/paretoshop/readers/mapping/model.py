"""The parts of a mapping. Their fields are the keys of its TOML file."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from paretoshop.readers.options import DateOrder, Decimal, Unlisted
from paretoshop_schemas.messages.request import Number, Unit

VERSION = 1
UNDECIDED = "?"

TimeUnit = Literal["second", "minute", "hour", "day", "week", "mm:ss"]
Shape = Literal["plain", "transposed", "side-by-side"]
RepeatedRows = Literal["refuse", "merge", "add", "separate"]
State = Literal["open", "running", "done", "cancelled", "up", "down", "?"]


class ColumnMapping(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """What one column is. docs/reference/mappings.md explains each field."""

    role: str
    unit: TimeUnit | None = None
    unit_from: str | None = None
    per: Annotated[int, Meta(ge=1, le=10**9)] | None = None
    machine: str | None = None
    pair: int | None = None
    lists: bool = False
    whole_names: list[str] = []
    split_at: Annotated[str, Meta(min_length=1)] | int | None = None
    values: dict[str, str | Number] = {}
    only: list[str] | None = None
    skip: list[str] = []
    serial_dates: bool = False


class SheetMapping(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """What one sheet is. `columns` are by title, and `constants` by role."""

    purpose: str
    layout: str | None = None
    repeated_rows: RepeatedRows = "refuse"
    shape: Shape = "plain"
    header_rows: Literal[0, 1, 2] = 1
    units_row: bool = False
    numbered_jobs: bool = False
    encoding: str | None = None
    decimal: Decimal | None = None
    join_to: str | None = None
    join_on: dict[str, str] = {}
    join_is_optional: bool = False
    other_columns: str | None = None
    columns: dict[str, ColumnMapping] = {}
    constants: dict[str, str | Number] = {}
    status_words: dict[State, list[str]] = {}


class FileMapping(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """`sheets` are by name, or by a pattern for it. The other fields stand for the flags of the same names."""

    version: int
    unit: Unit | None = None
    date_order: DateOrder | None = None
    start: str | None = None
    timezone: str | None = None
    cannot: str | None = None
    unlisted: Unlisted | None = None
    sheets: dict[str, SheetMapping] = {}


# What --layout says of a row that repeats another, and of a name that comes back in its job.
REPEATS_BY_FLAG: dict[str | None, RepeatedRows] = {"rows": "merge", "steps": "separate"}
FLAG_FIELDS = ("unit", "date_order", "start", "timezone", "cannot", "unlisted")
