import json

import pytest

from paretoshop_schemas.codec import validation
from paretoshop_service.workers.answering import answer
from paretoshop_service.workers.protocol import Searching, Stopped, Task
from tests.schemas.workshop import CRATE, changed
from tests.service.support import overbooked_request, quick_request, slow_request


def test_a_bug_in_the_solver_is_a_failed_result_whose_traceback_stays_in_the_log(monkeypatch):
    monkeypatch.setattr("paretoshop_service.workers.answering.solve_by", lambda *_, **__: {}["private detail"])

    reports = []
    outcome = answer(Task(json.dumps(quick_request("r1")).encode(), 10), reports.append, lambda: False)

    result = json.loads(outcome.result)
    assert (result["request_id"], result["status"], result["error"]["code"]) == ("r1", "failed", "internal_error")
    assert "private detail" in reports[-1].traceback
    assert b"private detail" not in outcome.result


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    ("duration", "sabotage", "code"),
    [
        (5, {}, None),
        (-1, {}, "invalid_value"),
        ("long", {}, "wrong_type"),
        (600, {}, "impossible_operation"),
        (5, {"solve_by": None}, "internal_error"),
        (5, {"MOST_BYTES": 100}, "result_too_large"),
    ],
)
def test_every_result_repeats_the_version_of_its_request(version, duration, sabotage, code, monkeypatch):
    for name, value in sabotage.items():
        monkeypatch.setattr(f"paretoshop_service.workers.answering.{name}", value)
    request = changed(("schema_version", version), (*CRATE, "operations", 0, "options", 0, "duration", duration))

    result = json.loads(answer(Task(request, 10), lambda _: None, lambda: True).result)

    assert (result["schema_version"], result.get("error", {}).get("code")) == (version, code)


def test_a_request_that_is_stopped_before_its_first_schedule_gets_no_answer():
    assert answer(Task(json.dumps(overbooked_request("r1")).encode(), 20), lambda _: None, lambda: True) == Stopped()


def test_a_request_that_must_repeat_asks_for_no_cores():
    reports, request = [], slow_request("r1") | {"max_evaluations": 50}
    assert answer(Task(json.dumps(request).encode(), 20), reports.append, lambda: False, lambda: 4).status == "ok"
    assert not any(isinstance(report, Searching) for report in reports)


def test_a_request_is_validated_once(monkeypatch):
    checked, check = [], validation._check_request
    monkeypatch.setattr(validation, "_check_request", lambda request: checked.append(check(request)))

    result = answer(Task(json.dumps(quick_request("r1")).encode(), 5), lambda _: None, lambda: False)

    assert (result.status, len(checked)) == ("ok", 1)
