"""A timetable as the rows of a result, in the sender's ids and unit."""

from typing import Any

import numpy as np

from paretoshop.analysis.waits import Wait
from paretoshop.jit.arrays import Ints, Table
from paretoshop.model.model import Model
from paretoshop.schedule.bookings import stints_of
from paretoshop.schedule.timetable import Placements
from paretoshop_schemas import InputError, ScheduledOperation
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.messages.result import Changeover, Downtime, Handover
from paretoshop_schemas.timeline import MOST_TICKS, Timeline


class Staffing:
    """Who and what these operations hold, and the changeovers before them, as the fields of their rows."""

    def __init__(self, model: Model, placements: Placements, operations: Ints) -> None:
        names, grid = [resource.id for resource in model.numbering.resources], model.grid
        self.resources: list[list[str]] = [[] for _ in range(model.size)]
        self.handovers: dict[int, list[Handover]] = {}
        self.changeovers: dict[int, Changeover] = {}
        own, of_changeovers = stints_of(model, placements, operations)
        needs = own["hold"] - model.tables.options["first_hold"][placements["option"][own["operation"]]]
        columns = (own["operation"], needs, own["resource"], own["start"] * grid)
        for operation, need, resource, start in zip(*(column.tolist() for column in columns), strict=True):
            if need == len(self.resources[operation]):
                self.resources[operation].append(names[resource])
            else:
                handover = Handover(need, model.timeline.number(start), names[resource])
                self.handovers.setdefault(operation, []).append(handover)
        setters = zip(of_changeovers["operation"].tolist(), of_changeovers["resource"].tolist(), strict=True)
        for operation, resource in setters:
            times = (int(placements[name][operation]) * grid for name in ("changeover_start", "changeover_end"))
            start, end = map(model.timeline.number, times)
            self.changeovers.setdefault(operation, Changeover(start, end, [])).resources.append(names[resource])


def rows_of(model: Model, placements: Placements, waits: Table[Wait]) -> list[ScheduledOperation]:
    numbering, timeline = model.numbering, model.timeline
    if int(placements["end"].max()) * model.grid > 2 * MOST_TICKS:
        problem = f"the schedule would end after {2 * timeline.largest}: use a larger unit of time"
        raise InputError("invalid_value", problem, "instance")
    times = [placements["start"] * model.grid, placements["end"] * model.grid]
    staffing = Staffing(model, placements, np.arange(model.size))
    columns: list[list[Any]] = [
        [numbering.jobs[job].id for job in numbering.job_of.tolist()],
        [operation.id for operation in numbering.operations],
        [numbering.machines[at].id for at in model.tables.options["machine"][placements["option"]].tolist()],
        *(_numbers(timeline, ticks) for ticks in times),
        *(_timestamps(timeline, times) if timeline.origin else [[None] * model.size] * 2),
        _numbers(timeline, waits["setup"] * model.grid),
        [operation.pinned is not None for operation in numbering.operations],
        staffing.resources,
    ]
    rows = list(map(ScheduledOperation, *columns))
    for number in numbering.repeating:
        rows[number].option = numbering.stated_place(placements["option"][number])
    for number, handovers in staffing.handovers.items():
        rows[number].handovers = handovers
    for number, changeover in staffing.changeovers.items():
        rows[number].changeover = changeover
    return [rows[number] for number in numbering.listed.tolist()]


def downtime_until(model: Model, horizon: Number) -> list[Downtime]:
    """What begins before the last schedule ends."""
    last, found = model.timeline.point(horizon), list[Downtime]()
    for machine, calendar in zip(model.numbering.machines, model.calendars, strict=False):
        windows = calendar.windows[calendar.windows["start"] < last]
        starts, ends = (_numbers(model.timeline, windows[name]) for name in ("start", "end"))
        found += [Downtime(machine.id, start, end) for start, end in zip(starts, ends, strict=True)]
    return found


def _numbers(timeline: Timeline, ticks: Ints) -> list[Number]:
    whole, rest = np.divmod(ticks, timeline.per_unit)
    return list(map(timeline.number, ticks.tolist()) if rest.any() else whole.tolist())


def _timestamps(timeline: Timeline, columns: list[Ints]) -> list[list[str]]:
    try:
        known = {ticks: timeline.timestamp(ticks) for ticks in np.unique(columns).tolist()}
    except OverflowError:
        problem = "the schedule would end after the year 9999: check the clock's origin and unit"
        raise InputError("invalid_value", problem, "instance.clock") from None
    return [[known[ticks] for ticks in column.tolist()] for column in columns]
