"""A schedule by machine and start, for a spreadsheet."""

import csv
import functools
import io
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise

from paretoshop.exports.cells import fit_for_workbook, guarded, joined
from paretoshop.exports.handovers import handovers_text
from paretoshop.exports.sheets import fill_sheet, set_up_pages
from paretoshop_schemas import Plan, Result, ScheduledOperation
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Clock, Number
from paretoshop_schemas.messages.result import Explanation, ResourceUse, ShownClock
from paretoshop_schemas.timeline import Timeline

Cell = str | Number | datetime | None
Columns = dict[str, list[Cell]]  # by title


def dispatch_rows(result: Result | Plan) -> list[list[Cell]]:
    """The header, and the chosen schedule's rows. Dates are the wall time of the clock's zone."""
    assert result.chosen
    explanation = result.chosen.explanation or Explanation([], None, [])
    rows = _in_order(result.chosen.operations, explanation)
    late = {job.job: job.late_by for job in explanation.late_jobs}
    running = {(work.job, work.operation) for work in result.running} if isinstance(result, Plan) else set()
    columns: Columns = {
        "machine": [row.machine for row in rows],
        "job": [row.job for row in rows],
        "operation": [row.operation for row in rows],
        "start": [row.start for row in rows],
        "end": [row.end for row in rows],
    }
    if any(row.start_at for row in rows):
        columns["start_at"] = [_wall_time(row.start_at) for row in rows]
        columns["end_at"] = [_wall_time(row.end_at) for row in rows]
    columns["setup_before"] = [row.setup or None for row in rows]
    columns["job_late_by"] = [late.get(row.job) for row in rows]
    columns["status"] = [
        "running" if (row.job, row.operation) in running else "pinned" if row.pinned else None for row in rows
    ]
    if explanation.resources or any(row.resources for row in rows):
        columns["resources"] = [joined(row.resources) or None for row in rows]
    for title, cells in _further_columns(rows, explanation, result.clock).items():
        if any(cell is not None for cell in cells):
            columns[title] = cells
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _in_order(rows: Sequence[ScheduledOperation], explanation: Explanation) -> list[ScheduledOperation]:
    """By machine and start. The row that has a batch's changeover comes first in it."""
    machines = dict.fromkeys([*(use.machine for use in explanation.machines), *(row.machine for row in rows)])
    places = {name: place for place, name in enumerate(machines)}
    return sorted(rows, key=lambda row: (places[row.machine], row.start, row.end, not row.setup))


def _further_columns(rows: Sequence[ScheduledOperation], explanation: Explanation, clock: ShownClock | None) -> Columns:
    """Those that a list has only if some row fills them."""
    unlimited = {use.machine for use in explanation.machines if use.unlimited}
    date_of = functools.partial(_date_of, clock=clock)
    changeovers = [row.changeover for row in rows]
    return {
        "batch": _batch_numbers(rows, explanation),
        "outside": ["yes" if row.machine in unlimited else None for row in rows],
        "handovers": [handovers_text(row, date_of) or None for row in rows],
        "changeover_start": [one.start if one else None for one in changeovers],
        "changeover_end": [one.end if one else None for one in changeovers],
        "changeover_start_at": [date_of(one.start) if one else None for one in changeovers],
        "changeover_end_at": [date_of(one.end) if one else None for one in changeovers],
        "changeover_resources": [joined(one.resources) if one else None for one in changeovers],
        "option": [row.option for row in rows],
    }


def _batch_numbers(rows: Sequence[ScheduledOperation], explanation: Explanation) -> list[Cell]:
    """Each oven counts its batches from 1. Work that takes no time is in none."""
    by_start: dict[str, dict[Number, int]] = {use.machine: {} for use in explanation.machines if use.batch_capacity}
    cells: list[Cell] = []
    for row in rows:
        if row.machine in by_start and row.end > row.start:
            numbers = by_start[row.machine]
            cells.append(numbers.setdefault(row.start, len(numbers) + 1))
        else:
            cells.append(None)
    return cells


def load_rows(uses: list[ResourceUse], clock: ShownClock | None) -> list[list[Cell]]:
    """The header, and each stretch in which some of a resource is held."""
    table: list[list[Cell]] = [["resource", "start", "end", *["start_at", "end_at"] * bool(clock), "held", "capacity"]]
    for use in uses:
        for (start, held), (end, _) in pairwise(use.load):
            if held:
                dates = [_date_of(time, clock) for time in (start, end) if clock]
                table.append([use.resource, start, end, *dates, held, use.capacity])
    return table


def as_csv(result: Result | Plan) -> bytes:
    """Without the byte-order mark, Excel would take UTF-8 for a legacy code page."""
    text = io.StringIO(newline="")
    rows = dispatch_rows(result)
    csv.writer(text).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def as_xlsx(result: Result | Plan) -> bytes:
    """A workbook has room for what CSV has not: a line that says that a plan is stale, and the resources' load."""
    import openpyxl  # It is slow to import.

    book, data = openpyxl.Workbook(), io.BytesIO()
    sheet, header = book.active, 1
    sheet.title = "Dispatch list"
    if isinstance(result, Plan) and result.stale:
        notice = f"STALE: no plan could be made for the events up to {quote(result.stale.latest_event_id)}"
        sheet.cell(1, 1, fit_for_workbook(notice)).font = openpyxl.styles.Font(bold=True, color="D1242F")
        header = 2
    tables = [(sheet, dispatch_rows(result), header)]
    if uses := _resources_of(result):
        tables.append((book.create_sheet("Load"), load_rows(uses, result.clock), 1))
    for own_sheet, rows, own_header in tables:
        fill_sheet(own_sheet, rows, own_header)
        set_up_pages(own_sheet, rows, own_header)
    book.save(data)
    return data.getvalue()


def _resources_of(result: Result | Plan) -> list[ResourceUse]:
    return result.chosen.explanation.resources if result.chosen and result.chosen.explanation else []


def _date_of(time: Number, clock: ShownClock | None) -> Cell:
    if not clock:
        return None
    try:
        timeline = Timeline(Clock(clock.origin, clock.unit, clock.timezone))
        return _wall_time(timeline.timestamp(timeline.point(time)))
    except (ValueError, KeyError, OverflowError, OSError):  # A result from elsewhere may name a zone that we lack.
        return None


def _wall_time(text: str | None) -> Cell:
    try:
        return datetime.fromisoformat(text or "").replace(tzinfo=None, microsecond=0)
    except ValueError:
        return text
