"""Decides what to search for next: the schedule that the sender prefers, or a gap in the front."""

import math
from typing import NamedTuple

import numpy as np

from paretoshop.compiled import Floats
from paretoshop.graph import Genes
from paretoshop.problem import DISRUPTION, MAKESPAN, OVERRUN, TOTAL_SETUP, TOTAL_TARDINESS, VALUES
from paretoshop.search.aim import Aim, new_aim
from paretoshop.workspace import Workspace

G = dict(ext=0.15, wgt=0.25, mkf=0.5, pen=3, keep=0.8, stepx=4)
CAP_PENALTY = 3.0


class Goal(NamedTuple):
    """`focus` is the objective that `aim` weighs most. A typical move changes the aim's cost by about 1."""

    focus: int
    aim: Aim


class Planner:
    def __init__(self, space: Workspace) -> None:
        self.space, self.objectives = space, space.model.objectives
        self.natural = space.model.natural_weights

    def lead(self) -> Goal:
        """The preference itself: its weights, or the first objective that can still improve."""
        points, chooser = self.space.points, self.space.chooser
        if chooser.weights.any():
            goal = self._weighted(chooser.weights)
        else:
            chosen = points[chooser.preferred(points)]
            goal = self._polish(chosen, next(iter(self._open_levels(chosen)), 0))
        return self._limited(goal)

    def explore(self, polish_share: float) -> Goal:
        points, rng = self.space.points, self.space.rng
        chosen = points[self.space.chooser.preferred(points)]
        levels = [level for level in self._open_levels(chosen) if level]
        polishes = rng.random() < polish_share
        if polishes and self.space.chooser.weights.any():
            return self.lead()
        if polishes and levels:
            return self._limited(self._polish(chosen, levels[min(rng.geometric(0.5), len(levels)) - 1]))
        draw = rng.random()
        if draw < G["ext"]:
            return self._minimise(int(rng.choice(self.objectives)))
        if draw < G["ext"] + G["wgt"]:
            weights = np.zeros(VALUES)
            weights[self.objectives] = rng.dirichlet(np.ones(len(self.objectives)))
            return self._weighted(weights)
        return self._beside(points[rng.integers(len(points))])

    def costs(self, goal: Goal, points: Floats) -> Floats:
        aim, above = goal.aim, points - self.space.bounds.values
        costs: Floats = above @ aim["weight"] + np.maximum(0, points - aim["cap"]) @ aim["penalty"]
        return costs + np.where(points[..., OVERRUN] > 0, 1e12, 0)

    def start_for(self, goal: Goal) -> Genes:
        points = self.space.points
        return self.space.member(int(np.lexsort((points @ self.natural, self.costs(goal, points)))[0]))

    def _open_levels(self, point: Floats) -> list[int]:
        bounds = self.space.bounds.values
        return [level for level, value in enumerate(self.objectives) if point[value] > bounds[value] * (1 + 1e-15)]

    def _minimise(self, focus: int) -> Goal:
        aim = new_aim()
        aim["weight"][focus] = self.natural[focus]
        aim["weight"][OVERRUN] = CAP_PENALTY * self.natural[OVERRUN]
        return Goal(focus, aim)

    def _cap(self, goal: Goal, value: int, cap: float, strength: float = 1.0) -> None:
        goal.aim["cap"][value] = min(cap, goal.aim["cap"][value])
        goal.aim["penalty"][value] = strength * G["pen"] * self.natural[value]

    def _polish(self, point: Floats, level: int) -> Goal:
        goal = self._minimise(self.objectives[level])
        for value in self.objectives[:level]:
            self._cap(goal, value, point[value])
        return goal

    def _limited(self, goal: Goal) -> Goal:
        limits = self.space.chooser.limits
        for value in np.flatnonzero(np.isfinite(limits)).tolist():
            self._cap(goal, value, limits[value] if value == TOTAL_TARDINESS else math.floor(limits[value]))
        return goal

    def _weighted(self, weights: Floats) -> Goal:
        ranges = np.ptp(self.space.points, axis=0)
        slopes = weights / np.where(ranges > 0, ranges, 1 / self.natural)
        focus = int((slopes / self.natural).argmax())
        goal = self._minimise(focus)
        goal.aim["weight"] = np.maximum(goal.aim["weight"], slopes * self.natural[focus] / slopes[focus])
        return goal

    def _beside(self, point: Floats) -> Goal:
        """Gives way on one objective, to beat a member on another while the rest hold."""
        points, rng, bounds = self.space.points, self.space.rng, self.space.bounds.values
        focus, tightened, *rest = rng.permutation(self.objectives).tolist()
        if MAKESPAN in self.objectives and rng.random() < G["mkf"]:
            focus, (tightened, *rest) = MAKESPAN, [value for value in (focus, tightened, *rest) if value != MAKESPAN]
        goal, strength = self._minimise(focus), 2 ** rng.uniform(-1, 2)
        room = point[tightened] - bounds[tightened]
        step = max(1, math.floor(room * rng.random() ** G["stepx"]))
        self._cap(goal, tightened, max(bounds[tightened], point[tightened] - step), strength)
        for value in rest:
            if (draw := rng.random()) < G["keep"]:
                cap = point[value] if draw < G["keep"] / 2 else max(point[value], points[rng.integers(len(points)), value] - 1)
                self._cap(goal, value, cap, strength)
        return goal
