"""What-ifs with no broker: from the stored question to its answer."""

import json
import random
from pathlib import Path

import jsonschema
import msgspec
import pytest

from benchmarks import plants
from benchmarks.breakdowns import opening_events
from paretoshop_schemas import InputError, Machine
from paretoshop_schemas.codec.event_decoding import what_if_heading
from paretoshop_service.live.facts.quotes import with_quote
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
    assert (plan["revision"], [one["previous_end"] for one in plan["orders"]].count(10)) == (0, 2)


@pytest.mark.parametrize(("resumable", "row"), [(False, ("saw", 500, 600)), (True, ("saw", 0, 550))])
@pytest.mark.parametrize(
    "outage", [{"type": "machine_down", "machine": "saw"}, {"type": "resource_down", "resource": "r"}]
)
def test_an_outage_ahead_strikes_running_work_as_it_really_would(outage, resumable, row):
    day = shop("saw", resources=[{"id": "r"}])
    day.order(0, "A", step("cut", {"saw": 100}, resumable=resumable, needs=[{"resource": "r"}]), due=110)
    day.order(0, "B", step("cut", {"saw": 10}), due=1000)
    day.start(0, "A/cut", "saw")
    day.plan()

    plan = ask(day, outage | {"at": 50, "until": 500})

    assert (places(plan)["A/cut"], plan["becomes_late"], plan["now"]) == (row, ["A"], 0)
    assert places(plan)["B/cut"][1] >= 50


def test_what_time_and_pending_events_change_anyway_is_not_put_down_to_the_question(day):
    day.order(1, "pending", step("cut", {"saw": 10}), due=1, weight=9)
    empty, harmless = ask(day, at=45), ask(day, order("R", step("o", {"mill": 1})), at=45)

    assert (empty["changes"], empty["becomes_late"], len(empty["late_orders"])) == ([], [], 3)
    assert ([one["job"] for one in harmless["changes"]], harmless["becomes_late"]) == (["R"], [])


@pytest.fixture(scope="module")
def plant():
    """Its plan had next to no search, so that any more finds much."""
    instance, day = plants.plant("halls", 120, 1), Day(evaluations=1)
    instance.machines.append(Machine("unused"))
    for event in opening_events(instance, budget_seconds=60, max_evaluations=3000, seed=1):
        day.take(msgspec.to_builtins(event) | {"shop_id": "s"})
    return day, day.plan()


@pytest.mark.parametrize(
    "events",
    [[], [order("R", step("o", {"unused": 1}))], [{"type": "overtime_added", "start": 10**6, "end": 10**6 + 480}]],
    ids=["nothing", "an order on an unused machine", "overtime after all is done"],
)
def test_what_more_search_gains_is_not_put_down_to_the_question(plant, events):
    day, current = plant
    plan = ask(day, *events)

    assert ({one["job"] for one in plan["changes"]} - {"R"}, plan["becomes_late"]) == (set(), [])
    assert all(one["end"] == one.get("previous_end", 1) for one in plan["orders"])
    has_searched = plan["chosen"]["objectives"]["total_tardiness"] < current["chosen"]["objectives"]["total_tardiness"]
    assert has_searched == bool(events)


def test_a_protected_order_goes_ahead_only_of_those_with_time_to_spare():
    day = shop("saw")
    for name, due in (("late", 5), ("tight", 20), ("loose", 40), ("undated", None)):
        day.order(0, name, step("cut", {"saw": 10}), due=due)
    day.pin(0, "undated/cut", "saw", 50)
    day.plan()
    rush = order("R", step("cut", {"saw": 10}), due=10, weight=100)

    free, protected = ask(day, rush), ask(day, rush, protect=True)

    assert places(free)["R/cut"][2] == 10 < places(free)["late/cut"][2]
    assert {one["order_id"]: one["end"] for one in protected["orders"]} == {
        "late": 10, "tight": 20, "R": 30, "loose": 40, "undated": 60
    }  # fmt: skip
    assert (protected["becomes_late"], protected["warnings"]) == (["R"], [])
    assert protected["chosen"]["objectives"]["total_tardiness"] == 5 + 100 * 20


def test_an_order_that_cannot_be_protected_is_named(day):
    plan = ask(day, {"type": "machine_down", "machine": "saw", "at": 10, "until": 50}, protect=True)
    assert plan["warnings"][-1].endswith('these end later, or not at all: "A"')


@pytest.mark.parametrize("protect", [False, True])
def test_orders_that_are_placed_as_they_were_tried_get_the_schedule_of_the_answer(plant, protect):
    day, (first, second, *_) = Day(evaluations=500), plant[0].state.facts.orders.values()
    day.state = plant[0].state
    orders = [order(name, *msgspec.to_builtins(like.steps), due=0) for name, like in (("R", first), ("S", second))]
    reply = answer(WhatIfTask(stored(day, *orders, protect=protect), 60), lambda _: None, lambda: False)
    promised = {one["order_id"]: one["end"] for one in json.loads(reply.result)["orders"]}
    day.state = with_quote(day.state, reply.quote)

    for placing in orders:
        day.event("order_placed", 0, order=placing["order"])
        ends = {one["order_id"]: one["end"] for one in day.plan()["orders"]}
        assert ends[placing["order"]["id"]] == promised[placing["order"]["id"]]

    assert (ends, day.state.quotes, day.state.adopted) == (promised, [], None)


def test_a_quote_lapses_with_any_other_event(day):
    reply = answer(WhatIfTask(stored(day, order("R", step("o", {"mill": 1}))), 60), lambda _: None, lambda: False)
    day.state = with_quote(day.state, reply.quote)
    day.up(1, "mill")
    assert day.state.quotes == with_quote(day.state, reply.quote).quotes == []


@pytest.mark.parametrize(
    ("event", "ends"),
    [
        ({"type": "capacity_added", "machine": "saw"}, [8, 32]),
        ({"type": "capacity_added", "resource": "sawyer"}, [8, 32]),
        ({"type": "overtime_added", "start": 8, "end": 16, "machines": ["saw"]}, [8, 32]),
        ({"type": "overtime_added", "start": 8, "end": 16}, [8, 16]),
        ([{"type": "capacity_added", "machine": "saw"}, {"type": "capacity_added", "resource": "sawyer"}], [8, 8]),
    ],
)
def test_overtime_and_one_more_of_something_take_one_short_event(event, ends):
    hours = {"id": "day", "weekly": [{"days": ["mon", "tue"], "from": "06:00", "to": "14:00"}]}
    clock, sawyer = {"origin": "2027-01-11T06:00:00Z", "unit": "hour"}, {"id": "sawyer", "calendar": "day"}
    day = shop({"id": "saw", "calendar": "day"}, clock=clock, calendars=[hours], resources=[sawyer])
    for name in "AB":
        day.order(0, name, step("cut", {"saw": 8}, needs=[{"resource": "sawyer"}]), due=8)
    day.plan()
    assert sorted(one["end"] for one in ask(day, *(event if isinstance(event, list) else [event]))["orders"]) == ends


def test_they_are_refused_outside_a_what_if(day):
    with pytest.raises(InputError, match="only for a what_if; to change the shop itself, send shop_defined"):
        day.event("capacity_added", 1, machine="saw")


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
        ({"type": "capacity_added", "machine": "sw"}, "unknown_machine", "events[1].machine"),
        ({"type": "capacity_added"}, "invalid_value", "events[1]"),
        ({"type": "overtime_added", "start": 5, "end": 5}, "invalid_value", "events[1].end"),
        (
            {"type": "overtime_added", "start": 5, "end": 9, "resources": ["x"]},
            "unknown_resource",
            "events[1].resources[0]",
        ),
        ({"type": "overtime_added", "start": 5, "end": 9}, "invalid_value", "events[1]"),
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


def test_a_what_if_with_advise_says_what_would_cure_the_lateness_of_its_copy():
    day = Day("saw", budget_seconds=0.3)
    day.order(0, "A", step("o", {"saw": 10}), due=10)
    day.plan()

    plan = ask(day, order("B", step("o", {"saw": 10}), due=10), advise=True)

    assert [(remedy["id"], remedy["saves"]) for remedy in plan["advice"]["remedies"]] == [("saw", 10)]
    assert "advice" not in ask(day)
