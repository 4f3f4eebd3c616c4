"""The dispatching rule: of the apparent-tardiness-cost kind, in logarithms and with its terms left open."""

from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Floats, Ints
from paretoshop.model.shop import Shop
from paretoshop.model.tables import (
    MAX_WORKLOAD,
    NEVER,
    OF_JOB_ENDS,
    TOTAL_EARLINESS,
    TOTAL_FLOW_TIME,
    TOTAL_SETUP,
    TOTAL_WORKLOAD,
)
from paretoshop.search.dispatching.pegging import allotted_from, pegged_dues
from paretoshop.search.dispatching.state import Rule
from paretoshop.search.goals import Goal


class Traits(NamedTuple):
    """The open terms. Times are in typical durations, and the first four are those of a `Rule`."""

    eagerness: float
    setup: float
    slowness: float
    hurry_within: float
    worth: float  # how much sooner a job is wanted that is worth e times as much
    lead_time: float  # how many times its remaining work a job is expected to need
    short_step: float  # favours a short operation
    work_left: float  # favours little of it against tardiness, and much of it otherwise
    patience: float  # as in a `Rule`
    caution: float  # how many times that lead time is allowed before a deadline


# As powers of two.
FIRST_GUESS = np.array(Traits(5.2, -3.0, -0.7, 0.0, 2.5, -0.2, -3.0, -1.5, -2.5, 1.0))
VARIATION = np.array(Traits(1.0, 1.5, 1.0, 1.0, 1.2, 0.7, 1.5, 1.2, 1.2, 0.7))
THRIFT = 8.0  # what `setup` or `slowness` gains if the goal is all about it
# Work that leads up to a pin gains nothing by being early, and outranks all other work once it is urgent.
WORTH_BEFORE_PIN, LEAD_BEFORE_PIN = 3.0, 3.0
DEADLINE_WEIGHT = 10.0  # A deadline counts as a due date that weighs so many times the heaviest job.


class Policy(NamedTuple):
    """A rule, with what it makes of each operation."""

    rule: Rule
    priorities: Floats
    urgent_from: Floats
    not_before: Ints  # so that it leaves the stock to more urgent work

    def of(self, operations: Ints) -> "Policy":
        return Policy(self.rule, self.priorities[operations], self.urgent_from[operations], self.not_before[operations])


class Rules:
    """The rules for one shop. `exponents` are the traits that have been fitted to it so far."""

    def __init__(self, shop: Shop) -> None:
        jobs = shop.tables.jobs
        self.shop = shop
        self.exponents = FIRST_GUESS
        self.keeps_blocks_whole = False
        self._work_left = np.maximum(1, shop.shortest + shop.time_after()) / shop.typical_duration
        self._leads_to_pin = np.isfinite(shop.latest_starts_for_pins)
        lasts = shop.tables.operations[jobs["last"]]
        has_deadline = lasts["is_milestone"] & (lasts["latest_start"] < NEVER)
        dues = np.minimum(jobs["due"], np.where(has_deadline, lasts["latest_start"], np.inf))
        weights = np.where(has_deadline, DEADLINE_WEIGHT * max(1, jobs["weight"].max()), jobs["weight"])
        dues, weights = pegged_dues(shop, dues[shop.job_of], (weights * np.isfinite(dues))[shop.job_of])
        self._has_due = np.isfinite(dues)
        self._dues = np.nan_to_num(dues, posinf=0)
        self._log_weights = np.log(np.maximum(weights, 1e-12)) - 30 * np.isinf(dues)

    def varied(self, rng: np.random.Generator, spread: float) -> Floats:
        return np.asarray(self.exponents + spread * VARIATION * rng.normal(size=len(VARIATION)))

    def policy(self, goal: Goal, exponents: Floats) -> Policy:
        shop, typical, terms = self.shop, self.shop.typical_duration, goal.cost_function
        traits = Traits(*(2 ** np.clip(exponents, -12, 12)).tolist())
        worth, urgent_from = -traits.short_step * np.log1p(shop.shortest / typical), np.zeros(shop.size)
        needed_at = shop.latest_starts
        if goal.focus == TOTAL_FLOW_TIME:
            worth += np.log(np.maximum(shop.tables.jobs["weight"], 1e-12))[shop.job_of]
            worth -= (1 + traits.work_left) * np.log(self._work_left)
        elif (terms["weight"] + terms["penalty"])[OF_JOB_ENDS].any():
            worth += self._log_weights - traits.work_left * np.log(self._work_left)
            lead_times = traits.lead_time * np.where(np.isfinite(shop.latest_starts), traits.caution, 1)
            urgent_from = self._dues - lead_times * typical * self._work_left
            needed_at = np.where(self._has_due, urgent_from, np.inf)
        else:
            worth += traits.work_left * self._work_left
        if (bound := self._leads_to_pin).any():
            worth[bound] = np.median(worth) + WORTH_BEFORE_PIN
            urgent_from[bound] = shop.latest_starts_for_pins[bound] - LEAD_BEFORE_PIN * typical
        thrift = THRIFT * np.minimum(1, terms["weight"] / shop.natural_weights) ** 2
        setup = traits.setup + thrift[TOTAL_SETUP]
        slowness = traits.slowness + thrift[TOTAL_WORKLOAD] + thrift[MAX_WORKLOAD] / 4
        hurry_within = traits.hurry_within * typical
        is_punctual = bool(shop.tables.wanted[TOTAL_EARLINESS] and terms["weight"][TOTAL_EARLINESS])
        rule = Rule(
            traits.eagerness, setup, slowness, hurry_within, self.keeps_blocks_whole, traits.patience, is_punctual
        )
        priorities, not_before = -traits.worth * typical * worth, np.zeros(shop.size, np.int64)
        if len(shop.tables.flows) and np.isfinite(needed_at).any():
            not_before = allotted_from(shop, needed_at)
        return Policy(rule, priorities, urgent_from, not_before)
