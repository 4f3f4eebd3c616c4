"""Looks for any schedule that keeps every pin and every longest wait, when the first one does not."""

import itertools
import math

import numpy as np

from paretoshop.analysis.alone import earliest_times
from paretoshop.model.tables import OVERRUN
from paretoshop.schedule.decoder import UNASSIGNED, decode, genes_by
from paretoshop.schedule.graph import Genes, Graph, new_graph
from paretoshop.search.annealing.pins import PinAnnealer
from paretoshop.search.construct.views import unpinned, with_pins, without_other_work
from paretoshop.search.cost import new_cost_function
from paretoshop.search.goals import Goal
from paretoshop.search.workspace import Steps, Workspace

# Work with a deadline begins at these shares of the way from its latest start to its earliest: late leaves most room.
EARLINESS = (0.1, 0.2, 0.35, 0.5, 0.75, 1.0)
ALONE_WORK, WHOLE_WORK = 2000, 2000  # in the first attempt: per square of the operations, and per operation


class FeasibilitySearch:
    """`closest` is the attempt that breaks them least."""

    def __init__(self, space: Workspace, first: Genes) -> None:
        self.space, self.first = space, first
        self.closest = new_graph(space.tables)
        space.evaluate(first, self.closest)
        self.goal = Goal(OVERRUN, new_cost_function())
        self.goal.cost_function["weight"][OVERRUN] = space.model.natural_weights[OVERRUN]

    def run(self) -> Steps:
        """Mostly searches the work with deadlines alone. The rest has turns too, as it may bridge a changeover."""
        space, model, alone = self.space, self.space.model, self.space.sibling()
        alone.tables = without_other_work(model)
        latest, ready = model.latest_starts, earliest_times(model)[0]
        slack = np.where(model.has_deadline & np.isfinite(latest), latest - ready, 0)
        for earliness in EARLINESS:
            starts = (ready + (1 - earliness) * slack).astype(np.int64) * (model.has_deadline & (earliness < 1))
            by_deadline = genes_by(model.in_blocks(latest))
            by_deadline["not_before"] = starts[by_deadline["operation"]]
            alone.evaluate(by_deadline, alone.graph)
            if len(alone.points):
                break
        self._complete(alone.graph)
        for attempt in itertools.count(1):
            if len(space.points):
                return
            yield
            if model.has_deadline.any() and not len(alone.points):
                yield from self._anneal(alone, alone.graph, ALONE_WORK * attempt * (len(alone.tables.movable) + 5) ** 2)
                self._complete(alone.graph)
            if not len(space.points):
                yield from self._anneal(space, self.closest, WHOLE_WORK * attempt * (model.size + 50))

    def _complete(self, deadline_work: Graph) -> None:
        space, genes = self.space, self.first.copy()
        genes["option"], genes["not_before"], genes["squeezed"], genes["picks"] = UNASSIGNED, 0, False, 0
        decode(with_pins(space.model, deadline_work, space.model.has_deadline), space.graph, genes, 1.0)
        for whole in (unpinned(space, space.graph), unpinned(space, space.graph, space.model.has_deadline)):
            space.evaluate(whole, space.graph)
            if space.graph.values[OVERRUN] < self.closest.values[OVERRUN]:
                space.evaluate(whole, self.closest)
            if len(space.points):
                return

    def _anneal(self, space: Workspace, best: Graph, work: int) -> Steps:
        """Starts from `best`, and leaves there where it ends unless that is worse."""
        annealer, temperature = PinAnnealer(space), float(np.exp2(space.rng.uniform(-3.5, -1)))
        for _ in annealer.run(self.goal, space.genes_in(best), temperature, work, math.inf, cooling=0.5):
            if len(space.points):
                break
            yield
        genes = space.member(0) if len(space.points) else annealer.genes()
        space.evaluate(genes, annealer.graph)
        if annealer.graph.values[OVERRUN] <= best.values[OVERRUN]:
            space.evaluate(genes, best)
