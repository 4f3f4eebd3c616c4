"""What one stretch of search minimises: a weighted sum of the objectives, plus penalties above caps."""

import math

from paretoshop.jit.arrays import Table, table
from paretoshop.jit.decorators import inline
from paretoshop.model.tables import VALUES


class Term:
    weight: float
    cap: float
    penalty: float


CostFunction = Table[Term]


def new_cost_function() -> CostFunction:
    cost_function = table(Term, VALUES)
    cost_function["cap"] = math.inf
    return cost_function


@inline
def excess(term: Term, value: float) -> float:
    return term.penalty * max(0.0, value - term.cap)


@inline
def slope(term: Term, value: float) -> float:
    return term.weight + (term.penalty if value >= term.cap else 0.0)


@inline
def change(term: Term, old: float, new: float) -> float:
    """Differences come first, so that huge times cost no precision."""
    return term.weight * (new - old) + excess(term, new) - excess(term, old)
