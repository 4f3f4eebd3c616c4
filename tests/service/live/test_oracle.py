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
        ({"unscheduled": [{"order_id": "B", "cause": "impossible"}], "chosen": schedule(B=None)}, "wrongly scheduled or unscheduled"),
    ],
)
def test_a_fault_in_what_the_plan_says_of_the_floor_is_noticed(fields, words):
    assert words in faults(**fields)
