"""Runs the iterated descent on one line, a slice at a time."""

import math
from collections.abc import Generator

import numpy as np

from paretoshop.jit.arrays import Floats, Indices
from paretoshop.model.features import Feature
from paretoshop.model.tables import (
    DISRUPTION,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    TOTAL_FLOW_TIME,
    TOTAL_SETUP,
    TOTAL_TARDINESS,
)
from paretoshop.schedule.graph import Genes, new_graph
from paretoshop.search.goals import Goal
from paretoshop.search.sequencing.kernel import Descent, descend, new_descent, restart
from paretoshop.search.sequencing.lines import Line, reordered
from paretoshop.search.sequencing.relaxation import Relaxation, mean_setup, minds_ends
from paretoshop.search.sequencing.sequence import Sequence
from paretoshop.search.workspace import SLICE_WORK, Steps, Workspace

WORK_PER_EVALUATION = 250  # what a move of annealing takes
TIE_BREAK = 1e-3  # the makespan's least weight: time saved among punctual jobs is room for a later move
MOST_ADDED_SETUP = 0.6  # in mean setups
FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.12, 0.02
COOLING_DESCENTS = 50  # for each item
SCATTER = 0.15  # how far a restart moves the items, as a share of their number


def can_price(space: Workspace, goal: Goal) -> bool:
    """It prices the makespan, tardiness, flow time and the setups of one queue, and changes no workload.

    It cannot price late jobs, the greatest tardiness or moves from a baseline, nor the setups between blocks.
    """
    terms, unpriced = goal.cost_function, [LATE_JOBS, MAX_TARDINESS, DISRUPTION]
    if Feature.MAX_WAITS in space.shop.features and space.tables.has_setups:
        unpriced.append(TOTAL_SETUP)
    return (
        goal.focus in (MAKESPAN, TOTAL_TARDINESS, TOTAL_FLOW_TIME, TOTAL_SETUP)
        and not terms["weight"][unpriced].any()
        and not terms["penalty"][unpriced].any()
    )


class Sequencer:
    """It needs no list of features that it handles, since the decoder times each order that it proposes."""

    def __init__(self, space: Workspace, is_exact: bool) -> None:
        self.space, self.graph, self.relaxation = space, new_graph(space.tables), Relaxation(space)
        self.is_exact = is_exact

    def relax(self, goal: Goal, line: Line) -> Generator[None, None, Sequence]:
        """For a line of the schedule in the graph."""
        return self.relaxation.sequence_of(line, self._slopes(goal, self.graph.values))

    def run(self, genes: Genes, line: Line, sequence: Sequence) -> Steps:
        """Reorders a line of at least two items without end. The graph is the last schedule that it offered."""
        descent, offered = new_descent(sequence), math.inf
        descent.state["most_added_setup"] = MOST_ADDED_SETUP * mean_setup(sequence) * minds_ends(sequence)
        while True:
            before = offered
            for _ in self._cool(sequence, descent):
                if descent.state["best_cost"][0] < offered:
                    offered = descent.state["best_cost"][0]
                    self._offer(genes, line, descent.best)
                elif not self.is_exact:  # an order that is worse here may be better in the shop
                    self._offer(genes, line, descent.kept)
                yield
            kept = descent.kept[1:-1]
            restart(sequence, descent, kept if offered < before else self._scattered(kept))

    def _offer(self, genes: Genes, line: Line, order: Indices) -> None:
        space = self.space
        space.evaluate(reordered(space.shop, line, genes, order[1:-1] - 1), self.graph)
        space.count(0, 30_000 + 60 * space.shop.size)

    def _slopes(self, goal: Goal, values: Floats) -> Floats:
        terms = goal.cost_function
        slopes: Floats = terms["weight"] + terms["penalty"] * (values >= terms["cap"])
        slopes[MAKESPAN] = max(slopes[MAKESPAN], TIE_BREAK * self.space.shop.natural_weights[MAKESPAN])
        slopes[TOTAL_SETUP] *= self.space.tables.has_setups
        return slopes

    def _cool(self, sequence: Sequence, descent: Descent) -> Steps:
        space, state = self.space, descent.state
        while (cooled := state["descents"][0] / (COOLING_DESCENTS * len(sequence.items))) < 1:
            state["temperature"] = FIRST_TEMPERATURE * (LAST_TEMPERATURE / FIRST_TEMPERATURE) ** cooled
            left = space.budget.evaluations_left
            work = descend(sequence, descent, space.generator, min(SLICE_WORK, left * WORK_PER_EVALUATION))
            space.count(min(left, math.ceil(work / WORK_PER_EVALUATION)), work + 5000)
            yield

    def _scattered(self, order: Indices) -> Indices:
        size = len(order)
        return order[np.argsort(self.space.rng.normal(np.arange(size), SCATTER * size))]
