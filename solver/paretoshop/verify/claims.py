"""Checks schedules from anywhere against their request."""

from collections.abc import Iterator
from typing import NamedTuple

from paretoshop.model.shop import Shop
from paretoshop.verify.verifier import Audit
from paretoshop_schemas import Request, Schedule, ScheduledOperation
from paretoshop_schemas.codec.validation import objectives_of
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number


class Verdict(NamedTuple):
    """`objectives` are as measured, and empty if operations are missing."""

    faults: list[str]
    objectives: dict[str, Number]


def check(request: Request, schedules: dict[str, Schedule]) -> dict[str, Verdict]:
    shop = Shop(request)
    return {name: _verdict(request, shop, schedule) for name, schedule in schedules.items()}


def _verdict(request: Request, shop: Shop, schedule: Schedule) -> Verdict:
    rows, most = schedule.operations, 2 * shop.timeline.largest
    if faults := [f"{_name(row)} lies beyond {most:,}" for row in rows if max(abs(row.start), abs(row.end)) > most]:
        return Verdict(faults, {})
    audit = Audit(shop, rows)
    faults = [*audit.faults, *(fault for row in rows for fault in _check_timestamps(shop, row))]
    for name, given in schedule.objectives.items():
        actual = audit.objectives.get(name, given)
        if not actual - 0.0015 <= given <= actual + 0.0015 + 1e-9 * actual:
            faults.append(f"{name} is given as {given}, but is {actual}")
    names = [name for name in schedule.objectives or objectives_of(request) if name in audit.objectives]
    return Verdict(faults, {name: audit.objectives[name] for name in names})


def _check_timestamps(shop: Shop, row: ScheduledOperation) -> Iterator[str]:
    """An edit to a time alone leaves its timestamp behind, and the other way round."""
    timeline = shop.timeline
    for field, time, stamp in (("start", row.start, row.start_at), ("end", row.end, row.end_at)):
        if stamp and timeline.origin:
            try:
                if abs(timeline.point(stamp) - timeline.point(time)) > timeline.per_thousandth:
                    stated = f"{field}_at {quote(stamp)} is {timeline.number(timeline.point(stamp))}"
                    yield f"{_name(row)} has the {field} {time}, but its {stated}"
            except ValueError as error:
                yield f"{_name(row)}: {field}_at {quote(stamp)} {error}"


def _name(row: ScheduledOperation) -> str:
    return f"job {quote(row.job)}, operation {quote(row.operation)}"
