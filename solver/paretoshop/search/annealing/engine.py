"""Runs the annealing, a slice at a time."""

import math

import numpy as np

from paretoshop.compiled import Floats
from paretoshop.graph import Genes, new_graph
from paretoshop.problem import DISRUPTION, MAKESPAN, MAX_WORKLOAD, OVERRUN, TOTAL_TARDINESS
from paretoshop.search.aim import Aim
from paretoshop.search.annealing import moves
from paretoshop.search.annealing.kernel import Heat, anneal
from paretoshop.search.annealing.trial import new_trial
from paretoshop.search.goals import Goal
from paretoshop.workspace import SLICE_WORK, Steps, Workspace

A = dict(shift=3, reassign=4, exchange=5, job=0, batch=2, focus=0.85, exact=100, soft=0.5, softd=0.5, pexp=0.5, base=3, cold=0.1, tie=0.01)


class Annealer:
    def __init__(self, space: Workspace) -> None:
        self.space, self.graph = space, new_graph(space.problem)
        self.trial = new_trial(self.graph)
        self.shares = _move_shares(space)
        self.cuts_short = not space.model.has_calendar or space.model.size > A["exact"]

    def run(self, goal: Goal, genes: Genes, temperature: float, work: float, share: float) -> Steps:
        """Cools down within `work`, and within that `share` of the whole budget."""
        space, aim, values = self.space, goal.aim.copy(), self.graph.values
        space.evaluate(genes, self.graph)
        # A maximum is flat for most moves. Charging for all that come near it gives the search a slope.
        maxima = [value for value in (MAKESPAN, MAX_WORKLOAD) if aim["weight"][value] and not aim["penalty"][value]]
        aim["penalty"][maxima] = A["soft"] * aim["weight"][maxima]
        margin = math.ceil(A["softd"] * space.model.typical_duration)
        aim["cap"][maxima] = values[maxima] - margin
        aim["weight"] = np.maximum(aim["weight"], A["tie"] * space.model.natural_weights * space.problem.wanted)
        if goal.focus in (MAKESPAN, TOTAL_TARDINESS):
            self._slice(aim, temperature, 0)
            pressure = self.trial.probes["pressure"][: space.model.size].mean() * space.model.typical_duration
            temperature *= max(0.01, pressure) ** A["pexp"]

        began, done, cooled = space.budget.share_spent, 0, 0.0
        while cooled < 1:
            aim["cap"][maxima] = values[maxima] - margin
            done += self._slice(aim, temperature * A["cold"] ** cooled, min(SLICE_WORK, math.ceil(min(work, 1e18) / 8)))
            if values[OVERRUN]:
                aim["weight"][OVERRUN] = min(2 * aim["weight"][OVERRUN], 1e6)
            cooled = max(done / work, (space.budget.share_spent - began) / share)
            yield
        self._slice(aim, 0.0, min(SLICE_WORK, done // 16))

    def _slice(self, aim: Aim, temperature: float, work: int) -> int:
        space, heat = self.space, Heat(float(temperature), A["focus"], self.shares, self.cuts_short)
        steps = space.budget.evaluations_left
        taken, done = anneal(space.problem, self.graph, self.trial, aim, space.archive, space.dice, heat, steps, work)
        space.count(taken, done + 5000)
        return done


def _move_shares(space: Workspace) -> Floats:
    problem, flexible = space.problem, bool((space.model.option_counts > 1).any())
    shares = np.zeros(moves.KINDS)
    shares[moves.SHIFT] = A["shift"]
    shares[moves.REASSIGN] = A["reassign"] * flexible
    shares[moves.EXCHANGE] = A["exchange"]
    shares[moves.SHIFT_JOB] = A["job"]
    shares[moves.JOIN_BATCH] = A["batch"] * problem.has_setups
    shares[moves.BASELINE] = A["base"] if problem.wanted[DISRUPTION] else 0
    shares[moves.PIN] = 1 if len(problem.pins) else 0
    cumulative = np.cumsum(shares)
    return np.asarray(cumulative / cumulative[-1])
