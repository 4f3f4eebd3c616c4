"""Valid schedules are changed at random, and the verifier must judge each as ../shared/check_result.py does."""

import copy
import random
from collections import Counter

import msgspec

from paretoshop.readers import request_from
from paretoshop.verify.reading import Reading
from paretoshop.verify.verifier import Verification
from paretoshop_schemas import ScheduledOperation
from tests.shared import independent_checker, shared_file
from tests.solver.verify.test_factory_rules import REQUEST, rows_with

SHIFTS = [-3, -1, -0.5, 0.5, 1, 2, 7]


def move(rng, row, *_):
    shift = rng.choice(SHIFTS)
    for holder, key in times_in(row):
        holder[key] += shift


def move_one_time(rng, row, *_):
    holder, key = rng.choice(times_in(row))
    holder[key] += rng.choice(SHIFTS)


def times_in(row):
    spans = [row, row["changeover"]] if "changeover" in row else [row]
    handovers = [(handover, "at") for handover in row.get("handovers", [])]
    return [(span, key) for span in spans for key in ("start", "end")] + handovers


def join_another(rng, row, rows, _):
    other = rng.choice([one for one in rows if one["machine"] == row["machine"]])
    row["start"] = other["start"]
    row["end"] = other["end"]


def change_machine(rng, row, _, instance):
    row["machine"] = rng.choice(instance["machines"])["id"]


def change_option(rng, row, *_):
    row["option"] = rng.randint(-1, 2)


def change_person(rng, row, _, instance):
    places = [(handover, "resource") for handover in row.get("handovers", [])]
    for names in (row.get("resources", []), row.get("changeover", {}).get("resources", [])):
        places += [(names, at) for at in range(len(names))]
    if places:
        holder, key = rng.choice(places)
        holder[key] = rng.choice(instance["resources"])["id"]


def add_handover(rng, row, _, instance):
    if "resources" in row:
        handover = {"need": rng.randrange(len(row["resources"])), "at": row["start"] + rng.randint(0, 4)}
        row.setdefault("handovers", []).append(handover | {"resource": rng.choice(instance["resources"])["id"]})


def drop_a_field(rng, row, *_):
    row.pop(rng.choice(["option", "handovers", "changeover", "resources"]), None)


CHANGES = [
    move,
    move,
    move_one_time,
    join_another,
    change_machine,
    change_option,
    change_person,
    add_handover,
    drop_a_field,
]


def verdicts(request, valid_rows, count):
    """How many of the changed schedules are valid, and how many are not. The objectives must agree too."""
    shared_file("check_result.py")
    reading = Reading(request_from(request, "")[0])
    request = {name: value for name, value in request.items() if name != "objectives"}
    rng = random.Random(request["request_id"])
    outcomes = Counter()
    while outcomes.total() < count:
        rows = copy.deepcopy(valid_rows)
        for change in rng.choices(CHANGES, k=rng.choice([1, 1, 2])):
            change(rng, rng.choice(rows), rows, request["instance"])
        if rows == valid_rows:
            continue
        ours = Verification(reading, msgspec.convert(rows, list[ScheduledOperation]))
        chosen = {"operations": rows, "objectives": {} if ours.faults else ours.objectives}
        result = {"request_id": request["request_id"], "status": "ok", "chosen": chosen, "alternatives": []}
        theirs = independent_checker()(request, result)
        assert bool(ours.faults) == bool(theirs), (request["request_id"], ours.faults, theirs)
        outcomes["invalid" if theirs else "valid"] += 1
    return outcomes


def test_they_agree_on_a_shop_with_every_rule():
    outcomes = verdicts(REQUEST, rows_with(), 500)

    assert min(outcomes["valid"], outcomes["invalid"]) > 25, "too few of one kind to compare"
