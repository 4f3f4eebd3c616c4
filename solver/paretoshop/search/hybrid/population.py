"""The population of the memetic search: good schedules that are kept apart, and their recombination."""

import threading
from collections.abc import Callable

import numpy as np

from paretoshop.jit.arrays import Floats
from paretoshop.schedule.decoder import genes_by
from paretoshop.schedule.graph import Genes, Graph
from paretoshop.search.workspace import Workspace

NEAR = 0.3  # of the distance between the first individuals

Costs = Callable[[Floats], Floats]


class Individual:
    """A schedule by operation."""

    def __init__(self, graph: Graph) -> None:
        nodes, timings = graph.nodes[: len(graph.order)], graph.timings[: len(graph.order)]
        self.values = graph.values.copy()
        self.options, self.predecessors = nodes["option"].astype(np.int64), nodes["machine_prev"].copy()
        self.not_before, self.squeezed = timings["not_before"].copy(), timings["squeezed"].copy()
        self.middles = nodes["end"] - nodes["end"].min() - nodes["duration"] / 2

    def distance(self, other: "Individual") -> int:
        return int(
            np.count_nonzero(self.options != other.options) + np.count_nonzero(self.predecessors != other.predecessors)
        )


class Population:
    """All threads of a solve share one. Its list is replaced, never changed, so reading needs no lock."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.individuals: list[Individual] = []
        self._first_distance = 0.0
        self._lock = threading.Lock()

    def note_threads(self, threads: int) -> None:
        """Their number may rise and fall during a solve."""
        self.threads = threads

    def costs(self, costs: Costs) -> Floats:
        individuals = self.individuals
        return costs(np.array([individual.values for individual in individuals])) if individuals else np.full(1, np.inf)

    def admit(self, newcomer: Individual, costs: Costs, size_limit: int, spent: float) -> None:
        """A newcomer competes with those near it, or else with the worst. "Near" shrinks to 0 over the budget."""
        with self._lock:
            individuals = [*self.individuals, newcomer]
            distances = np.array([newcomer.distance(individual) for individual in self.individuals])
            if len(individuals) > size_limit:
                ranks = costs(np.array([individual.values for individual in individuals]))
                rivals = np.flatnonzero(distances < max(1.0, NEAR * self._first_distance * (1 - spent)))
                if not len(rivals):
                    rivals = np.array([ranks[:-1].argmax()])
                del individuals[rivals[ranks[rivals].argmax()] if ranks[-1] <= ranks[rivals].min() else -1]
            elif len(distances):
                self._first_distance = max(self._first_distance, float(distances.mean()))
            self.individuals = individuals

    def offspring(self, space: Workspace) -> Genes:
        """A schedule part of the way from one individual to another. It keeps each order that the two agree on."""
        rng, individuals = space.rng, self.individuals
        individual, guide = (individuals[index] for index in rng.choice(len(individuals), 2, replace=False))
        share = rng.uniform(0.3, 0.7)
        keys = space.model.in_blocks(individual.middles + share * (guide.middles - individual.middles))
        follows = rng.random(space.model.size) < share
        genes = genes_by(keys, np.where(follows, guide.options, individual.options))
        genes["not_before"] = np.where(follows, guide.not_before, individual.not_before)[genes["operation"]]
        genes["squeezed"] = np.where(follows, guide.squeezed, individual.squeezed)[genes["operation"]]
        return genes
