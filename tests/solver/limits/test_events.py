"""Each limit of a live shop, at its line and just past it, under caps on memory and CPU time."""

import msgspec
import pytest

from tests.solver.limits.capped import outcome_of
from tests.solver.limits.large_requests import names
from tests.solver.tiny import step

pytestmark = pytest.mark.long


def event(name, kind, **fields):
    return {"schema_version": 2, "event_id": name, "shop_id": "s", "type": kind, "at": 0, **fields}


def order(name, operations=1):
    steps = [step(step_name, {"m": 1}) for step_name in names(operations)]
    return event(name, "order_placed", order={"id": name, "operations": steps})


def with_bytes(count):
    return [msgspec.Raw(msgspec.json.encode(order("A")).ljust(count))]


def with_open_operations(count):
    return [order(str(first), min(100, count - first)) for first in range(0, count, 100)]


def with_supposed_events(count):
    question = {"schema_version": 2, "event_id": "question", "shop_id": "s", "type": "what_if"}
    return [question | {"events": [order(name, 40) for name in names(count)]}]


LIMITS = [
    (with_bytes, 4 * 2**20, "4,194,305 bytes"),
    (with_open_operations, 20_000, "20,001 open operations"),
    (with_supposed_events, 500, "501 events"),
]


@pytest.mark.parametrize(("build", "most", "words"), LIMITS, ids=[build.__name__ for build, *_ in LIMITS])
def test_a_shop_is_planned_at_a_limit_and_refuses_an_event_past_it(tmp_path, build, most, words):
    def outcome(count):
        events = [event("definition", "shop_defined", machines=[{"id": "m"}]), *build(count)]
        file = tmp_path / "events.jsonl"
        file.write_bytes(b"\n".join(map(msgspec.json.encode, events)))
        return outcome_of(file)

    assert outcome(most) == "ok"

    refusal = outcome(most + 1)

    assert refusal.startswith("too_large: ")
    assert words in refusal
