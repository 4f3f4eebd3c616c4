"""Turns archive members into the verified schedules of a result."""

import functools
import time
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from paretoshop.analysis.calendar_ends import calendar_end_warnings
from paretoshop.analysis.explanation import explain
from paretoshop.analysis.loads import loads_of
from paretoshop.analysis.waits import waits_of
from paretoshop.collector import uncollected
from paretoshop.jit.arrays import Floats, Ints
from paretoshop.model.model import Model
from paretoshop.pareto.archive import Archive, genes_of, points_of
from paretoshop.pareto.selection import Selector
from paretoshop.schedule.bookings import bookings_of
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.graph import Genes, new_graph
from paretoshop.schedule.timetable import timetable_in
from paretoshop.situation import Situation
from paretoshop.solving.rows import downtime_until, rows_of
from paretoshop.verify.reading import Reading
from paretoshop.verify.verifier import Verification
from paretoshop_schemas import OBJECTIVES, Request, Result, Schedule
from paretoshop_schemas.codec.versions import version_of_answer
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.messages.result import Explanation, MachineUse, ShownClock
from paretoshop_schemas.timeline import parse_timestamp, tidy

CANDIDATES_PER_ALTERNATIVE = 3
WRITING_GRACE_SECONDS = 0.025
WRITING_MARGIN = 1.3  # The next schedule may take longer than the last, and the result is still to be put together.


class InvalidScheduleError(RuntimeError):
    """The search made a schedule that the verifier refuses: a bug of ours, never the sender's fault."""


def shown_clock(request: Request) -> ShownClock | None:
    """With the origin in the one spelling that every reader takes."""
    clock = request.instance.clock
    return ShownClock(parse_timestamp(clock.origin).isoformat(), clock.unit, clock.timezone) if clock else None


def empty_result(request: Request, objectives: Sequence[str], situation: Situation | None) -> Result:
    """For an instance with no jobs."""
    measured = Verification(Reading(request, situation), [])
    uses = [
        MachineUse(one.id, tidy(load), 0, int(load > 0 and not one.unlimited), one.unlimited, one.batch_capacity)
        for one, load in zip(request.instance.machines, measured.loads.values(), strict=True)
    ]
    nothing = Schedule({name: measured.objectives[name] for name in objectives}, [], Explanation(uses, None, []))
    return Result(
        schema_version=version_of_answer(request),
        request_id=request.request_id,
        status="ok",
        chosen=nothing,
        front_size=1,
        lower_bounds=nothing.objectives,
        clock=shown_clock(request),
    )


class Writer:
    def __init__(self, request: Request, model: Model, selector: Selector, bounds: Floats) -> None:
        self.request, self.model, self.selector, self.bounds = request, model, selector, bounds
        self.names = [OBJECTIVES[value] for value in model.objectives]
        self.seconds_per_schedule = self._work_per_schedule = 0.0
        self._last: tuple[Genes, Schedule] | None = None
        self._graph = new_graph(model.tables)
        with uncollected():
            self._reading = Reading(request, model.situation)

    def in_units(self, values: Floats) -> dict[str, Number]:
        scaled = values * self.model.units
        return {OBJECTIVES[value]: tidy(float(scaled[value])) for value in self.model.objectives}

    def schedule(self, genes: Genes) -> Schedule:
        """The last one written is kept, for a budget so short that the first schedule is also the answer."""
        if not (self._last and np.array_equal(np.asarray(self._last[0]), np.asarray(genes))):
            started, work_before = time.perf_counter(), time.thread_time()
            with uncollected():
                self._last = genes, self._write(genes)
            self.seconds_per_schedule = time.perf_counter() - started
            self._work_per_schedule = time.thread_time() - work_before
        return self._last[1]

    def _write(self, genes: Genes) -> Schedule:
        decode(self.model.tables, self._graph, genes, 0.0)
        waits = waits_of(self.model.tables, self._graph)
        placements = timetable_in(self._graph).placements
        bookings = bookings_of(self.model, placements, np.arange(self.model.size))
        rows = rows_of(self.model, placements, waits)
        verification = Verification(self._reading, rows)
        if verification.faults:
            raise InvalidScheduleError(f"a schedule failed verification: {verification.faults[0]}")
        explanation = explain(self.model, self._graph, waits, bookings, verification.loads, verification.setups)
        return Schedule({name: verification.objectives[name] for name in self.names}, rows, explanation)

    def _with_loads(self, schedule: Schedule, genes: Genes) -> Schedule:
        assert schedule.explanation
        model, graph = self.model, self._graph
        decode(model.tables, graph, genes, 0.0)
        bookings = bookings_of(model, timetable_in(graph).placements, np.arange(model.size))
        try:
            days, weeks = loads_of(model, graph, waits_of(model.tables, graph), bookings)
        except OverflowError:  # The last week would end after the year 9999.
            return schedule
        return replace(schedule, explanation=replace(schedule.explanation, load_by_day=days, load_by_week=weeks))

    def _members(self, archive: Archive, count: int) -> list[int]:
        """Those that are worth most to the sender. Where differences are limited, the nearest is always among them."""
        points, room = points_of(archive), self.model.situation.most_differences
        if room is None or (count - 1) * self.model.size <= room:
            return self.selector.select(points, count)
        chosen, *others = self.selector.select(points, CANDIDATES_PER_ALTERNATIVE * count)
        own = self._places(genes_of(archive, chosen))
        differences = {one: int((self._places(genes_of(archive, one)) != own).any(axis=0).sum()) for one in others}
        members = [chosen]
        for member in others:
            if len(members) < count and differences[member] <= room:
                members.append(member)
                room -= differences[member]
        return members if members[1:] else [chosen, *sorted(others, key=differences.__getitem__)[:1]]

    def _places(self, genes: Genes) -> Ints:
        decode(self.model.tables, self._graph, genes, 0.0)
        return np.stack([self._graph.nodes["option"], self._graph.timings["start"]])[:, : self.model.size]

    def result(self, archive: Archive, deadline: float | None) -> Result:
        """The preferred member, and as many alternatives as were asked for and can be written by `deadline`, if any."""
        points, warnings = points_of(archive), list(self.model.warnings)
        members = self._members(archive, 1 if deadline is None else self.request.max_alternatives + 1)
        schedules: list[Schedule] = []
        began = time.thread_time()
        for member in members:
            # A busy machine may stall us past the deadline. That must not cost alternatives which take next to no work.
            is_cheap = time.thread_time() - began + self._work_per_schedule < WRITING_GRACE_SECONDS
            done_at = time.perf_counter() + WRITING_MARGIN * self.seconds_per_schedule
            if deadline and schedules and not is_cheap and done_at > deadline:
                missing = len(members) - len(schedules)
                warnings.append(f"no time was left to write {missing} more alternatives: raise budget_seconds for them")
                break
            schedules.append(self.schedule(genes_of(archive, member)))
        if not self.selector.within_limits(points).any():
            warnings.append("no schedule was found within preference.limits: the chosen one comes closest")

        chosen, *alternatives = front = _undominated(schedules)
        if (
            not self.model.situation.machines
        ):  # A live shop passes on only the windows that lie ahead, and warns itself.
            instance = self.request.instance
            warnings += calendar_end_warnings(
                instance.machines, instance.resources, self.model.timeline, chosen.operations
            )
        if self.model.timeline.origin:
            chosen = self._with_loads(chosen, genes_of(archive, members[schedules.index(chosen)]))
        alternatives.sort(key=lambda schedule: list(schedule.objectives.values()))
        # Bounds hold for durations rounded up, and the objectives are measured on those stated.
        bounds = {
            name: min(bound, *(schedule.objectives[name] for schedule in front))
            for name, bound in self.in_units(self.bounds).items()
        }
        ends = (row.end for one in front for row in one.operations)  # A live shop may have none left to plan.
        return Result(
            schema_version=version_of_answer(self.request),
            request_id=self.request.request_id,
            status="ok",
            chosen=chosen,
            alternatives=alternatives,
            front_size=len(points) - (len(schedules) - len(front)),
            lower_bounds=bounds,
            warnings=warnings,
            clock=shown_clock(self.request),
            downtime=downtime_until(self.model, max(ends, default=0)),
            due_dates=self._due_dates,
        )

    @functools.cached_property
    def _due_dates(self) -> dict[str, Number]:
        timeline = self.model.timeline
        jobs = self.request.instance.jobs
        return {job.id: timeline.number(timeline.point(job.due)) for job in jobs if job.due is not None}


def _undominated(schedules: list[Schedule]) -> list[Schedule]:
    """Rounding can make one point cover another. Whatever covers the first takes its place."""
    points = np.array([list(schedule.objectives.values()) for schedule in schedules], float)
    covers = np.asarray((points[:, None] <= points[None]).all(axis=2))
    beaten = (covers & (~covers.T | np.triu(covers, 1))).any(axis=0)
    kept = sorted(np.flatnonzero(~beaten), key=lambda index: not covers[index, 0])
    return [schedules[index] for index in kept]
