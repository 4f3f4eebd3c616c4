"""The pupils of the lead search: good schedules that are kept apart, and that learn from each other."""

import threading
from collections.abc import Callable

import numpy as np

from paretoshop.compiled import Floats
from paretoshop.graph import Genes, Graph
from paretoshop.starts import in_job_order
from paretoshop.workspace import Workspace

NEAR = 0.3  # of the distance between the first pupils

Costs = Callable[[Floats], Floats]


class Pupil:
    """A schedule by operation."""

    def __init__(self, graph: Graph) -> None:
        nodes, timings = graph.nodes[: len(graph.order)], graph.timings[: len(graph.order)]
        self.values = graph.values.copy()
        self.options, self.predecessors = nodes["option"].astype(np.int64), nodes["machine_prev"].copy()
        self.not_before, self.squeezed = timings["not_before"].copy(), timings["squeezed"].copy()
        self.middles = nodes["end"] - nodes["end"].min() - nodes["duration"] / 2

    def distance(self, other: "Pupil") -> int:
        return int(
            np.count_nonzero(self.options != other.options) + np.count_nonzero(self.predecessors != other.predecessors)
        )


class Classroom:
    """All threads of a solve share one. The list of pupils is replaced, never changed, so reading needs no lock."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.pupils: list[Pupil] = []
        self._first_distance = 0.0
        self._lock = threading.Lock()

    def costs(self, costs: Costs) -> Floats:
        pupils = self.pupils
        return costs(np.array([pupil.values for pupil in pupils])) if pupils else np.full(1, np.inf)

    def admit(self, newcomer: Pupil, costs: Costs, seats: int, spent: float) -> None:
        """A newcomer competes with the pupils near it, or else with the worst. "Near" shrinks to 0 over the budget."""
        with self._lock:
            pupils = [*self.pupils, newcomer]
            distances = np.array([newcomer.distance(pupil) for pupil in self.pupils])
            if len(pupils) > seats:
                ranks = costs(np.array([pupil.values for pupil in pupils]))
                rivals = np.flatnonzero(distances < max(1.0, NEAR * self._first_distance * (1 - spent)))
                if not len(rivals):
                    rivals = np.array([ranks[:-1].argmax()])
                del pupils[rivals[ranks[rivals].argmax()] if ranks[-1] <= ranks[rivals].min() else -1]
            elif len(distances):
                self._first_distance = max(self._first_distance, float(distances.mean()))
            self.pupils = pupils

    def lesson(self, space: Workspace) -> Genes:
        """A schedule part of the way from one pupil to another. It keeps each order that the two agree on."""
        rng, pupils = space.rng, self.pupils
        pupil, guide = (pupils[index] for index in rng.choice(len(pupils), 2, replace=False))
        share = rng.uniform(0.3, 0.7)
        keys = in_job_order(space.model, pupil.middles + share * (guide.middles - pupil.middles))
        follows = rng.random(space.model.size) < share
        genes = space.genes_by(keys, np.where(follows, guide.options, pupil.options))
        genes["not_before"] = np.where(follows, guide.not_before, pupil.not_before)[genes["operation"]]
        genes["squeezed"] = np.where(follows, guide.squeezed, pupil.squeezed)[genes["operation"]]
        return genes
