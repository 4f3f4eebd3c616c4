"""The dispatching rule: of the apparent-tardiness-cost kind, in logarithms and with its terms left open."""

from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Floats, Ints
from paretoshop.model.shop import Shop
from paretoshop.model.tables import MAX_WORKLOAD, OF_JOB_ENDS, TOTAL_FLOW_TIME, TOTAL_SETUP, TOTAL_WORKLOAD
from paretoshop.search.dispatching.dispatcher import Rule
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


# As powers of two.
FIRST_GUESS = np.array(Traits(5.2, -3.0, -0.7, 0.0, 2.5, -0.2, -3.0, -1.5))
VARIATION = np.array(Traits(1.0, 1.5, 1.0, 1.0, 1.2, 0.7, 1.5, 1.2))
THRIFT = 8.0  # what `setup` or `slowness` gains if the goal is all about it
# Work that leads up to a pin gains nothing by being early, and outranks all other work once it is urgent.
WORTH_BEFORE_PIN, LEAD_BEFORE_PIN = 3.0, 3.0


class Policy(NamedTuple):
    """A rule, with what it makes of each operation."""

    rule: Rule
    priorities: Floats
    urgent_from: Floats

    def of(self, operations: Ints) -> "Policy":
        return Policy(self.rule, self.priorities[operations], self.urgent_from[operations])


class Rules:
    """The rules for one shop. `exponents` are the traits that have been fitted to it so far."""

    def __init__(self, shop: Shop) -> None:
        jobs = shop.tables.jobs
        self.shop = shop
        self.exponents = FIRST_GUESS
        self.keeps_blocks_whole = False
        self._work_left = np.maximum(1, shop.shortest + shop.time_after()) / shop.typical_duration
        self._leads_to_pin = np.isfinite(shop.latest_starts)
        # A part is as urgent as the most urgent job that waits for it.
        dues = shop.least_downstream(jobs["due"][shop.job_of])
        weights = -shop.least_downstream(-np.where(np.isfinite(jobs["due"]), jobs["weight"], 0)[shop.job_of])
        self._dues = np.nan_to_num(dues, posinf=0)
        self._log_weights = np.log(np.maximum(weights, 1e-12)) - 30 * np.isinf(dues)

    def varied(self, rng: np.random.Generator, spread: float) -> Floats:
        return np.asarray(self.exponents + spread * VARIATION * rng.normal(size=len(VARIATION)))

    def policy(self, goal: Goal, exponents: Floats) -> Policy:
        shop, typical, terms = self.shop, self.shop.typical_duration, goal.cost_function
        traits = Traits(*(2 ** np.clip(exponents, -12, 12)).tolist())
        worth, urgent_from = -traits.short_step * np.log1p(shop.shortest / typical), np.zeros(shop.size)
        if goal.focus == TOTAL_FLOW_TIME:
            worth += np.log(np.maximum(shop.tables.jobs["weight"], 1e-12))[shop.job_of]
            worth -= (1 + traits.work_left) * np.log(self._work_left)
        elif (terms["weight"] + terms["penalty"])[OF_JOB_ENDS].any():
            worth += self._log_weights - traits.work_left * np.log(self._work_left)
            urgent_from = self._dues - traits.lead_time * typical * self._work_left
        else:
            worth += traits.work_left * self._work_left
        if (bound := self._leads_to_pin).any():
            worth[bound] = np.median(worth) + WORTH_BEFORE_PIN
            urgent_from[bound] = shop.latest_starts[bound] - LEAD_BEFORE_PIN * typical
        thrift = THRIFT * np.minimum(1, terms["weight"] / shop.natural_weights) ** 2
        setup = traits.setup + thrift[TOTAL_SETUP]
        slowness = traits.slowness + thrift[TOTAL_WORKLOAD] + thrift[MAX_WORKLOAD] / 4
        rule = Rule(traits.eagerness, setup, slowness, traits.hurry_within * typical, self.keeps_blocks_whole)
        return Policy(rule, -traits.worth * typical * worth, urgent_from)
