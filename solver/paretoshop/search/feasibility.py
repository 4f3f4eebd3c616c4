"""Looks for any schedule that keeps every pin, when the first one does not."""

import itertools

from paretoshop.graph import Genes, new_graph
from paretoshop.problem import OVERRUN
from paretoshop.search.aim import new_aim
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.goals import Goal
from paretoshop.workspace import Steps, Workspace


class PinSearch:
    """`closest` is the attempt that breaks the pins least."""

    def __init__(self, space: Workspace, first: Genes) -> None:
        self.space, self.first = space, first
        self.closest = new_graph(space.problem)
        space.evaluate(first, self.closest)

    def run(self) -> Steps:
        space, annealer, aim = self.space, Annealer(self.space), new_aim()
        aim["weight"][OVERRUN] = 1 / space.model.typical_duration
        for attempt in itertools.count(1):
            work = 2000 * space.model.size * attempt
            for _ in annealer.run(Goal(OVERRUN, aim), self.first, 2 ** space.rng.uniform(-4, 3), work, 1.0):
                if len(space.points):
                    return
                if annealer.graph.values[OVERRUN] < self.closest.values[OVERRUN]:
                    self.first = space.genes_in(annealer.graph)
                    space.evaluate(self.first, self.closest)
                yield
