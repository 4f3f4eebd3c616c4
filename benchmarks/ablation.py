"""Switches off one part of `hybrid` at a time."""

import contextlib
from unittest import mock

PARTS = {
    "tabu search": ("tabu.engine.TabuSearch.suits", lambda self, goal: False),
    "the population": ("evolution.memetic.LARGEST_POPULATION", 1),
    "annealing": ("evolution.memetic.MemeticSearch.claim", lambda self, goal: 0.0),
    "beam search": ("beam.engine.MOST_WORK", 0),
    "the evolution of jobs": ("evolution.job_evolution.JobEvolution.claim", lambda self, goal: 0.0),
    "keeping individuals apart": ("evolution.job_evolution.NEAR", 0),
    "sequencing": ("sequencing.shares.MOST_ITEMS", 0),
    "fitting the rule": ("construct.rule_fitting.MOST_TRIES", 1),
    "parts": ("parts.engine.PART_SIZES", ()),
}


def ablated(part: str | None) -> contextlib.AbstractContextManager:
    if part is None:
        return contextlib.nullcontext()
    name, value = PARTS[part]
    return mock.patch(f"paretoshop.search.{name}", value)
