"""Writes down what the guess has found as a mapping."""

from collections.abc import Collection, Sequence
from datetime import UTC
from typing import cast

from msgspec.structs import replace

from paretoshop.readers.cells.dates import Dates
from paretoshop.readers.cells.numbers import Numbers
from paretoshop.readers.grids.grid import text_of
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.mapping.model import UNDECIDED, ColumnMapping, SheetMapping, TimeUnit
from paretoshop.readers.mapping.roles import (
    DATED,
    LENGTHS,
    MOMENTS,
    NUMERIC,
    PURPOSES,
    ROLES_BY_PURPOSE,
    WORK_TIMES,
    roles_in,
)
from paretoshop.readers.options import DateOrder
from paretoshop.readers.vocabulary.measures import unit_name
from paretoshop_schemas.errors import quote

MOST_EXAMPLES = 3
LONGEST_EXAMPLE = 20
ROLES_BY_BASIS = {"lot": "duration", "piece": "per_piece", "rate": "rate"}


def sheet_mapping(table: SheetGuess, in_doubt: Collection[ColumnGuess], is_settled: bool) -> SheetMapping:
    """Unless the sheet `is_settled`, an unused column has the role that its title makes plain, or is a question."""
    sheet = replace(table.mapping, purpose=table.kind if table.kind in (*PURPOSES, UNDECIDED) else "ignore", columns={})
    if sheet.purpose == "operations":
        sheet.layout = sheet.layout or UNDECIDED
    is_read = sheet.purpose in (*ROLES_BY_PURPOSE, "joined")
    own = [column for column in table.columns if column.sheet == table.grid.name]
    for column in own:
        role = column.use or "ignore"
        if column in in_doubt:
            role = UNDECIDED
        elif not column.use and not (is_read and is_settled):
            role = _suggested_role(
                column, sheet, unclear=UNDECIDED if is_read or sheet.purpose == UNDECIDED else "ignore"
            )
        sheet.columns[column.key] = _column_mapping(column, role)
    numbers = (cell for column in own if column.use in NUMERIC for cell in column.values)
    sheet.decimal = Numbers(numbers, None, None).shown_mark
    return sheet


def date_order_shown(tables: Sequence[SheetGuess]) -> DateOrder | None:
    """Tomorrow's dates may not show it."""
    cells = [cell for table in tables for column in table.used_for(*DATED) for cell in column.values]
    return Dates(cells, None, UTC).order


def examples_of(column: ColumnGuess) -> str:
    """A few of its cells."""
    texts = [text_of(cell) for cell in column.values[:MOST_EXAMPLES]]
    return ", ".join(quote(text if len(text) <= LONGEST_EXAMPLE else f"{text[:LONGEST_EXAMPLE]}...") for text in texts)


def _suggested_role(column: ColumnGuess, sheet: SheetMapping, unclear: str) -> str:
    role = column.role if column.is_told else column.meaning.plain_role and column.role
    if role == "machines":
        return "machine"
    has_rival = sum(role in (other.role, other.use) for other in column.table.columns) > 1
    if role in roles_in(sheet) and (column.is_told or not has_rival):
        return str(role)
    return "ignore" if column.is_aside or (column.is_empty and not role) else unclear


def _column_mapping(column: ColumnGuess, role: str) -> ColumnMapping:
    if role == "ignore":
        return ColumnMapping(role)
    measure = column.measure
    if role in WORK_TIMES and measure.basis:
        role = ROLES_BY_BASIS[measure.basis]
    mapping = replace(column.mapping, role=role)
    if (
        role in (*LENGTHS, *MOMENTS, "route", "pinned", "from", "to", UNDECIDED)
        and measure.seconds
        and not column.holds_dates
    ):
        unit = "mm:ss" if column.meaning.has("minutes_and_seconds") else unit_name(measure.seconds)
        mapping.unit = cast("TimeUnit", unit)
    if measure.basis == "piece" and (role == "route" or (role == "per_piece" and measure.pieces != 1)):
        mapping.per = measure.pieces
    mapping.unit_from = column.units.key if column.units else None
    mapping.machine = mapping.machine or column.title
    if mapping.machine == column.plain_title or role not in (*WORK_TIMES, "can_run"):
        mapping.machine = None
    return mapping
