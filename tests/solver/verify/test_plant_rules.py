"""The verifier on the rules of version 2: one valid schedule, and one change to it for each rule."""

import pytest

from paretoshop.readers import request_from
from paretoshop.verify.reading import Reading
from paretoshop.verify.verifier import Verification
from paretoshop_schemas import ScheduledOperation
from tests.solver.tiny import having, hours_from, job, need, shop, step, weekly, windows

REQUEST = having(
    shop(
        job("lot", step("cut", {"saw": 4}, send_ahead=0.5), step("sand", {"belt": 3}), step("tag", {"desk": 1})),
        job("hot", step("heat", {"oven": 1}, max_wait_after=1), step("forge", {"press": 1})),
        job(
            "fork",
            step("left", {"a": 1}),
            step("right", {"b": 2}, after=[]),
            step("join", {"c": 1}, after=["left", "right"]),
        ),
        job("kit", step("pack", {"d": 1}), waits_for=["fork"]),
        job("day", step("mill", {"mill": 2})),
        job("lift", step("hoist", {"e": 2}, needs=[need("crew", amount=2)])),
        job("load", step("run", {"f": 4}, needs=[need(["crew", "ann"], first=2)])),
        job("tend", step("watch", {"g": 2}, needs=[need("ann")])),
        job("dye", step("dip", {"vat": 1}, family="red")),
        job("many", {"id": "punch", "options": [{"machine": "h", "duration_per_unit": 0.5}]}, quantity=6),
        clock=hours_from("2026-01-05T00:00:00Z"),
        mill={"calendar": "days"},
        vat={"setup_table": "colours", "initial_family": "blue"},
    ),
    calendars=[weekly("days", "06:00", "14:00", "mon tue", closed=windows((24, 48)), overtime=windows((20, 22)))],
    resources=[{"id": "crew", "capacity": 2}, {"id": "ann", "unavailable": windows((10, 12))}, {"id": "bob"}],
    setup_tables=[{"id": "colours", "setups": [{"to": "red", "duration": 3}]}],
)
VALID = {
    "cut": (0, 4),
    "sand": (2, 5),
    "tag": (9, 10),
    "heat": (0, 1),
    "forge": (2, 3),
    "left": (0, 1),
    "right": (0, 2),
    "join": (2, 3),
    "pack": (3, 4),
    "mill": (20, 22),
    "hoist": (2, 4, "crew"),
    "run": (0, 4, "crew"),
    "watch": (0, 2, "ann"),
    "dip": (3, 4),
    "punch": (0, 3),
}


def faults(**changes):
    request, rows = request_from(REQUEST, "")[0], []
    for one in request.instance.jobs:
        for operation in one.operations:
            start, end, *held = (VALID | changes)[operation.id]
            machine = operation.options[0].machine
            rows.append(ScheduledOperation(one.id, operation.id, machine, start, end, resources=held))
    return Verification(Reading(request), rows).faults


def test_the_valid_schedule_has_no_faults():
    assert faults() == faults(mill=(168 + 6, 168 + 8)) == faults(run=(8, 12, "ann")) == []


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"sand": (1.5, 4.5)}, "before the share 0.5"),
        ({"forge": (2.5, 3.5)}, "waits 1.5 after"),
        ({"join": (1, 2)}, 'before it is ready at 2 after operation "right"'),
        ({"pack": (2, 3)}, 'before it is ready at 3 after job "fork"'),
        ({"mill": (13, 15)}, "because of downtime"),
        ({"mill": (30, 32)}, "because of downtime"),
        ({"mill": (168_054, 168_056)}, "because of downtime"),
        ({"hoist": (1, 3, "crew")}, '3 of resource "crew" are held at 1'),
        ({"hoist": (2, 4)}, 'needs the resources "crew", but has none'),
        ({"run": (0, 4, "bob")}, 'but has "bob"'),
        ({"run": (9, 13, "ann")}, "for its first 2"),
        ({"watch": (9, 11, "ann")}, "because of downtime"),
        ({"dip": (2, 3)}, "no room for its setup of 3"),
        ({"punch": (0, 0.5)}, "needs 3"),
    ],
)
def test_each_rule_is_checked(changes, fault):
    [found] = faults(**changes)
    assert fault in found


def test_a_successor_may_not_overtake_the_lot_that_feeds_it():
    lot = job("lot", step("cut", {"saw": 4}, send_ahead=0.5), step("sand", {"belt": 1}))
    rows = [ScheduledOperation("lot", "cut", "saw", 0, 4), ScheduledOperation("lot", "sand", "belt", 2, 3)]
    [found] = Verification(Reading(request_from(shop(lot), "")[0]), rows).faults
    assert 'ends at 3, before the last of operation "cut" arrives' in found
