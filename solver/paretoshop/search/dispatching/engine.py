"""Runs the annealing by dispatching, a slice at a time."""

import numpy as np

from paretoshop.jit.arrays import Floats, table
from paretoshop.model.tables import OVERRUN
from paretoshop.schedule.graph import Gene, Graph
from paretoshop.search.cost import CostFunction, with_slopes
from paretoshop.search.dispatching.kernel import anneal_priorities
from paretoshop.search.dispatching.moves import Step, Walk
from paretoshop.search.dispatching.rules import Policy
from paretoshop.search.dispatching.state import new_dispatcher
from paretoshop.search.workspace import SLICE_WORK, Steps, Workspace

FIRST_TEMPERATURE, COOLING = 0.06, 0.2
FEWEST_MOVES, MOST_MOVES = 24, 3000  # in one cooling
MOVES_PER_PAIR = 25  # of operations, which limits the cooling of a tiny shop
OVERRUN_FACTOR = 3  # A cooling is short, so it cannot afford to stray far from valid schedules.


def new_gains() -> Floats:
    """What each kind of move has gained. One cooling hands that on to the next."""
    return np.zeros(3)


def redispatch(
    space: Workspace, graph: Graph, cost_function: CostFunction, policy: Policy, gains: Floats, share: float
) -> Steps:
    """Cools the schedule in the graph down, within about that share of the whole budget."""
    shop, budget, dispatcher = space.shop, space.budget, new_dispatcher(space.shop)
    walk = Walk(table(Gene, shop.size), table(Step, shop.size), np.zeros(1), gains, shop.typical_duration)
    walk.steps["priority"], walk.steps["urgent_from"] = policy.priorities, policy.urgent_from
    walk.steps["not_before"] = policy.not_before
    most_moves = min(MOST_MOVES, MOVES_PER_PAIR * shop.size**2)
    began, moves, cooled = budget.share_spent, 0, 0.0
    while cooled < 1 and budget.evaluations_left:
        sloped, work = with_slopes(cost_function, shop, graph.values), int(dispatcher.work[0])
        sloped["weight"][OVERRUN] *= OVERRUN_FACTOR
        tried = anneal_priorities(
            space.tables,
            graph,
            dispatcher,
            walk,
            sloped,
            space.archive,
            space.generator,
            policy.rule,
            FIRST_TEMPERATURE * COOLING**cooled,
            min(budget.evaluations_left, max(FEWEST_MOVES, moves // 2)),
            3 * SLICE_WORK,
        )
        space.count(tried, int(dispatcher.work[0]) - work + 20_000)
        moves += tried
        cooled = min(moves / FEWEST_MOVES, max(moves / most_moves, (budget.share_spent - began) / share))
        yield
