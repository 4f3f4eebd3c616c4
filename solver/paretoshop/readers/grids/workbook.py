"""Workbooks: xlsx, xlsb, xls and ods."""

import functools
import io
import pickle
import re
import subprocess
import sys
import zipfile
from pathlib import Path

from paretoshop.readers.account import Account, counted
from paretoshop.readers.grids.grid import MOST_CELLS, Row, cell_of
from paretoshop.readers.grids.sheet import Sheet, check_size
from paretoshop.readers.grids.xlsx import survey, xlsx_sheets
from paretoshop_schemas import InputError
from paretoshop_schemas.codec import limits
from paretoshop_schemas.errors import quote

ZIP_MARK, OLD_EXCEL_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MOST_UNZIPPED_BYTES = 256 * 2**20
MOST_SPARSE_BYTES = 32 * 2**20  # A larger workbook that is past the limit is not so because of a stray cell.
LONGEST_SECONDS = 120
HIDDEN_ODS_ROW = re.compile(rb'<table:table-row [^<>]*table:visibility="(?:filter|collapse)"')
MERGED_NUMBER = re.compile(rb'<table:table-cell(?=[^>]*"float")[^>]*-spanned="(?!1")')


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP_MARK, OLD_EXCEL_MARK))


def workbook_sheets(data: bytes, account: Account) -> list[Sheet]:
    try:
        return _zipped_sheets(data, account) if data.startswith(ZIP_MARK) else _calamine_sheets(data)
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in any of many ways.
        raise _damaged(str(error)) from None


def _zipped_sheets(data: bytes, account: Account) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size, names = sum(part.file_size for part in archive.infolist()), archive.namelist()
        if size > MOST_UNZIPPED_BYTES:
            raise limits.too_large(f"the workbook unpacks to {size:,} bytes", MOST_UNZIPPED_BYTES)
        if "content.xml" in names:
            _check_ods(archive.read("content.xml"), account)
        is_xlsx = any(name.endswith("workbook.xml") for name in names)
        if is_xlsx:
            found = survey(archive)
            _warn_of_hidden_rows(found.hidden_rows, account)
            if found.needs_openpyxl:
                return xlsx_sheets(data)
    try:
        return _calamine_sheets(data)
    except InputError:
        if is_xlsx and size < MOST_SPARSE_BYTES:
            return xlsx_sheets(data)
        raise


def _check_ods(content: bytes, account: Account) -> None:
    """For what calamine does not tell of this format."""
    if b':value-type="error"' in content:
        raise InputError("invalid_file", "this is a workbook with an error such as #N/A; mend it, or save it as .xlsx")
    if b'-spanned="' in content and MERGED_NUMBER.search(content):
        account.warn("a number in merged cells counts only for the first of them; save the file as .xlsx to fill all")
    _warn_of_hidden_rows(len(HIDDEN_ODS_ROW.findall(content)), account)


def _warn_of_hidden_rows(count: int, account: Account) -> None:
    if count:
        account.warn(f"the workbook has {counted(count, 'hidden row')}; rows count even if a filter hides them")


def _calamine_sheets(data: bytes) -> list[Sheet]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("calamine_child.py")), str(MOST_CELLS)]
    child = subprocess.run(command, input=data, capture_output=True, timeout=LONGEST_SECONDS, check=False)
    found = None if child.returncode else pickle.loads(child.stdout)
    if found == "password":
        raise InputError("invalid_file", "this is an encrypted workbook; save it with no password")
    if found == "size" or re.search(b"memory allocation|MemoryError", child.stderr):
        raise limits.too_large("the workbook has too many cells, counting empty ones before the last", MOST_CELLS)
    if found is None:
        raise _damaged(child.stderr.decode(errors="replace").strip().rpartition("\n")[2].rpartition("Error: ")[2])
    del child
    check_size(sum(sum(map(any, rows)) for _, _, rows, _ in found), 0)
    as_cell = functools.lru_cache(maxsize=2**16, typed=True)(cell_of)  # Equal texts then also share their memory.
    for _, _, rows, _ in found:
        for place, values in enumerate(rows):  # In place, since a large sheet would otherwise be in memory twice.
            rows[place] = Row(place + 1, list(map(as_cell, values)))
    return [Sheet(*sheet) for sheet in found]


def _damaged(cause: str) -> InputError:
    return InputError("invalid_file", f"this is not a readable workbook: {quote(cause)}")
