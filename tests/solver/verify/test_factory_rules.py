"""The verifier on the rules of version 3: one valid schedule, and one change to it for each rule."""

import msgspec
import pytest

from paretoshop.readers import request_from
from paretoshop.situation import MachineState, Situation
from paretoshop.verify.claims import check
from paretoshop.verify.reading import Reading
from paretoshop.verify.verifier import Verification
from paretoshop_schemas import Schedule, ScheduledOperation
from tests.solver.tiny import having, hours_from, job, need, shop, step, use, weekly, windows

EITHER = ["early", "late"]
WORKERS = [{"machine": "bench", "duration": time, "needs": [need(name)]} for name, time in (("ann", 2), ("bob", 3))]
IN_CYCLES = [{"machine": "press", "duration_per_unit": 2, "units_per_cycle": 4}]
REQUEST = having(
    shop(
        job("A", step("gild", {"plater": 20})),
        job("B", step("zinc", {"plater": 20}), due=25, earliness_weight=3, deadline=30),
        job("C", step("long", {"oven": 4}, family="hot", size=2, resumable=True, needs=[need("crew", amount=2)])),
        job("D", step("short", {"oven": 2}, family="hot", size_per_unit=0.5, needs=[need("crew")]), quantity=4),
        job("E", step("cool", {"oven": 2}, family="cold")),
        job("F", step("spare", {"oven": 1}, family="hot", resumable=True)),
        job("G", step("lift", {"crane": 1}, needs=[need("crew")])),
        job("H", step("cut", {"saw": 1}, lag_after=1, max_wait_after=4), step("pack", {"dock": 1})),
        job("I", step("mill", {"mill": 6}, needs=[need("tool"), need(EITHER, handover=True)])),
        job("J", step("check", {"desk": 1}, needs=[need(EITHER)])),
        job("K", step("prime", {"booth": 1}, family="grey"), step("paint", {"booth": 1}, family="red")),
        job("L", {"id": "fit", "options": WORKERS}),
        job("M", step("blow", {"mould": 2}, consumes=[use("glass", 1)], produces=[use("jars", 3)])),
        job("N", step("fill", {"line": 1}, consumes=[{"material": "jars", "quantity_per_unit": 2}]), quantity=2),
        job("O", {"id": "stamp", "options": IN_CYCLES}, quantity=9),
        plater={"unlimited": True, "unavailable": windows((50, 60))},
        oven={"batch_capacity": 4, "setups": [{"duration": 1}]},
        saw={"location": "hall"},
        booth={"setups": [{"duration": 2}], "setup_needs": [need("ann")]},
    ),
    resources=[
        {"id": "crew", "capacity": 2, "unavailable": windows((22, 23))},
        {"id": "early", "unavailable": windows((4, 12))},
        {"id": "late", "unavailable": windows((0, 3))},
        {"id": "ann", "unavailable": windows((2, 3))},
        {"id": "bob"},
        {"id": "tool"},
    ],
    materials=[{"id": "glass", "receipts": [{"at": 5, "quantity": 1}]}, {"id": "jars", "stock": 1}],
    travel=[{"from": "hall", "duration": 2}, {"duration": 9}],
)


def handed(*turns, index=1):
    handovers = [{"need": index, "at": at, "resource": name} for at, name in turns]
    return {"resources": ["tool", "early"], "handovers": handovers}


def changing_over(start, end, setter="ann"):
    return {"changeover": {"start": start, "end": end, "resources": [setter]}}


CREW = {"resources": ["crew"]}
VALID = {
    "gild": (0, 20),
    "zinc": (1, 21),
    "long": (0, 4, CREW),
    "short": (0, 4, CREW),
    "cool": (6, 8),
    "spare": (4, 5),
    "lift": (4, 5, CREW),
    "cut": (0, 1),
    "pack": (4, 5),
    "mill": (0, 6, handed((4, "late"))),
    "check": (6, 7, {"resources": ["late"]}),
    "prime": (0, 1),
    "paint": (5, 6, changing_over(1, 4)),
    "fit": (4, 6, {"option": 0, "resources": ["ann"]}),
    "blow": (5, 7),
    "fill": (7, 8),
    "stamp": (0, 6),
}


def rows_with(**changes):
    rows = []
    for one in REQUEST["instance"]["jobs"]:
        for operation in one["operations"]:
            start, end, *more = (VALID | changes)[operation["id"]]
            row = {"job": one["id"], "operation": operation["id"], "machine": operation["options"][0]["machine"]}
            rows.append(row | {"start": start, "end": end} | dict(*more))
    return rows


def verification(rows, request=REQUEST, situation=None):
    reading = Reading(request_from(request, "")[0], situation)
    return Verification(reading, msgspec.convert(rows, list[ScheduledOperation]))


def test_the_valid_schedule_is_measured():
    measured = verification(rows_with())

    assert measured.faults == []
    assert (measured.loads["oven"], measured.setups["oven"]) == (4 + 1 + 2, 1)
    assert measured.objectives["max_workload"] == 7 < measured.loads["plater"] == 40
    assert measured.objectives["total_workload"] == sum(measured.loads.values())
    assert measured.objectives["total_earliness"] == 3 * (25 - 21)


@pytest.mark.parametrize(
    "changes",
    [
        {"mill": (0, 6, handed((3.5, "late")))},
        {"mill": (9, 15, handed((12, "early"), (13, "late")) | {"resources": ["tool", "late"]})},
        {"fit": (0, 3, {"option": 1, "resources": ["bob"]})},
        {"long": (20, 25, CREW), "spare": (20, 25), "short": (0, 2, CREW)},
    ],
    ids=["in the overlap of shifts", "back again", "the other worker", "a batch pauses for one member's crew"],
)
def test_other_valid_schedules_pass(changes):
    assert verification(rows_with(**changes)).faults == []


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"gild": (40, 60)}, "because of downtime"),
        ({"zinc": (11, 31)}, "ends at 31, after its job's deadline"),
        ({"short": (0, 2, CREW)}, "but does not end with it"),
        ({"long": (30, 32, CREW), "short": (30, 32, CREW)}, 'operation "short" needs 4 on machine "oven"'),
        ({"spare": (6, 8)}, "which is of another family"),
        ({"spare": (0, 4)}, 'has the size 5, but machine "oven" has a batch_capacity of 4'),
        ({"spare": (3, 4)}, 'overlaps job "C"'),
        ({"cool": (5, 7)}, "no room for its setup of 1"),
        ({"long": (20, 25, CREW), "short": (20, 25, CREW)}, 'operation "short" pauses over downtime'),
        ({"lift": (3, 4, CREW)}, '3 of resource "crew" are held at 3'),
        ({"pack": (3, 4)}, 'before it is ready at 4 after operation "cut" and 2 of travel'),
        ({"pack": (6, 7)}, "waits 5 after"),
        ({"mill": (0, 6, handed())}, "because of downtime"),
        ({"mill": (0, 6, handed((2, "late")))}, "because of downtime"),
        ({"mill": (0, 6, handed((4, "bob")))}, 'is handed to "bob" at 4, who is not in'),
        ({"mill": (0, 6, handed((4, "nobody"), (5, "late")))}, "who is not in"),
        ({"mill": (0, 6, handed((4, "late"), (3, "early")))}, "which is not after its start and any earlier"),
        ({"mill": (0, 6, handed((4, "late"), (6, "early")))}, "before its end"),
        ({"mill": (12, 18, handed((13, "tool"), index=0))}, "that need allows no handover"),
        ({"check": (5, 6, {"resources": ["late"]})}, '2 of resource "late" are held at 5'),
        ({"paint": (5, 6)}, "is not in its row"),
        ({"paint": (5, 6, changing_over(1, 3, "bob"))}, 'needs the resources "ann", but has "bob"'),
        ({"paint": (5, 6, changing_over(0, 2))}, 'starts at 0, before machine "booth" is free at 1'),
        ({"paint": (3, 4, changing_over(1, 4))}, "ends at 4, after that operation starts"),
        ({"paint": (5, 6, changing_over(1, 3))}, "needs 2, but gets 1 of working time"),
        ({"paint": (9, 10, changing_over(6, 9))}, "needs 2, but gets 3 of working time"),
        ({"paint": (5, 6, changing_over(3, 5))}, '2 of resource "ann" are held at 4'),
        ({"fit": (4, 6, {"resources": ["ann"]})}, "does not say which option it takes"),
        ({"fit": (4, 6, {"option": 1, "resources": ["bob"]})}, "needs 3"),
        ({"fit": (4, 6, {"option": 2, "resources": ["ann"]})}, "has no option 2"),
        ({"fit": (4, 6, {"option": -2, "resources": ["ann"]})}, "has no option -2"),
        ({"blow": (4, 6)}, 'takes 1 of material "glass" at 4, but only 0 is in stock then'),
        ({"fill": (6, 7)}, 'takes 4 of material "jars" at 6, but only 1 is in stock then'),
        ({"stamp": (0, 4.5)}, "needs 6"),
    ],
)
def test_each_rule_is_checked(changes, fault):
    assert fault in "\n".join(verification(rows_with(**changes)).faults)


@pytest.mark.parametrize(("ready_on", "is_valid"), [({"dock": 4000, "saw": 9000}, True), ({"dock": 4001}, False)])
def test_a_lot_that_is_on_its_way_is_ready_on_each_machine_at_its_own_time(ready_on, is_valid):
    situation = Situation(machines={"saw": MachineState(0, [None])}, ready_on={("H", "pack"): ready_on})

    assert (verification(rows_with(), situation=situation).faults == []) == is_valid


def test_running_work_at_a_supplier_is_in_nobodys_way_and_counts_in_the_total_only():
    before = verification(rows_with()).objectives
    measured = verification(
        rows_with(), situation=Situation(machines={"plater": MachineState(9000, [None], load=9000)})
    )

    assert measured.faults == []
    assert measured.objectives == before | {"total_workload": before["total_workload"] + 9}


def test_another_option_on_the_same_machine_is_no_disruption():
    rows = rows_with(fit=(4, 7, {"option": 1, "resources": ["bob"]}), fill=(8, 9))

    assert verification(rows, REQUEST | {"baseline": rows_with()}).objectives["disruption"] == 1


def test_the_rounding_of_many_handovers_does_not_add_up():
    people = [{"id": name, "calendar": name} for name in EITHER]
    calendars = [weekly("early", "00:00", "12:20"), weekly("late", "12:20", "24:00")]
    long_job = job("I", step("mill", {"mill": 240}, needs=[need("tool"), need(EITHER, handover=True)]))
    request = shop(long_job, clock=hours_from("2026-01-05T00:00:00Z"))
    turns = [turn for day in range(10) for turn in ((24 * day + 12.333, "late"), (24 * day + 24, "early"))]
    row = {"job": "I", "operation": "mill", "machine": "mill", "start": 0, "end": 240, **handed(*turns[:-1])}

    assert verification([row], having(request, resources=[*people, {"id": "tool"}], calendars=calendars)).faults == []


def test_check_names_a_changeover_that_lies_beyond_all_time():
    schedule = msgspec.convert(
        {"objectives": {}, "operations": rows_with(paint=(5, 6, changing_over(1, 1e308)))}, Schedule
    )

    [fault] = check(request_from(REQUEST, "")[0], {"edited": schedule})["edited"].faults

    assert 'operation "paint" lies beyond' in fault
