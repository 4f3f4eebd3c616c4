"""Whatever bytes a record holds, a worker's answer is a schedule or a rejection, never a failure."""

import json
import os
import random
from collections import Counter

from paretoshop_schemas import decode_result
from paretoshop_service.workers.answering import answer
from paretoshop_service.workers.protocol import Task
from tests.fuzzing import damaged
from tests.paths import ROOT
from tests.service.support import quick_request

SAMPLES = [quick_request("r1"), json.loads((ROOT / "examples/sheet-metal.json").read_text())]


def test_only_a_schedule_or_a_rejection_comes_out():
    rng, outcomes = random.Random(0), Counter()
    for _ in range(int(os.environ.get("FUZZ_CASES", 2000))):
        data = damaged(rng, rng.choice(SAMPLES))
        reports = []
        outcome = answer(Task(data, 0.001), reports.append, lambda: True)
        assert outcome.status != "failed", (data, reports[-1])
        assert decode_result(outcome.result).status == outcome.status
        outcomes[outcome.error.code if outcome.error else "ok"] += 1

    assert {"ok", "not_json", "wrong_type", "missing_field", "invalid_value", "unknown_machine"} <= outcomes.keys()
