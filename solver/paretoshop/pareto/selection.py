"""Picks from a front: the schedule that the sender prefers, and alternatives that show the trade-offs."""

import numpy as np

from paretoshop.jit.arrays import Flags, Floats
from paretoshop.model.model import Model
from paretoshop.model.tables import DISRUPTION, VALUES
from paretoshop_schemas import OBJECTIVES, Preference


class Selector:
    """Works on rows of values in the model's steps, as the archive holds them."""

    def __init__(self, model: Model, preference: Preference | None) -> None:
        self.objectives = model.objectives
        self.limits, self.weights = np.full(VALUES, np.inf), np.zeros(VALUES)
        for name, most in preference.limits.items() if preference else ():
            value = OBJECTIVES.index(name)
            self.limits[value] = most / model.units[value] + abs(most / model.units[value]) * 1e-15 + 1e-9
        for name, weight in preference.weights.items() if preference else ():
            self.weights[OBJECTIVES.index(name)] = weight
        self.costs = np.zeros(VALUES)
        for name, cost in preference.costs.items() if preference else ():
            self.costs[OBJECTIVES.index(name)] = cost * model.units[OBJECTIVES.index(name)]
        self.baseline: Floats | None = None

    def within_limits(self, points: Floats) -> Flags:
        return np.asarray((points <= self.limits).all(axis=1))

    def preferred(self, points: Floats) -> int:
        """If nothing meets the limits, those that come closest stand in for them."""
        beyond = (np.maximum(0, points - self.limits) / _ranges(points)).sum(axis=1)
        members = np.flatnonzero(beyond == beyond.min())
        narrowed = points[members]
        slopes = self.costs + self.weights / _ranges(narrowed)
        scores = (narrowed - narrowed.min(axis=0)) @ slopes
        return self._first(points, members[scores <= scores.min() + 1e-12 * (slopes @ _ranges(narrowed))])

    @property
    def has_trade_off(self) -> bool:
        """Whether the sender has weighed the objectives, rather than only ranked them."""
        return bool(self.weights.any() or self.costs.any())

    @property
    def favours_baseline(self) -> bool:
        """Whether moves have a cost, so that the preferred schedule is likely to lie near the baseline."""
        return self.baseline is not None and bool(self.costs[DISRUPTION])

    def best_in(self, points: Floats, objective: int) -> int:
        return self._first(points, np.flatnonzero(points[:, objective] == points[:, objective].min()))

    def select(self, points: Floats, count: int) -> list[int]:
        """Up to `count` members: the preferred, one as good as the baseline, each objective's best, then a spread."""
        picked = [self.preferred(points)]
        if self.baseline is not None:
            covering = np.flatnonzero((points <= self.baseline)[:, self.objectives].all(axis=1))
            if len(covering) and picked[0] not in covering:
                picked.append(self._first(points, covering))
        picked = list(dict.fromkeys([*picked, *(self.best_in(points, value) for value in self.objectives)]))[:count]
        scaled = ((points - points.min(axis=0)) / _ranges(points))[:, self.objectives]
        nearest = np.full(len(points), np.inf)
        for index in range(min(count, len(points))):
            if index == len(picked):
                picked.append(int(nearest.argmax()))
            nearest = np.minimum(nearest, np.square(scaled - scaled[picked[index]]).sum(axis=1))
            nearest[picked[index]] = -1
        return picked

    def _first(self, points: Floats, members: np.ndarray) -> int:
        """The best of `members` by the order of the objectives."""
        return int(members[np.lexsort(points[members][:, self.objectives[::-1]].T)[0]])


def _ranges(points: Floats) -> Floats:
    ranges = np.ptp(points, axis=0)
    return np.where(ranges > 0, ranges, 1.0)
