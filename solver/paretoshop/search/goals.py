"""Decides what to search for next: the schedule that the sender prefers, or a gap in the front."""

import math
from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Floats
from paretoshop.model.tables import MAKESPAN, OF_JOB_ENDS, OVERRUN, VALUES
from paretoshop.schedule.graph import Genes
from paretoshop.search.cost import CostFunction, new_cost_function
from paretoshop.search.workspace import Workspace

CAP_PENALTY = 15.0
PIN_PENALTY = 3.0
EXTREME_SHARE, WEIGHTED_SHARE = 0.12, 0.2  # of the searches for the front; the rest look beside a member


class Goal(NamedTuple):
    """`focus` is the objective that the cost function weighs most. A typical move changes the cost by about 1."""

    focus: int
    cost_function: CostFunction


class GoalPicker:
    def __init__(self, space: Workspace) -> None:
        self.space, self.objectives = space, space.shop.objectives
        self.natural = space.shop.natural_weights

    def preferred(self) -> Goal:
        """The preference itself: its weights, or the first objective that can still improve."""
        points, selector = self.space.points, self.space.selector
        if selector.has_trade_off:
            goal = self._priced(selector.costs) if selector.costs.any() else self._weighted(selector.weights)
        else:
            chosen = points[selector.preferred(points)]
            goal = self._holding(chosen, next(iter(self._open_levels(chosen)), 0))
        return self._limited(goal)

    def polish(self) -> Goal | None:
        """A lesser objective of the chosen schedule, with those before it held. None if all are at their bounds."""
        points, selector = self.space.points, self.space.selector
        if selector.has_trade_off:
            return self.preferred()
        chosen = points[selector.preferred(points)]
        levels = [level for level in self._open_levels(chosen) if level]
        if not levels:
            return None
        return self._limited(self._holding(chosen, levels[min(self.space.rng.geometric(0.5), len(levels)) - 1]))

    def explore(self) -> Goal:
        points, rng = self.space.points, self.space.rng
        draw = rng.random()
        if draw < EXTREME_SHARE:
            return self.minimise(int(rng.choice(self.objectives)))
        if draw < EXTREME_SHARE + WEIGHTED_SHARE:
            weights = np.zeros(VALUES)
            weights[self.objectives] = rng.dirichlet(np.ones(len(self.objectives)))
            return self._weighted(weights)
        return self._beside(points[rng.integers(len(points))])

    def regardless_of(self, objective: int) -> Goal:
        """The first of the other objectives."""
        return self.minimise(next(value for value in self.objectives if value != objective))

    def costs(self, goal: Goal, points: Floats) -> Floats:
        """Whatever breaks a pin comes last."""
        cost_function, above = goal.cost_function, points - self.space.bounds
        costs: Floats = (
            above @ cost_function["weight"] + np.maximum(0, points - cost_function["cap"]) @ cost_function["penalty"]
        )
        return costs + np.where(points[..., OVERRUN] > 0, 1e12, 0)

    def start_for(self, goal: Goal) -> Genes:
        points = self.space.points
        return self.space.member(int(np.lexsort((points @ self.natural, self.costs(goal, points)))[0]))

    def _open_levels(self, point: Floats) -> list[int]:
        bounds = self.space.bounds
        return [level for level, value in enumerate(self.objectives) if point[value] > bounds[value] * (1 + 1e-15)]

    def minimise(self, focus: int) -> Goal:
        cost_function = new_cost_function()
        cost_function["weight"][focus] = self.natural[focus]
        cost_function["weight"][OVERRUN] = PIN_PENALTY * self.natural[OVERRUN]
        return Goal(focus, cost_function)

    def _cap(self, goal: Goal, value: int, cap: float, strength: float = 1.0) -> None:
        goal.cost_function["cap"][value] = min(cap, goal.cost_function["cap"][value])
        goal.cost_function["penalty"][value] = strength * CAP_PENALTY * self.natural[value]

    def _holding(self, point: Floats, level: int) -> Goal:
        goal = self.minimise(self.objectives[level])
        for value in self.objectives[:level]:
            self._cap(goal, value, point[value])
        return goal

    def _limited(self, goal: Goal) -> Goal:
        limits = self.space.selector.limits
        for value in np.flatnonzero(np.isfinite(limits)).tolist():
            self._cap(goal, value, limits[value] if value in OF_JOB_ENDS else math.floor(limits[value]))
        return goal

    def _weighted(self, weights: Floats) -> Goal:
        ranges = np.ptp(self.space.points, axis=0)
        return self._priced(weights / np.where(ranges > 0, ranges, 1 / self.natural))

    def _priced(self, slopes: Floats) -> Goal:
        focus = int((slopes / self.natural).argmax())
        goal = self.minimise(focus)
        goal.cost_function["weight"] = np.maximum(
            goal.cost_function["weight"], slopes * self.natural[focus] / slopes[focus]
        )
        return goal

    def _beside(self, point: Floats) -> Goal:
        """Gives way on one objective, to beat a member on another while the rest hold."""
        points, rng, bounds = self.space.points, self.space.rng, self.space.bounds
        focus, tightened, *rest = rng.permutation(self.objectives).tolist()
        if MAKESPAN in self.objectives and rng.random() < 0.7:  # the tabu search's strength
            focus, (tightened, *rest) = MAKESPAN, [value for value in (focus, tightened, *rest) if value != MAKESPAN]
        goal, strength = self.minimise(focus), 2 ** rng.uniform(-1, 2)
        room = point[tightened] - bounds[tightened]
        step = max(1, math.floor(room * rng.random() ** 2))
        self._cap(goal, tightened, max(bounds[tightened], point[tightened] - step), strength)
        for value in rest:
            if (draw := rng.random()) < 0.7:
                cap = point[value] if draw < 0.35 else max(point[value], points[rng.integers(len(points)), value] - 1)
                self._cap(goal, value, cap, strength)
        return goal
