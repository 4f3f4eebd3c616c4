"""The population of the memetic search: good schedules that are kept apart."""

import threading
from collections.abc import Callable

import numpy as np

from paretoshop.jit.arrays import Floats
from paretoshop.model.tables import VALUES
from paretoshop.schedule.graph import Graph

NEAR = 0.3  # of the distance between the first individuals

Costs = Callable[[Floats], Floats]


class Individual:
    """A schedule by operation."""

    def __init__(self, graph: Graph) -> None:
        nodes, timings = graph.nodes[: len(graph.order)], graph.timings[: len(graph.order)]
        self.values = graph.values.copy()
        self.options, self.predecessors = nodes["option"].astype(np.int64), nodes["machine_prev"].copy()
        self.not_before, self.squeezed = timings["not_before"].copy(), timings["squeezed"].copy()
        self.middles = nodes["end"] - nodes["duration"] / 2


class Population:
    """All threads of a solve share one. Its list and its values are replaced, never changed, so reading needs no lock.

    Two schedules are as far apart as their operations are in time, if `by_time`. Else it counts the operations that
    differ in their machine or their predecessor on it.
    """

    def __init__(self, by_time: bool) -> None:
        self.individuals: list[Individual] = []
        self.values = np.zeros((0, VALUES))
        self._by_time, self._traits, self._first_distance = by_time, np.zeros((0, 0)), 0.0
        self._lock = threading.Lock()

    def admit(self, newcomer: Individual, costs: Costs, size_limit: int, spent: float) -> None:
        """A newcomer competes with those near it, or else with the worst. "Near" shrinks to 0 over the budget."""
        traits = newcomer.middles if self._by_time else np.append(newcomer.options, newcomer.predecessors)
        with self._lock:
            individuals, values = [*self.individuals, newcomer], np.concatenate([self.values, [newcomer.values]])
            others = self._traits if self.individuals else np.zeros((0, len(traits)))
            distances = (np.abs(others - traits) if self._by_time else others != traits).sum(axis=1)
            if len(individuals) <= size_limit:
                self._first_distance = max(self._first_distance, distances.sum() / max(1, len(distances)))
                self.individuals, self.values, self._traits = individuals, values, np.vstack([others, traits])
                return
            ranks = costs(values)
            rivals = np.flatnonzero(distances < max(1.0, NEAR * self._first_distance * (1 - spent)))
            rivals = rivals if len(rivals) else ranks[:-1].argmax(axis=0, keepdims=True)
            if ranks[-1] <= ranks[rivals].min():
                loser = rivals[ranks[rivals].argmax()]
                individuals[loser], values[loser], self._traits[loser] = individuals.pop(), values[-1], traits
                self.individuals, self.values = individuals, values[:-1]

    def parents(self, rng: np.random.Generator) -> tuple[Individual, Individual]:
        individuals = self.individuals
        first, offset = divmod(int(rng.integers(len(individuals) * (len(individuals) - 1))), len(individuals) - 1)
        return individuals[first], individuals[(first + 1 + offset) % len(individuals)]


class Populations:
    """What the threads of a solve share. Their number may rise and fall."""

    def __init__(self) -> None:
        self.threads, self.by_order, self.by_time = 1, Population(by_time=False), Population(by_time=True)

    def note_threads(self, threads: int) -> None:
        self.threads = threads
