"""Schedules between the baseline and a new plan: part of the baseline stays, and a rule places the rest around it.

In a dense plan each single move pushes many others, so a local search finds only schedules that move very little or
nearly everything. Making room first, and on purpose, gives those in between.
"""

import numpy as np

from paretoshop.jit.arrays import Flags
from paretoshop.schedule.graph import new_graph
from paretoshop.search.construct.baseline import baseline_genes, mark_displaced, may_wait, with_whole_blocks
from paretoshop.search.construct.rule_fitting import RuleFitter
from paretoshop.search.goals import Goal
from paretoshop.search.workspace import Workspace


class PartialReplanner:
    def __init__(self, space: Workspace, rule_fitter: RuleFitter) -> None:
        self.space, self.rule_fitter, self.graph = space, rule_fitter, new_graph(space.tables)
        self.planned, self.operations = baseline_genes(space.model), space.tables.operations[:-1]
        self.may_wait = may_wait(space.model)

    def offer_one(self, goal: Goal) -> None:
        """Frees a random share of the work: mostly the end of the plan, and at times the jobs that matter least."""
        space, starts = self.space, self.operations["baseline_start"]
        share, by_worth = space.rng.uniform(0.05, 0.9), max(0.0, space.rng.uniform(-1, 1))
        freed = self._cheapest_jobs(share * by_worth) | (starts > np.quantile(starts, 1 - share * (1 - by_worth)))
        displaced = np.append(freed & self.may_wait, False)
        mark_displaced(space.tables, self.graph, self.planned, self.may_wait, displaced)
        self.rule_fitter.fill_in(
            goal, self.graph, ~with_whole_blocks(space.model, displaced[:-1]) & ~self.operations["pinned"]
        )

    def _cheapest_jobs(self, share: float) -> Flags:
        model, jobs = self.space.model, self.space.tables.jobs
        work = np.add.reduceat(model.shortest, jobs["first"])
        worth = np.where(np.isfinite(jobs["due"]), jobs["weight"], 0) / np.maximum(1, work)
        worth = (worth * self.space.rng.lognormal(0, 0.3, len(jobs)))[self.operations["job"]]
        return np.asarray(worth < np.quantile(worth, share))
