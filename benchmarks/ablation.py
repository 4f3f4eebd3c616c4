"""Switches off one part of `hybrid` at a time."""

import contextlib
from unittest import mock

PARTS = {
    "tabu search": ("tabu.engine.TabuSearch.suits", lambda self, goal: False),
    "the classroom": ("lead.MOST_SEATS", 1),
    "keeping pupils apart": ("classroom.NEAR", 0),
    "thrift": ("lead.THRIFTS", (0.0,)),
    "the coach": ("lead.THRIFTS", (1.0,)),
    "machine prices": ("tabu.engine.PRICE_TRUST", 0),
    "fitting the rule": ("opening.MOST_TRIES", 1),
    "the early verdict": ("annealing.engine.LARGEST_EXACT_SHOP", 10**9),
    "batch and exchange moves": ("annealing.engine.MOVE_SHARES", (3, 4, 0, 0, 0, 0, 0)),
}


def ablated(part: str | None) -> contextlib.AbstractContextManager:
    if part is None:
        return contextlib.nullcontext()
    name, value = PARTS[part]
    return mock.patch(f"paretoshop.search.{name}", value)
