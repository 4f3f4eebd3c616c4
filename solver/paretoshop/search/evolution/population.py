"""A population of good schedules."""

import threading
from collections.abc import Callable

import numpy as np

from paretoshop.jit.arrays import Floats
from paretoshop.model.tables import VALUES
from paretoshop.schedule.graph import Graph

Costs = Callable[[Floats], Floats]


class Individual:
    """A schedule by operation."""

    def __init__(self, graph: Graph) -> None:
        nodes, timings = graph.nodes[: len(graph.order)], graph.timings[: len(graph.order)]
        self.values = graph.values.copy()
        self.options = nodes["option"].astype(np.int64)
        self.not_before = timings["not_before"].copy()
        self.squeezed = timings["squeezed"].copy()
        self.middles = nodes["end"] - nodes["duration"] / 2


class Population:
    """All threads share one. Its list and its values are replaced and never changed, so reading needs no lock."""

    def __init__(self) -> None:
        self.individuals: list[Individual] = []
        self.values = np.zeros((0, VALUES))
        self._lock = threading.Lock()
        self._first_distance = 0.0
        self._middles = np.zeros(0)  # a row for each individual

    def admit(self, newcomer: Individual, costs: Costs, size_limit: int, near: float = 0.0) -> None:
        """In a full population, a newcomer takes the place of the worst that is near it, or else of the worst of all.

        It must be no worse than any of those. `near` is a share of the distance that the first individuals had.
        """
        with self._lock:
            individuals, values = [*self.individuals, newcomer], np.vstack([self.values, newcomer.values])
            others = self._middles.reshape(-1, len(newcomer.middles))
            distances = np.abs(others - newcomer.middles).sum(axis=1)
            if len(individuals) <= size_limit:
                self._first_distance = max(self._first_distance, distances.sum() / max(1, len(distances)))
                self._middles = np.vstack([others, newcomer.middles])
                self.individuals, self.values = individuals, values
                return
            ranks = costs(values)
            rivals = np.flatnonzero(distances < max(1.0, near * self._first_distance))
            if not len(rivals):
                rivals = ranks[:-1].argmax(axis=0, keepdims=True)
            if ranks[-1] <= ranks[rivals].min():
                loser = rivals[ranks[rivals].argmax()]
                individuals[loser] = individuals.pop()
                values[loser] = values[-1]
                self._middles[loser] = newcomer.middles
                self.individuals, self.values = individuals, values[:-1]

    def parents(self, rng: np.random.Generator) -> tuple[Individual, Individual]:
        individuals = self.individuals
        first, offset = divmod(int(rng.integers(len(individuals) * (len(individuals) - 1))), len(individuals) - 1)
        return individuals[first], individuals[(first + 1 + offset) % len(individuals)]


class Populations:
    """What the threads of a solve share. Their number may rise and fall."""

    def __init__(self) -> None:
        self.threads = 1
        self.blended = Population()
        self.bred_by_jobs = Population()

    def note_threads(self, threads: int) -> None:
        self.threads = threads
