"""Seeded small shops with the features of version 2, each by the toss of a coin, on top of those of `random_shops`."""

import copy
import math
import random

from tests.solver.random_shops import FAMILIES, OBJECTIVES, random_request

PLANT_OBJECTIVES = [*OBJECTIVES, "late_jobs", "max_tardiness", "total_flow_time"]
DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
TIMES = ("start", "end", "at", "release", "due", "deadline", "duration", "lag_after", "max_wait_after", "first")
# All but the last change their clocks within a day and a half.
CLOCKS = [
    {"origin": "2026-03-28T15:00:00+01:00", "timezone": "Europe/Berlin"},
    {"origin": "2026-10-24T06:00:00+02:00", "timezone": "Europe/Berlin"},
    {"origin": "2026-03-07T23:00:00+00:00", "timezone": "America/New_York"},
    {"origin": "2026-06-05T07:00:00+05:30"},
]


def random_plant(seed, most_jobs=3, most_steps=3):
    """Whole hours. Pins, needs and longest waits are drawn blindly, so some requests cannot hold."""
    request, rng = random_request(seed, most_jobs, most_steps), random.Random(f"plant-{seed}")
    request |= {"request_id": f"plant-{seed}", "schema_version": 2}
    instance = request["instance"]
    if rng.random() < 0.5:
        for step in steps_of(instance):
            step.pop("pinned", None)
    for add in (_resources, _calendars, _forks, _awaited_jobs, _longest_waits, _quantities, _transfers, _setup_rules):
        if rng.random() < 0.55:
            add(rng, instance)
    rng.shuffle(instance["jobs"])
    request["objectives"] = rng.sample(PLANT_OBJECTIVES, rng.randint(1, 4))
    if "baseline" in request:
        request["objectives"].insert(rng.randint(0, 1), "disruption")
    return request


def steps_of(instance):
    return [step for job in instance["jobs"] for step in job["operations"]]


def random_windows(rng, most, longest):
    starts = [rng.randint(-2, 50) for _ in range(rng.randint(0, most))]
    return [{"start": start, "end": start + rng.randint(1, longest)} for start in starts]


def _resources(rng, instance):
    resources = [{"id": f"r{at}", "capacity": rng.choice([1, 1, 2, 3])} for at in range(rng.randint(1, 3))]
    instance["resources"] = resources
    for resource in resources:
        if rng.random() < 0.4:
            resource["unavailable"] = random_windows(rng, 3, 7)
    for step in steps_of(instance):
        unused = rng.sample(resources, len(resources))
        if rng.random() < 0.7:
            step["needs"] = [_need(rng, unused.pop(), resources) for _ in range(rng.randint(1, min(2, len(unused))))]
        for option in step["options"]:
            if unused and rng.random() < 0.2:
                option["needs"] = [_need(rng, rng.choice(unused), resources)]


def _need(rng, resource, resources):
    need, others = {"resource": resource["id"]}, [other for other in resources if other is not resource]
    if others and rng.random() < 0.35:
        need = {"any_of": rng.sample([resource["id"], rng.choice(others)["id"]], 2)}
    if rng.random() < 0.3:
        need["amount"] = rng.randint(1, resource["capacity"])
    if rng.random() < 0.3:
        need["first"] = rng.randint(1, 4)
    return need


def _calendars(rng, instance):
    instance["clock"] = {"unit": "hour", **rng.choice(CLOCKS)}
    instance["calendars"] = [
        {
            "id": f"c{at}",
            "weekly": [_shift(rng) for _ in range(rng.choice([0, 1, 1, 1, 2, 2]))],
            "closed": random_windows(rng, 1, 24),
            "overtime": random_windows(rng, 2, 12),
        }
        for at in range(rng.randint(1, 2))
    ]
    for calendar in instance["calendars"]:
        if not calendar["weekly"]:
            del calendar["weekly"]
    for owner in [*instance["machines"], *instance.get("resources", [])]:
        if rng.random() < 0.6:
            owner["calendar"] = rng.choice(instance["calendars"])["id"]


def _shift(rng):
    opens = rng.choice([0, 2, 6, 6, 8, 14, 18, 22])
    closes = (opens + rng.choice([8, 10, 12, 16, 18, 20, 24])) % 24 or rng.choice([0, 24])
    return {"days": rng.sample(DAYS, rng.randint(4, 7)), "from": f"{opens:02}:00", "to": f"{closes:02}:00"}


def _forks(rng, instance):
    for job in instance["jobs"]:
        steps, names = job["operations"], [step["id"] for step in job["operations"]]
        for at, step in enumerate(steps):
            if rng.random() < 0.7:
                step["after"] = rng.sample(names[:at], rng.randint(0, min(2, at)))
        if all("after" in step for step in steps):
            rng.shuffle(steps)


def _awaited_jobs(rng, instance):
    names = [job["id"] for job in instance["jobs"]]
    for at, job in enumerate(instance["jobs"][1:], 1):
        for waiter in (job, rng.choice(job["operations"])):
            if rng.random() < 0.35:
                waiter["waits_for"] = rng.sample(names[:at], rng.randint(1, min(2, at)))


def _longest_waits(rng, instance):
    for step in steps_of(instance):
        if rng.random() < 0.4:
            step["max_wait_after"] = step.get("lag_after", 0) + rng.choice([0, 0, 1, 3, 8])


def _quantities(rng, instance):
    for job in instance["jobs"]:
        job["quantity"] = quantity = rng.choice([1, 2, 4])
        for option in (option for step in job["operations"] for option in step["options"]):
            if rng.random() < 0.6:
                by_unit = rng.randint(0, option["duration"])
                option["duration"], option["duration_per_unit"] = option["duration"] - by_unit, by_unit / quantity
                if not option["duration"]:
                    del option["duration"]


def _transfers(rng, instance):
    """Durations are raised until the share that is sent ahead takes whole hours too."""
    for job in instance["jobs"]:
        for step in job["operations"]:
            if rng.random() < 0.45:
                step["send_ahead"], multiple = rng.choice([(0.5, 2), (0.5, 2), (0.25, 4), (0.75, 4), (1, 1)])
                for option in step["options"]:
                    option["duration"] = option.get("duration", 0) + -duration_of(job, option) % multiple


def duration_of(job, option):
    units = job.get("quantity", 1)
    if "units_per_cycle" in option:
        units = math.ceil(units / option["units_per_cycle"])
    return round(option.get("duration", 0) + option.get("duration_per_unit", 0) * units)


def _setup_rules(rng, instance):
    def entries(share):
        sides = [(a, b) for a in [None, *FAMILIES] for b in [None, *FAMILIES] if rng.random() < share]
        named = [{key: side for key, side in zip(("from", "to"), pair, strict=True) if side} for pair in sides]
        return [entry | {"duration": rng.randint(0, 6)} for entry in named]

    instance["setup_tables"] = [{"id": f"t{at}", "setups": entries(0.35)} for at in range(2)]
    for machine in instance["machines"]:
        if rng.random() < 0.6:
            machine["setup_table"] = rng.choice(instance["setup_tables"])["id"]
        if rng.random() < 0.6:
            machine["setups"] = entries(0.2)


def with_fractions(request, seed):
    """Times of two decimals, shifts that end at odd minutes, and shares that do not come out even."""
    request, rng = copy.deepcopy(request), random.Random(seed)
    factor = rng.choice([0.7, 0.25, 0.93])

    def visit(node):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            if isinstance(value, dict | list):
                visit(value)
            elif key in TIMES:
                node[key] = round(value * factor, 2)
            elif key == "quantity":
                node[key] = rng.choice([value, 1.37, 0.9])
            elif key == "send_ahead":
                node[key] = rng.choice([0.01, 0.3, 1 / 3, 0.9])
            elif key == "to" and value.endswith(":00") and value != "24:00":
                node[key] = f"{value[:3]}{rng.choice([17, 20, 30, 45])}"

    visit(request)
    return request


def pinned_like(request, schedule, seed):
    """A copy in which some operations are pinned where the schedule has them, so that it still has that schedule."""
    request, rng = copy.deepcopy(request), random.Random(seed)
    rows, share = {(row["job"], row["operation"]): row for row in schedule["operations"]}, rng.choice([0.2, 0.5, 1])
    for job in request["instance"]["jobs"]:
        for step in job["operations"]:
            if rng.random() < share:
                row = rows[job["id"], step["id"]]
                step["pinned"] = {"machine": row["machine"], "start": row.get("start_at", row["start"])}
    return request
