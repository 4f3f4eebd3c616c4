"""What machine time is worth, and what each job will still cost at those prices.

This is a Lagrangian relaxation, like that of the lower bound. It is made to predict, not to be sound: it allows each
operation time for changeovers and queues, and it interpolates. Times are in *buckets* of working time.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Floats, Ints, Table, signed, table, unsigned
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline, kernel
from paretoshop.model.shop import Shop
from paretoshop.model.tables import Tables

BUCKETS = 64
FIRST_PRICE, FIRST_STEP, LAST_STEP = 0.25, 0.17, 0.005  # in what a machine's share of the jobs costs when late
SMOOTHING = 3  # Buckets that are nearer than this share their demand.


class Choice:
    """The cheapest way to go on, for an operation that is ready at a bucket's start."""

    bucket: int
    option: int


class EndCost:
    """What a step of a job's end costs."""

    always: float
    when_late: float


@bundle
class Outlook(NamedTuple):
    end_costs: Table[EndCost]
    moments: Floats  # when each bucket begins, on the shop's own clock
    releases: Floats
    bills: Floats  # by machine and bucket: the price of all its time until then
    costs: Floats  # by operation and bucket: the least that the rest of its job costs, with the machine time
    choices: Table[Choice]  # by operation and bucket
    demands: Floats  # by machine and bucket
    per_step: float  # buckets


class MachinePrices:
    """Finds the prices. The buckets begin at `edges`, and `capacities` says for what share of them machines work."""

    def __init__(
        self, shop: Shop, end_costs: Table[EndCost], edges: Ints, per_step: float, releases: Floats, capacities: Floats
    ) -> None:
        self._tables, self._capacities, machines = shop.tables, capacities, len(capacities)
        self.outlook = Outlook(
            end_costs,
            np.append(edges, 2 * edges[-1] - edges[-2]).astype(np.float64)[None],
            releases,
            np.zeros((machines, BUCKETS + 2)),
            np.zeros((shop.size, BUCKETS + 2)),
            table(Choice, shop.size * (BUCKETS + 1)),
            np.zeros((machines, BUCKETS)),
            per_step,
        )
        self._unit = float((end_costs["always"] + end_costs["when_late"]).sum()) / machines / per_step
        nearness = np.maximum(0, SMOOTHING - np.abs(np.subtract.outer(np.arange(BUCKETS), np.arange(BUCKETS))))
        self._blur = nearness / nearness.sum(axis=0)

    def settle(self, allowance: float, wait: float, rounds: int) -> Iterator[None]:
        """Subgradient steps: prices rise where the jobs want more than there is. Yields after each round."""
        falling = np.maximum(0, 1 - 1.5 * np.arange(BUCKETS) / BUCKETS)
        prices = np.tile(FIRST_PRICE * self._unit * falling, (len(self._capacities), 1))
        trend = np.zeros(prices.shape)
        for step in np.geomspace(FIRST_STEP, LAST_STEP, rounds):
            self.outlook.bills[:, 1:-1] = np.cumsum(prices, axis=1)
            self.outlook.bills[:, -1], self.outlook.demands[:] = self.outlook.bills[:, -2], 0
            _plan_jobs(self._tables, self.outlook, allowance, wait)
            trend = (trend + (self.outlook.demands - self._capacities) @ self._blur) / 2
            prices = np.maximum(0, prices + step * self._unit * np.minimum(2, trend))
            yield


@inline
def value_at(values: Floats, row: int, time: float) -> float:
    place = min(time, BUCKETS)
    bucket = unsigned(place)
    return float(values[row, bucket] + (place - bucket) * (values[row, bucket + unsigned(1)] - values[row, bucket]))


@inline
def end_cost(tables: Tables, outlook: Outlook, job: int, end: float) -> float:
    row, per_step = tables.jobs[job], outlook.end_costs[job]
    return per_step.always * (end - row.release) + per_step.when_late * max(0.0, end - row.due)


@inline
def _price_operation(tables: Tables, outlook: Outlook, operation: int, allowance: float, wait: float) -> None:
    row, costs = tables.operations[operation], outlook.costs
    gap = wait + tables.operations[row.job_next].job_gap * outlook.per_step
    least, best_bucket, best_option = math.inf, 0, 0
    for bucket in range(BUCKETS, -1, -1):
        for option in range(signed(row.first_option), signed(row.end_option)):
            machine, end = tables.options[option].machine, bucket + tables.options[option].duration * outlook.per_step
            cost = value_at(outlook.bills, machine, end + allowance) - outlook.bills[machine, bucket]
            if row.ends_job:
                cost += end_cost(tables, outlook, row.job, value_at(outlook.moments, 0, end))
            else:
                cost += value_at(costs, row.job_next, end + gap)
            if cost <= least:
                least, best_bucket, best_option = cost, bucket, option
        choice = outlook.choices[operation * (BUCKETS + 1) + bucket]
        costs[operation, bucket], choice.bucket, choice.option = least, best_bucket, best_option


@kernel
def _plan_jobs(tables: Tables, outlook: Outlook, allowance: float, wait: float) -> None:
    """Each job takes its cheapest machines and times, whatever the others do."""
    for job in range(len(tables.jobs)):
        first, last, time = signed(tables.jobs[job].first), signed(tables.jobs[job].last), outlook.releases[job]
        for operation in range(last, first - 1, -1):
            _price_operation(tables, outlook, operation, allowance, wait)
        for operation in range(first, last + 1):
            choice = outlook.choices[operation * (BUCKETS + 1) + signed(min(time + 0.5, BUCKETS))]
            option = tables.options[choice.option]
            end = choice.bucket + option.duration * outlook.per_step
            for bucket in range(choice.bucket, signed(min(end + allowance + 1, BUCKETS))):
                outlook.demands[option.machine, bucket] += min(1.0, end + allowance - bucket)
            time = end + wait + tables.operations[operation + 1].job_gap * outlook.per_step
