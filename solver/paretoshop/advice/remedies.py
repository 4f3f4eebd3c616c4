"""The remedies that may be worth a try in a shop, with the most promising first."""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta
from typing import Any, Literal, NamedTuple

import numpy as np
from msgspec.structs import replace

from paretoshop.analysis.bottleneck import Holder, utilisations_in
from paretoshop.model.calendars import Calendar
from paretoshop.model.model import Model
from paretoshop_schemas import Instance, Machine, Resource, Schedule, ScheduledOperation, Window
from paretoshop_schemas.capacity import also_on_twin, with_more_of, with_overtime, with_twin
from paretoshop_schemas.timeline import WEEK_MS

HOUR_MS = 3_600_000
SHIFT_MS, LONGEST_BREAK_MS = 8 * HOUR_MS, 2 * HOUR_MS
MOST_WEEKS = 26  # of overtime
MOST_HOLDERS = 6
FRIDAY = 4

Way = Literal["one more", "extra shift", "Saturday"]


class Candidate(NamedTuple):
    """Overtime is worked in `windows` by the holder, and by the machines and resources that it works with."""

    holder: Holder
    way: Way
    windows: tuple[Window, ...] = ()
    machines: tuple[str, ...] = ()
    resources: tuple[str, ...] = ()

    def applied_to(self, instance: Instance) -> Instance:
        kind, name = self.holder
        if self.way != "one more":
            return with_overtime(instance, list(self.windows), self.machines, self.resources)
        if kind == "resource":
            return with_more_of(instance, name, 1)
        larger, twin = with_twin(instance, name)
        jobs = [replace(job, operations=also_on_twin(job.operations, name, twin)) for job in instance.jobs]
        return replace(larger, jobs=jobs)

    def events(self) -> list[dict[str, Any]]:
        """For a what-if."""
        kind, name = self.holder
        if self.way == "one more":
            return [{"type": "capacity_added", kind: name}]
        owners = {"machines": list(self.machines), "resources": list(self.resources)}
        return [{"type": "overtime_added", "start": one.start, "end": one.end} | owners for one in self.windows]

    @property
    def title(self) -> str:
        kind, name = self.holder
        if self.way == "one more":
            return f"one more {'machine like' if kind == 'machine' else 'of resource'} {name}"
        return f"{'Saturday work' if self.way == 'Saturday' else 'an extra shift'} for {kind} {name}"


def candidates_for(model: Model, schedule: Schedule) -> list[Candidate]:
    """For a schedule of the model with late jobs."""
    assert schedule.explanation
    late = {job.job for job in schedule.explanation.late_jobs}
    last = max((model.timeline.point(row.end) for row in schedule.operations if row.job in late), default=0)
    until = min(last, model.situation.now + MOST_WEEKS * WEEK_MS)
    return [
        candidate
        for holder in _suspects(model, schedule)[:MOST_HOLDERS]
        for candidate in (Candidate(holder, "one more"), *_overtime(model, schedule.operations, holder, until))
    ]


def held_by(row: ScheduledOperation) -> list[str]:
    """With those who take over, and those who change its machine over."""
    setters = row.changeover.resources if row.changeover else []
    return [*row.resources, *(one.resource for one in row.handovers), *setters]


def _suspects(model: Model, schedule: Schedule) -> list[Holder]:
    """The bottleneck, what late jobs lost time to, and then the busiest."""
    assert schedule.explanation
    weights, lost = {job.id: job.weight for job in model.numbering.jobs}, Counter[Holder]()
    for job in schedule.explanation.late_jobs:
        for loss in job.waits:
            holder: Holder = ("resource", loss.resource) if loss.resource else ("machine", loss.machine or "")
            lost[holder] += round(weights[job.job] * min(job.late_by, loss.waited + loss.knock_on) * 1000)
    uses, main = utilisations_in(schedule.explanation), schedule.explanation.main_bottleneck
    first = (main.kind, main.id) if main else None
    used = [holder for holder, use in uses.items() if use or lost[holder]]
    return sorted(used, key=lambda holder: (holder != first, -lost[holder] * uses[holder], -uses[holder]))


def _overtime(model: Model, rows: list[ScheduledOperation], holder: Holder, until: int) -> Iterator[Candidate]:
    numbering, (kind, name) = model.numbering, holder
    owners: list[Machine | Resource] = [*numbering.machines, *numbering.resources]
    number = (
        numbering.machine_numbers[name]
        if kind == "machine"
        else len(numbering.machines) + numbering.resource_numbers[name]
    )
    if owners[number].calendar is None or model.timeline.origin is None:
        return
    own = [row for row in rows if (row.machine == name if kind == "machine" else name in held_by(row))]
    machines = tuple(sorted({row.machine for row in own} | ({name} if kind == "machine" else set())))
    resources = tuple(sorted({one for row in own for one in held_by(row)} | ({name} if kind == "resource" else set())))
    calendar, now = model.regular_calendars[number], model.situation.now
    ways: dict[Way, list[list[int]]] = {
        "extra shift": _after_closing(calendar, now, until),
        "Saturday": _saturdays(model, calendar, until),
    }
    for way, spans in ways.items():
        if windows := tuple(Window(*map(model.timeline.timestamp, span)) for span in spans):
            yield Candidate(holder, way, windows, machines, resources)


def _after_closing(calendar: Calendar, now: int, until: int) -> list[list[int]]:
    closings = [(start, end) for start, end in calendar.spans if now < start < until and end - start > LONGEST_BREAK_MS]
    return [[start, min(end, start + SHIFT_MS)] for start, end in closings]


def _saturdays(model: Model, calendar: Calendar, until: int) -> list[list[int]]:
    """The closed hours of each Saturday that the next Friday has open. That one lies ahead even if today is Friday."""
    timeline, now = model.timeline, model.situation.now
    today, found = timeline.day_of(now), list[list[int]]()
    saturday = today + timedelta((FRIDAY + 1 - today.weekday()) % 7)
    while (begin := timeline.midnight(saturday)) < until:
        friday = timeline.midnight(saturday + timedelta(6))
        hours = calendar.open_spans(friday, timeline.midnight(saturday + timedelta(7))) + (begin - friday)
        for start, end in np.maximum(now, hours).tolist():
            if calendar.working_time(start, end) < end - start:
                found.append([start, end])
        saturday += timedelta(7)
    return found
