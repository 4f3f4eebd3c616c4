"""New schedules from old ones."""

from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Floats, Ints
from paretoshop.schedule.decoder import UNASSIGNED, genes_by
from paretoshop.schedule.graph import Genes
from paretoshop.search.evolution.population import Individual, Population
from paretoshop.search.workspace import Workspace

CROSSOVER_SHARE = 0.7
MOST_SHIFTED_JOBS = 2
SHIFT = 0.3  # the standard deviation, as a share of the schedule's length


class Offspring(NamedTuple):
    """For each operation, about when it is half done, and on which machine."""

    middles: Floats
    options: Ints


def blend(space: Workspace, individual: Individual, guide: Individual) -> Genes:
    """A schedule part of the way from one individual to another. It keeps each order that the two agree on."""
    share = space.rng.uniform(0.3, 0.7)
    keys = space.shop.in_blocks(individual.middles + share * (guide.middles - individual.middles))
    follows = space.rng.random(space.shop.size) < share
    genes = genes_by(keys, np.where(follows, guide.options, individual.options))
    genes["not_before"] = np.where(follows, guide.not_before, individual.not_before)[genes["operation"]]
    genes["squeezed"] = np.where(follows, guide.squeezed, individual.squeezed)[genes["operation"]]
    return genes


class JobBreeder:
    """Moves whole jobs. Which jobs go first and which are given up decides most, and no small move changes that."""

    def __init__(self, space: Workspace) -> None:
        shop, jobs = space.shop, space.tables.jobs
        self.space, self.job_of = space, space.tables.operations["job"][:-1].astype(np.intp)
        self.firsts, self.lasts, self.releases = (jobs[name].tolist() for name in ("first", "last", "release"))
        work = shop.work_before() + shop.shortest / 2
        self.work = work - np.minimum.reduceat(shop.work_before(), jobs["first"])[self.job_of]  # within the job
        self.is_chain = len(space.tables.arcs_in) == 0

    def offspring(self, population: Population) -> Offspring:
        """Takes some jobs from a second parent, or shifts a few."""
        rng = self.space.rng
        individual, guide = population.parents(rng)
        if rng.random() > CROSSOVER_SHARE:
            return self.shifted(individual, 1 + int(MOST_SHIFTED_JOBS * rng.random()))
        follows = (rng.random(len(self.firsts)) < 0.2 + 0.4 * rng.random())[self.job_of]
        return Offspring(
            np.where(follows, guide.middles, individual.middles), np.where(follows, guide.options, individual.options)
        )

    def shifted(self, individual: Individual, count: int) -> Offspring:
        """Each of so many jobs gets another end, and runs up to it with little waiting."""
        rng, middles, options = self.space.rng, individual.middles.copy(), individual.options.copy()
        length = middles.max() - middles.min()
        for job in rng.integers(len(self.firsts), size=count).tolist():
            own, release = slice(self.firsts[job], self.lasts[job] + 1), self.releases[job]
            work = max(1.0, self.work[self.lasts[job]])
            end = max(release + work, middles[self.lasts[job]] + SHIFT * length * rng.normal())
            start = max(release, end - work * (1 + 0.6 * rng.random()))
            middles[own], options[own] = start + self.work[own] * ((end - start) / work), UNASSIGNED
        return Offspring(middles, options)

    def genes_of(self, offspring: Offspring) -> Genes:
        keys = offspring.middles if self.is_chain else self.space.shop.in_precedence_order(offspring.middles)
        return genes_by(keys, offspring.options)
