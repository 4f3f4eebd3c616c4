"""A sheet, or a file of delimited text, as rows of cells."""

import datetime
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from paretoshop_schemas import InputError
from paretoshop_schemas.codec import limits

MOST_CELLS = limits.MOST_VALUES
# Spreadsheets count a 29 February 1900 that never was, so only the days before it are sure.
DAY_ZERO = datetime.datetime(1899, 12, 31)
FIRST_SURE_DATE = datetime.datetime(1900, 2, 28)

Cell = str | int | float | datetime.datetime | datetime.timedelta


class Row(NamedTuple):
    """`number` is as a spreadsheet shows it. Text is trimmed, and an empty cell is ""."""

    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if 0 <= column < len(self.cells) else ""


class Grid(NamedTuple):
    """Empty rows are left out. The `fault` counts only if the grid is used."""

    name: str
    rows: list[Row]
    fault: InputError | None = None
    delimiter: str | None = None
    code_page: str | None = None  # of a text file that is not Unicode
    is_hidden: bool = False


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, datetime.datetime) else str(cell)


def as_length(cell: Cell) -> datetime.timedelta | None:
    """A length of time that is formatted as a time of day. From 24 hours on, libraries give it as a date in 1900."""
    if isinstance(cell, datetime.datetime) and DAY_ZERO < cell < FIRST_SURE_DATE:
        return cell - DAY_ZERO
    return cell if isinstance(cell, datetime.timedelta) else None


def cell_of(value: object) -> Cell:
    """From what a library gives for a workbook's cell."""
    if isinstance(value, str | bool):
        return trimmed(str(value))
    if isinstance(value, float | int | datetime.datetime | datetime.timedelta):
        return value
    if isinstance(value, datetime.time):
        return datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    return datetime.datetime.combine(value, datetime.time()) if isinstance(value, datetime.date) else ""


def trimmed(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip().strip("\0\u200b\ufeff").strip()


def filled(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if row.cells.count("") < len(row.cells)]


def check_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise limits.too_large("the tables have too many cells", MOST_CELLS)
