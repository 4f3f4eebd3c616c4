import msgspec
import pytest

from paretoshop.model.calendars import Calendar
from paretoshop.model.shifts import Shifts
from paretoshop.readers import request_from
from paretoshop.solving.writer import InvalidScheduleError
from paretoshop.verify.reading import Reading
from paretoshop.verify.verifier import Verification
from paretoshop_schemas import ScheduledOperation
from tests.solver.tiny import job, pin, setups, shop, solved, step, windows

REQUEST = shop(
    job("A", step("cut", {"saw": 4}, family="oak", lag_after=1), step("sand", {"belt": 2}), release=1, due=6, weight=2),
    job("B", step("cut", {"saw": 3}, family="ash"), step("sand", {"belt": 2}, pinned=pin("belt", 30))),
    saw={"unavailable": windows((12, 14)), "setups": setups(oak_ash=2)},
)
VALID = [
    ("A", "cut", "saw", 1, 5),
    ("A", "sand", "belt", 6, 8),
    ("B", "cut", "saw", 7, 10),
    ("B", "sand", "belt", 30, 32),
]


def verification(rows):
    return Verification(Reading(request_from(REQUEST, "")[0]), msgspec.convert(
        [dict(zip(ScheduledOperation.__struct_fields__, row, strict=False)) for row in rows], list[ScheduledOperation]
    ))  # fmt: skip


def test_a_valid_schedule_is_measured():
    assert verification(VALID).faults == []
    assert verification(VALID).objectives == {
        "makespan": 32,
        "max_workload": 7,
        "total_workload": 11,
        "total_tardiness": 2 * (8 - 6),
        "total_setup": 2,
        "late_jobs": 2,
        "max_tardiness": 8 - 6,
        "total_flow_time": 2 * (8 - 1) + 32,
        "total_earliness": 0,
        "disruption": 0,
    }


@pytest.mark.parametrize(
    ("index", "change", "fault"),
    [
        (0, ("saw", 0, 4), "before it is ready at 1"),
        (1, ("belt", 5.999, 7.999), "before it is ready at 6"),
        (1, ("saw", 6, 8), 'cannot run on machine "saw"'),
        (1, ("belt", 6, 9), "but gets 3 of working time"),
        (2, ("saw", 4, 7), 'overlaps job "A", operation "cut"'),
        (2, ("saw", 6, 9), "no room for its setup of 2"),
        (2, ("saw", 10, 13), "because of downtime"),
        (2, ("saw", 10, 15), "not resumable"),
        (3, ("belt", 29, 31), "not where it is pinned"),
    ],
)
def test_each_rule_is_checked(index, change, fault):
    rows = [*VALID[:index], (*VALID[index][:2], *change), *VALID[index + 1 :]]
    [found] = verification(rows).faults
    assert fault in found


def test_missing_and_repeated_rows_are_faults():
    assert verification(VALID[:3]).faults == ['job "B", operation "sand" is missing']
    assert "twice" in verification([*VALID, VALID[0]]).faults[0]


def test_a_fault_in_the_models_calendar_does_not_pass_the_verifier(monkeypatch):
    monkeypatch.setattr(Shifts, "calendar_of", lambda *_: Calendar([]))
    with pytest.raises(InvalidScheduleError, match="because of downtime"):
        solved(shop(job("A", step("cut", {"saw": 4})), saw={"unavailable": windows((1, 2))}))
