"""Holidays, downtime and overtime."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta

from paretoshop.readers.cells.days import minute_of_day
from paretoshop.readers.shop.calendars import Calendars
from paretoshop.readers.shop.resources import listed
from paretoshop.readers.shop.times import Times, When, as_moment
from paretoshop.readers.tables.table import Entry, Table
from paretoshop_schemas import Window
from paretoshop_schemas.errors import quote

EVERYONE = ("all", "*")
DAY = timedelta(days=1)


def read_closures(table: Table, calendars: Calendars, times: Times) -> None:
    owners = table.all("calendar", "machine", "resource")
    for line, (start, end) in enumerate(_windows(table, times)):
        cells = [column.entry(line) for column in owners if column.texts[line]]
        if not cells and (own := next((one for one in owners if one.role != "calendar" and one.values), None)):
            raise own.entry(line).error('this is empty; name who is away, or write "all" for the whole plant')
        window = Window(as_moment(start), as_moment(end))
        if not cells:
            calendars.change(None, window, table.purpose == "overtime")
        for entry in cells:
            for name in [entry.text] if calendars.knows(entry.text) else listed(entry):
                _change(calendars, entry, name, window)


def _change(calendars: Calendars, entry: Entry, name: str, window: Window) -> None:
    is_overtime = entry.column.table.purpose == "overtime"
    if name.casefold() in EVERYONE and not calendars.knows(name):
        calendars.change(None, window, is_overtime)
    elif name in calendars.by_id or (calendars.knows(name) and not is_overtime):
        calendars.change(name, window, is_overtime)
    else:
        kinds = "calendar" if is_overtime else "calendar, machine, person or tool"
        raise entry.error(f"there is no {kinds} {quote(name)}; a calendar needs a row in a sheet of shifts")


def _windows(table: Table, times: Times) -> Iterator[tuple[When, When]]:
    """Each row has a whole day, two moments, or a day with two times of day."""
    day, start, end = map(table.one, ("date", "from", "to"))
    if not (first := day or start):
        raise table.lack("date")
    for line in range(len(table.rows)):
        begins = times.when(first.entry(line))
        if day and start and end and isinstance(begins, datetime) and start.texts[line]:
            opens, closes = (begins + timedelta(minutes=one.entry(line).read(minute_of_day)) for one in (start, end))
            yield opens, closes + DAY * (closes <= opens)
        elif end and end.texts[line]:
            yield begins, _end(end.entry(line), begins, times)
        elif isinstance(begins, datetime) and begins.time() == time() and not (start and day and start.texts[line]):
            yield begins, begins + DAY
        else:
            raise first.entry(line).row_error("the end is missing")


def _end(entry: Entry, start: When, times: Times) -> When:
    """A day with no time counts whole. A workbook's cell does not tell that from 00:00, so there the start does."""
    end = times.when(entry)
    if not (isinstance(end, datetime) and isinstance(start, datetime) and end.time() == time()):
        return end
    is_day = ":" not in entry.text if isinstance(entry.cell, str) else start.time() == time()
    return end + DAY * (is_day or end <= start)
