"""Numbers and lengths of time, as people write them in cells."""

import datetime
import functools
import math
import re
import unicodedata
from collections.abc import Iterable

from paretoshop.readers.grids.grid import Cell, as_length
from paretoshop.readers.options import Decimal
from paretoshop.readers.vocabulary.measures import seconds_in
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number

MARKS: dict[Decimal, str] = {"point": ".", "comma": ","}
# With these digits around it, a mark may as well separate thousands.
AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
CLOCK_FACE = re.compile(r"(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
WITH_UNIT = re.compile(r"([+-]?[\d.,' ]*\d) ?([^\W\d]+)\.? ?")


def _form(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"\d{{1,18}}|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}}){{1,5}}"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,2}})?", re.ASCII)


FORMS = {".": _form(".", ","), ",": _form(",", ".")}


class Numbers:
    """The decimal mark is the one named, else the one that the table's own numbers show, else its delimiter's."""

    def __init__(self, cells: Iterable[Cell], named: Decimal | None, delimiter: str | None) -> None:
        self._cells, self._named, self._delimiter = cells, named, delimiter

    def number(self, cell: Cell) -> Number | None:
        """None if it is no number. Raises ValueError with the end of a sentence, if it may be either of two."""
        if not isinstance(cell, str):
            return whole(cell) if isinstance(cell, int | float) and abs(cell) < 1e300 else None
        text = _plain(cell)
        if self._named:
            return _read(text, MARKS[self._named])
        if not AMBIGUOUS.fullmatch(text):
            return _read(text, "." if FORMS["."].fullmatch(text) else ",")
        if self.shown_mark:
            return _read(text, MARKS[self.shown_mark])
        if not self._shown and text[-4] == ("," if self._delimiter == ";" else "."):
            return _read(text, text[-4])
        low, high = sorted(_read(text, mark) or 0 for mark in ".,")
        raise ValueError(f"{quote(cell)} may be {low} or {high}; say which with --decimal point or --decimal comma")

    def seconds(self, cell: Cell, face_is_minutes: bool = False) -> Number | None:
        """Of a length of time that brings its own unit, as "90 min", "1 h 30 min" and "1:30" do."""
        if (length := as_length(cell)) is not None:
            return round(length.total_seconds(), 3)
        text = _plain(cell) if isinstance(cell, str) else ""
        if face := CLOCK_FACE.fullmatch(text):
            seconds = 86_400 * int(face[1] or 0) + 3600 * int(face[2]) + 60 * int(face[3]) + int(face[4] or 0)
            return seconds // 60 if face_is_minutes and not face[4] else seconds
        parts = [(self.number(count), seconds_in(word)) for count, word in WITH_UNIT.findall(text)]
        if not parts or WITH_UNIT.sub("", text) or any(count is None or not unit for count, unit in parts):
            return None
        return sum((count or 0) * (unit or 0) for count, unit in parts)

    @property
    def shown_mark(self) -> Decimal | None:
        """The mark that the table's own numbers prove, if they do."""
        return next((name for name, mark in MARKS.items() if self._shown == [mark]), None)

    @functools.cached_property
    def _shown(self) -> list[str]:
        texts = {_plain(cell) for cell in self._cells if isinstance(cell, str)}
        fitting = ([mark for mark, form in FORMS.items() if form.fullmatch(text)] for text in texts)
        return list({marks[0] for marks in fitting if len(marks) == 1})


def is_amount(cell: Cell) -> bool:
    """Whether it is a number or a length of time, under either decimal mark."""
    if not isinstance(cell, str):
        return not isinstance(cell, datetime.datetime) or as_length(cell) is not None
    text = _plain(cell)
    if any(form.fullmatch(text) for form in (*FORMS.values(), CLOCK_FACE)):
        return True
    return bool(text) and not WITH_UNIT.sub("", text) and all(seconds_in(word) for _, word in WITH_UNIT.findall(text))


def rough_number(cell: Cell) -> float | None:
    """Good enough to compare sizes."""
    if isinstance(cell, str):
        return _read(_plain(cell), "." if FORMS["."].fullmatch(_plain(cell)) else ",")
    return cell if isinstance(cell, int | float) else None


def whole(number: Number) -> Number:
    return int(number) if math.isfinite(number) and number == int(number) else number


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:100]).replace("\u2212", "-").replace("\u2019", "'")


def _read(text: str, mark: str) -> Number | None:
    if not FORMS[mark].fullmatch(text):
        return None
    return whole(float(re.sub("[, ']" if mark == "." else "[. ']", "", text).replace(mark, ".")))
