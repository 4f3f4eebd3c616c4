"""Finds good schedules fast, by fitting the dispatching rule to the shop at hand."""

import numpy as np

from paretoshop.jit.arrays import Floats
from paretoshop.model.tables import OVERRUN
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.graph import Genes
from paretoshop.schedule.part import Part
from paretoshop.schedule.timetable import decode_placements, timetable_in, with_mates
from paretoshop.search.dispatching.rules import Rules
from paretoshop.search.goals import Goal, GoalPicker
from paretoshop.search.parts.refilling import Refiller
from paretoshop.search.workspace import Steps, Workspace

GENERATION, PARENTS = 12, 3
MOST_TRIES, MOST_SHARE = 600, 0.06  # the share is of the whole budget
SHORT_SHARE = 0.04  # where a rule does little good: it moves nearly all of a baseline, and breaks pins


class RuleFitter:
    """Work that leads up to a pin stays as a valid schedule has it."""

    def __init__(self, space: Workspace, rules: Rules) -> None:
        self.space, self.rules, shop = space, rules, space.shop
        decode(space.tables, space.graph, GoalPicker(space).start_for(GoalPicker(space).preferred()), 0.0)
        self._placements = timetable_in(space.graph).placements
        free = with_mates(shop, self._placements, ~shop.is_pinned & ~shop.leads_to_pin)
        self._refiller = Refiller(space, Part(shop, self._placements, free if free.any() else ~shop.is_pinned))

    def run(self, goal: Goal) -> Steps:
        """An evolution strategy. It moves to the mean of a generation's best, as one rule's result is largely luck."""
        space, rules, goal_picker, spread = self.space, self.rules, GoalPicker(self.space), 1.0
        began, generation, costs = space.budget.share_spent, [], []
        most_share = SHORT_SHARE if space.selector.favours_baseline or space.shop.leads_to_pin.any() else MOST_SHARE
        if space.tables.most_pushes:
            rules.keeps_blocks_whole = True
            whole = _soft_cost(goal_picker, goal, self._build(goal, rules.exponents))
            rules.keeps_blocks_whole = False
            rules.keeps_blocks_whole = whole < _soft_cost(goal_picker, goal, self._build(goal, rules.exponents))
        for tried in range(min(MOST_TRIES, space.shop.size)):
            generation.append(rules.varied(space.rng, spread if tried else 0))
            costs.append(_soft_cost(goal_picker, goal, self._build(goal, generation[-1])))
            yield
            if space.budget.share_spent - began > most_share:
                return
            if len(generation) == GENERATION:
                rules.exponents = np.array(generation)[np.argsort(costs, kind="stable")[:PARENTS]].mean(axis=0)
                spread = max(0.15, 0.93 * spread)
                generation, costs = [], []

    def sample(self, goal: Goal, spread: float = 0.7) -> Genes:
        """Offers a schedule by a rule near the fitted one, and returns it."""
        self._build(goal, self.rules.varied(self.space.rng, spread))
        return self.space.genes_in(self.space.graph)

    def _build(self, goal: Goal, exponents: Floats) -> Floats:
        """Returns the values that the part has."""
        space, own = self.space, self._refiller.refill(self.rules.policy(goal, exponents))
        decode_placements(space.shop, space.graph, self._refiller.part.spliced(own.placements, self._placements))
        space.offer(space.graph)
        return own.values


def _soft_cost(goal_picker: GoalPicker, goal: Goal, values: Floats) -> float:
    """A rule seldom keeps every pin, and a small overrun can be mended."""
    mended = values.copy()
    mended[OVERRUN] = 0
    return float(goal_picker.costs(goal, mended) + goal.cost_function["weight"][OVERRUN] * values[OVERRUN])
