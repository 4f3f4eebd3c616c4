"""Checks that no material's stock ever falls below 0."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from paretoshop.verify.reading import QUANTITY_MARGIN, Reading, Run
from paretoshop_schemas import Material, MaterialUse
from paretoshop_schemas.errors import quote, rounded
from paretoshop_schemas.messages.request import Number

NOISE = 1e-14  # as a share of all that has been taken


class _Move(NamedTuple):
    time: int
    change: Number
    taker: Run | None = None


def stock_faults(reading: Reading, runs: Iterable[Run]) -> Iterator[str]:
    moves: dict[str, list[_Move]] = defaultdict(list)
    for run in runs:
        for use in run.operation.consumes:
            moves[use.material].append(_Move(run.start, -_amount(use, run), run))
        for use in run.operation.produces:
            moves[use.material].append(_Move(run.end - reading.slack, _amount(use, run)))
    for material in reading.materials:
        if material.id in moves and (fault := _first_shortage(reading, material, moves[material.id])):
            yield fault


def _amount(use: MaterialUse, run: Run) -> Number:
    return (use.quantity or 0) + (use.quantity_per_unit or 0) * run.job.quantity


def _first_shortage(reading: Reading, material: Material, moves: list[_Move]) -> str | None:
    timeline = reading.timeline
    receipts = [_Move(timeline.point(one.at) - reading.slack, one.quantity) for one in material.receipts or ()]
    stock = material.stock or 0
    taken = 0.0
    # At one time, what comes in counts first.
    for time, change, taker in sorted([*receipts, *moves], key=lambda move: (move.time, move.taker is not None)):
        if taker:
            taken -= change
            if stock + change < -QUANTITY_MARGIN - NOISE * taken:
                takes = f"takes {rounded(-change)} of material {quote(material.id)} at {timeline.number(time)}"
                return f"{taker.name} {takes}, but only {rounded(max(0, stock))} is in stock then"
        stock += change
    return None
