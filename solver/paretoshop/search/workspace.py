"""What one thread of a search works with."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from paretoshop.jit.arrays import Floats, table
from paretoshop.model.shop import Shop
from paretoshop.model.tables import TOTAL_EARLINESS
from paretoshop.pareto.archive import (
    ADMITTED,
    SIZE,
    Archive,
    absorb,
    genes_of,
    keep_only,
    new_archive,
    points_of,
    submit,
)
from paretoshop.pareto.selection import Selector
from paretoshop.schedule.decoder import decode, encode
from paretoshop.schedule.graph import Gene, Genes, Graph, new_graph
from paretoshop.schedule.postponing import postpone
from paretoshop.schedule.slack import NEVER_LATER_THAN_DUE
from paretoshop.search.budget import Budget
from paretoshop.search.generator import new_generator

# A search is a generator that yields about once a millisecond, so that its caller can stop it or run another.
Steps = Iterator[None]
SLICE_WORK = 250_000
MOST_WORK_PER_EVALUATION = 2000  # in the long run, though a schedule that is built whole takes far more


class Workspace:
    def __init__(
        self, shop: Shop, selector: Selector, bounds: Floats, budget: Budget, rng: np.random.Generator
    ) -> None:
        self.shop, self.tables, self.selector, self.bounds, self.budget = shop, shop.tables, selector, bounds, budget
        self.rng, self.generator = rng, new_generator(rng)
        self.archive = new_archive(shop.size)
        self.graph = new_graph(shop.tables)
        self.work = 0  # in units of a few nanoseconds: a measure of time that is the same on every run
        self._paced_from = 0, 0.0
        self._whole: Workspace | None = None

    @functools.cached_property
    def _postponed(self) -> Graph:
        return new_graph(self.tables)

    @property
    def points(self) -> Floats:
        return points_of(self.archive)

    @property
    def admitted(self) -> int:
        return int(self.archive.counters[ADMITTED])

    @property
    def whole_work(self) -> float:
        """What this thread will have done by the end of the budget, at the pace so far."""
        (work, began), spent = self._paced_from, self.budget.share_spent
        whole = self.work + (self.work - work) * (1 - spent) / max(1e-9, spent - began)
        return min(whole, MOST_WORK_PER_EVALUATION * (self.budget.max_evaluations or math.inf))

    def start_pacing(self) -> None:
        """Leaves what came before, such as building the shop, out of the pace."""
        self._paced_from = self.work, self.budget.share_spent

    def sibling(self) -> "Workspace":
        """Another workspace on the same budget, with its own random generator and a copy of the archive."""
        sibling = Workspace(self.shop, self.selector, self.bounds, self.budget, self.rng.spawn(1)[0])
        sibling.take_from(self.archive)
        return sibling

    def for_part(self, shop: Shop) -> "Workspace":
        """A workspace for a part of the shop, whose work counts as this one's."""
        part = Workspace(shop, self.selector, np.zeros(len(self.bounds)), self.budget, self.rng)
        part._whole = self
        return part

    def forget(self) -> None:
        self.archive.counters[SIZE] = 0

    def member(self, index: int) -> Genes:
        return genes_of(self.archive, index)

    def count(self, evaluations: int, work: int) -> None:
        """Books what a kernel did, and makes room in the archive if it filled up."""
        self.budget.evaluations += evaluations
        self.work += work
        if self._whole:
            self._whole.count(0, work)
        if len(self.points) == len(self.archive.slots):
            keep_only(self.archive, self.selector.select(self.points, len(self.points) * 3 // 4))

    def evaluate(self, genes: Genes, graph: Graph, workload_penalty: float = 0.0) -> None:
        decode(self.tables, graph, genes, workload_penalty)
        self.offer(graph)

    def offer(self, graph: Graph) -> None:
        """Where earliness counts, the schedule is offered with its work put off too. That comes first, to win a tie."""
        if self.tables.wanted[TOTAL_EARLINESS]:
            decode(self.tables, self._postponed, self.genes_in(graph), 0.0)
            postpone(self.tables, self._postponed, NEVER_LATER_THAN_DUE)
            submit(self.tables, self.archive, self._postponed)
            self.count(0, (2500 if len(self.tables.holds) else 100) * self.shop.size)
        submit(self.tables, self.archive, graph)
        self.count(min(1, self.budget.evaluations_left), 10_000 + 20 * self.shop.size)

    def take_from(self, other: Archive) -> None:
        offered = 0
        while offered < len(points_of(other)):
            offered = absorb(self.tables, self.archive, other, offered)
            self.count(0, 0)

    def genes_in(self, graph: Graph) -> Genes:
        genes = table(Gene, self.shop.size)
        encode(graph, genes)
        return genes
