"""Repairs a baseline by fitting only what must move into its gaps.

Pushing work back would spread a delay through a dense plan, until it broke a pin or missed the end of a shift.
"""

import math

from paretoshop.model.tables import DISRUPTION, OVERRUN
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.timetable import timetable_in
from paretoshop.search.construct.baseline import planned_timetable
from paretoshop.search.goals import GoalPicker
from paretoshop.search.reinsertion.engine import LEAST_PENALTY, Reinserter
from paretoshop.search.workspace import Steps, Workspace

# By attempt. A high penalty takes the first room that there is. A low one waits for a cheap place, which takes longer.
PENALTIES = (LEAST_PENALTY, 10.0, 3.0, 1.0, 1.0, 0.5, 0.5)
MOST_SHARE, PATIENCE = 0.25, 0.15  # of the budget


def mend_baseline(space: Workspace) -> Steps:
    goal_picker, reinserter = GoalPicker(space), Reinserter(space)
    goal, until = goal_picker.preferred(), space.budget.share_spent + MOST_SHARE
    goal.cost_function["weight"][DISRUPTION] = max(1, goal.cost_function["weight"][DISRUPTION])
    decode(space.tables, space.graph, goal_picker.start_for(goal), 0.0)
    planned = planned_timetable(space.shop, timetable_in(space.graph))
    fewest = space.shop.size
    for penalty in PENALTIES:
        for _ in reinserter.mend(goal, planned, math.inf, space.tables.tolerance, penalty):
            # Until there is one repair, nothing else is likely to be as good, so it goes on while it gets closer.
            if penalty == LEAST_PENALTY and reinserter.left_out < fewest:
                fewest, until = reinserter.left_out, max(until, space.budget.share_spent + PATIENCE)
            if space.budget.share_spent > until:
                return
            yield
        if space.selector.baseline is None and not space.graph.values[OVERRUN]:
            space.selector.baseline = space.graph.values.copy()
        if not reinserter.has_moved or space.budget.share_spent > until:
            return
        yield
