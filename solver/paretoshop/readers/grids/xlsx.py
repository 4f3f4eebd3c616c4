"""An xlsx workbook, cell by cell. This is slower than calamine, but shows what that leaves out."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from paretoshop.readers.grids.grid import Cell, Row, cell_of, check_cells
from paretoshop.readers.grids.sheet import Sheet, check_size
from paretoshop.readers.options import unreadable

PIECE_BYTES = 2**22
ERROR = re.compile(rb""" t=["']e["']""")
FORMULA_WITHOUT_VALUE = re.compile(rb"f(?:>|(?: [^<>]*)?/>)\s*(?:<(?:\w+:)?v ?/>|<v></v>|</(?:\w+:)?c>)")
LEADING_ZEROS = re.compile(rb"""formatCode=["']00+["']""")
HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row [^<>]*hidden=["'](?:1|true)["'][^<>]*(?<!/)>\s*<(?:\w+:)?c[ >]""")
# The standard builds these formats of dates and times in for East Asia, and openpyxl does not know them.
EAST_ASIAN_FORMATS = (*range(27, 37), *range(50, 59))


class Survey(NamedTuple):
    """To calamine, an error and a formula with no value are empty cells, and an id such as 007 is 7."""

    needs_openpyxl: bool
    hidden_rows: int


def survey(archive: zipfile.ZipFile) -> Survey:
    """Raises InputError as soon as it has seen too many rows or cells, which is far sooner than reading them would."""
    found = False
    rows = cells = hidden = 0
    for name in archive.namelist():
        if name.endswith("styles.xml"):
            found |= bool(LEADING_ZEROS.search(archive.read(name)))
        for xml in _pieces(archive, name) if "worksheets/" in name and name.endswith(".xml") else ():
            rows, cells = rows + xml.count(b"</row>"), cells + xml.count(b"</c>")
            check_size(rows, cells)
            found = found or bool(ERROR.search(xml) or FORMULA_WITHOUT_VALUE.search(xml))
            hidden += len(HIDDEN_ROW.findall(xml)) if b"hidden=" in xml else 0
    return Survey(found, hidden)


def _pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Each ends with a row, so that no cell is cut in two."""
    with archive.open(name) as part:
        rest = b""
        while more := part.read(PIECE_BYTES):
            whole, end, rest = (rest + more).rpartition(b"row>")
            yield whole + end
        yield rest


def xlsx_sheets(data: bytes) -> list[Sheet]:
    import openpyxl  # It is slow to import.

    with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which we do not use.
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        return [_sheet(book, page) for page in book.worksheets]


def _sheet(book: Any, page: Any) -> Sheet:
    """openpyxl's public readers either drop merged ranges or keep an object for each cell, so we drive its parser."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    rows, faults, count = list[Row](), [], 0

    class Parser(WorkSheetParser):  # type: ignore[misc]  # openpyxl has no type information.
        def parse_cell(self, element: Any) -> Any:
            cell = ReadOnlyCell(page, **super().parse_cell(element))
            if cell.value is None and cell.data_type != "str" and element.find(FORMULA_TAG) is not None:
                problem = f"the formula in {cell.coordinate} has no value; open the file and save it"
                faults.append(unreadable(cell.row, problem))
            return cell

    dated = {place for place, style in enumerate(book._cell_styles) if style.numFmtId in EAST_ASIAN_FORMATS}
    formats = {"date_formats": dated.union(book._date_formats), "timedelta_formats": book._timedelta_formats}
    with page._get_source() as source:
        parser = Parser(source, page._shared_strings, data_only=True, epoch=book.epoch, **formats)
        for number, found in parser.parse():
            values = {cell.column: _value(cell) for cell in found if cell.value is not None}
            check_cells(count := count + max(values, default=0))
            rows.append(Row(number, [values.get(column + 1, "") for column in range(max(values, default=0))]))
    ranges = parser.merged_cells.mergeCell if parser.merged_cells else []
    merged = [((one.min_row - 1, one.min_col - 1), (one.max_row - 1, one.max_col - 1)) for one in ranges]
    return Sheet(page.title, page.sheet_state == "visible", rows, merged, next(iter(faults), None))


def _value(cell: Any) -> Cell:
    if type(cell.value) is int and cell.has_style and re.fullmatch("00+", cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))
    return cell_of(cell.value)
