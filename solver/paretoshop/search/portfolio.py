"""The one interface of the searches, and how the work is shared among them."""

import math
from collections.abc import Generator, Sequence
from typing import Protocol

import numpy as np

from paretoshop.jit.arrays import Floats
from paretoshop.search.goals import Goal, GoalPicker
from paretoshop.search.workspace import Steps, Workspace

GENERAL_SHARE = 0.05  # of the work, which the general searches keep whatever the specialists claim
REWARD = 3.0  # what the searches that are gaining get beside their shares, all of which add up to 1
LONGEST_TURN, MEMORY = 0.05, 0.15  # in shares of the budget
LEAST_GAIN = 0.003  # of the cost, over a whole budget; a slower gain earns little
STEPS_BETWEEN_LOOKS = 16  # at whether the goal has changed


class Search(Protocol):
    def run(self, goal: Goal) -> Steps:
        """One round of its work. It starts from the workspace's archive, and offers that what it finds."""
        ...


class Specialist(Search, Protocol):
    """A search that is much faster than the general one, but only on some shops and for some goals."""

    def claim(self, goal: Goal) -> float:
        """The share that it can use well of the work that the specialists before it leave."""
        ...


class Portfolio:
    """Gives turns to the searches for the preferred schedule: by their shares, and by what each has lately gained."""

    def __init__(self, space: Workspace, specialists: Sequence[Specialist], general: Sequence[Search]) -> None:
        self.space, self.goal_picker = space, GoalPicker(space)
        self.specialists, self.searches = specialists, [*specialists, *general]

    def run(self) -> Steps:
        while True:
            yield from self._pursue(self.goal_picker.preferred().focus)

    def _pursue(self, focus: int) -> Steps:
        """Until another objective is to be minimised, since this one has met its bound."""
        space, unfinished = self.space, dict[int, Steps]()
        gains, recent_work, lead = np.zeros((3, len(self.searches)))  # `lead` is the work done beyond the share
        while (goal := self.goal_picker.preferred()).focus == focus:
            cost, work, began = self._least_cost(goal), space.work, space.budget.share_spent
            rates = gains / np.maximum(1, recent_work)
            least_rate = LEAST_GAIN * max(1, cost) / space.whole_work
            shares = self._shares(goal)
            shares += REWARD * (shares > 0) * rates / (rates.sum() + least_rate)
            turn = int(np.where(shares > 0, lead, np.inf).argmin())
            steps = unfinished.pop(turn, None) or self.searches[turn].run(goal)
            if not (yield from self._take_turn(steps, focus)):
                unfinished[turn] = steps
            fading, done = math.exp((began - space.budget.share_spent) / MEMORY), space.work - work
            gains *= fading
            gains[turn] += max(0.0, cost - self._least_cost(goal))
            recent_work *= fading
            recent_work[turn] += done
            lead -= done * shares / shares.sum()
            lead[turn] += done
            yield

    def _take_turn(self, steps: Steps, focus: int) -> Generator[None, None, bool]:
        """Returns whether the round is finished. A long one is put aside, and goes on in its search's next turn."""
        space, admitted, began = self.space, self.space.admitted, self.space.budget.share_spent
        for count, _ in enumerate(steps, 1):
            yield
            has_news = count % STEPS_BETWEEN_LOOKS == 0 and admitted != space.admitted
            if space.budget.share_spent - began > LONGEST_TURN or (
                has_news and self.goal_picker.preferred().focus != focus
            ):
                return False
        return True

    def _least_cost(self, goal: Goal) -> float:
        return float(self.goal_picker.costs(goal, self.space.points).min())

    def _shares(self, goal: Goal) -> Floats:
        shares, left = np.zeros(len(self.searches)), 1 - GENERAL_SHARE
        for place, specialist in enumerate(self.specialists):
            if left > 0:
                shares[place] = left * specialist.claim(goal)
                left -= shares[place]
        general = shares[len(self.specialists) :]
        general[:] = (1 - shares.sum()) / len(general)
        return shares
