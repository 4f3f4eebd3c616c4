"""Where earliness counts, a large shop is first searched as if it did not, and the work of each find is then put off.

Putting work off after every move makes a search many times slower.
"""

from collections.abc import Callable

from paretoshop.model.shop import Shop
from paretoshop.model.tables import TOTAL_EARLINESS
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.timetable import decode_placements, timetable_in
from paretoshop.search.goals import GoalPicker
from paretoshop.search.workspace import Steps, Workspace

SMALLEST_SHOP = 200  # in operations
UNTIL, ROUND_SHARE = 0.7, 0.05  # of the budget


def suits_early_starts(space: Workspace) -> bool:
    if not space.tables.wanted[TOTAL_EARLINESS] or space.shop.size < SMALLEST_SHOP:
        return False
    return bool(GoalPicker(space).preferred().cost_function["weight"][_other_objectives(space)].any())


def search_with_early_starts(space: Workspace, search: Callable[[Workspace], Steps]) -> Steps:
    """`search` is the algorithm for the shop without earliness."""
    wanted = space.tables.wanted.copy()
    wanted[TOTAL_EARLINESS] = False
    own = space.for_part(Shop(space.tables._replace(wanted=wanted), space.shop.arcs, _other_objectives(space)))
    own.bounds = space.bounds
    goal_picker, own_picker = GoalPicker(space), GoalPicker(own)
    decode(space.tables, space.graph, goal_picker.start_for(goal_picker.preferred()), 0.0)
    decode_placements(own.shop, own.graph, timetable_in(space.graph).placements)
    own.offer(own.graph)
    steps = search(own)
    while space.budget.share_spent < UNTIL and suits_early_starts(space):
        until = space.budget.share_spent + ROUND_SHARE
        while space.budget.share_spent < until:
            yield next(steps)
        space.evaluate(own_picker.start_for(own_picker.preferred()), space.graph)


def _other_objectives(space: Workspace) -> list[int]:
    return [value for value in space.shop.objectives if value != TOTAL_EARLINESS]
