"""Facts from the floor win over the plan. Each test is a case in docs/reference/floor-reports.md."""

import pytest

from tests.service.live.day import Day, places, step

NIGHT = {"id": "saw", "unavailable": [{"start": 20, "end": 50}]}


@pytest.fixture
def day():
    """Order A is cut on the saw (10) or the laser (30), and then milled (10)."""
    day = Day("saw", "laser", "mill", "drill")
    day.order(0, "A", step("cut", {"saw": 10, "laser": 30}), step("face", {"mill": 10}), due=100)
    assert places(day.plan()) == {"A/cut": ("saw", 0, 10), "A/face": ("mill", 10, 20)}
    return day


@pytest.mark.parametrize("machine", ["laser", "drill"])
def test_work_stays_on_the_machine_that_it_was_started_on_even_one_that_is_no_option(day, machine):
    day.start(2, "A/cut", machine)
    plan = day.plan()
    assert places(plan) == {"A/cut": (machine, 2, 32), "A/face": ("mill", 32, 42)}
    assert plan["running"] == [{"job": "A", "operation": "cut"}]


def test_work_that_overruns_holds_its_machine_a_tenth_longer_at_a_time(day):
    day.start(0, "A/cut", "saw")
    day.order(14.5, "B", step("cut", {"saw": 5}))
    assert places(day.plan()) == {"A/cut": ("saw", 0, 15), "A/face": ("mill", 15, 25), "B/cut": ("saw", 15, 20)}


def test_a_step_that_was_skipped_is_planned_after_the_one_that_started_out_of_order(day):
    day.start(1, "A/face", "mill")
    assert places(day.plan()) == {"A/face": ("mill", 1, 11), "A/cut": ("saw", 11, 21)}
    day.complete(11, "A/face")
    assert list(places(day.plan())) == ["A/cut"]


def test_two_operations_on_one_machine_both_run_and_hold_it_until_the_later_ends(day):
    day.order(0, "B", step("cut", {"saw": 4}))
    day.order(0, "C", step("cut", {"saw": 1}))
    day.start(0, "A/cut", "saw")
    day.start(1, "B/cut", "saw")
    assert places(day.plan()).items() >= {"B/cut": ("saw", 1, 5), "C/cut": ("saw", 10, 11)}.items()


@pytest.mark.parametrize(
    ("start", "resumable", "end"), [(45, False, 55), (45, True, 55), (15, False, 25), (15, True, 55), (25, False, 35)]
)
def test_work_runs_through_downtime_unless_it_is_resumable_and_began_before_it(start, resumable, end):
    day = Day(NIGHT)
    day.order(0, "A", step("cut", {"saw": 10}, resumable=resumable))
    day.order(0, "B", step("cut", {"saw": 10}))
    day.start(start, "A/cut", "saw")
    assert places(day.plan()) == {"A/cut": ("saw", start, end), "B/cut": ("saw", max(end, 50), max(end, 50) + 10)}


def test_a_completion_needs_no_start_and_a_start_that_comes_after_it_changes_nothing(day):
    day.complete(12, "A/cut", "saw")
    day.start(2, "A/cut", "saw")
    plan = day.plan()
    assert (places(plan), plan["now"]) == ({"A/face": ("mill", 12, 22)}, 12)


def test_news_of_a_finished_order_is_ignored_with_a_warning(day):
    day.complete(10, "A/cut")
    day.complete(20, "A/face")
    day.start(10, "A/face", "mill")
    day.order(0, "A", step("cut", {"saw": 10}))
    plan = day.plan()
    assert (places(plan), plan["changes"], len(plan["warnings"])) == ({}, [], 2)
    day.order(21, "A", step("again", {"saw": 1}))
    day.complete(10, "A/cut")
    assert places(day.plan()) == {"A/again": ("saw", 21, 22)}


def test_a_repeated_event_id_changes_nothing(day):
    before = day.state
    day.event("order_cancelled", 50, order_id="A", event_id="e2")
    assert (day.state, day.state.needs_plan) == (before, False)


def test_a_late_event_does_not_undo_a_later_one(day):
    day.event("order_changed", 5, order_id="A", due=15)
    day.event("machine_up", 6, machine="saw")
    day.event("order_changed", 3, order_id="A", due=900, weight=2)
    day.event("machine_down", 4, machine="saw")
    plan = day.plan()
    assert (places(plan)["A/cut"], plan["chosen"]["objectives"]["total_tardiness"]) == (("saw", 6, 16), 22)


def test_a_cancelled_order_finishes_what_is_on_a_machine_and_no_more(day):
    day.order(0, "B", step("cut", {"saw": 5}))
    day.start(0, "A/cut", "saw")
    day.event("order_cancelled", 3, order_id="A")
    plan = day.plan()
    assert places(plan) == {"A/cut": ("saw", 0, 10), "B/cut": ("saw", 10, 15)}
    assert {"job": "A", "operation": "face", "kind": "removed"}.items() <= plan["changes"][-1].items()
    day.start(4, "B/cut", "saw")
    assert (list(places(day.plan())), list(day.state.facts.orders)) == (["B/cut"], ["B"])


@pytest.mark.parametrize(
    ("resumable", "until", "cut"),
    [
        (False, 9, ("saw", 9, 19)),
        (False, 60, ("laser", 4, 34)),
        (True, 60, ("saw", 0, 66)),
        (True, None, ("laser", 4, 34)),
    ],
)
def test_a_breakdown_restarts_its_operation_unless_that_can_resume_at_a_known_time(resumable, until, cut):
    day = Day("saw", "laser")
    day.order(0, "A", step("cut", {"saw": 10, "laser": 30}, resumable=resumable))
    day.start(0, "A/cut", "saw")
    day.event("machine_down", 4, machine="saw", until=until)
    assert places(day.plan()) == {"A/cut": cut}


@pytest.mark.parametrize("sign_of_life", ["machine_up", "operation_started"])
def test_an_order_that_needs_a_machine_with_no_end_to_its_outage_is_unscheduled_until_that_works(day, sign_of_life):
    day.order(0, "B", step("face", {"mill": 1, "drill": 5}))
    day.event("machine_down", 1, machine="mill")
    plan = day.plan()
    assert list(places(plan)) == ["B/face"]
    assert [(o["order_id"], o["operation"], o["cause"], o["machines"]) for o in plan["unscheduled"]] == [
        ("A", "face", "machine_down", ["mill"])
    ]
    day.event(sign_of_life, 7, machine="mill", order_id="B", operation="face")
    plan = day.plan()
    assert (plan["unscheduled"], places(plan)["A/face"]) == ([], ("mill", 17, 27))


def test_a_changeover_that_the_plan_has_under_way_is_not_begun_anew_by_each_replan():
    booth = {"id": "booth", "initial_family": "red", "setups": [{"from": "red", "to": "blue", "duration": 30}]}
    day = Day(booth, "saw")
    day.order(0, "A", step("coat", {"booth": 10}, family="blue"))
    assert places(day.plan())["A/coat"] == ("booth", 30, 40)
    day.event("machine_up", 20, machine="saw")
    assert places(day.plan())["A/coat"] == ("booth", 30, 40)


def test_no_changeover_is_planned_in_the_past():
    day = Day({"id": "booth", "setups": [{"from": "red", "to": "blue", "duration": 30}]})
    day.order(0, "A", step("coat", {"booth": 10}, family="red"))
    day.complete(10, "A/coat", "booth")
    day.order(100, "B", step("coat", {"booth": 10}, family="blue"))
    assert places(day.plan()) == {"B/coat": ("booth", 130, 140)}
