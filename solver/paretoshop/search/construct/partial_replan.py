"""Schedules near a baseline: part of it stays where it is, and a rule places the rest around that.

In a dense plan each single move pushes many others, so a local search finds only schedules that move very little or
nearly everything. Making room first, and on purpose, gives those in between.
"""

import numpy as np

from paretoshop.jit.arrays import Flags
from paretoshop.schedule.part import Part
from paretoshop.schedule.timetable import decode_placements, timetable_in
from paretoshop.search.construct.baseline import baseline_genes, mark_displaced, may_wait, with_whole_blocks
from paretoshop.search.dispatching.rules import Rules
from paretoshop.search.goals import Goal
from paretoshop.search.parts.refilling import Refiller
from paretoshop.search.workspace import Workspace


class PartialReplanner:
    def __init__(self, space: Workspace, rules: Rules) -> None:
        self.space, self.rules = space, rules
        self.planned = baseline_genes(space.shop)
        self.may_wait = may_wait(space.shop)

    def offer_one(self, goal: Goal) -> None:
        """Frees a random share of the work: mostly the end of the plan, and at times the jobs that matter least."""
        space, starts = self.space, self.space.tables.operations["baseline_start"][:-1]
        share, by_worth = space.rng.uniform(0.05, 0.9), max(0.0, space.rng.uniform(-1, 1))
        is_late = starts > np.quantile(starts, 1 - share * (1 - by_worth))
        self.replan(goal, self._cheapest_jobs(share * by_worth) | is_late)

    def replan(self, goal: Goal, freed: Flags) -> None:
        """Offers a schedule in which only these operations move, and those that cannot keep their places."""
        space, shop = self.space, self.space.shop
        displaced = np.append(freed & self.may_wait, False)
        mark_displaced(space.tables, space.graph, self.planned, self.may_wait, displaced)
        free, placements = (
            with_whole_blocks(shop, displaced[:-1]) & ~shop.is_pinned,
            timetable_in(space.graph).placements,
        )
        if free.any():
            part = Part(shop, placements, free)
            own = Refiller(space, part).refill(self.rules.policy(goal, self.rules.varied(space.rng, 0.5)))
            placements = part.spliced(own.placements, placements)
        decode_placements(shop, space.graph, placements)
        space.offer(space.graph)

    def _cheapest_jobs(self, share: float) -> Flags:
        shop, jobs = self.space.shop, self.space.tables.jobs
        work = np.add.reduceat(shop.shortest, jobs["first"])
        worth = np.where(np.isfinite(jobs["due"]), jobs["weight"], 0) / np.maximum(1, work)
        worth = (worth * self.space.rng.lognormal(0, 0.3, len(jobs)))[shop.job_of]
        return np.asarray(worth < np.quantile(worth, share))
