"""A CSV file or a workbook as rows of cells."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from paretoshop.readers.options import unreadable
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote

DELIMITERS = ",;\t|"
MOST_UNZIPPED_BYTES = 256 * 2**20
END_MARK = "\x1e"

Cell = str | int | float | datetime.datetime | datetime.timedelta


class Row(NamedTuple):
    """`number` is as a spreadsheet shows it. Text is trimmed, and an empty cell is ""."""

    number: int
    cells: list[Cell]

    def at(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Grid(NamedTuple):
    """`name` is a sheet's name, or the delimiter that text was split at. `fault` counts if this grid is the one."""

    name: str
    rows: list[Row]
    fault: InputError | None = None


def text_of(cell: Cell) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, datetime.datetime) else str(cell)


def text_grids(text: str) -> Iterator[Grid]:
    """One for each delimiter that the text may have. Its header then tells which is right."""
    for delimiter in DELIMITERS:
        if delimiter in text:
            yield _split(text, delimiter)


def _split(text: str, delimiter: str) -> Grid:
    # A quote that is never closed would swallow the rest of the file unnoticed, and with it this mark.
    reader = csv.reader(io.StringIO(f"{text}\n{END_MARK}", newline=""), delimiter=delimiter, skipinitialspace=True)
    records, fault = [], None
    try:
        for record in reader:
            records.append(record)
        if records.pop() != [END_MARK]:
            fault = unreadable(len(records) + 1, "a quotation mark is never closed")
    except csv.Error as error:
        fault = unreadable(len(records) + 1, f"{error}; is a quotation mark never closed?")
    return Grid(
        delimiter, _filled(Row(number, list(map(_trimmed, cells))) for number, cells in enumerate(records, 1)), fault
    )


def workbook_grids(data: bytes, sheet: str | None) -> list[Grid]:
    """The sheets that are not hidden, or the one named. Each cell of a merged range has its value."""
    try:
        values, formulas = _load(data)
        names = [page.title for page in values.worksheets]
        pages = [
            page for page in values.worksheets if page.title == sheet or (not sheet and page.sheet_state == "visible")
        ]
        grids = [_sheet(page, formulas[page.title] if formulas else None) for page in pages]
    except Exception as error:  # A damaged archive fails in any of many ways.
        raise InputError("invalid_file", f"this is not a readable .xlsx workbook: {quote(str(error))}") from None
    if not grids:
        raise InputError("invalid_file", f"--sheet {quote(sheet)} is not one of {', '.join(map(quote, names))}")
    return grids


def _load(data: bytes) -> tuple[Any, Any]:
    import openpyxl  # It is slow to import.

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNZIPPED_BYTES:
            raise ValueError(f"it unpacks to more than {MOST_UNZIPPED_BYTES:,} bytes")
        has_formulas = any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in archive.namelist())
    with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which we do not use.
        values = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
        return values, openpyxl.load_workbook(io.BytesIO(data)) if has_formulas else None


def _sheet(page: Any, formulas: Any) -> Grid:
    # Going by rows would make every cell up to a stray one in the sheet's far corner.
    cells = {place: _value(cell) for place, cell in page._cells.items() if cell.value is not None}
    for merged in page.merged_cells.ranges:
        cells |= dict.fromkeys(merged.cells, cells.get((merged.min_row, merged.min_col), ""))
    rows: dict[int, list[Cell]] = {}
    for (number, column), value in sorted(cells.items()):
        row = rows.setdefault(number, [])
        row += [*[""] * (column - 1 - len(row)), value]
    fault = None
    for place, cell in formulas._cells.items() if formulas else ():
        if cell.data_type == "f" and place not in cells and page._cells[place].data_type != "str":
            fault = unreadable(place[0], f"the formula in {cell.coordinate} has no value; open the file and save it")
    return Grid(page.title, _filled(Row(number, row) for number, row in rows.items()), fault)


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, datetime.time):
        return datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if type(value) is int and re.fullmatch("00+", cell.number_format):  # An id such as 007.
        return str(value).zfill(len(cell.number_format))
    if type(value) in (int, float, datetime.datetime, datetime.timedelta):
        return value  # type: ignore[no-any-return]  # Checked just above.
    return _trimmed(str(value))


def _trimmed(text: str) -> Cell:
    return unicodedata.normalize("NFC", text).strip().strip("\0\u200b\ufeff").strip()


def _filled(rows: Iterator[Row]) -> list[Row]:
    return [row for row in rows if any(cell != "" for cell in row.cells)]
