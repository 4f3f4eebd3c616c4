"""What each late job of a schedule lost its time to.

Waits are measured in the hours in which work could have gone on. The nights and the useless gaps that a job met only
because it waited are the *knock-on* of those waits, and no cause of their own.
"""

from collections import defaultdict

from paretoshop.analysis.alone import ends_with_and_without_closures
from paretoshop.analysis.bottleneck import Holder, holder_of
from paretoshop.analysis.losses import LossCounter, Losses
from paretoshop.analysis.waits import Wait
from paretoshop.jit.arrays import Table
from paretoshop.model.model import Model
from paretoshop.model.operations import due_of
from paretoshop.schedule.graph import Graph
from paretoshop.situation import Blame
from paretoshop_schemas.messages.result import RELEASED_CAUSES, LateJob, Loss
from paretoshop_schemas.timeline import tidy


class Lateness:
    """Of one timed schedule."""

    def __init__(self, model: Model, graph: Graph, waits: Table[Wait]) -> None:
        self._model, self._graph, self._waits = model, graph, waits
        self._ends_alone = ends_with_and_without_closures(model)
        self._unit = model.grid / model.timeline.per_unit
        self._predecessors = waits["predecessor"].tolist()

    def explain(self, jobs: list[int]) -> tuple[list[LateJob], dict[Holder, float]]:
        """Those of these jobs that are late, the latest first, and the weighted lateness that each holder caused."""
        model, paths, found = self._model, self._paths_behind(jobs), list[LateJob]()
        losses, owed = LossCounter(model, self._graph, self._waits).along(paths), defaultdict[int, float](float)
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
            Loss(**blame._asdict(), waited=tidy(length * self._unit), knock_on=tidy(more * self._unit))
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
    return LateJob(
        name, late_by, cause, waited, first.machine, first.resource, first.awaited_job, entries, first.material
    )
