"""Runs the annealing, a slice at a time."""

import math

import numpy as np

from paretoshop.jit.arrays import Floats
from paretoshop.model.features import Feature, require
from paretoshop.model.tables import (
    DISRUPTION,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    OVERRUN,
    TOTAL_FLOW_TIME,
    TOTAL_SETUP,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
)
from paretoshop.schedule.graph import Genes, new_graph
from paretoshop.search.annealing import moves
from paretoshop.search.annealing.kernel import Settings, anneal
from paretoshop.search.annealing.trial import new_trial
from paretoshop.search.cost import TIE_BREAK, CostFunction, with_slopes
from paretoshop.search.goals import Goal
from paretoshop.search.workspace import SLICE_WORK, Steps, Workspace

# Sums of small, local terms need little.
TEMPERATURE_BY_FOCUS = {MAX_WORKLOAD: 0.02, TOTAL_WORKLOAD: 0.02, TOTAL_SETUP: 0.15, LATE_JOBS: 0.3}
FEWEST_SLICES = 8
MOVE_SHARES = (3, 4, 5, 3, 2, 2, 1, 7)  # by kind, in the order of `moves`
# With other features early rejection is a guess, which only pays on a shop that is larger than these.
EXACT_EARLY_REJECTION = Feature.SETUPS | Feature.FORKS | Feature.WORK_IN_PROGRESS
LARGEST_EXACT_SHOP = 60
LARGEST_EXACT_SHOP_WITH_DEADLINES = 400


class Annealer:
    """With resources or longest waits a change reaches further than the arcs do, so it does not handle those."""

    HANDLES = EXACT_EARLY_REJECTION | Feature.DOWNTIME | Feature.PINS | Feature.OVERLAPS

    def __init__(self, space: Workspace) -> None:
        require(space.shop.features, self.HANDLES, "annealing")
        self.space, self.graph = space, new_graph(space.tables)
        self.trial = new_trial(self.graph)
        self.shares = _move_shares(space)
        largest_exact = LARGEST_EXACT_SHOP_WITH_DEADLINES if space.shop.has_deadline.any() else LARGEST_EXACT_SHOP
        self.rejects_early = space.shop.features in EXACT_EARLY_REJECTION or space.shop.size > largest_exact

    def run(
        self, goal: Goal, genes: Genes, temperature: float, work: float, share: float, cooling: float = 0.15
    ) -> Steps:
        """Cools down by the factor `cooling` within `work`, and within that `share` of the whole budget."""
        space, values = self.space, self.graph.values
        space.evaluate(genes, self.graph)
        cost_function = with_slopes(goal.cost_function, space.shop, values)
        # Caps start soft, so that the search can cross them, and harden while they are broken.
        firm = goal.cost_function["penalty"]
        cost_function["penalty"][firm > 0] /= 10
        is_slope = (cost_function["penalty"] > 0) & (firm == 0)
        if goal.focus in (MAKESPAN, TOTAL_TARDINESS, MAX_TARDINESS, TOTAL_FLOW_TIME):
            temperature *= self._scale(cost_function)
        temperature *= TEMPERATURE_BY_FOCUS.get(goal.focus, 1)

        began, done, cooled = space.budget.share_spent, 0, 0.0
        while cooled < 1:
            cost_function["cap"][is_slope] = with_slopes(goal.cost_function, space.shop, values)["cap"][is_slope]
            done += self._slice(
                cost_function, temperature * cooling**cooled, math.ceil(min(SLICE_WORK, work / FEWEST_SLICES))
            )
            broken = (firm > 0) & (values > cost_function["cap"])
            cost_function["penalty"][broken] = np.minimum(2 * cost_function["penalty"], firm)[broken]
            weights, least = cost_function["weight"], goal.cost_function["weight"][OVERRUN] / 10
            weights[OVERRUN] = min(max(weights[OVERRUN] * (2 if values[OVERRUN] else 0.5), least), 1e6)
            cooled = max(done / work, (space.budget.share_spent - began) / share)
            yield
        self._slice(cost_function, 0.0, min(SLICE_WORK, done // 16))

    def scale(self, goal: Goal, genes: Genes) -> float:
        """What temperatures are multiplied by, near this schedule: the more jobs a delay reaches, the more it costs."""
        self.space.evaluate(genes, self.graph)
        return self._scale(goal.cost_function)

    def _scale(self, cost_function: CostFunction) -> float:
        shop = self.space.shop
        self._slice(cost_function, 0.0, 0)  # takes no step, but sets the criticalities
        return math.sqrt(max(0.01, self.trial.probes["criticality"][: shop.size].mean() * shop.typical_duration))

    def _slice(self, cost_function: CostFunction, temperature: float, work: int) -> int:
        # The number of late jobs moves in steps, so criticality gives no bound on it.
        least = self.space.shop.natural_weights[LATE_JOBS] * TIE_BREAK
        has_steps = cost_function["weight"][LATE_JOBS] > least or cost_function["penalty"][LATE_JOBS] > 0
        space, rejects_early = self.space, bool(self.rejects_early and not has_steps)
        settings = Settings(float(temperature), self.shares, rejects_early)
        steps = space.budget.evaluations_left
        taken, done = anneal(
            space.tables,
            self.graph,
            self.trial,
            cost_function,
            space.archive,
            space.generator,
            settings,
            steps,
            work,
        )
        space.count(taken, done + 5000)
        return done


def _move_shares(space: Workspace) -> Floats:
    tables, shares = space.tables, np.array(MOVE_SHARES, float)
    shares[moves.REASSIGN] *= (space.shop.option_counts > 1).any()
    shares[moves.JOIN_BATCH] *= tables.has_setups
    shares[[moves.REFIT_JOB, moves.BASELINE]] *= tables.wanted[DISRUPTION]
    shares[moves.PIN] *= len(tables.pins) > 0
    shares[moves.EJECT] *= space.shop.has_deadline.any()
    cumulative = np.cumsum(shares)
    return np.asarray(cumulative / cumulative[-1])
