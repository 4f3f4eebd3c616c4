"""What the operations of an order have taken from stock and added to it, and what they still will.

Each piece takes its materials once, when work on it first starts. Only good pieces are added. Pieces that are reopened
leave the stock until they are completed again, and take nothing more.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from paretoshop_schemas import MaterialUse, Operation
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import amount_of
from paretoshop_service.live.facts.quantities import Lot
from paretoshop_service.live.facts.records import Completed, MaterialRecord, OrderFacts, Pieces, Started


class Movement(NamedTuple):
    """What is taken from stock has a negative amount."""

    at: int
    material: str
    amount: Number


class Flows(NamedTuple):
    """Of one operation. Each use that is still to come has a fixed `quantity`."""

    movements: list[Movement]
    to_consume: list[MaterialUse]
    to_produce: list[MaterialUse]


class _Round(NamedTuple):
    """One time that an operation is done: at first, or after a reopening."""

    reopening: Pieces | None
    started_at: int | None
    completed_at: int | None
    scrapped: Number


def with_material_report(order: OrderFacts, step: Operation, report: Started | Completed | None) -> OrderFacts:
    """With no report, the step was backflushed, and the order has the time of that."""
    record = record_of(order, step)
    if not (record.consumes or record.produces):
        return order
    if isinstance(report, Started):
        record = replace(record, started=sorted({*record.started, report.at}))
    elif report:
        record = replace(record, completed=sorted({*record.completed, report.at}))
    return replace(order, materials=order.materials | {step.id: record})


def with_listed_work(order: OrderFacts, step: Operation, at: int, is_done: bool, is_new: bool) -> OrderFacts:
    """A full list says that the step has begun. That was before its time, and so before a count of that time.

    What an order took and made before the shop knew of it is in the stock already.
    """
    record = record_of(order, step)
    if not (record.consumes or record.produces):
        return order
    if is_new:
        record = MaterialRecord(produces=[] if is_done else record.produces)
    if not any(time < at for time in record.started):
        record = replace(record, started=sorted({*record.started, at - 1}))
    return replace(order, materials=order.materials | {step.id: record})


def record_of(order: OrderFacts, step: Operation) -> MaterialRecord:
    return order.materials.get(step.id) or MaterialRecord(step.consumes, step.produces)


def movements_of(order: OrderFacts, steps: list[Operation]) -> Iterator[Movement]:
    lot = Lot(order, steps)
    for step, record in order.materials.items():
        yield from flows_of(order, lot, step, record).movements


def flows_of(order: OrderFacts, lot: Lot, step: str, record: MaterialRecord) -> Flows:
    flows = Flows([], [], [])
    supplied: Number = 0  # the pieces that have taken their materials
    good: Number = 0  # the pieces that are in stock

    def book(at: int, uses: list[MaterialUse], sign: int) -> None:
        flows.movements.extend(Movement(at, use.material, sign * (use.quantity or 0)) for use in uses)

    for reopening, started_at, completed_at, scrapped in _rounds(order, step, record):
        # A reopening is first for pieces that never went through the step, as after a rise of the quantity.
        wanted = reopening.quantity or math.inf if reopening else math.inf
        arriving = lot.arriving(step, math.inf if completed_at is None else completed_at)
        fresh = min(wanted, max(0, arriving - supplied))
        redone = min(wanted - fresh, good)
        if reopening:
            book(reopening.at, _between(record.produces, good - redone, good), -1)
            good -= redone

        taken = _between(record.consumes, supplied, supplied + fresh)
        supplied += fresh
        if started_at is None:
            flows.to_consume.extend(taken)
        else:
            book(started_at, taken, -1)

        finished = max(0, fresh + redone - scrapped)
        made = _between(record.produces, good, good + finished)
        good += finished
        if completed_at is None:
            flows.to_produce.extend(made)
        else:
            book(completed_at, made, 1)
    return flows


def _rounds(order: OrderFacts, step: str, record: MaterialRecord) -> Iterator[_Round]:
    """Only the last may lack a completion. Work whose start was not reported starts as it is completed."""
    completions = sorted(
        [*record.completed, *order.backflushed.get(step, ()), *(at - 1 for at in order.listed_done.get(step, ()))]
    )
    reopening = None
    for following in [*order.reopened.get(step, ()), None]:
        since = reopening.at if reopening else -math.inf
        until = following.at if following else math.inf
        completed_at = next((at for at in completions if since < at <= until), None)
        if following and completed_at is None:
            reopening = reopening and following  # It corrects the reopening before it, if there is one.
            continue
        starts = [at for at in (*record.started, completed_at) if at is not None and at >= since]
        scraps = [one.quantity or 0 for one in order.scrapped.get(step, ()) if since < one.at <= until]
        yield _Round(reopening, min(starts, default=None), completed_at, scraps[-1] if scraps else 0)
        reopening = following


def _between(uses: list[MaterialUse], fewer: Number, more: Number) -> list[MaterialUse]:
    """What `more` pieces have beyond `fewer`. The fixed part of an amount goes with the first piece."""
    amounts = ((use.material, _amount(use, more) - _amount(use, fewer)) for use in uses)
    return [MaterialUse(material, amount) for material, amount in amounts if amount]


def _amount(use: MaterialUse, pieces: Number) -> Number:
    return amount_of(use, pieces) if pieces else 0
