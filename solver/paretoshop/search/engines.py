"""Runs the two local searches, a slice at a time."""

import math

import numpy as np

from paretoshop.compiled import Floats
from paretoshop.graph import Genes, new_graph
from paretoshop.problem import DISRUPTION, MAKESPAN, MAX_WORKLOAD, OVERRUN, TOTAL_SETUP, TOTAL_TARDINESS, TOTAL_WORKLOAD
from paretoshop.search import moves
from paretoshop.search.anneal import Heat, anneal
from paretoshop.search.goals import Goal
from paretoshop.search.tabu import new_tabu, search
from paretoshop.search.trial import new_trial
from paretoshop.workspace import SLICE_WORK, Steps, Workspace

K = dict(
    o0=10,
    o1=0.3,
    a0=8,
    a1=0.1,
    op=0.2,
    opseq=0,
    asp=0,
    beyond=0,
    ends=0,
    extra=4,
    th0=0.2,
    th1=1.0,
    shift=3,
    reassign=3,
    exchange=1.5,
    job=1,
    batch=2,
    focus=0.6,
    exact=100,
    soft=0.3,
    softd=0.5,
)


def suits_tabu_search(space: Workspace, goal: Goal) -> bool:
    """Heads and tails price the makespan, workloads and setups, and only where time has no holes."""
    aim = goal.aim
    return (
        goal.focus == MAKESPAN
        and not space.model.has_calendar
        and not space.problem.wanted[DISRUPTION]
        and not aim["penalty"][[TOTAL_TARDINESS, TOTAL_SETUP]].any()
        and aim["weight"][TOTAL_TARDINESS] * space.problem.jobs["weight"].mean() < 0.1 * aim["weight"][MAKESPAN]
    )


class TabuSearch:
    def __init__(self, space: Workspace) -> None:
        self.space, self.graph, self.tabu = space, new_graph(space.problem), new_tabu(space.problem)

    @property
    def best(self) -> tuple[float, Genes]:
        return float(self.tabu.progress["best_cost"][0]), self.tabu.best.copy()

    def run(self, goal: Goal, genes: Genes, patience: int) -> Steps:
        """Searches from `genes` until `patience` steps in a row bring nothing better."""
        space, progress, aim = self.space, self.tabu.progress, goal.aim.copy()
        genes["not_before"] = 0
        space.evaluate(genes, self.graph)
        for field in ("weight", "penalty"):
            aim[field] = aim[field] / goal.aim["weight"][MAKESPAN]
        if aim["weight"][MAX_WORKLOAD] > 0.1 and not aim["penalty"][MAX_WORKLOAD]:
            aim["cap"][MAX_WORKLOAD] = space.rng.integers(
                space.bounds[MAX_WORKLOAD], self.graph.values[MAX_WORKLOAD] + 1
            )
            aim["penalty"][MAX_WORKLOAD] = aim["weight"][MAX_WORKLOAD]
        aim["weight"][aim["weight"] < 0.02] *= 1e-3
        self.tabu.knobs[:10] = [K[x] for x in "o0 o1 a0 a1 op opseq asp beyond ends extra".split()]
        if not (aim["penalty"].any() or aim["weight"][TOTAL_WORKLOAD] > 0.02):
            self.tabu.knobs[9] = 0
        progress["thrift"] = space.rng.uniform(K["th0"], K["th1"])
        idle, fresh = 0, True
        while idle < patience:
            steps = min(patience - idle, space.budget.evaluations_left)
            taken = search(
                space.problem, self.graph, self.tabu, aim, space.archive, space.dice, steps, SLICE_WORK, fresh
            )
            space.count(taken, int(progress["work"][0]))
            idle, fresh = int(progress["step"][0] - progress["improved_at"][0]), False
            yield


class Annealer:
    def __init__(self, space: Workspace) -> None:
        self.space, self.graph = space, new_graph(space.problem)
        self.trial = new_trial(self.graph)
        self.shares = _move_shares(space)
        self.cuts_short = not space.model.has_calendar or space.model.size > K["exact"]

    def run(self, goal: Goal, genes: Genes, hot: float, cold: float, work: float, share: float) -> Steps:
        """Cools from `hot` to `cold`, within `work` and within that `share` of the whole budget."""
        space, aim, values = self.space, goal.aim.copy(), self.graph.values
        space.evaluate(genes, self.graph)
        # A maximum is flat for most moves. Charging for all that come near it gives the search a slope.
        smoothed = [value for value in (MAKESPAN, MAX_WORKLOAD) if aim["weight"][value] and not aim["penalty"][value]]
        aim["penalty"][smoothed] = K["soft"] * aim["weight"][smoothed]
        began, done, cooled = space.budget.share_spent, 0, 0.0
        while cooled < 1:
            for value in smoothed:
                aim["cap"][value] = values[value] - math.ceil(K["softd"] * space.model.typical_duration)
            heat = Heat(hot * (cold / hot) ** cooled, K["focus"], self.shares, self.cuts_short)
            steps, most = space.budget.evaluations_left, int(min(SLICE_WORK, work / 8))
            taken, spent = anneal(
                space.problem, self.graph, self.trial, aim, space.archive, space.dice, heat, steps, most
            )
            space.count(taken, spent + 5000)
            if values[OVERRUN]:
                aim["weight"][OVERRUN] = min(2 * aim["weight"][OVERRUN], 1e6)
            done += spent
            cooled = max(done / work, (space.budget.share_spent - began) / share)
            yield


def _move_shares(space: Workspace) -> Floats:
    problem, flexible = space.problem, bool((space.model.option_counts > 1).any())
    shares = np.zeros(moves.KINDS)
    shares[moves.SHIFT] = K["shift"]
    shares[moves.REASSIGN] = K["reassign"] * flexible
    shares[moves.EXCHANGE] = K["exchange"]
    shares[moves.SHIFT_JOB] = K["job"]
    shares[moves.JOIN_BATCH] = K["batch"] * problem.has_setups
    shares[moves.BASELINE] = 3 if problem.wanted[DISRUPTION] else 0
    shares[moves.PIN] = 0.7 if len(problem.pins) else 0
    cumulative = np.cumsum(shares)
    return np.asarray(cumulative / cumulative[-1])
