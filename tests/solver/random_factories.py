"""Seeded small shops with the features of version 3, each by the toss of a coin, on top of those of `random_plants`."""

import copy
import random
from collections import Counter

from tests.solver.random_plants import duration_of, random_plant, random_windows, steps_of
from tests.solver.random_shops import FAMILIES


def random_factory(seed, most_jobs=3, most_steps=3):
    """Whole hours. Sizes, deadlines and who consumes what are drawn blindly, so some requests cannot hold."""
    request = random_plant(seed, most_jobs, most_steps) | {"request_id": f"factory-{seed}", "schema_version": 3}
    rng = random.Random(request["request_id"])
    instance = request["instance"]
    for add in (_supplier, _oven, _travel, _handovers, _setters, _other_workers, _materials, _cycles, _deadlines):
        if rng.random() < 0.5:
            add(rng, instance)
    if rng.random() < 0.4:
        _earliness(rng, request)
    _even_out_shares(instance)
    return with_enough_material(request)


def _supplier(rng, instance):
    machine = rng.choice(instance["machines"])
    machine["unlimited"] = True
    machine.pop("setups", None)
    machine.pop("setup_table", None)


def _limited_machines(instance):
    return [machine for machine in instance["machines"] if not machine.get("unlimited")]


def _oven(rng, instance):
    """Most of its work gets one family, or few batches could form."""
    for oven in _limited_machines(instance)[: rng.choice([1, 1, 1, 2])]:
        oven["batch_capacity"] = rng.choice([2, 3, 4, 6])
        family = rng.choice([None, *FAMILIES])
        for step in steps_of(instance):
            if any(option["machine"] == oven["id"] for option in step["options"]) and rng.random() < 0.7:
                step.pop("family", None)
                step |= {"family": family} if family else {}
    for job in instance["jobs"]:
        for step in job["operations"]:
            if rng.random() < 0.4:
                step["size"] = rng.choice([0, 1, 1, 2, 2, 3])
            if rng.random() < 0.2:
                step["size_per_unit"] = 1 / job.get("quantity", 1)


def _travel(rng, instance):
    for machine in instance["machines"]:
        if rng.random() < 0.5:
            machine["location"] = rng.choice(["hall", "yard"])
    sides = [None, *dict.fromkeys(machine.get("location", machine["id"]) for machine in instance["machines"])]
    pairs = [{"from": source, "to": target} for source in sides for target in sides if rng.random() < 0.35]
    instance["travel"] = [
        {key: side for key, side in pair.items() if side} | {"duration": rng.randint(0, 4)} for pair in pairs
    ]
    for step in steps_of(instance):
        if "max_wait_after" in step:
            step["max_wait_after"] += rng.choice([0, 2, 4, 4])


def _handovers(rng, instance):
    """Two people take turns, which may overlap or leave a gap. Those who are there already may hand over too."""
    length = rng.randint(3, 8)
    for name, first in (("early", length), ("late", 0)):
        starts = range(first, 6 * length, 2 * length)
        away = [{"start": start, "end": start + length + rng.choice([-1, 0, 0, 0, 1])} for start in starts]
        instance.setdefault("resources", []).append({"id": name, "unavailable": away})
        if "calendars" in instance and rng.random() < 0.3:
            instance["resources"][-1]["calendar"] = rng.choice(instance["calendars"])["id"]
    for step in steps_of(instance):
        for holder in (step, *step["options"]):
            for need in holder.get("needs", []):
                if "any_of" in need and "first" not in need and rng.random() < 0.6:
                    need["handover"] = True
        if rng.random() < 0.4:
            holder = rng.choice([step, step, *step["options"]])
            holder.setdefault("needs", []).append({"any_of": rng.sample(["early", "late"], 2), "handover": True})


def _new_person(rng, instance, name):
    person = {"id": name, "unavailable": random_windows(rng, 3, 7)}
    instance.setdefault("resources", []).append(person)
    return person


def _setters(rng, instance):
    _new_person(rng, instance, "setter")
    for machine in _limited_machines(instance):
        if rng.random() < 0.3:
            continue
        if not machine.get("setups") and "setup_table" not in machine:
            machine["setups"] = [{"duration": rng.randint(1, 4)}]
        people = rng.sample(instance["resources"], min(rng.choice([1, 2, 2]), len(instance["resources"])))
        if rng.random() < 0.5:
            machine["setup_needs"] = [{"any_of": [one["id"] for one in people]}]
        else:
            amounts = {one["id"]: rng.randint(1, one.get("capacity", 1)) for one in people}
            machine["setup_needs"] = [{"resource": name, "amount": amount} for name, amount in amounts.items()]


def _other_workers(rng, instance):
    """A machine is listed again, for a worker who takes another time."""
    people = [_new_person(rng, instance, name) for name in ("quick", "slow")]
    for step in steps_of(instance):
        machine = rng.choice(step["options"])["machine"]
        for person in rng.sample(people, rng.choice([0, 0, 1, 1, 2])):
            option = {"machine": machine, "duration": rng.randint(1, 7), "needs": [{"resource": person["id"]}]}
            step["options"].insert(rng.randint(0, len(step["options"])), option)


def _materials(rng, instance):
    instance["materials"] = [{"id": name} for name in ["bar", "blank"][: rng.randint(1, 2)]]
    for material in instance["materials"]:
        if rng.random() < 0.6:
            material["stock"] = rng.randint(0, 4)
        if rng.random() < 0.6:
            times = [rng.randint(-2, 30) for _ in range(rng.randint(1, 3))]
            material["receipts"] = [{"at": at, "quantity": rng.randint(0, 4)} for at in times]
        for step in steps_of(instance):
            for field, share in (("consumes", 0.4), ("produces", 0.2)):
                if rng.random() < share:
                    parts = rng.choice([["quantity"]] * 3 + [["quantity_per_unit"], ["quantity", "quantity_per_unit"]])
                    amounts = {part: rng.choice([0.5, 1, 1, 2]) for part in parts}
                    step.setdefault(field, []).append({"material": material["id"], **amounts})


def amount_of(job, entry, name):
    """A size or a quantity of material."""
    return entry.get(name, 0) + entry.get(f"{name}_per_unit", 0) * job.get("quantity", 1)


def with_enough_material(request):
    """A copy with one more receipt for each material whose total falls short, of exactly what is missing."""
    request = copy.deepcopy(request)
    missing = Counter()
    for job in request["instance"]["jobs"]:
        for step in job["operations"]:
            for field, sign in (("consumes", 1), ("produces", -1)):
                for use in step.get(field, []):
                    missing[use["material"]] += sign * amount_of(job, use, "quantity")
    for material in request["instance"].get("materials", []):
        bought = material.get("stock", 0) + sum(receipt["quantity"] for receipt in material.get("receipts", []))
        if (rest := round(missing[material["id"]] - bought, 6)) > 0:
            material.setdefault("receipts", []).append({"at": request["seed"] % 20, "quantity": rest})
    return request


def _cycles(rng, instance):
    for job in instance["jobs"]:
        for step in job["operations"]:
            for option in step["options"]:
                if rng.random() < 0.3:
                    option["units_per_cycle"] = rng.choice([0.75, 2, 3, 5])
                    option["duration_per_unit"] = rng.randint(1, 2)
                    option["duration"] = rng.randint(0, 3)


def _deadlines(rng, instance):
    for job in instance["jobs"]:
        if rng.random() < 0.5:
            work = sum(max(duration_of(job, option) for option in step["options"]) for step in job["operations"])
            job["deadline"] = job.get("release", 0) + work + rng.choice([2, 6, 12, 24, 48, 72])


def _earliness(rng, request):
    request["objectives"].insert(rng.randint(0, 1), "total_earliness")
    for job in request["instance"]["jobs"]:
        if "due" in job:
            job["due"] += rng.choice([0, 10, 20, 30])
        if rng.random() < 0.5:
            job["earliness_weight"] = rng.choice([0, 2, 3])


def _even_out_shares(instance):
    """Raises durations until each share that is sent ahead takes whole hours, whichever batch it is in."""
    ovens = {machine["id"] for machine in instance["machines"] if "batch_capacity" in machine}
    sending = [step for step in steps_of(instance) if step.get("send_ahead", 1) < 1]
    sending_ovens = ovens & {option["machine"] for step in sending for option in step["options"]}
    for job in instance["jobs"]:
        for step in job["operations"]:
            own = step.get("send_ahead", 1).as_integer_ratio()[1]
            for option in step["options"]:
                if rest := -duration_of(job, option) % (4 if option["machine"] in sending_ovens else own):
                    option["duration"] = option.get("duration", 0) + rest
