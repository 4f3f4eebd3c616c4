"""What-ifs with no broker: from the stored question to its answer."""

import json
import random
from pathlib import Path

import jsonschema
import msgspec
import pytest

from paretoshop_schemas.codec.event_decoding import what_if_heading
from paretoshop_service.live.facts.state import VERSION, Source
from paretoshop_service.live.storage.encoding import encode_state
from paretoshop_service.live.storage.question import Question, decode_question
from paretoshop_service.workers.answering import answer
from paretoshop_service.workers.protocol import WhatIfTask
from tests.paths import ROOT
from tests.service.live import oracle
from tests.service.live.day import Day, places, step
from tests.service.live.histories import history


def stored(day, *events, **fields):
    event = {"schema_version": 2, "type": "what_if", "event_id": "w", "shop_id": "s", "events": events} | fields
    state, data = msgspec.Raw(encode_state(day.state)), json.dumps(event).encode()
    question = Question(request_id="w", schema_version=2, version=VERSION, source=Source(), event=data, state=state)
    return msgspec.json.encode(question)


def answer_to(question):
    return json.loads(answer(WhatIfTask(question, 60), lambda _: None, lambda: False).result)


def ask(day, *events, **fields):
    return answer_to(stored(day, *events, **fields))


def order(name, *steps, **fields):
    return {"type": "order_placed", "order": {"id": name, "operations": steps} | fields}


def shop(*machines, **fields):
    return Day(*machines, budget_seconds=60, max_evaluations=3000, seed=1, **fields)


@pytest.fixture
def day():
    """On the saw, L runs to 10 and is late by 5, and A follows it to end at 20, just in time."""
    day = shop("saw", "mill")
    day.order(0, "L", step("cut", {"saw": 10}), due=5)
    day.order(0, "A", step("cut", {"saw": 10}), due=20)
    day.start(0, "L/cut", "saw")
    day.plan()
    return day


def test_a_rush_order_gets_its_end_and_makes_another_late(day):
    plan = ask(day, order("R", step("cut", {"saw": 4}), due=14, weight=9), at=3)

    assert (plan["request_id"], plan["status"], plan["revision"], plan["now"]) == ("w", "ok", 1, 3)
    assert (plan["last_event_id"], plan["schema_version"], plan["warnings"]) == ("e4", 2, [])
    assert plan["orders"] == [
        {"order_id": "L", "end": 10, "previous_end": 10},
        {"order_id": "A", "end": 24, "previous_end": 20},
        {"order_id": "R", "end": 14},
    ]
    assert ([late["order_id"] for late in plan["late_orders"]], plan["becomes_late"]) == (["L", "A"], ["A"])
    assert {(one["job"], one["kind"]) for one in plan["changes"]} == {("R", "added"), ("A", "moved")}
    for name in ("plan", "result"):
        jsonschema.validate(plan, json.loads((ROOT / f"schemas/{name}.schema.json").read_text()))


def test_a_machine_that_is_down_later_leaves_the_work_before_that_alone(day):
    plan = ask(day, {"type": "machine_down", "machine": "saw", "at": 15, "until": 50})

    assert (plan["now"], plan["warnings"]) == (0, [])
    assert places(plan) == {"L/cut": ("saw", 0, 10), "A/cut": ("saw", 50, 60)}


@pytest.mark.parametrize(("amount", "ends"), [(None, [10, 10, 110, 110]), (1, [10, 10, 20, 30])])
def test_so_does_a_crew_or_a_part_of_it_that_is_away_later(amount, ends):
    day = shop("a", "b", schema_version=2, resources=[{"id": "crew", "capacity": 2}])
    for name in "ABCD":
        day.order(0, name, step("o", {"a": 10, "b": 10}, needs=[{"resource": "crew"}]), due=0)

    plan = ask(day, {"type": "resource_down", "resource": "crew", "at": 10, "until": 100, "amount": amount})

    assert sorted(one["end"] for one in plan["orders"]) == ends
    assert (plan["revision"], "lacks the shop's latest events" in plan["warnings"][-1]) == (0, True)


def test_any_other_later_event_moves_now_and_says_so(day):
    down = {"type": "machine_down", "machine": "saw", "at": 12, "until": 40}
    plan = ask(day, down, {"type": "operation_completed", "order_id": "L", "operation": "cut", "at": 30})

    assert (plan["now"], places(plan)) == (30, {"A/cut": ("saw", 40, 50)})
    assert plan["warnings"][0].startswith("the events move now from 0 to 30")


def test_an_event_may_reuse_the_id_of_a_real_one(day):
    assert places(ask(day, {"type": "order_cancelled", "order_id": "A", "event_id": "e2"})) == {"L/cut": ("saw", 0, 10)}


@pytest.mark.parametrize(
    ("event", "code", "path"),
    [
        ({"type": "machine_down", "machine": "sw"}, "unknown_machine", "events[1].machine"),
        ({"type": "machine_down", "machine": "sw", "at": 5, "until": 9}, "unknown_machine", "events[1].machine"),
        ({"type": "order_cancelled", "order_id": "nobody"}, "unknown_order", "events[1].order_id"),
        ({"type": "machine_up", "machine": "saw", "shop_id": "other"}, "invalid_value", "events[1].shop_id"),
        ({"type": "machine_up", "machine": "saw", "at": "2026-01-01T00:00:00Z"}, "invalid_value", "events[1].at"),
        ({"type": "what_if", "events": []}, "invalid_value", "events[1].type"),
        ({"type": "shop_deleted"}, "invalid_value", "events[1].type"),
        ({"machine": "saw"}, "missing_field", "events[1].type"),
        (order("A", step("cut", {"saw": 1})), "repeated_id", "events[1].order.id"),
    ],
)
def test_an_event_that_cannot_apply_rejects_the_whole_and_is_named(day, event, code, path):
    result = ask(day, {"type": "machine_up", "machine": "mill"}, event)

    assert (result["status"], result["request_id"], result["schema_version"]) == ("rejected", "w", 2)
    assert (result["error"]["code"], result["error"]["path"]) == (code, path)
    assert result["error"]["message"].startswith("events[1]: ")


def test_unknown_fields_are_warned_of_or_in_a_strict_shop_rejected(day):
    typo, strict = {"type": "machine_down", "machine": "saw", "untill": 9}, shop("saw", strict=True)

    assert 'did you mean "until"' in ask(day, typo)["warnings"][0]
    assert ask(strict, typo)["error"]["code"] == ask(strict, note="x")["error"]["code"] == "unknown_field"


@pytest.mark.parametrize("seed", range(8))
def test_the_answer_is_a_valid_plan_for_the_real_events_and_the_supposed_ones(seed):
    day, events = Day(), []
    for event in history(seed, 40, "s", budget_seconds=60, max_evaluations=500):
        if day.tries(event):
            events.append(event)
    events.sort(key=lambda event: event["at"])
    real, day = random.Random(seed).randrange(len(events) // 2, len(events)), Day()
    taken = [event for event in events[:real] if day.tries(event)]
    day.plan()
    question = Day()
    question.state = day.state
    supposed = [event for event in events[real:] if day.tries(event)]

    plan = ask(question, *supposed, at=max(event["at"] for event in taken + supposed))

    assert list(oracle.faults_of(plan, taken + supposed)) == []


def test_the_stored_sample_is_still_answered():
    data = Path(__file__).with_name("question-v2.json").read_bytes()

    assert decode_question(data).request_id == "w"
    assert answer_to(data)["becomes_late"] == ["A"]


@pytest.mark.parametrize(
    ("data", "heading"),
    [
        (b'{"type": "what_if", "event_id": 7, "schema_version": "2", "events": 5}', ("7", 2)),
        ('{"type": "what_if", "event_id": "w", "schema_version": 9}'.encode("utf-16"), ("w", 1)),
        (b'{"type": "what_if", "event_id": ""}', None),
        (b'{"type": "machine_up", "event_id": "w"}', None),
        (None, None),
    ],
)
def test_a_faulty_what_if_is_answered_if_it_has_an_id(data, heading):
    assert what_if_heading(data) == heading
