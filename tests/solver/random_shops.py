"""Seeded small shops that mix every feature, as plain JSON values."""

import copy
import random
from datetime import datetime, timedelta, timezone

OBJECTIVES = ["makespan", "max_workload", "total_workload", "total_tardiness", "total_setup"]
FAMILIES = ["red", "green", "blue"]
UNIT_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}


def random_request(seed, most_jobs=4, most_steps=4):
    """Whole-numbered times. Pins are drawn blindly, so some requests cannot hold."""
    rng = random.Random(seed)
    names = [f"m{number}" for number in range(rng.randint(1, 4))]
    machines = [_machine(rng, name) for name in names]
    pin_share = rng.choice([0, 0.1, 0.2])
    jobs = [_job(rng, f"j{number}", names, most_steps, pin_share) for number in range(rng.randint(2, most_jobs))]
    request = {"request_id": f"random-{seed}", "instance": {"machines": machines, "jobs": jobs}, "seed": seed}
    request["objectives"] = rng.sample(OBJECTIVES, rng.randint(1, 5))
    if rng.random() < 0.3:
        rows = [
            {
                "job": job["id"],
                "operation": step["id"],
                "machine": rng.choice(names),
                "start": 8 * at + rng.randint(0, 20),
            }
            for job in jobs
            for at, step in enumerate(job["operations"])
            if rng.random() < 0.8
        ]
        request["baseline"] = {"operations": rows, "tolerance": rng.choice([0, 0, 2])}
        request["objectives"].insert(rng.randint(0, 1), "disruption")
    return request


def _machine(rng, name):
    machine = {"id": name}
    if rng.random() < 0.6:
        starts = [rng.randint(-2, 45) for _ in range(rng.randint(1, 4))]
        machine["unavailable"] = [{"start": start, "end": start + rng.randint(0, 7)} for start in starts]
    if rng.random() < 0.6:
        pairs = [(a, b) for a in FAMILIES for b in FAMILIES if rng.random() < (0.85 if a != b else 0.1)]
        machine["setups"] = [{"from": a, "to": b, "duration": rng.randint(0, 7)} for a, b in pairs]
        if rng.random() < 0.5:
            machine["initial_family"] = rng.choice(FAMILIES)
    return machine


def _job(rng, name, machines, most_steps, pin_share):
    job = {"id": name, "operations": []}
    for at in range(rng.randint(1, most_steps)):
        eligible = rng.sample(machines, rng.randint(1, min(3, len(machines))))
        options = [{"machine": m, "duration": 0 if rng.random() < 0.07 else rng.randint(1, 9)} for m in eligible]
        step = {"id": f"o{at}", "options": options}
        if rng.random() < 0.85:
            step["family"] = rng.choice(FAMILIES)
        if rng.random() < 0.25:
            step["lag_after"] = rng.randint(1, 5)
        if rng.random() < 0.35:
            step["resumable"] = True
        if rng.random() < pin_share:
            step["pinned"] = {"machine": rng.choice(eligible), "start": 11 * at + rng.randint(0, 25)}
        job["operations"].append(step)
    if rng.random() < 0.5:
        job["release"] = rng.randint(-2, 10)
    if rng.random() < 0.8:
        job["due"], job["weight"] = rng.randint(-3, 30), rng.choice([0, 1, 1, 2, 5])
    return job


def retimed(request, point, span):
    """A copy with `point` applied to every point in time, and `span` to every duration."""
    request = copy.deepcopy(request)

    def visit(node):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            if key in ("start", "end", "release", "due"):
                node[key] = point(value)
            elif key in ("duration", "lag_after", "tolerance"):
                node[key] = span(value)
            elif isinstance(value, dict | list):
                visit(value)

    visit(request)
    return request


def disguised(request, seed):
    """The same kind of shop with decimals, in epoch milliseconds, or on a clock with mixed UTC offsets."""
    rng = random.Random(seed)
    way = rng.choice(["decimals", "finer", "epoch", "clock", "clock"])
    if way == "decimals":
        factor = rng.choice([0.001, 0.125, 0.7, 33.333])
        return retimed(request, lambda time: time * factor, lambda time: time * factor)
    if way == "finer":
        return retimed(request, lambda time: time, lambda time: time * 0.99973)
    if way == "epoch":
        request = copy.deepcopy(request)
        for job in request["instance"]["jobs"]:
            job.setdefault("release", 0)
        return retimed(request, lambda time: 1_790_000_000_000 + 60_000 * time, lambda time: 60_000 * time)
    unit, origin = rng.choice(list(UNIT_SECONDS)), datetime.fromisoformat("2026-03-28T22:00:00+01:00")

    def stamp(time):
        moment = origin + timedelta(seconds=UNIT_SECONDS[unit] * time + (0 if unit == "second" else 20 * (time % 3)))
        return moment.astimezone(timezone(timedelta(minutes=rng.choice([0, 60, 120, -210])))).isoformat()

    request = retimed(request, stamp, lambda time: time)
    request["instance"]["clock"] = {"origin": origin.isoformat(), "unit": unit}
    return request
