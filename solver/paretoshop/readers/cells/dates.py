"""Dates, as people write them in cells."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, tzinfo

from paretoshop.readers.grids.grid import Cell, as_length, text_of
from paretoshop.readers.options import DateOrder
from paretoshop_schemas.errors import quote

MONTHS = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november",
    "december",
]  # fmt: skip
YEAR = r"(?P<year>\d{4}|\d\d)"
DATES = (
    r"(?P<year>\d{4}) ?[-/.年년] ?(?P<month>\d\d?) ?[-/.月월] ?(?P<day>\d\d?)[.日일]?",
    r"(?P<year>20\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)",
    rf"(?P<first>\d\d?) ?(?P<mark>[-/.]) ?(?P<second>\d\d?) ?[-/.] ?{YEAR}",
    rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?P<name>[a-z]{{3,9}})\.?,?[- ]{YEAR}",
    rf"(?P<name>[a-z]{{3,9}})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? {YEAR}",
)
WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
TIME = (
    r"(?:(?:t|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?P<rest>:\d\d(?:[.,]\d+)?)?"
    r" ?(?P<half>[ap]m)? ?(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)?)?"
)
FORMS = [re.compile(WEEKDAY + date + TIME, re.ASCII) for date in DATES]


class Dates:
    """Day and month come in the order named, else in the one that any of the file's dates shows."""

    def __init__(self, cells: Iterable[Cell], named: DateOrder | None, zone: tzinfo) -> None:
        parts = [found for cell in set(cells) if (found := _parts(cell)) and found.get("first")]
        shown: set[DateOrder] = set()
        for found in parts:
            first, second = int(found["first"]), int(found["second"])
            if first > 12 or second > 12:
                shown.add("dmy" if first > 12 else "mdy")
        if parts and not shown and all(found["mark"] == "." for found in parts):
            shown.add("dmy")  # Nobody writes the month first with dots.
        self.order = named or (shown.pop() if len(shown) == 1 else None)
        self._zone = zone

    def moment(self, cell: Cell) -> datetime | None:
        """None if it is no date. Raises ValueError with the end of a sentence, if it is a wrong or an unclear one."""
        moment = cell if isinstance(cell, datetime) else self._parse(cell)
        if moment and not 1900 < moment.year < 9000:
            raise ValueError(
                f"{quote(str(cell))} is not between the years 1900 and 9000; leave the cell empty for none"
            )
        return moment and moment.replace(tzinfo=moment.tzinfo or self._zone)

    def _parse(self, cell: Cell) -> datetime | None:
        found = _parts(cell)
        if not found:
            return None
        if found.get("first"):
            if self.order is None and int(found["first"]) != int(found["second"]):
                flags = "--date-order dmy or --date-order mdy"
                raise ValueError(f"{quote(cell)} may have the day or the month first; say which with {flags}")
            found["day"], found["month"] = (found["first"], found["second"])[:: 1 if self.order == "dmy" else -1]
        if name := found.get("name"):
            found["month"] = str(next((n for n, month in enumerate(MONTHS, 1) if month.startswith(name)), 0))
        hour = int(found.get("hour", 0))
        if "half" in found and hour <= 12:
            hour = hour % 12 + 12 * (found["half"] == "pm")
        day = f"{found['year'].rjust(3, '0').rjust(4, '2')}-{found['month']:0>2}-{found['day']:0>2}"
        time = f"{hour:02}:{found.get('minute', '00')}{found.get('rest', '')}{found.get('offset', '')}"
        try:
            return datetime.fromisoformat(f"{day}T{time}".upper().replace("UTC", "Z"))
        except ValueError:
            raise ValueError(f"{quote(cell)} is not a date that exists") from None


def is_date(cell: Cell) -> bool:
    if isinstance(cell, datetime):
        return as_length(cell) is None
    return isinstance(cell, str) and _parts(cell) is not None


def _parts(cell: Cell) -> dict[str, str] | None:
    text = unicodedata.normalize("NFKC", text_of(cell)[:100]).casefold()
    found = next(filter(None, (form.fullmatch(text) for form in FORMS)), None)
    return found and {name: part for name, part in found.groupdict().items() if part}
