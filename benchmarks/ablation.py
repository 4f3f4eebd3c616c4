"""Switches off one part of `hybrid` at a time."""

import contextlib
from unittest import mock

PARTS = {
    "tabu search": ("tabu.engine.TabuSearch.suits", lambda self, goal: False),
    "the population": ("hybrid.memetic.LARGEST_POPULATION", 1),
    "keeping individuals apart": ("hybrid.population.NEAR", 0),
    "the workload penalty": ("hybrid.memetic.WORKLOAD_PENALTIES", (0.0,)),
    "the bandit": ("hybrid.memetic.WORKLOAD_PENALTIES", (1.0,)),
    "machine prices": ("tabu.engine.PRICE_TRUST", 0),
    "fitting the rule": ("construct.rule_fitting.MOST_TRIES", 1),
    "early rejection": ("annealing.engine.LARGEST_EXACT_SHOP", 10**9),
    "batch and exchange moves": ("annealing.engine.MOVE_SHARES", (3, 4, 0, 0, 0, 0, 0, 8, 2, 6, 7)),
    "beam search": ("beam.engine.MOST_WORK", 0),
    "the evolution of jobs": ("hybrid.job_evolution.FEWEST_OFFSPRING", 10**9),
    "crossing jobs": ("hybrid.breeding.CROSSOVER_SHARE", 0),
    "sequencing": ("sequencing.shares.MOST_ITEMS", 0),
}


def ablated(part: str | None) -> contextlib.AbstractContextManager:
    if part is None:
        return contextlib.nullcontext()
    name, value = PARTS[part]
    return mock.patch(f"paretoshop.search.{name}", value)
