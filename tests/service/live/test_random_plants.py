"""Seeded days in plants with every feature. Each plan is judged by what the events alone say."""

import random
from collections import defaultdict

import pytest

from tests.sampling import sample
from tests.service.live.day import Day, places

MACHINES, CAPACITIES = ["a", "b", "c"], {"crew": 2, "red": 1, "blue": 1}
SEEDS = sample(5)


def plant(rng):
    weekly = [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": rng.choice(["18:00", "02:00"])}]
    machines = [{"id": name, "calendar": rng.choice([None, "days"]), "setup_table": "t"} for name in MACHINES]
    return Day(
        *machines,
        evaluations=200,
        clock={"origin": "2026-03-26T00:00:00+01:00", "unit": "hour", "timezone": "Europe/Berlin"},
        calendars=[{"id": "days", "weekly": weekly}],
        resources=[{"id": n, "capacity": c, "calendar": rng.choice([None, "days"])} for n, c in CAPACITIES.items()],
        setup_tables=[{"id": "t", "setups": [{"duration": rng.choice([0, 1])}]}],
        freeze=rng.choice([0, 4]),
    )


def random_step(rng, place):
    need = rng.choice([{"resource": "crew", "amount": rng.randint(1, 2)}, {"any_of": ["red", "blue"]}])
    optional = {
        "needs": [need | rng.choice([{}, {"first": 1}])],
        "after": [f"o{other}" for other in range(place) if rng.random() < 0.6],
        "send_ahead": 0.5,
        "max_wait_after": rng.choice([1, 4]),
        "lag_after": 1,
        "resumable": True,
        "family": rng.choice("xy"),
    }
    options = [{"machine": name, "duration": rng.choice([0, 2, 3, 5, 14])} for name in rng.sample(MACHINES, 2)]
    return {"id": f"o{place}", "options": options} | {k: v for k, v in optional.items() if rng.random() < 0.4}


def happen(rng, day, at, orders):
    name = rng.choice([*orders, None, None] if len(orders) < 6 else [*orders])
    if name is None:
        steps = [random_step(rng, place) for place in range(rng.randint(1, 4))]
        awaited = [other for other in orders if rng.random() < 0.2]
        orders[name := f"J{len(orders)}"] = {"steps": steps, "waits_for": awaited}
        day.order(at, name, *steps, waits_for=awaited, due=at + 20)
        return
    step, resource = rng.choice(orders[name]["steps"]), rng.choice([*CAPACITIES])
    work, machine = {"order_id": name, "operation": step["id"]}, rng.choice(step["options"])["machine"]
    until = rng.choice([None, at + 3, at + 9])
    kind, fields = rng.choice(
        [
            *[("operation_started", work | {"machine": machine})] * 3,
            *[("operation_completed", work)] * 2,
            ("operation_progress", work | {"remaining": rng.choice([0, 2])}),
            ("operation_pinned", work | {"machine": machine, "start": at + rng.randint(0, 30)}),
            ("operation_unpinned", work),
            ("resource_down", {"resource": resource, "until": until, "amount": rng.choice([None, 1])}),
            ("resource_up", {"resource": resource}),
            ("machine_down", {"machine": machine, "until": at + 5}),
        ]
    )
    day.event(kind, at, **fields)


def judge(plan, orders, open_orders):
    rows, running = places(plan), {f"{one['job']}/{one['operation']}" for one in plan["running"]}
    accounted = [one["order_id"] for one in plan["orders"] + plan["unscheduled"]]
    assert sorted(accounted) == sorted(open_orders)
    holds = defaultdict(list)
    for row in plan["chosen"]["operations"]:
        order, name = orders[row["job"]], f"{row['job']}/{row['operation']}"
        place = int(row["operation"][1:])
        step = order["steps"][place]
        for need, resource in zip(step.get("needs", ()), row.get("resources", ()), strict=False):
            end = min(row["end"], row["start"] + need.get("first", row["end"]))
            holds[resource].append((row["start"], end, need.get("amount", 1), name not in running))
        if name in running:
            continue
        assert row["start"] >= plan["now"]
        for before in step.get("after", [f"o{place - 1}"] * (place > 0)):
            if other := rows.get(f"{row['job']}/{before}"):
                sends_ahead = "send_ahead" in order["steps"][int(before[1:])]
                assert row["end" if sends_ahead else "start"] >= other[2]
        assert all(row["start"] >= end for key, (*_, end) in rows.items() if key.split("/")[0] in order["waits_for"])
    for resource, own in holds.items():
        for time in (start for start, _, _, is_planned in own if is_planned):
            assert sum(amount for start, end, amount, _ in own if start <= time < end) <= CAPACITIES[resource]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_plan_keeps_order_and_capacity_and_accounts_for_each_order(seed):
    rng, orders, at = random.Random(seed), {}, 0
    day = plant(rng)
    for _ in range(15):
        for _ in range(3):
            at += rng.choice([0, 0, 1, 3])
            happen(rng, day, max(0, at - rng.choice([0, 0, 2])), orders)
        judge(day.plan(), orders, day.state.facts.orders)
