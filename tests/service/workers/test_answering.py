import json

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
