"""Runs the tabu search, a slice at a time."""

from paretoshop.model.features import Feature
from paretoshop.model.tables import (
    DISRUPTION,
    MAKESPAN,
    MAX_WORKLOAD,
    OF_JOB_ENDS,
    TOTAL_SETUP,
    TOTAL_WORKLOAD,
)
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.graph import Genes, new_graph
from paretoshop.search.cost import CostFunction
from paretoshop.search.goals import Goal
from paretoshop.search.tabu.kernel import begin, search
from paretoshop.search.tabu.memory import new_tabu
from paretoshop.search.tabu.pricing import REACH
from paretoshop.search.working_time import WorkingTime
from paretoshop.search.workspace import SLICE_WORK, Steps, Workspace

LONGEST_IDLE_SHARE = 0.025  # of the budget; on a large shop this runs out before the patience does


class TabuSearch:
    HANDLES = Feature.SETUPS | Feature.FORKS | Feature.WORK_IN_PROGRESS | Feature.DOWNTIME

    def __init__(self, clock: WorkingTime) -> None:
        self.clock, self.space = clock, (space := clock.space)
        self.graph, self.tabu = new_graph(clock.tables), new_tabu(space.tables)
        self.tabu.state["look_back"] = REACH * space.shop.typical_duration

    @classmethod
    def suits(cls, space: Workspace, goal: Goal) -> bool:
        """Its moves are priced by the makespan, the workloads and the setups."""
        return (
            goal.focus == MAKESPAN
            and space.shop.features in cls.HANDLES
            and not space.tables.wanted[DISRUPTION]
            and not goal.cost_function["penalty"][[*OF_JOB_ENDS, TOTAL_SETUP]].any()
            and not goal.cost_function["weight"][OF_JOB_ENDS].any()
        )

    def run(self, goal: Goal, genes: Genes, workload_penalty: float, patience: int) -> Steps:
        """Searches until `patience` steps in a row bring nothing better. The best is then in `space.graph`."""
        space, state, budget = self.space, self.tabu.state, self.space.budget
        genes["not_before"] = 0
        tables, archive = self.clock.tables, self.clock.fresh_archive()
        decode(tables, self.graph, genes, 0.0)
        cost_function = self._scaled(goal.cost_function)
        state["workload_penalty"] = workload_penalty
        state["minds_loads"] = (
            cost_function["penalty"][[MAX_WORKLOAD, TOTAL_WORKLOAD]].any()
            or cost_function["weight"][TOTAL_WORKLOAD] > 0
        )
        begin(tables, self.graph, self.tabu, cost_function)
        idle, improved_at = 0, budget.share_spent
        while idle < patience and budget.share_spent - improved_at < LONGEST_IDLE_SHARE:
            steps = min(patience - idle, budget.evaluations_left)
            taken = search(tables, self.graph, self.tabu, cost_function, archive, space.generator, steps, SLICE_WORK)
            space.count(taken, int(state["work"][0]))
            self.clock.confirm_archive()
            idle = int(state["step"][0] - state["improved_at"][0])
            if idle < taken:
                improved_at = budget.share_spent
            yield
        self.clock.confirm(self.tabu.best)

    def _scaled(self, cost_function: CostFunction) -> CostFunction:
        """In steps of makespan. A weight on the heaviest load becomes a cap below it, which a move can be priced on."""
        scaled = cost_function.copy()
        for field in ("weight", "penalty"):
            scaled[field] = cost_function[field] / cost_function["weight"][MAKESPAN]
        if cost_function["weight"][MAX_WORKLOAD] and not cost_function["penalty"][MAX_WORKLOAD]:
            lowest, heaviest = self.space.bounds[MAX_WORKLOAD], self.graph.values[MAX_WORKLOAD]
            scaled["cap"][MAX_WORKLOAD] = round(self.space.rng.uniform(lowest, heaviest))
            scaled["penalty"][MAX_WORKLOAD] = scaled["weight"][MAX_WORKLOAD]
        return scaled
