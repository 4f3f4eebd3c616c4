"""Repairs a baseline by fitting only what must move into its gaps.

Pushing work back would spread a delay through a dense plan, until it broke a pin or missed the end of a shift.
"""

import math

import numpy as np

from paretoshop.model.tables import DISRUPTION, FAR, NO_BASELINE, OVERRUN
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.timetable import timetable_in
from paretoshop.search.construct.baseline import planned_timetable
from paretoshop.search.goals import GoalPicker
from paretoshop.search.reinsertion.booking import book_in_order
from paretoshop.search.reinsertion.engine import LEAST_PENALTY, Reinserter
from paretoshop.search.workspace import Steps, Workspace

# For work that has no place yet. The first attempts take the first room that there is. These wait for a cheap place.
LOWER_PENALTIES = (10.0, 3.0, 1.0, 1.0, 0.5, 0.5)
MOST_SHARE, PATIENCE = 0.25, 0.15  # of the budget
# New work is tried ahead of the rest, from these shares of the way to where it would end among the gaps.
HEAD_STARTS, RUSH_WORK = (0, 0.1, 0.3, 0.6), 15_000_000
MOST_NEW_SHARE = 0.2  # of the operations; more than that is no rush


def mend_baseline(space: Workspace) -> Steps:
    mender = _Mender(space)
    for _ in mender.attempts():
        if space.budget.share_spent > mender.until:
            return
        yield


class _Mender:
    def __init__(self, space: Workspace) -> None:
        goal_picker = GoalPicker(space)
        self.until = space.budget.share_spent + MOST_SHARE
        self._space, self._reinserter, self._goal = space, Reinserter(space), goal_picker.preferred()
        self._goal.cost_function["weight"][DISRUPTION] = max(1, self._goal.cost_function["weight"][DISRUPTION])
        decode(space.tables, space.graph, goal_picker.start_for(self._goal), 0.0)
        self._planned = planned_timetable(space.shop, timetable_in(space.graph))
        is_unplanned = space.tables.operations["baseline_option"][:-1] == NO_BASELINE
        self._is_new = is_unplanned & ~space.shop.is_pinned & (space.shop.shortest > 0)

    def attempts(self) -> Steps:
        """Slips spare moves where there is slack. In a dense plan they spread, until much misses the end of a shift."""
        moves, has_new = dict[int, int](), self._is_new.any()
        for slip in dict.fromkeys([self._space.tables.tolerance, 0]):
            yield from self._mend(slip, LEAST_PENALTY, is_first=not moves)
            moves[slip] = self._reinserter.moves
            if not moves[slip]:
                break
        slip = min(moves, key=moves.__getitem__)
        if 0 < self._is_new.mean() <= MOST_NEW_SHARE:
            yield from self._rush()
        self._planned.placements["start"][self._is_new] = -1 - slip  # so that new work looks for a cheap place too
        for penalty in LOWER_PENALTIES if moves[slip] or has_new else ():
            yield from self._mend(slip, penalty)

    def _mend(self, slip: int, penalty: float, is_first: bool = False) -> Steps:
        space, fewest = self._space, self._space.shop.size
        for _ in self._reinserter.mend(self._goal, self._planned, math.inf, slip, penalty):
            # Until there is one repair, nothing else is likely to be as good, so it goes on while it gets closer.
            if is_first and self._reinserter.left_out < fewest:
                fewest, self.until = self._reinserter.left_out, max(self.until, space.budget.share_spent + PATIENCE)
            yield
        if space.selector.baseline is None and not space.graph.values[OVERRUN]:
            space.selector.baseline = space.graph.values.copy()
        yield

    def _rush(self) -> Steps:
        """Gives new work early places, and finds room for what was there."""
        shop, is_new = self._space.shop, self._is_new
        soonest = shop.tables.jobs["release"][shop.job_of]
        latest = int(timetable_in(self._reinserter.graph).placements["end"][is_new].max())
        order, slips = np.append(np.flatnonzero(shop.is_pinned), np.flatnonzero(is_new)), np.full(shop.size, FAR)
        for share in HEAD_STARTS:
            wishes, placements = self._planned.placements.copy(), self._planned.placements.copy()
            wishes["start"] = soonest + share * (latest - soonest)
            placements[is_new] = book_in_order(shop, self._space.generator, wishes, slips, order)[0][is_new]
            timetable = self._planned._replace(placements=placements)
            yield from self._reinserter.mend(self._goal, timetable, RUSH_WORK, first=is_new)
            yield
            if not self._reinserter.left_out:
                return
