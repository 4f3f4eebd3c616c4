"""What each late job of a schedule lost its time to.

Waits are measured in the hours in which work could have gone on. The nights and the useless gaps that a job met only
because it waited are the *knock-on* of those waits, and no cause of their own.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from paretoshop.analysis.alone import ends_with_and_without_closures
from paretoshop.analysis.bottleneck import Holder, holder_of
from paretoshop.analysis.obstacles import BUSY, CHANGING, CLOSED, DOWN, IDLE, STATES, delays_of
from paretoshop.analysis.waits import Wait
from paretoshop.jit.arrays import Table
from paretoshop.model.model import Model
from paretoshop.model.operations import due_of
from paretoshop.model.tables import NO_BASELINE
from paretoshop.schedule.graph import Graph
from paretoshop.situation import Blame
from paretoshop_schemas.messages.result import RELEASED_CAUSES, LateJob, Loss, LossCause
from paretoshop_schemas.routes import duration_of
from paretoshop_schemas.timeline import tidy

MACHINE_CAUSES: dict[int, LossCause] = {BUSY: "machine", CHANGING: "changeovers", DOWN: "downtime", CLOSED: "closed"}


class Losses(NamedTuple):
    """Of one job, in steps of the grid. `gaps` is time in which a machine was free, and of no use to it."""

    waits: Counter[Blame]
    closed: Counter[Blame]
    gaps: Counter[Blame]


class Lateness:
    """Of one timed schedule."""

    def __init__(self, model: Model, graph: Graph, waits: Table[Wait]) -> None:
        self._model, self._graph, self._waits = model, graph, waits
        self._follow_closely = set(model.arcs["target"][model.arcs["overlaps"]].tolist())
        self._ends_alone = ends_with_and_without_closures(model)
        self._unit = model.grid / model.timeline.per_unit
        self._predecessors = waits["predecessor"].tolist()
        self._blames: dict[int, Blame] = {}

    def explain(self, jobs: list[int]) -> tuple[list[LateJob], dict[Holder, float]]:
        """Those of these jobs that are late, the latest first, and the weighted lateness that each holder caused."""
        model, paths, found = self._model, self._paths_behind(jobs), list[LateJob]()
        losses, owed = self._losses_along(paths), defaultdict[int, float](float)
        for number in jobs:
            job, end = model.numbering.jobs[number], int(self._graph.nodes["end"][paths[number][0]])
            if (late_by := tidy(model.timeline.number(end * model.grid) - due_of(job, model.timeline))) > 0:
                found.append(_late_job(job.id, late_by, self._entries(number, paths[number], losses[number])))
                owed[number] = job.weight * late_by / self._unit
        return sorted(found, key=lambda job: -job.late_by), self._shared_out(owed, paths, losses)

    def _shared_out(
        self, owed: dict[int, float], paths: dict[int, list[int]], losses: dict[int, Losses]
    ) -> dict[Holder, float]:
        """A job's lateness goes to what it waited for, by the length of each wait. A part passes its share on."""
        model, found = self._model, defaultdict[Holder, float](float)
        for job in sorted(paths, reverse=True):  # An awaited job has the lower number.
            waits, first = losses[job].waits, paths[job][-1]
            part = self._predecessors[first]
            for_part = int(self._waits["ready"][first]) - model.situation.now / model.grid if part < model.size else 0
            if total := waits.total() + for_part:
                for blame, length in waits.items():
                    if holder := holder_of(blame):
                        found[holder] += owed[job] * length / total
                if for_part:
                    owed[int(model.job_of[part])] += owed[job] * for_part / total
        return found

    def _paths_behind(self, jobs: list[int]) -> dict[int, list[int]]:
        """Of these jobs, and of the parts that they waited for."""
        paths, pending = dict[int, list[int]](), list(jobs)
        while pending:
            if (job := pending.pop()) not in paths:
                paths[job] = self._path_of(job)
                if (part := self._predecessors[paths[job][-1]]) < self._model.size:
                    pending.append(int(self._model.job_of[part]))
        return paths

    def _path_of(self, job: int) -> list[int]:
        """From its last operation back, along those of its own that made each next one ready."""
        first, path = int(self._model.numbering.firsts[job]), [int(self._model.numbering.ends[job]) - 1]
        while first <= (before := self._predecessors[path[-1]]) < self._model.size:
            path.append(before)
        return path

    def _losses_along(self, paths: dict[int, list[int]]) -> dict[int, Losses]:
        model, graph = self._model, self._graph
        operations = np.array([operation for path in paths.values() for operation in path], np.int64)
        found: dict[int, Losses] = defaultdict(lambda: Losses(Counter(), Counter(), Counter()))
        delays = delays_of(model, graph, self._waits, operations)
        reasons = self._reasons_to_wait(operations.tolist())
        met_downtime = set(delays.operations[delays.obstacles % STATES == DOWN].tolist())
        machines = model.tables.options["machine"][graph.nodes["option"]].tolist()
        columns = model.job_of[delays.operations], *delays
        for job, operation, obstacle, length in zip(*(column.tolist() for column in columns), strict=True):
            losses, state, reason = found[job], obstacle % STATES, reasons.get(operation)
            if state == CLOSED:
                machine = model.numbering.machines[machines[operation]].id
                losses.closed[self._blame(obstacle)._replace(machine=machine)] += length
            elif reason and (state == IDLE or reason == "pin"):
                losses.waits[Blame(reason)] += length
            elif state != IDLE:
                losses.waits[self._blame(obstacle)] += length
            elif operation in met_downtime and self._has_downtime(obstacle // STATES):  # It did not fit before that.
                losses.waits[self._blame(obstacle + DOWN)] += length
            elif operation not in self._follow_closely:
                losses.gaps[self._blame(obstacle + BUSY)] += length
        for operation in operations.tolist():
            self._add_slowness(found[int(model.job_of[operation])], operation, reasons.get(operation))
        return found

    def _reasons_to_wait(self, operations: list[int]) -> dict[int, LossCause]:
        """Of those that start later than they could on purpose."""
        model, timings, found = self._model, self._graph.timings, dict[int, LossCause]()
        is_pushed = (timings["pushed_to"] > 0).tolist()
        is_planned = model.tables.operations["baseline_option"][:-1] != NO_BASELINE
        keeps_plan = (is_planned & (timings["not_before"] == timings["start"])[: model.size]).tolist()
        held = {model.numbering.numbers[name] for name in model.situation.held}
        for operation in operations:
            if model.numbering.operations[operation].pinned:
                found[operation] = "baseline" if operation in held else "pin"
            elif is_pushed[operation]:
                found[operation] = "max_wait"
            elif keeps_plan[operation]:
                found[operation] = "baseline"
        return found

    def _add_slowness(self, losses: Losses, operation: int, reason: LossCause | None) -> None:
        """What it takes longer than on its fastest machine is no part of its own work."""
        model, step = self._model, self._model.numbering.operations[operation]
        if len(step.options) > 1:
            quantity = model.numbering.jobs[model.job_of[operation]].quantity
            fastest = min(step.options, key=lambda option: duration_of(option, quantity))
            least = model.timeline.span(duration_of(fastest, quantity)) / model.grid
            if (extra := int(self._graph.nodes["duration"][operation]) - least) > 0:
                blame = Blame(reason) if reason and step.pinned else self._not_on(fastest.machine, operation)
                (losses.closed if blame.cause == "closed" else losses.waits)[blame] += round(extra)

    def _not_on(self, machine: str, operation: int) -> Blame:
        """Why it runs on another machine than this."""
        model, graph = self._model, self._graph
        span = int(graph.timings["start"][operation]) * model.grid, int(graph.nodes["end"][operation]) * model.grid
        number = model.numbering.machine_numbers[machine]
        really, regularly = (own[number].working_time(*span) for own in (model.calendars, model.regular_calendars))
        return Blame("downtime" if really < regularly else "machine" if really else "closed", machine)

    def _has_downtime(self, machine: int) -> bool:
        return bool(self._model.numbering.machines[machine].unavailable)

    def _blame(self, obstacle: int) -> Blame:
        if obstacle not in self._blames:
            numbering, (calendar, state) = self._model.numbering, divmod(obstacle, STATES)
            if calendar < len(numbering.machines):
                self._blames[obstacle] = Blame(MACHINE_CAUSES[state], numbering.machines[calendar].id)
            else:
                resource = numbering.resources[calendar - len(numbering.machines)].id
                self._blames[obstacle] = Blame("closed" if state == CLOSED else "resource", resource=resource)
        return self._blames[obstacle]

    def _entries(self, job: int, path: list[int], losses: Losses) -> list[Loss]:
        """What would make it late even with no wait is to blame only for the lateness that the waits leave."""
        model, name = self._model, self._model.numbering.jobs[job].id
        due, now = float(model.tables.jobs["due"][job]), model.situation.now / model.grid
        beginning, head_start = self._beginning(job, path[-1]), int(self._waits["ready"][path[-1]]) - now
        for blame, ticks in model.situation.pauses.get(name, ()) if beginning is None else ():
            (losses.closed if blame.cause == "closed" else losses.waits)[blame] += ticks // model.grid

        waited, closed, gaps = (sum(part.values()) for part in losses)
        closed_end, open_end = (int(ends[path[0]]) for ends in self._ends_alone)
        unavoidable = min(closed, max(0, closed_end - max(due, open_end)))
        sharing = waited + (head_start if beginning and beginning.cause == "job" else 0)
        if not sharing:
            unavoidable = closed + gaps if closed else 0
            losses.waits.update({} if closed else losses.gaps)
        knock_on = (closed + gaps - unavoidable) / sharing if sharing else 0
        found: list[tuple[Blame, float, float]]
        found = [(blame, length, knock_on * length) for blame, length in losses.waits.items()]

        left = int(self._graph.nodes["end"][path[0]]) - max(due, now) - sum(a + b for _, a, b in found)
        found.append((Blame("overdue"), now - due, 0))
        most_closed = max(losses.closed, key=losses.closed.__getitem__, default=None)
        for cause, most in ((most_closed, unavoidable), (beginning, head_start), (Blame("own_work"), left)):
            if cause and (share := min(most, left)) > 0:
                found.append((cause, share, 0))
                left -= share
        entries = [
            Loss(blame.cause, tidy(length * self._unit), *blame[1:], knock_on=tidy(more * self._unit))
            for blame, length, more in found
        ]
        return sorted((entry for entry in entries if entry.waited > 0), key=lambda entry: -entry.waited)

    def _beginning(self, job: int, operation: int) -> Blame | None:
        """What kept the first operation of its path from being ready, unless that was its own running work."""
        model, numbering = self._model, self._model.numbering
        if (before := self._predecessors[operation]) < model.size:
            return Blame("job", awaited_job=numbering.jobs[numbering.job_of[before]].id)
        if awaited := model.situation.awaited.get((numbering.jobs[job].id, numbering.operations[operation].id)):
            return Blame("job", awaited_job=awaited)
        is_held_back = int(model.tables.jobs["release"][job]) * model.grid > model.situation.now
        return Blame("release") if is_held_back else None


def _late_job(name: str, late_by: float, entries: list[Loss]) -> LateJob:
    first = entries[0] if entries else Loss("own_work", 0)
    cause = RELEASED_CAUSES[first.cause]
    waited = 0 if cause == "own_work" else first.waited
    return LateJob(name, late_by, cause, waited, first.machine, first.resource, first.awaited_job, entries)
