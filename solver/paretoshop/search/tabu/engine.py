"""Runs the tabu search, a slice at a time."""

from paretoshop.decoder import decode
from paretoshop.graph import Genes, new_graph
from paretoshop.problem import DISRUPTION, MAKESPAN, MAX_WORKLOAD, TOTAL_SETUP, TOTAL_TARDINESS, TOTAL_WORKLOAD
from paretoshop.search.aim import Aim
from paretoshop.search.goals import Goal
from paretoshop.search.tabu.kernel import begin, search
from paretoshop.search.tabu.memory import new_tabu
from paretoshop.search.tabu.pricing import REACH
from paretoshop.workspace import SLICE_WORK, Steps, Workspace

PRICE_TRUST = 0.6  # how far machine time is valued at the dual prices, and not all alike
LONGEST_IDLE_SHARE = 0.025  # of the budget; on a large shop this runs out before the patience does


class TabuSearch:
    def __init__(self, space: Workspace) -> None:
        self.space, self.graph, self.tabu = space, new_graph(space.problem), new_tabu(space.problem)
        self.tabu.machine_prices[:] = 1 + PRICE_TRUST * (space.bounds.machine_prices - 1)
        self.tabu.state["look_back"] = REACH * space.model.typical_duration

    def suits(self, goal: Goal) -> bool:
        """Heads and tails price the makespan, workloads and setups, and only without downtime and pins."""
        return (
            goal.focus == MAKESPAN
            and not self.space.model.has_calendar
            and not self.space.problem.wanted[DISRUPTION]
            and not goal.aim["penalty"][[TOTAL_TARDINESS, TOTAL_SETUP]].any()
            and not goal.aim["weight"][TOTAL_TARDINESS]
        )

    def run(self, goal: Goal, genes: Genes, thrift: float, patience: int) -> Steps:
        """Searches until `patience` steps in a row bring nothing better. The graph is then the best that it saw."""
        space, state, budget = self.space, self.tabu.state, self.space.budget
        genes["not_before"] = 0
        space.evaluate(genes, self.graph)
        aim = self._scaled(goal.aim)
        state["thrift"] = thrift
        state["minds_loads"] = aim["penalty"][[MAX_WORKLOAD, TOTAL_WORKLOAD]].any() or aim["weight"][TOTAL_WORKLOAD] > 0
        begin(self.graph, self.tabu, aim)
        idle, improved_at = 0, budget.share_spent
        while idle < patience and budget.share_spent - improved_at < LONGEST_IDLE_SHARE:
            steps = min(patience - idle, budget.evaluations_left)
            taken = search(space.problem, self.graph, self.tabu, aim, space.archive, space.dice, steps, SLICE_WORK)
            space.count(taken, int(state["work"][0]))
            idle = int(state["step"][0] - state["improved_at"][0])
            if idle < taken:
                improved_at = budget.share_spent
            yield
        decode(space.problem, self.graph, self.tabu.best, 0.0)

    def _scaled(self, aim: Aim) -> Aim:
        """In steps of makespan. A weight on the heaviest load becomes a cap below it, which a move can be priced on."""
        scaled = aim.copy()
        for field in ("weight", "penalty"):
            scaled[field] = aim[field] / aim["weight"][MAKESPAN]
        if aim["weight"][MAX_WORKLOAD] and not aim["penalty"][MAX_WORKLOAD]:
            lowest, heaviest = self.space.bounds.values[MAX_WORKLOAD], self.graph.values[MAX_WORKLOAD]
            scaled["cap"][MAX_WORKLOAD] = round(self.space.rng.uniform(lowest, heaviest))
            scaled["penalty"][MAX_WORKLOAD] = scaled["weight"][MAX_WORKLOAD]
        return scaled
