"""Seeded days in shops with every feature of version 3, on which the floor mostly follows the plan.

Each plan passes the solver's verifier as it is written. Here the first is also judged as the answer to a request.
"""

import random

import msgspec
import pytest

from paretoshop.verify import claims
from paretoshop_schemas import InputError, Schedule, decode_request
from tests.sampling import sample
from tests.service.live.day import Day
from tests.solver.random_factories import random_factory

SEEDS = sample(12)


def opened(request, freeze):
    instance = dict(request["instance"])
    machines, jobs = instance.pop("machines"), instance.pop("jobs")
    day = Day(*machines, evaluations=300, freeze=freeze, **instance)
    for job in jobs:
        day.event("order_placed", 0, order=job)
    return day


def usable_factory(seed):
    """With no pins, and no receipt that is dated before the day."""
    request = random_factory(seed, most_jobs=4)
    for job in request["instance"]["jobs"]:
        for step in job["operations"]:
            step.pop("pinned", None)
    for material in request["instance"].get("materials", ()):
        for receipt in material.get("receipts", ()):
            receipt["at"] = max(0, receipt["at"])
    request.pop("baseline", None)
    return request | {"objectives": ["makespan"]}


def follow(day, plan, rng):
    """Reports what the plan has next, and at times a breakdown."""
    running = {(one["job"], one["operation"]) for one in plan["running"]}
    due = [
        (row["end"], 0, row) if (row["job"], row["operation"]) in running else (row["start"], 1, row)
        for row in plan["chosen"]["operations"]
    ]
    time, is_start, _ = min(due, key=lambda one: one[:2])
    for row in (row for *moment, row in due if moment == [time, is_start]):
        work = {"order_id": row["job"], "operation": row["operation"], "machine": row["machine"]}
        day.event("operation_started" if is_start else "operation_completed", time, **work)
    if rng.random() < 0.15:
        day.down(time + 1, rng.choice(due)[2]["machine"], until=time + 3)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_shop_is_planned_validly_from_its_first_order_to_its_last(seed):
    request, rng = usable_factory(seed), random.Random(seed)
    day = opened(request, rng.choice([0, 10]))
    plan = day.plan()
    if not (plan["unscheduled"] or plan.get("missed_deadlines")):
        try:
            decoded = decode_request(msgspec.json.encode(request))[0]
        except InputError as error:
            pytest.fail(f"the shop plans what a request is refused for: {error.message}")
        schedule = msgspec.convert(plan["chosen"] | {"objectives": {}}, Schedule)
        assert claims.check(decoded, {"plan": schedule})["plan"].faults == []
    for _ in range(100):
        accounted = [one["order_id"] for one in plan["orders"] + plan["unscheduled"]]
        assert sorted(accounted) == sorted(day.state.facts.orders)
        if not plan["chosen"]["operations"]:
            return
        follow(day, plan, rng)
        plan = day.plan()
    pytest.fail("the work never ends")
