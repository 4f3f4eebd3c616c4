"""Whatever bytes a record holds, a worker's answer is a schedule or a rejection, never a failure."""

import json
import random
from collections import Counter

from paretoshop_schemas import decode_result
from paretoshop_service.runtime.metrics import REJECTIONS
from paretoshop_service.workers.answering import answer
from paretoshop_service.workers.protocol import Task
from tests.fuzzing import damaged, rewired
from tests.paths import ROOT
from tests.sampling import sample
from tests.schemas.workshop import WORKSHOP
from tests.service.support import quick_request

CASES = len(sample(2000))
SAMPLES = [quick_request("r1"), json.loads((ROOT / "examples/sheet-metal.json").read_text()), WORKSHOP]


def outcomes_of(requests):
    outcomes = Counter()
    for data in requests:
        reports = []
        outcome = answer(Task(data, 0.001), reports.append, lambda: True)
        assert outcome.status != "failed", (data, reports[-1])
        assert decode_result(outcome.result).status == outcome.status
        outcomes[outcome.error.code if outcome.error else "ok"] += 1
    assert outcomes.keys() <= {"ok", *REJECTIONS}
    return outcomes


def test_only_a_schedule_or_a_rejection_comes_out():
    rng = random.Random(0)

    outcomes = outcomes_of(damaged(rng, rng.choice(SAMPLES)) for _ in range(CASES))

    assert {"ok", "not_json", "wrong_type", "missing_field", "invalid_value", "unknown_machine"} <= outcomes.keys()
    assert {"unknown_field", "unknown_calendar", "unknown_resource", "unknown_job"} <= outcomes.keys()


def test_likewise_for_odd_links_needs_and_calendars():
    rng = random.Random(0)

    outcomes = outcomes_of(rewired(rng, WORKSHOP) for _ in range(CASES // 15))

    assert {"ok", "cycle", "impossible_operation", "impossible_pin", "invalid_value"} <= outcomes.keys()
