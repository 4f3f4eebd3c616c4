"""Looks for a way in which each job keeps its own longest waits, when it has the shop to itself.

A job that has one can always be planned after all the others. One that has none must not cost the others their plan.
"""

import numpy as np

from paretoshop.jit.arrays import Flags, Ints, signed
from paretoshop.jit.decorators import kernel
from paretoshop.model.materials import with_all_produced
from paretoshop.model.precedence import longest_paths_forward
from paretoshop.model.shop import Shop
from paretoshop.model.tables import NEVER, Tables
from paretoshop.schedule.appending import take_back
from paretoshop.schedule.decoder import UNASSIGNED, append_gene, clear, genes_by
from paretoshop.schedule.graph import Genes, Graph, new_graph
from paretoshop.schedule.longest_waits import push_predecessors
from paretoshop.search.workspace import Steps

TRIES = 300


class JobsAlone:
    """`overruns` has the least by which each job has broken its waits, and `options` those that it then took.

    `graph` has each job's last try.
    """

    def __init__(self, shop: Shop, rng: np.random.Generator) -> None:
        self._shop, self._rng = shop, rng
        self._tables = with_all_produced(shop.tables)
        self.graph = new_graph(self._tables)
        self.options = np.full(shop.size, UNASSIGNED)
        self.overruns = np.zeros(len(shop.tables.jobs), np.int64)
        self.overruns[shop.job_of[shop.arcs["source"][shop.arcs["max_lag"] < NEVER]]] = NEVER
        self._try(self.options, np.arange(shop.size))
        self.was_hard: Flags = self.overruns > 0

    def improve(self) -> Steps:
        """Each step changes about two options of each job that has no way yet, and the order of its branches."""
        shop, rng = self._shop, self._rng
        lengths = np.bincount(shop.job_of)[shop.job_of]
        for _ in range(TRIES):
            if not self.overruns.any():
                return
            yield
            others = shop.first_options + rng.integers(shop.option_counts)
            options = np.where(rng.random(shop.size) < 2 / (lengths + 1), others, self.options)
            turns = shop.tables.jobs["first"][shop.job_of] + rng.integers(lengths)
            self._try(options, longest_paths_forward(shop.arcs, 0, turns))

    def _try(self, options: Ints, turns: Ints) -> None:
        shop, jobs = self._shop, np.flatnonzero(self.overruns)
        overruns = np.full(len(self.overruns), NEVER)
        _decode_each(self._tables, self.graph, genes_by(turns, options), jobs, overruns)
        is_no_worse = (overruns <= self.overruns) & (self.overruns > 0)
        self.overruns = np.minimum(self.overruns, overruns)
        self.options = np.where(is_no_worse[shop.job_of], self.graph.nodes["option"][: shop.size], self.options)


@kernel
def _decode_each(tables: Tables, graph: Graph, genes: Genes, jobs: Ints, overruns: Ints) -> None:
    """The genes are job by job. A job's times and overruns stay in the graph after it has left the queues."""
    clear(tables, graph)
    for job in jobs:
        first, last = signed(tables.jobs[job].first), signed(tables.jobs[job].last)
        position = first
        while position <= last:
            append_gene(tables, graph, genes[position], position, 1.0)
            position = push_predecessors(tables, graph, genes[position].operation)
        overruns[job] = 0
        for position in range(last, first - 1, -1):
            overruns[job] += graph.timings[genes[position].operation].overrun
            take_back(tables, graph, genes[position].operation)
