"""pymoo's NSGA-II on our compiled decoder, as a peer."""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

from paretoshop.analysis.bounds import lower_bounds
from paretoshop.model.model import Model
from paretoshop.pareto.selection import Selector
from paretoshop.schedule.decoder import genes_by
from paretoshop.search.budget import Budget
from paretoshop.search.workspace import Workspace
from paretoshop.solving.writer import Writer
from paretoshop_schemas import Instance, Request
from paretoshop_schemas.codec.validation import objectives_of


class RandomKeys(Problem):
    """One key for each operation's turn, and one for its machine."""

    def __init__(self, space: Workspace) -> None:
        super().__init__(n_var=2 * space.shop.size, n_obj=len(space.shop.objectives), xl=0.0, xu=1.0)
        self.space = space

    def _evaluate(self, population: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        space, model, values = self.space, self.space.shop, []
        jobs = space.tables.operations["job"][:-1]
        for turns, picks in population.reshape(-1, 2, model.size):
            options = model.first_options + np.minimum(picks * model.option_counts, model.option_counts - 1).astype(int)
            space.evaluate(genes_by(turns[np.lexsort((turns, jobs))], options), space.graph)
            values.append(space.graph.values[model.objectives])
        out["F"] = np.array(values)


def nsga2(instance: Instance, seconds: float, seed: int) -> list[tuple[float, ...]]:
    """The verified front of all that it evaluated, not only of its last population."""
    request = Request(request_id="benchmark", instance=instance)
    model = Model(request, objectives_of(request))
    selector, bounds = Selector(model, None), lower_bounds(model)
    space = Workspace(model, selector, bounds, Budget(0, seconds, None), np.random.default_rng(seed))
    algorithm = NSGA2(pop_size=100, eliminate_duplicates=False)
    minimize(RandomKeys(space), algorithm, TimeBasedTermination(seconds), seed=seed)
    writer = Writer(request, model, selector, bounds)
    return sorted(tuple(writer.schedule(space.member(at)).objectives.values()) for at in range(len(space.points)))
