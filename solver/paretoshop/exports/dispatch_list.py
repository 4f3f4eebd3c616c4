"""A schedule by machine and start, for a spreadsheet."""

import csv
import io
import re
from datetime import datetime

from paretoshop_schemas import Plan, Result
from paretoshop_schemas.messages.request import Number

Cell = str | Number | datetime | None

FORMULA = r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n']"
MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# What Excel would turn into a number, a date, a time or a truth value. A plain whole number survives that.
CONVERTIBLE = rf"(?![1-9]\d{{0,10}}$|0$)(?=.*\d)(?:[\d\s.,:/%$€()+\-e]|{MONTH}|[ap]m)+$|true$|false$"
NEEDS_GUARD = re.compile(f"{FORMULA}|{CONVERTIBLE}", re.IGNORECASE)
NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def guarded(text: str) -> str:
    """CSV has no types, so only a leading apostrophe keeps such text as it is."""
    return f"'{text}" if NEEDS_GUARD.match(text[:200]) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def dispatch_rows(result: Result | Plan) -> list[list[Cell]]:
    """The header, and the chosen schedule's rows. Dates are the wall time of the clock's zone."""
    schedule = result.chosen
    assert schedule
    explanation, rows = schedule.explanation, schedule.operations
    machines = [use.machine for use in explanation.machines] if explanation else []
    places = {name: place for place, name in enumerate(dict.fromkeys([*machines, *(row.machine for row in rows)]))}
    late = {job.job: job.late_by for job in explanation.late_jobs} if explanation else {}
    running = {(work.job, work.operation) for work in result.running} if isinstance(result, Plan) else set()
    has_dates = any(row.start_at for row in rows)
    table: list[list[Cell]] = [["machine", "job", "operation", "start", "end"]]
    table[0] += [*["start_at", "end_at"] * has_dates, "setup_before", "job_late_by", "status"]
    for row in sorted(rows, key=lambda row: (places[row.machine], row.start, row.end)):
        dates = [_wall_time(text) for text in (row.start_at, row.end_at) if has_dates]
        status = "running" if (row.job, row.operation) in running else "pinned" if row.pinned else None
        ids: list[Cell] = [row.machine, row.job, row.operation]
        table.append([*ids, row.start, row.end, *dates, row.setup or None, late.get(row.job), status])
    return table


def as_csv(result: Result | Plan) -> bytes:
    """Without the byte-order mark, Excel would take UTF-8 for a legacy code page."""
    text = io.StringIO(newline="")
    rows = dispatch_rows(result)
    csv.writer(text).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def as_xlsx(result: Result | Plan) -> bytes:
    import openpyxl  # It is slow to import.

    book, data, rows = openpyxl.Workbook(), io.BytesIO(), dispatch_rows(result)
    sheet = book.active
    sheet.title, sheet.freeze_panes = "Dispatch list", "A2"
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column, NOT_IN_XML.sub("\ufffd", value) if isinstance(value, str) else value)
            if isinstance(value, str):
                cell.data_type, cell.number_format = "s", "@"  # Else one that begins with "=" is a formula.
    for column, cells in zip(sheet.iter_cols(max_row=1), zip(*rows, strict=True), strict=True):
        sheet.column_dimensions[column[0].column_letter].width = min(40, 3 + max(len(str(cell)) for cell in cells))
    sheet.auto_filter.ref = sheet.dimensions
    book.save(data)
    return data.getvalue()


def _wall_time(text: str | None) -> Cell:
    try:
        return datetime.fromisoformat(text or "").replace(tzinfo=None, microsecond=0)
    except ValueError:
        return text
