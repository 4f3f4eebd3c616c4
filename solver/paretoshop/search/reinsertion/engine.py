"""Runs ruin and recreate, a slice at a time."""

import numpy as np

from paretoshop.jit.arrays import Flags
from paretoshop.model.tables import DISRUPTION, TOTAL_SETUP, TOTAL_WORKLOAD
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.graph import new_graph
from paretoshop.schedule.timetable import Timetable, decode_placements, timetable_in, turns_of, wish_changeovers
from paretoshop.search.cost import MAXIMA, TIE_BREAK, with_slopes
from paretoshop.search.goals import Goal, GoalPicker
from paretoshop.search.reinsertion.kernel import load, reinsert
from paretoshop.search.reinsertion.plan import LEFT_OUT, WORK, new_plan
from paretoshop.search.workspace import SLICE_WORK, Steps, Workspace

FIRST_TEMPERATURE, COOLING, MENDING_TEMPERATURE = 2.0, 0.1, 0.5
LEAST_PENALTY = 300.0  # for an operation that is left out
ROUND_SHARE = 0.04  # of the budget
PRICE_OF_TIME = 0.3  # for a typical duration of a machine's time, which would else be wasted on slow options and setups


class Reinserter:
    """A `Search` for schedules in which much must stay where it is: among pins, and near a baseline."""

    def __init__(self, space: Workspace) -> None:
        shop = space.shop
        self.space = space
        self.graph = new_graph(shop.tables)
        self.plan = new_plan(shop)

    @property
    def left_out(self) -> int:
        return int(self.plan.counts[LEFT_OUT])

    @property
    def moves(self) -> int:
        """How many operations are off their place in the baseline."""
        return int(self.graph.timings["disrupted"].sum())

    def _start_from(
        self,
        goal: Goal,
        timetable: Timetable,
        slip: int = 0,
        penalty: float = LEAST_PENALTY,
        first: Flags | None = None,
    ) -> None:
        """Work may start `slip` later than the timetable says. `penalty` is for leaving work out.

        The operations marked as `first` get their places before the others.
        """
        shop, items, terms, (placements, values) = self.space.shop, self.plan.items, self.plan.terms, timetable
        terms[:] = with_slopes(goal.cost_function, shop, values)
        terms["weight"] += terms["penalty"] * (values >= terms["cap"]) * ~np.isin(np.arange(len(values)), MAXIMA)
        if terms["weight"][DISRUPTION] <= TIE_BREAK:
            terms["weight"][[TOTAL_SETUP, TOTAL_WORKLOAD]] += PRICE_OF_TIME / shop.typical_duration
        for name in ("option", "start", "end", "picks"):
            items[name] = placements[name]
        wish_changeovers(self.graph, placements)
        wishes = placements.copy()
        wishes["start"][shop.has_fixed_start] = shop.tables.operations["latest_start"][:-1][shop.has_fixed_start]
        items["start"] = wishes["start"]
        items["penalty"] = items["least_penalty"] = penalty
        turns = turns_of(shop, wishes)
        is_later = np.ones(shop.size, np.bool_) if first is None else ~first
        order = np.lexsort((turns, is_later, ~shop.has_fixed_start, ~shop.is_pinned)).astype(np.uint32)
        load(shop.tables, self.graph, self.plan, order, slip)
        self.space.count(0, 50_000 + 100 * shop.size)

    def run(self, goal: Goal) -> Steps:
        """Improves the archive's best schedule."""
        space = self.space
        decode(space.tables, space.graph, GoalPicker(space).start_for(goal), 0.0)
        self._start_from(goal, timetable_in(space.graph))
        began, cooled = space.budget.share_spent, 0.0
        temperature = FIRST_TEMPERATURE * 4 ** space.rng.uniform(-1, 1)
        while cooled < 1:
            self._slice(temperature * COOLING**cooled)
            cooled = (space.budget.share_spent - began) / ROUND_SHARE
            yield

    def mend(
        self,
        goal: Goal,
        timetable: Timetable,
        work: float,
        slip: int = 0,
        penalty: float = LEAST_PENALTY,
        first: Flags | None = None,
    ) -> Steps:
        """Keeps what it can of a schedule, and looks for room for the rest until all has some, or the work is done."""
        self._start_from(goal, timetable, slip, penalty, first)
        until = self.space.work + work
        self._slice(0.0, 0)
        while self.left_out and self.space.work < until:
            yield
            self._slice(MENDING_TEMPERATURE, int(min(3 * SLICE_WORK, until - self.space.work)))

    def _slice(self, temperature: float, work: int = 3 * SLICE_WORK) -> None:
        space = self.space
        moves = reinsert(
            space.tables, self.graph, self.plan, space.generator, temperature, space.budget.evaluations_left, work
        )
        space.count(moves, int(self.plan.counts[WORK]) + 20_000)
        if not self.left_out:
            decode_placements(space.shop, space.graph, timetable_in(self.graph).placements)
            space.offer(space.graph)
