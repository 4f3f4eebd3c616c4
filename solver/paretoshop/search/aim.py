"""What one stretch of search minimises: a weighted sum of the objectives, plus penalties above caps."""

import math

from paretoshop.compiled import Table, inline, table
from paretoshop.problem import VALUES


class Term:
    weight: float
    cap: float
    penalty: float


Aim = Table[Term]


def new_aim() -> Aim:
    aim = table(Term, VALUES)
    aim["cap"] = math.inf
    return aim


@inline
def excess(term: Term, value: float) -> float:
    return term.penalty * max(0.0, value - term.cap)


@inline
def change(term: Term, old: float, new: float) -> float:
    """Differences come first, so that huge times cost no precision."""
    return term.weight * (new - old) + excess(term, new) - excess(term, old)
