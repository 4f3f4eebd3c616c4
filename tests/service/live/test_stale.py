"""When a replan fails, the last plan is published again and says so."""

import json

import msgspec
import pytest

from paretoshop_schemas import Error, InputError, Plan, encode
from paretoshop_service.live.planning.stale import WARNING, stale_plan
from tests.service.live.day import Day, places, step


def fail(day, last, message="the worker died"):
    last = last and msgspec.json.decode(json.dumps(last), type=Plan)
    plan, published = stale_plan(day.state, last, Error(code="internal_error", message=message))
    day.state = msgspec.structs.replace(day.state, plan=published)
    return json.loads(encode(plan))


@pytest.fixture
def day():
    """Its next plan has an alternative."""
    day = Day("saw")
    for name in "ABC":
        day.order(0, name, step("o", {"saw": 10}), due=1000)
        day.plan()
    day.event("order_changed", 0, order_id="C", due=29.9)
    return day


def test_a_stale_plan_repeats_the_schedule_and_gives_only_the_latest_cause(day):
    last = day.plan()
    day.order(1, "D", step("o", {"saw": 10}))

    plan = fail(day, fail(day, last, "an earlier cause"))

    assert plan["stale"] == {"code": "internal_error", "message": "the worker died", "latest_event_id": "e6"}
    assert (plan["chosen"], plan["last_event_id"], plan["revision"]) == (last["chosen"], "e5", last["revision"] + 2)
    assert (plan["alternatives"], plan["changes"], plan["warnings"]) == ([], [], [WARNING + "the worker died"])
    assert day.state.needs_plan


def test_the_next_plan_is_fresh_and_tells_its_changes_against_the_last_schedule(day):
    last = day.plan()
    day.order(0, "D", step("o", {"saw": 10}))
    fail(day, last)

    plan = day.plan()

    assert (plan.get("stale"), plan["warnings"], plan["revision"]) == (None, [], last["revision"] + 2)
    assert [(change["job"], change["kind"]) for change in plan["changes"]] == [("D", "added")]


def test_a_shop_with_no_plan_yet_gets_an_empty_stale_one():
    day = Day("saw")
    day.order(3, "A", step("o", {"saw": 10}))
    plan = fail(day, None)
    assert (plan["revision"], plan["now"], places(plan), plan["stale"]["latest_event_id"]) == (1, 3, {}, "e2")
    assert places(day.plan()) == {"A/o": ("saw", 3, 13)}


def test_nothing_can_be_selected_from_a_stale_plan(day):
    plan = fail(day, day.plan())
    with pytest.raises(InputError, match="has no alternatives"):
        day.event("alternative_selected", 0, revision=plan["revision"], index=0)


def test_a_selection_that_waits_outlasts_a_failed_replan(day):
    last = day.plan()
    day.event("alternative_selected", 0, revision=last["revision"], index=0)
    fail(day, last)
    assert places(day.plan()) == places(last["alternatives"][0])
