"""The check that other tests put results through finds each kind of fault, with no help from ../shared."""

import pytest

from tests import checking
from tests.solver.tiny import job, shop, step

REQUEST = shop(job("A", step("cut", {"fast": 2, "slow": 3})), job("B", step("cut", {"fast": 2, "slow": 3})))
REQUEST["objectives"] = ["makespan", "total_workload"]


def schedule(makespan, total_workload, machine, start, end):
    """A runs on the fast machine from 0 to 2, and B where it is told."""
    rows = [
        {"job": "A", "operation": "cut", "machine": "fast", "start": 0, "end": 2},
        {"job": "B", "operation": "cut", "machine": machine, "start": start, "end": end},
    ]
    return {"objectives": {"makespan": makespan, "total_workload": total_workload}, "operations": rows}


RESULT = {
    "request_id": "tiny",
    "status": "ok",
    "chosen": schedule(3, 5, "slow", 0, 3),
    "alternatives": [schedule(4, 4, "fast", 2, 4)],
    "lower_bounds": {"makespan": 3, "total_workload": 4},
}


@pytest.fixture(autouse=True)
def without_shared(monkeypatch):
    monkeypatch.setattr(checking, "independent_checker", lambda: None)


def test_a_right_result_has_no_fault_and_the_run_says_that_it_was_checked_only_once():
    assert checking.result_faults(REQUEST, RESULT) == []
    assert "check_result.py is missing" in checking.who_checks()


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"status": "failed"}, "the status is failed"),
        ({"request_id": "other"}, "it answers other"),
        ({"chosen": schedule(3, 4, "fast", 1, 3), "alternatives": []}, "overlaps"),
        ({"alternatives": [schedule(4, 4, "fast", 3, 5)]}, "schedule 1: makespan is given as 4, but is 5"),
        ({"lower_bounds": {"total_workload": 5}}, "the lower bound of total_workload is 5"),
        ({"alternatives": [schedule(4, 5, "slow", 1, 4)]}, "is no better than"),
        ({"alternatives": [RESULT["chosen"]]}, "is no better than"),
    ],
)
def test_a_wrong_result_is_found(change, complaint):
    assert complaint in checking.result_faults(REQUEST, RESULT | change)[0]


def test_other_objectives_than_those_asked_for_are_found():
    [fault] = checking.result_faults(REQUEST | {"objectives": ["makespan"]}, RESULT)

    assert "were not asked for" in fault


def test_the_faults_that_an_independent_checker_finds_are_added(monkeypatch):
    monkeypatch.setattr(checking, "independent_checker", lambda: lambda request, result: ["a second opinion"])

    assert checking.result_faults(REQUEST, RESULT) == ["a second opinion"]
