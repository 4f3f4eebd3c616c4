"""The oracle notices each kind of fault, when it is put into a plan that is right."""

import pytest

from tests.service.live.oracle import faults_of


def row(job, start, end, machine="m"):
    return {"job": job, "operation": "o", "machine": machine, "start": start, "end": end}


def order(name, family):
    options = [{"machine": "m", "duration": 4, "duration_per_unit": 0}]
    step = {"id": "o", "options": options, "family": family, "lag_after": 0, "resumable": False}
    placed = {"id": name, "quantity": 1, "due": 100, "operations": [step]}
    return {"type": "order_placed", "event_id": name, "at": 0, "order": placed}


MACHINE = {
    "id": "m",
    "initial_family": "blue",
    "unavailable": [{"start": 10, "end": 12}, {"start": 60, "end": 62}],
    "setups": [{"from": "red", "to": "blue", "duration": 5}, {"from": "blue", "to": "red", "duration": 5}],
}
EVENTS = [
    {"type": "shop_defined", "event_id": "shop", "at": 0, "machines": [MACHINE, MACHINE | {"id": "n"}]},
    *(order(name, family) for name, family in {"done": "red", "A": "blue", "B": "red", "R": None}.items()),
    {"type": "operation_completed", "at": 4, "order_id": "done", "operation": "o"},
    {"type": "operation_started", "at": 5, "order_id": "R", "operation": "o", "machine": "n"},
    {"type": "machine_down", "at": 6, "machine": "m", "until": 9},
]
# The first changeover works from 4 to 6, from 9 to 10 and from 12 to 14.
ROWS = {"R": row("R", 5, 9, "n"), "A": row("A", 14, 18), "B": row("B", 23, 27)}


def schedule(tardiness=0, **rows):
    return {"objectives": {"total_tardiness": tardiness}, "operations": list(filter(None, (ROWS | rows).values()))}


def faults(**fields):
    plan = {"now": 6, "chosen": schedule(), "alternatives": [], "unscheduled": [], "running": [ROWS["R"]]}
    return " ".join(faults_of(plan | fields, EVENTS))


def test_a_right_plan_has_no_fault():
    assert faults() == ""


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"A": row("A", 13, 17)}, "no time for the changeover"),
        ({"B": row("B", 22, 26)}, "no time for the changeover"),
        ({"B": row("B", 16, 20)}, "does two things"),
        ({"B": row("B", 0, 4)}, "too early"),
        ({"B": row("B", 23, 26)}, "does not get its time"),
        ({"B": row("B", 58, 64)}, "pauses"),
        ({"B": row("B", 23, 27, "n")}, "cannot run it"),
        ({"B": None}, "is missing"),
        ({"done": row("done", 40, 44)}, "should not be there"),
        ({"X": row("X", 40, 44)}, "stray"),
        ({"again": row("B", 40, 44)}, "twice"),
        ({"R": row("R", 6, 10, "n")}, "not running so"),
        ({"tardiness": 1}, "tardiness"),
    ],
)
def test_a_fault_is_noticed_in_any_schedule(change, words):
    assert words in faults(chosen=schedule(**change))
    assert words in faults(alternatives=[schedule(**change)])


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"now": 5}, "now is wrong"),
        ({"running": [ROWS["R"], ROWS["A"]]}, "was not started"),
        ({"running": []}, "is not running"),
        (
            {"unscheduled": [{"order_id": "B", "cause": "impossible"}], "chosen": schedule(B=None)},
            "wrongly scheduled or unscheduled",
        ),
    ],
)
def test_a_fault_in_what_the_plan_says_of_the_floor_is_noticed(fields, words):
    assert words in faults(**fields)


def plant_faults(events, frozen=None, listed=None, **starts):
    """Of orders with one operation of 4, each on a machine of its own unless the events say otherwise."""
    machines = [{"id": name, "initial_family": None, "unavailable": [], "setups": []} for name in "mn"]
    shop = {"type": "shop_defined", "event_id": "shop", "at": 0, "machines": machines, "tolerance": 0}
    rows = [row(name[0], start, start + 4, machine) | {"operation": name[1:] or "o"} | more
            for name, (machine, start, more) in starts.items()]  # fmt: skip
    chosen = {"objectives": {}, "operations": rows}
    plan = {"now": 0, "chosen": chosen, "alternatives": [], "unscheduled": [], "running": []} | (listed or {})
    return " ".join(faults_of(plan, [shop, *events], frozen))


def placed(name, machine, waits_for=(), then=None, **fields):
    event = order(name, None)
    (step,) = event["order"]["operations"]
    step["options"][0]["machine"] = machine
    steps = [step | fields, *([step | {"id": then}] if then else [])]
    return event | {"order": event["order"] | {"operations": steps, "waits_for": list(waits_for)}}


A_O = [{"order_id": "A", "operation": "o"}]
PIN = {"type": "operation_pinned", "at": 0, "machine": "m", "start": 20} | A_O[0]
RED = {"resources": ["red"]}
NEEDS_RED = [placed(name, machine, needs=[{"resource": "red"}]) for name, machine in ("Am", "Bn")]
AWAY = {"type": "resource_down", "at": 0, "resource": "red", "until": 2}
ASSEMBLY = [placed("A", "m", lag_after=3), placed("B", "n", waits_for="A")]
HASTY = [placed("A", "m", then="p", max_wait_after=1)]


@pytest.mark.parametrize(
    ("events", "given", "right", "wrong", "words"),
    [
        (NEEDS_RED, {"A": ("m", 0, RED)}, {"B": ("n", 4, RED)}, {"B": ("n", 3, RED)}, "in two places"),
        (NEEDS_RED, {"A": ("m", 0, RED)}, {"B": ("n", 4, RED)}, {"B": ("n", 4, {})}, "lacks what it needs"),
        ([NEEDS_RED[0], AWAY], {}, {"A": ("m", 2, RED)}, {"A": ("m", 1, RED)}, "is away"),
        (ASSEMBLY, {"A": ("m", 0, {})}, {"B": ("n", 7, {})}, {"B": ("n", 6, {})}, "too early"),
        (HASTY, {"A": ("m", 0, {})}, {"Ap": ("m", 5, {})}, {"Ap": ("m", 6, {})}, "waits too long"),
        ([placed("A", "m"), PIN], {}, {"A": ("m", 20, {})}, {"A": ("m", 0, {})}, "not where it is pinned"),
        ([placed("A", "m"), PIN], {"A": ("m", 20, {})}, {}, {"listed": {"dropped_pins": A_O}}, "pin of"),
        ([placed("A", "m")], {"frozen": {("A", "o"): ("m", 9)}}, {"A": ("m", 9, {})}, {"A": ("m", 8, {})}, "has moved"),
        (
            [placed("A", "m")],
            {"frozen": {("A", "o"): ("m", 9)}, "A": ("m", 9, {})},
            {},
            {"listed": {"unfrozen": A_O}},
            "frozen start of",
        ),
    ],
)
def test_a_fault_in_people_assemblies_or_what_is_given_up_is_noticed(events, given, right, wrong, words):
    assert plant_faults(events, **given, **right) == ""
    assert words in plant_faults(events, **given, **wrong)
