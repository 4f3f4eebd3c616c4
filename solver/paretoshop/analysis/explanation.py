"""Says how busy each machine is in a schedule, and what each late job lost most time to."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from paretoshop.analysis.waits import Wait
from paretoshop.jit.arrays import Table
from paretoshop.model.model import Model
from paretoshop.model.operations import due_of
from paretoshop.model.tables import NO_BASELINE
from paretoshop.schedule.graph import Graph
from paretoshop_schemas.messages.result import Cause, Explanation, LateJob, MachineUse
from paretoshop_schemas.timeline import tidy

Blame = tuple[Cause, str | None]


def explain(
    model: Model, graph: Graph, waits: Table[Wait], loads: Mapping[str, float], setups: Mapping[str, float]
) -> Explanation:
    """`loads` and `setups` are each machine's, in the durations as the sender stated them."""
    machines = list(_machine_use(model, graph, waits, loads, setups))
    busiest = max(machines, key=lambda use: (use.utilisation, use.processing), default=None)
    late = sorted(_late_jobs(model, graph, waits), key=lambda job: -job.late_by)
    return Explanation(machines, busiest.machine if busiest and busiest.processing else None, late)


def _machine_use(
    model: Model, graph: Graph, waits: Table[Wait], loads: Mapping[str, float], setups: Mapping[str, float]
) -> Iterator[MachineUse]:
    busy = np.flatnonzero(graph.nodes["duration"][: model.size] > 0)
    last = int(graph.nodes["end"][busy].max(initial=model.tables.busy_until))
    first = int((graph.timings["start"][busy] - waits["setup"][busy]).min(initial=last))
    first = model.situation.now // model.grid if model.tables.machines["load"].any() else first
    for machine, calendar in zip(model.numbering.machines, model.calendars, strict=True):
        load, setup = loads[machine.id], setups[machine.id]
        available = calendar.working_time(first * model.grid, last * model.grid) / model.timeline.per_unit
        yield MachineUse(
            machine.id, tidy(load), tidy(setup), tidy(min(1, (load + setup) / available) if available else 0)
        )


def _late_jobs(model: Model, graph: Graph, waits: Table[Wait]) -> Iterator[LateJob]:
    jobs, unit = model.tables.jobs, model.grid / model.timeline.per_unit
    ends = graph.nodes["end"][jobs["last"]]
    late = np.flatnonzero(ends > jobs["due"]).tolist()
    losses = _Losses(model, graph, waits) if late else None
    for number in late:
        job, end = model.numbering.jobs[number], model.timeline.number(int(ends[number]) * model.grid)
        if not losses or (late_by := tidy(end - due_of(job, model.timeline))) <= 0:
            continue
        lost, ready = losses.along_path_to(int(jobs["last"][number]))
        # A late beginning is to blame only for the lateness that would be left if the job never waited.
        is_held_back = int(jobs["release"][number]) * model.grid > model.situation.now
        lost["release" if is_held_back else "own_work", None] = min(ready, late_by / unit - sum(lost.values()))
        (cause, machine), waited = max(lost.items(), key=lambda item: item[1])
        if cause != "own_work" and tidy(waited * unit) > 0:
            yield LateJob(job.id, late_by, cause, tidy(waited * unit), machine)
        else:
            yield LateJob(job.id, late_by, "own_work", 0)


class _Losses:
    """The waits as plain lists, which Python reads far faster than a table."""

    def __init__(self, model: Model, graph: Graph, waits: Table[Wait]) -> None:
        operations, nodes = model.tables.operations[:-1], graph.nodes[: model.size]
        names = [machine.id for machine in model.numbering.machines]
        self._machines = [names[number] for number in model.tables.options["machine"][nodes["option"]].tolist()]
        self._predecessors, self._ready = waits["predecessor"].tolist(), waits["ready"].tolist()
        self._waits = np.stack(
            [waits[name] for name in ("for_machine", "for_changeovers", "for_downtime", "idle")], 1
        ).tolist()
        self._is_pinned = operations["pinned"].tolist()
        self._has_baseline = (operations["baseline_option"] != NO_BASELINE).tolist()

    def along_path_to(self, last: int) -> tuple[dict[Blame, float], int]:
        """Of the operations that made each next one ready, and when the first of those was."""
        path, lost = [last], defaultdict[Blame, float](float)
        while (before := self._predecessors[path[-1]]) < len(self._predecessors):
            path.append(before)
        for operation in reversed(path):
            machine, (for_machine, for_changeovers, for_downtime, idle) = (
                self._machines[operation],
                self._waits[operation],
            )
            lost["machine", machine] += for_machine
            lost["changeovers", machine] += for_changeovers
            lost["downtime", machine] += for_downtime
            if idle:
                lost[self._blame_for_idling(operation)] += idle
        return lost, self._ready[path[-1]]

    def _blame_for_idling(self, operation: int) -> Blame:
        if self._is_pinned[operation]:
            return "pin", None
        return ("baseline", None) if self._has_baseline[operation] else ("machine", self._machines[operation])
