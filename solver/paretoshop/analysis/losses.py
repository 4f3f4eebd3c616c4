"""Names what the operations of some jobs were held up by, and adds it up for each job."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from paretoshop.analysis.obstacles import BUSY, CHANGING, CLOSED, DOWN, IDLE, STATES, delays_of
from paretoshop.analysis.waits import Wait
from paretoshop.jit.arrays import Flags, Table, table
from paretoshop.model.calendars import Calendar
from paretoshop.model.model import Model
from paretoshop.model.tables import TOTAL_EARLINESS
from paretoshop.schedule.decoder import decode, encode
from paretoshop.schedule.graph import Gene, Graph, new_graph
from paretoshop.situation import Blame
from paretoshop_schemas.messages.result import LossCause
from paretoshop_schemas.routes import duration_of, fits_into

MACHINE_CAUSES: dict[int, LossCause] = {BUSY: "machine", CHANGING: "changeovers", DOWN: "downtime", CLOSED: "closed"}


class Losses(NamedTuple):
    """Of one job, in steps of the grid. `gaps` is time in which a machine was free, and of no use to it."""

    waits: Counter[Blame]
    closed: Counter[Blame]
    gaps: Counter[Blame]


class LossCounter:
    """For one timed schedule."""

    def __init__(self, model: Model, graph: Graph, waits: Table[Wait]) -> None:
        self._model, self._graph, self._waits = model, graph, waits
        self._follow_closely = set(model.arcs["target"][model.arcs["overlaps"]].tolist())
        self._blames: dict[int, Blame] = {}
        self._free_times: dict[int, Calendar] = {}

    def along(self, paths: dict[int, list[int]]) -> dict[int, Losses]:
        """By job, over the operations of its path."""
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
        for operation in operations[self._waits["supplied"][operations] > self._waits["ready"][operations]].tolist():
            self._add_shortage(found[int(model.job_of[operation])], operation, machines[operation])
        return found

    def _add_shortage(self, losses: Losses, operation: int, machine: int) -> None:
        model, waits = self._model, self._waits
        ready, supplied = int(waits["ready"][operation]), int(waits["supplied"][operation])
        working = model.regular_calendars[machine].working_time(ready * model.grid, supplied * model.grid) // model.grid
        losses.waits[Blame("material", material=model.numbering.materials[waits["material"][operation]].id)] += working
        losses.closed[Blame("closed", model.numbering.machines[machine].id)] += supplied - ready - working

    def _reasons_to_wait(self, operations: list[int]) -> dict[int, LossCause]:
        """Of those that start later than they could on purpose."""
        model, timings, found = self._model, self._graph.timings, dict[int, LossCause]()
        is_pushed = (timings["pushed_to"] > 0).tolist()
        keeps_plan = self._held_by_baseline().tolist()
        held = {model.numbering.numbers[name] for name in model.situation.held}
        for operation in operations:
            if model.numbering.operations[operation].pinned:
                found[operation] = "baseline" if operation in held else "pin"
            elif is_pushed[operation]:
                found[operation] = "max_wait"
            elif keeps_plan[operation]:
                found[operation] = "baseline"
        return found

    def _held_by_baseline(self) -> Flags:
        """The operations that start as planned, and would start sooner if no work waited for its planned start."""
        tables, timings = self._model.tables, self._graph.timings[: self._model.size]
        is_as_planned: Flags = (timings["not_before"] == timings["start"]) & (
            tables.operations["baseline_option"][:-1] >= 0
        )
        if tables.wanted[TOTAL_EARLINESS]:  # All work then waits for its start.
            is_as_planned &= ~timings["disrupted"]
        if is_as_planned.any():
            genes, unhindered = table(Gene, self._model.size), new_graph(tables)
            encode(self._graph, genes)
            genes["not_before"] = 0
            decode(tables, unhindered, genes, 0.0)
            is_as_planned &= unhindered.timings["start"][: self._model.size] < timings["start"]
        return is_as_planned

    def _add_slowness(self, losses: Losses, operation: int, reason: LossCause | None) -> None:
        """What it takes longer than on its fastest machine is no part of its own work."""
        model, step = self._model, self._model.numbering.operations[operation]
        if len(step.options) == 1:
            return
        quantity = model.numbering.jobs[model.job_of[operation]].quantity
        machines, numbers = model.numbering.machines, model.numbering.machine_numbers
        fitting = (one for one in step.options if fits_into(machines[numbers[one.machine]], step, one, quantity))
        fastest = min(fitting, key=lambda option: duration_of(option, quantity))
        least = model.timeline.span(duration_of(fastest, quantity)) // model.grid
        if (extra := int(model.durations[self._graph.nodes["option"][operation]]) - least) <= 0:
            return
        if reason != "pin":
            for cause, length in self._obstacles_on(fastest.machine, operation).items():
                if share := min(extra, length):
                    (losses.closed if cause == "closed" else losses.waits)[Blame(cause, fastest.machine)] += share
                    extra -= share
        if extra and (reason == "pin" or model.tables.operations["baseline_option"][operation] >= 0):
            losses.waits[Blame("pin" if reason == "pin" else "baseline")] += extra

    def _obstacles_on(self, machine: str, operation: int) -> dict[LossCause, int]:
        """For how long another machine than its own was of no use, while the operation waited and ran."""
        model, number = self._model, self._model.numbering.machine_numbers[machine]
        start, end = (
            int(self._waits["ready"][operation]) * model.grid,
            int(self._graph.nodes["end"][operation]) * model.grid,
        )
        calendars = model.regular_calendars[number], model.calendars[number], self._free_time(number)
        regular, really, free = (calendar.working_time(start, end) // model.grid for calendar in calendars)
        return {"machine": really - free, "downtime": regular - really, "closed": (end - start) // model.grid - regular}

    def _free_time(self, machine: int) -> Calendar:
        if machine not in self._free_times:
            model, nodes = self._model, self._graph.nodes[: self._model.size]
            options = model.tables.options[nodes["option"]]
            own = np.flatnonzero((options["machine"] == machine) & ~options["is_unlimited"])
            busy = np.stack([self._graph.timings["start"][own], nodes["end"][own]], axis=1)
            spans = np.vstack([busy, (0, model.tables.machines["free_at"][machine])]) * model.grid
            self._free_times[machine] = Calendar.joint([Calendar(spans), model.calendars[machine]])
        return self._free_times[machine]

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
