"""The swarm's frame with moves that know the problem: pupils learn from a teacher or a peer, then from tabu search."""

import threading
from dataclasses import dataclass

import numpy as np

from paretoshop.compiled import Floats, Ints
from paretoshop.decoder import decode
from paretoshop.graph import Genes
from paretoshop.search.engines import TabuSearch
from paretoshop.search.goals import Goal
from paretoshop.workspace import Steps, Workspace

L = dict(size=8, patience=2000, pn=5, radius=0.3, teach=0.3, cut=0.5, noise=2.0, a0=0.3, a1=0.7)


@dataclass(frozen=True, eq=False)
class Pupil:
    cost: float
    options: Ints
    starts: Floats
    predecessors: Ints

    def distance(self, other: "Pupil") -> float:
        return float(
            np.count_nonzero(self.options != other.options) + np.count_nonzero(self.predecessors != other.predecessors)
        )


class Classroom:
    """The pupils. All threads of a solve share one."""

    def __init__(self) -> None:
        self.pupils: list[Pupil] = []
        self.spread = 0.0
        self._lock = threading.Lock()

    def admit(self, newcomer: Pupil, seats: int, spent: float) -> None:
        with self._lock:
            distances = np.array([newcomer.distance(pupil) for pupil in self.pupils])
            if len(self.pupils) < seats:
                self.spread = float(distances.mean()) if len(distances) else 0.0
                self.pupils = [*self.pupils, newcomer]
                return
            radius = max(1.0, L["radius"] * self.spread * (1 - spent))
            close = [pupil for pupil, distance in zip(self.pupils, distances, strict=True) if distance < radius]
            rivals = close or [max(self.pupils, key=lambda pupil: pupil.cost)]
            if newcomer.cost <= min(rival.cost for rival in rivals):
                leaving = max(rivals, key=lambda pupil: pupil.cost)
                self.pupils = [*(pupil for pupil in self.pupils if pupil is not leaving), newcomer]


def learn(space: Workspace, goal: Goal, first: Genes, classroom: Classroom) -> Steps:
    engine, genes, size = TabuSearch(space), first, space.model.size
    while True:
        yield from engine.run(goal, genes, int(L["patience"] + L["pn"] * size))
        cost, best = engine.best
        decode(space.problem, space.graph, best, 0.0)
        nodes = space.graph.nodes[:size]
        starts = nodes["end"] - nodes["end"].min() - nodes["duration"] / 2
        classroom.admit(
            Pupil(cost, nodes["option"].astype(np.int64), starts, nodes["machine_prev"].astype(np.int64)),
            L["size"],
            space.budget.share_spent,
        )
        pupils = classroom.pupils
        genes = _fresh(space) if len(pupils) < L["size"] else _relink(space, pupils)


def _fresh(space: Workspace) -> Genes:
    model = space.model
    delays = space.rng.random(len(space.problem.jobs)) * model.shortest.sum() / len(model.machine_ids) / L["noise"]
    genes = space.genes_by(model.sum_before(model.shortest) + delays[space.problem.operations["job"][:-1]])
    decode(space.problem, space.graph, genes, 2.0)
    return genes


def _relink(space: Workspace, pupils: list[Pupil]) -> Genes:
    rng = space.rng
    pupil, guide = (pupils[index] for index in rng.choice(len(pupils), 2, replace=False))
    teacher = min(pupils, key=lambda other: other.cost)
    if rng.random() < L["teach"] and pupil is not teacher:
        guide = teacher
    share = rng.uniform(L["a0"], L["a1"])
    keys = pupil.starts + share * (guide.starts - pupil.starts)
    taken = rng.random(len(keys)) < share
    if rng.random() < L["cut"]:
        early = pupil.starts < share * pupil.starts.max()
        keys, taken = np.where(early, pupil.starts, guide.starts + pupil.starts.max() + 1 - guide.starts.min()), ~early
    return space.genes_by(keys, np.where(taken, guide.options, pupil.options))
