import json

from paretoshop_schemas.codec import validation
from paretoshop_service.workers.answering import answer
from paretoshop_service.workers.protocol import Task
from tests.service.support import quick_request


def test_a_bug_in_the_solver_is_a_failed_result_whose_traceback_stays_in_the_log(monkeypatch):
    monkeypatch.setattr("paretoshop_service.workers.answering.solve_by", lambda *_, **__: {}["private detail"])

    reports = []
    outcome = answer(Task(json.dumps(quick_request("r1")).encode(), 10), reports.append, lambda: False)

    result = json.loads(outcome.result)
    assert (result["request_id"], result["status"], result["error"]["code"]) == ("r1", "failed", "internal_error")
    assert "private detail" in reports[-1].traceback
    assert b"private detail" not in outcome.result


def test_a_request_is_validated_once(monkeypatch):
    checked, check = [], validation._check_request
    monkeypatch.setattr(validation, "_check_request", lambda request: checked.append(check(request)))

    result = answer(Task(json.dumps(quick_request("r1")).encode(), 5), lambda _: None, lambda: False)

    assert (result.status, len(checked)) == ("ok", 1)
