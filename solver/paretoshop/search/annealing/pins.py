"""Annealing for shops in which work leads up to pins.

Work that flows past a pin takes the rest of its queue along, so that nearly every move in a tight shop costs a lot.
Here it overruns the pin instead, by little, and the delay ends there, like time warp in vehicle routing.
Each pin has its own penalty, which grows while it is broken, as in guided local search.
"""

import numpy as np

from paretoshop.model.shop import Shop
from paretoshop.model.tables import (
    DISRUPTION,
    MAKESPAN,
    MAX_TARDINESS,
    NEVER,
    OVERRUN,
    TOTAL_FLOW_TIME,
    TOTAL_SETUP,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
    Tables,
)
from paretoshop.pareto.archive import Newcomers
from paretoshop.schedule.decoder import decode, genes_by
from paretoshop.schedule.graph import Genes, Graph
from paretoshop.search.annealing.engine import LARGEST_EXACT_SHOP, Annealer
from paretoshop.search.cost import CostFunction
from paretoshop.search.goals import Goal
from paretoshop.search.workspace import Steps, Workspace

LEAST_PENALTY, MOST_PENALTY = 6, 100_000
PENALTY_UNIT = 0.25  # of the natural weight of overrun
GROWTH, EASING = 1.2, 0.98  # of a pin's penalty in each slice, while it is broken and while it holds
BROKEN_SHARE, SETTLED = 0.3, 0.6  # So many pins may be broken at first, and none from this share of a cooling on.
FADING, RECOVERY, LEAST_REGARD = 0.995, 1.1, 0.01  # of the objectives' weights, while more are broken and after that
URGENT, URGENT_FADING = 0.65, 0.96  # from this share of a cooling on, until all pins have held
PRICE = 0.6  # the share of the worth of machine time that is charged
EVALUATIONS_PER_SECOND = 500_000  # roughly
WARMTH = 2.5  # A cooling ends this much warmer, since penalties freeze it too.
WORK_PER_OPERATION, SHORTEST_SLICE = 300, 40_000  # between two changes of the penalties


class PinAnnealer(Annealer):
    """Searches a view of the shop, and offers `whole` what it finds. Its `graph` is a schedule of the view."""

    def __init__(self, whole: Workspace) -> None:
        view = whole.sibling()
        view.tables = with_queued_pins(whole.tables)
        super().__init__(view)
        self.whole = whole
        self.rejects_early |= whole.shop.size > LARGEST_EXACT_SHOP
        self.penalties = np.full(whole.shop.size, float(LEAST_PENALTY))
        self._limits = np.count_nonzero(whole.shop.is_pinned | (whole.tables.operations["latest_start"][:-1] < NEVER))
        self._price, self._regard, self._has_held = 0.0, 1.0, False
        self._newcomers = Newcomers(view.archive)

    @staticmethod
    def suits(space: Workspace) -> bool:
        """Whether the budget leaves the time to mend the pins that it breaks."""
        shop, budget = space.shop, space.budget
        evaluations = budget.max_evaluations or EVALUATIONS_PER_SECOND * (budget.deadline - budget.started)
        return bool(shop.has_deadline.any()) and evaluations >= shop.size**2

    def run(
        self, goal: Goal, genes: Genes, temperature: float, work: float, share: float, cooling: float = 0.15
    ) -> Steps:
        self.whole.evaluate(genes, self.graph)
        genes = queued(self.whole.shop, self.graph)
        self.penalties[:], self._regard, self._has_held = LEAST_PENALTY, 1.0, False
        self._price = self._price_of_time(goal.cost_function)
        cooling = min(1.0, WARMTH * cooling)
        began, work_before = self.whole.budget.share_spent, self.space.work
        for _ in super().run(goal, genes, temperature, work, share, cooling):
            progress = max((self.space.work - work_before) / work, (self.whole.budget.share_spent - began) / share)
            self._adapt_penalties(BROKEN_SHARE * max(0.0, 1 - progress / SETTLED))
            if progress > URGENT and not self._has_held:  # Else the whole cooling would be lost.
                self._regard = max(LEAST_REGARD, self._regard * URGENT_FADING)
            yield

    def _adapt_penalties(self, broken_share: float) -> None:
        """While more than this share of the pins is broken, no penalty eases, and the objectives count ever less."""
        is_broken = self.graph.timings["overrun"][: len(self.penalties)] > 0
        self._has_held |= not is_broken.any()
        too_many = np.count_nonzero(is_broken) > broken_share * self._limits
        self._regard = max(LEAST_REGARD, self._regard * FADING) if too_many else min(1.0, self._regard * RECOVERY)
        self.penalties *= np.where(is_broken, GROWTH, 1 if too_many else EASING)
        self.penalties.clip(LEAST_PENALTY, MOST_PENALTY, out=self.penalties)

    def _price_of_time(self, cost_function: CostFunction) -> float:
        """What a step of one machine's time is worth. Work before a pin delays no job, but it crowds out what does."""
        jobs, weights = self.whole.tables.jobs, cost_function["weight"]
        is_late = self.graph.nodes["end"][jobs["last"]] > jobs["due"]
        by_job = jobs["weight"] * (weights[TOTAL_TARDINESS] * is_late + weights[TOTAL_FLOW_TIME])
        return float(by_job.sum() + weights[MAKESPAN] + weights[MAX_TARDINESS]) / len(self.graph.loads)

    def _scale(self, cost_function: CostFunction) -> float:
        """Pins cut the critical paths short, so criticality would tell too little."""
        return float(np.sqrt(max(0.01, self._price * self.whole.shop.typical_duration / 2)))

    def _slice(self, cost_function: CostFunction, temperature: float, work: int) -> int:
        view, priced, work_before = self.space, cost_function.copy(), self.space.work
        priced["weight"][OVERRUN] = PENALTY_UNIT * view.shop.natural_weights[OVERRUN]
        priced["weight"][[TOTAL_WORKLOAD, TOTAL_SETUP]] += PRICE * self._price
        priced["weight"][:OVERRUN] *= self._regard
        priced["penalty"] *= self._regard
        view.tables.operations["pin_penalty"][:-1] = self.penalties - 1
        decode(view.tables, self.graph, view.genes_in(self.graph), 0.0)
        longest = max(SHORTEST_SLICE, WORK_PER_OPERATION * view.shop.size)
        done = super()._slice(priced, temperature, min(work, longest))
        self.whole.count(0, view.work - work_before + 20 * view.shop.size)
        self._offer_finds()
        return done

    def _offer_finds(self) -> None:
        """Work is held in its place only if it must be, since that hampers other searches."""
        whole, view = self.whole, self.space
        for member in self._newcomers.take():
            whole.evaluate(view.member(member), whole.graph)
            values = whole.graph.values
            if values[OVERRUN] or (values * whole.tables.wanted > view.points[member]).any():
                whole.evaluate(held_between_pins(view.tables, view.member(member)), whole.graph)


def with_queued_pins(tables: Tables) -> Tables:
    """Pins stand in their machines' queues. Work that does not fit before one overruns it, and cannot flow past."""
    operations, options, machines = tables.operations.copy(), tables.options.copy(), tables.machines.copy()
    options["queues"][tables.pins["option"]] = True
    machines["first_pin"] = machines["end_pin"] = 0
    return tables._replace(operations=operations, options=options, machines=machines, pins=tables.pins[:0].copy())


def queued(shop: Shop, graph: Graph) -> Genes:
    """A schedule as one of `with_queued_pins`. Work that is too late for a pin goes where it would be in time."""
    size, timings = shop.size, graph.timings
    keys = shop.in_precedence_order(np.minimum(timings["start"][:size], shop.latest_starts))
    genes = genes_by(keys, graph.nodes["option"][:size])
    genes["not_before"] = timings["not_before"][genes["operation"]] * shop.tables.wanted[DISRUPTION]
    return genes


def held_between_pins(tables: Tables, genes: Genes) -> Genes:
    """Genes of `with_queued_pins` as ones of the real shop, in which all work stays on its side of each pin."""
    held, options = genes.copy(), tables.options[genes["option"]]
    by_queue = np.flatnonzero(options["queues"])
    by_queue = by_queue[np.argsort(options["machine"][by_queue], kind="stable")]
    before, behind = by_queue[:-1], by_queue[1:]
    rows = tables.operations[genes["operation"][before]]
    waits = rows["pin_end"] * (rows["pinned"] & (options["machine"][before] == options["machine"][behind]))
    held["not_before"][behind], held["squeezed"] = np.maximum(held["not_before"][behind], waits), True
    return held
