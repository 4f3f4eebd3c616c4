"""`paretoshop check`: verifies schedules from anywhere, and the objectives and timestamps that they claim."""

from collections.abc import Iterator
from typing import NamedTuple

from paretoshop.verify.reading import Reading, name_of
from paretoshop.verify.verifier import Verification
from paretoshop_schemas import Request, Schedule, ScheduledOperation
from paretoshop_schemas.codec.validation import objectives_of
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.timeline import CENTURY_MS


class Verdict(NamedTuple):
    """`objectives` are as measured, and empty if operations are missing."""

    faults: list[str]
    objectives: dict[str, Number]


def check(request: Request, schedules: dict[str, Schedule]) -> dict[str, Verdict]:
    reading = Reading(request)
    return {name: _verdict(request, reading, schedule) for name, schedule in schedules.items()}


def _verdict(request: Request, reading: Reading, schedule: Schedule) -> Verdict:
    rows, most = schedule.operations, 2 * reading.timeline.largest
    if any(calendar.weekly for calendar in request.instance.calendars):
        most = CENTURY_MS // reading.timeline.per_unit
    if faults := [f"{_name(row)} lies beyond {most:,}" for row in rows if max(map(abs, _times_in(row))) > most]:
        return Verdict(faults, {})
    verification = Verification(reading, rows)
    faults = [*verification.faults, *(fault for row in rows for fault in _check_timestamps(reading, row))]
    for name, given in schedule.objectives.items():
        actual = verification.objectives.get(name, given)
        if not actual - 0.0015 <= given <= actual + 0.0015 + 1e-9 * actual:
            faults.append(f"{name} is given as {given}, but is {actual}")
    names = [name for name in schedule.objectives or objectives_of(request) if name in verification.objectives]
    return Verdict(faults, {name: verification.objectives[name] for name in names})


def _times_in(row: ScheduledOperation) -> list[Number]:
    changeover = [row.changeover.start, row.changeover.end] if row.changeover else []
    return [row.start, row.end, *changeover, *(handover.at for handover in row.handovers)]


def _check_timestamps(reading: Reading, row: ScheduledOperation) -> Iterator[str]:
    """An edit to a time alone leaves its timestamp behind, and the other way round."""
    timeline = reading.timeline
    for field, time, stamp in (("start", row.start, row.start_at), ("end", row.end, row.end_at)):
        if stamp and timeline.origin:
            try:
                if abs(timeline.point(stamp) - timeline.point(time)) > timeline.per_thousandth:
                    stated = f"{field}_at {quote(stamp)} is {timeline.number(timeline.point(stamp))}"
                    yield f"{_name(row)} has the {field} {time}, but its {stated}"
            except ValueError as error:
                yield f"{_name(row)}: {field}_at {quote(stamp)} {error}"


def _name(row: ScheduledOperation) -> str:
    return name_of(row.job, row.operation)
