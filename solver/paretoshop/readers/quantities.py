"""Numbers and lengths of time, as people write them in cells."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable

from paretoshop.readers.grid import Cell
from paretoshop.readers.options import Decimal
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number, Unit
from paretoshop_schemas.timeline import SECONDS_IN

_SPELLINGS: dict[Unit, str] = {
    "second": "s sec secs second seconds 秒",
    "minute": "min mins minute minutes minuten 分 分钟",
    "hour": "h hr hrs hour hours std stunden 小时",
    "day": "d day days tage 天",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
MARKS: dict[Decimal, str] = {"point": ".", "comma": ","}
# With these digits around it, a mark may as well separate thousands.
AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
CLOCK_FACE = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]+)\.?")


class Numbers:
    """The decimal mark is the one named, else the one that the file's own numbers show, else its delimiter's."""

    def __init__(self, cells: Iterable[Cell], named: Decimal | None, delimiter: str | None) -> None:
        self._named = named
        texts = {_plain(cell) for cell in cells if isinstance(cell, str)}
        shown = {mark for mark in MARKS.values() for text in texts if _shows(text, mark)}
        usual = "," if delimiter == ";" else "."
        self._mark = MARKS[named] if named else shown.pop() if len(shown) == 1 else None
        self._usual = None if shown else usual

    def number(self, cell: Cell) -> Number | None:
        """None if it is no number. Raises ValueError with the end of a sentence, if it may be either of two."""
        if not isinstance(cell, str):
            return _whole(cell) if isinstance(cell, int | float) and abs(cell) < 1e300 else None
        text = _plain(cell)
        if not AMBIGUOUS.fullmatch(text):
            readings = (_read(text, mark) for mark in ([MARKS[self._named]] if self._named else ".,"))
            return next((reading for reading in readings if reading is not None), None)
        if mark := self._mark or (self._usual if self._usual == text[-4] else None):
            return _read(text, mark)
        low, high = sorted(_read(text, mark) or 0 for mark in ".,")
        raise ValueError(f"{quote(cell)} may be {low} or {high}; say which with --decimal point or --decimal comma")

    def seconds(self, cell: Cell) -> Number | None:
        """Of a length of time that brings its own unit, as "90 min" and "1:30" do."""
        if isinstance(cell, datetime.timedelta):
            return round(cell.total_seconds(), 3)
        text = _plain(cell) if isinstance(cell, str) else ""
        if face := CLOCK_FACE.fullmatch(text):
            return 3600 * int(face[1]) + 60 * int(face[2]) + int(face[3] or 0)
        parts = WITH_UNIT.fullmatch(text.casefold())
        if parts and parts[2] in UNITS and (count := self.number(parts[1])) is not None:
            return count * SECONDS_IN[UNITS[parts[2]]]
        return None


def in_unit(seconds: Number, unit: Unit) -> Number:
    return _whole(round(seconds / SECONDS_IN[unit], 9))


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:100]).replace("\u2212", "-").replace("\u2019", "'")


def _shows(text: str, mark: str) -> bool:
    other = ",.".replace(mark, "")
    return _read(text, mark) is not None and _read(text, other) is None


def _read(text: str, mark: str) -> Number | None:
    group = "[, ']" if mark == "." else "[. ']"
    whole = rf"\d{{1,18}}|[1-9]\d{{0,2}}(?:{group}\d{{3}}){{1,5}}"
    if not re.fullmatch(rf"[+-]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,2}})?", text, re.ASCII):
        return None
    return _whole(float(re.sub(group, "", text).replace(mark, ".")))


def _whole(number: Number) -> Number:
    return int(number) if math.isfinite(number) and number == int(number) else number
