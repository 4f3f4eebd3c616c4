"""Writes a table into a workbook's sheet."""

from collections.abc import Sequence
from datetime import datetime, time
from itertools import pairwise
from typing import Any

from paretoshop.exports.cells import fit_for_workbook

MOST_PAGE_BREAKS = 1023  # Excel takes no more.


def fill_sheet(sheet: Any, rows: Sequence[Sequence[object]], header: int = 1, widest: int = 40) -> None:
    """The first of the rows has the titles, and goes into the row with the number `header`."""
    from openpyxl.styles import Font

    for number, row in enumerate(rows, header):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column, fit_for_workbook(value) if isinstance(value, str) else value)
            if isinstance(value, str):
                cell.data_type, cell.number_format = "s", "@"  # Else one that begins with "=" is a formula.
            elif isinstance(value, datetime | time) and not value.second:
                cell.number_format = "hh:mm" if isinstance(value, time) else "yyyy-mm-dd hh:mm"
    for title, cells in zip(sheet[header], zip(*rows, strict=True), strict=True):
        title.font = Font(bold=True)
        sheet.column_dimensions[title.column_letter].width = min(widest, 4 + max(len(str(cell)) for cell in cells))
    sheet.freeze_panes = f"A{header + 1}"
    sheet.auto_filter.ref = f"A{header}:{sheet.cell(sheet.max_row, sheet.max_column).coordinate}"


def set_up_pages(sheet: Any, rows: Sequence[Sequence[object]], header: int) -> None:
    """On paper, a row fits across one page, each page has the titles, and each name in the first column begins one."""
    from openpyxl.worksheet.pagebreak import Break
    from openpyxl.worksheet.properties import PageSetupProperties

    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToWidth = 1
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.print_title_rows = f"1:{header}"
    sheet.print_options.gridLines = True
    sheet.oddFooter.center.text = "Page &P of &N"
    last_rows = [
        number for number, (row, following) in enumerate(pairwise(rows[1:]), header + 1) if row[0] != following[0]
    ]
    for number in last_rows[:MOST_PAGE_BREAKS]:
        sheet.row_breaks.append(Break(id=number))
