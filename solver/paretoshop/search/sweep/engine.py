"""Runs sweeps, a slice at a time."""

import math

from paretoshop.model.features import Feature
from paretoshop.model.tables import (
    DISRUPTION,
    LATE_JOBS,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    TOTAL_FLOW_TIME,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
)
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.graph import Genes, new_graph
from paretoshop.search.goals import Goal
from paretoshop.search.sweep.kernel import run_sweeps
from paretoshop.search.sweep.state import Sweep, new_sweep
from paretoshop.search.working_time import WorkingTime
from paretoshop.search.workspace import SLICE_WORK, Steps, Workspace

FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.35, 0.08


class Sweeper:
    HANDLES = Feature.FORKS | Feature.WORK_IN_PROGRESS | Feature.DOWNTIME

    def __init__(self, clock: WorkingTime) -> None:
        self.clock, self.space, self.graph = clock, clock.space, new_graph(clock.tables)
        self._prepared: tuple[bytes, Sweep] | None = None

    @classmethod
    def suits(cls, space: Workspace, goal: Goal) -> bool:
        """Its moves are priced by when the jobs end."""
        weights, penalties = goal.cost_function["weight"], goal.cost_function["penalty"]
        return (
            goal.focus in (TOTAL_TARDINESS, TOTAL_FLOW_TIME, MAX_TARDINESS)
            and space.shop.features in cls.HANDLES
            and not space.tables.wanted[DISRUPTION]
            and not (weights + penalties)[[MAX_WORKLOAD, TOTAL_WORKLOAD, LATE_JOBS]].any()
            and not penalties[[TOTAL_TARDINESS, TOTAL_FLOW_TIME]].any()
        )

    @property
    def work_of_sweep(self) -> int:
        return self.space.shop.size * (30 + len(self.space.tables.jobs) // 4)

    def run(self, goal: Goal, genes: Genes, scale: float, sweeps: int) -> Steps:
        """Cools down within so many sweeps; `scale` is that of the temperature. The best is then in `space.graph`."""
        space, tables, sweep = self.space, self.clock.tables, self._sweep_for(goal)
        decode(tables, self.graph, genes, 0.0)
        sweep.cut["best_cost"], cooling = math.inf, (LAST_TEMPERATURE / FIRST_TEMPERATURE) ** (1 / sweeps)
        per_slice = max(1, 2 * SLICE_WORK // self.work_of_sweep)
        for done in range(0, sweeps, per_slice):
            sweep.cut["work"], count = 0, min(per_slice, sweeps - done)
            run_sweeps(
                tables, self.graph, sweep, space.generator, scale * FIRST_TEMPERATURE * cooling**done, cooling, count
            )
            space.count(min(count * space.shop.size, space.budget.evaluations_left), int(sweep.cut["work"][0]))
            if done + count < sweeps:
                yield
        self.clock.confirm(sweep.best)

    def _sweep_for(self, goal: Goal) -> Sweep:
        key = goal.cost_function.tobytes()
        if not self._prepared or self._prepared[0] != key:
            self._prepared = key, new_sweep(self.space.shop, self.clock.tables, self.clock.caps_of(goal.cost_function))
        return self._prepared[1]
