"""How long a way to do an operation takes."""

import math
import re
from collections import Counter
from collections.abc import Iterable

from paretoshop.readers.cells.numbers import rough_number, whole
from paretoshop.readers.layouts.lines import Way
from paretoshop.readers.options import either
from paretoshop.readers.shop.times import Times
from paretoshop.readers.shop.units import measure_of
from paretoshop.readers.tables.cells import is_blank
from paretoshop.readers.tables.table import Entry
from paretoshop_schemas.messages.request import Number

# A value this many times any other, in several cells, is likelier a mark than a duration.
OUTLIER_FACTOR = 20


class Durations:
    """`cannot` is the flag's text. It names the numbers and words that mean that a machine cannot run the operation."""

    def __init__(self, times: Times, cannot: str | None) -> None:
        self._times, self._marks = times, {mark.strip().casefold() for mark in (cannot or "").split(",")} - {""}
        self._marked = {int(mark) for mark in self._marks if re.fullmatch(r"-?\d{1,18}", mark)}

    def can_run(self, way: Way) -> bool:
        if not way.time or (is_blank(way.time.cell) and "per_piece" in way.row):
            return True
        is_marked = self._marks and (
            way.time.text.casefold() in self._marks or rough_number(way.time.cell) in self._marked
        )
        return not (is_marked or is_blank(way.time.cell))

    def check_marks(self, ways: Iterable[Way], is_matrix: bool) -> None:
        """Refuses a number that may stand for "cannot run here"."""
        values = [(way.time, rough_number(way.time.cell)) for way in ways if way.time and self.can_run(way)]
        sizes = {entry: size for entry, size in values if size is not None}
        if "none" not in self._marks and (suspect := _suspect_mark(sizes, is_matrix)):
            value, so_far = whole(sizes[suspect]), "".join(f"{mark}," for mark in sorted(self._marks))
            raise suspect.error(
                f'{value} looks like a mark for "cannot run here"; say so with --cannot {so_far}{value}, '
                f"or take it as a duration with --cannot {so_far}none"
            )
        if negative := next((entry for entry, size in sizes.items() if size < 0), None):
            value = whole(sizes[negative])
            raise negative.error(f'{value} is negative; if it means "cannot run here", say so with --cannot={value}')

    def of(self, way: Way, quantity: Number | None) -> tuple[Number | None, Number | None]:
        """The time for the lot, which includes the setup, and that for each piece. Either may be missing."""
        times, row = self._times, way.row
        fixed = [times.length(row[use]) for use in ("setup", "teardown") if use in row]
        given = [one for one in (way.time, row.get("per_piece")) if one and not is_blank(one.cell)]
        if not given and not (fixed and way.machine.column.table.all("per_piece", "rate")):
            return None, None
        lot = next((entry for entry in given if measure_of(entry).basis in (None, "lot")), None)
        piece = next((entry for entry in reversed(given) if entry is not lot), None)
        speed = times.positive(row["speed"]) if "speed" in row else 1
        if piece is None:
            return _sum([*fixed, _at_speed(times.length(lot), speed)] if lot else fixed), None
        pieces = times.positive(row["base_quantity"]) if "base_quantity" in row else measure_of(piece).pieces
        each = whole(times.length(piece, digits=15) / pieces)
        if lot and quantity:
            total, run = times.length(lot), each * quantity
            if not any(math.isclose(total, one, rel_tol=0.01, abs_tol=0.01) for one in (run, run + sum(fixed))):
                readings = {
                    lot.column.flag("setup"): "it is to be added",
                    piece.column.flag("ignore"): "it is the whole time",
                    lot.column.flag("ignore"): "it does not count",
                }
                problem = f"this is not the time under {piece.column.name} times the quantity"
                raise lot.error(f"{problem}. {either(readings)}")
        return _sum(fixed) if fixed else None, _at_speed(each, speed)

    def pieces_at_once(self, way: Way) -> Number | None:
        """How many pieces share the time for one piece."""
        if not (entry := way.row.get("units_per_cycle")):
            return None
        times = [one for one in (way.time, way.row.get("per_piece")) if one and not is_blank(one.cell)]
        bases = {(measure.basis, measure.pieces) for measure in map(measure_of, times)}
        if bases != {("piece", 1)} or "base_quantity" in way.row:
            raise entry.error("this needs the time of one cycle as the row's time per piece, with no base quantity")
        return self._times.positive(entry)


def _sum(lengths: list[Number]) -> Number:
    return lengths[0] if len(lengths) == 1 else whole(round(sum(lengths), 9))


def _at_speed(length: Number, speed: Number) -> Number:
    return length if speed == 1 else whole(round(length / speed, 15))


def _suspect_mark(sizes: dict[Entry, float], is_matrix: bool) -> Entry | None:
    counts = Counter(sizes.values())
    *_, next_largest, largest = 0, 0, *sorted(counts)
    is_outlier = is_matrix and counts[largest] > 1 and largest >= OUTLIER_FACTOR * next_largest > 0
    is_mark = is_outlier or re.fullmatch("9{3,}", str(whole(largest)))
    lines_with_work = {entry.line for entry, size in sizes.items() if size > 0} if is_matrix else set()
    return next(
        (
            entry
            for entry, size in sizes.items()
            if (is_mark and size == largest) or (size == 0 and entry.line in lines_with_work)
        ),
        None,
    )
