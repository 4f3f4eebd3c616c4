"""No event reports a changeover, yet each must get its working time."""

import itertools

import pytest

from tests.service.live.day import Day, places, step

SETUPS = [{"from": a, "to": b, "duration": 20} for a, b in itertools.permutations(["white", "black", "grey"], 2)]
PRESS = {"id": "press", "initial_family": "white", "setups": SETUPS}


def order(day, at, family, **fields):
    day.order(at, family, step("print", {"press": 8}, family=family, resumable=True), **fields)


def start_of(day, family):
    return places(day.plan())[f"{family}/print"][1]


@pytest.fixture
def day():
    """The press is to change from white to black from 0 to 20."""
    day = Day(PRESS, "spare")
    order(day, 0, "black")
    assert start_of(day, "black") == 20
    return day


@pytest.mark.parametrize(("down_at", "start"), [(0, 80), (15, 65), (25, 60)])
@pytest.mark.parametrize("has_end", [True, False])
def test_a_changeover_stands_still_in_a_breakdown(day, down_at, start, has_end):
    day.down(down_at, "press", 60 if has_end else None)
    day.plan()
    day.up(60, "press")
    assert start_of(day, "black") == start


def test_a_breakdown_that_is_reported_late_takes_back_the_time_credited(day):
    day.up(18, "spare")
    assert start_of(day, "black") == 20
    day.down(4, "press", 30)
    assert start_of(day, "black") == 46


def test_a_changeover_waits_for_work_that_overruns():
    day = Day(PRESS)
    order(day, 0, "white")
    day.start(0, "white/print", "press")
    order(day, 0, "black")
    assert start_of(day, "black") == 28
    day.complete(70, "white/print")
    assert start_of(day, "black") == 90


@pytest.mark.parametrize("now", [5, 20])
@pytest.mark.parametrize("family", ["white", "grey"])
def test_a_changeover_that_was_begun_is_not_undone_for_free(day, now, family):
    day.event("order_cancelled", now, order_id="black")
    day.plan()
    order(day, now, family)
    assert start_of(day, family) == now + 20


def test_a_late_completion_of_the_last_work_does_not_undo_a_changeover_for_free(day):
    order(day, 0, "white", release=500)
    day.up(20, "spare")
    day.plan()
    day.complete(2, "white/print", "press")
    day.event("order_cancelled", 20, order_id="black")
    day.order(20, "more", step("print", {"press": 8}, family="white"))
    assert start_of(day, "more") == 40


@pytest.mark.parametrize("machine", ["press", None])
@pytest.mark.parametrize("is_cancelled", [False, True])
def test_completed_work_leaves_its_family_on_its_only_machine(day, machine, is_cancelled):
    if is_cancelled:
        day.event("order_cancelled", 30, order_id="black")
    day.complete(28, "black/print", machine)
    order(day, 30, "white")
    assert start_of(day, "white") == 50


def test_a_completion_with_no_machine_took_place_where_the_work_last_started():
    day = Day(PRESS, "spare")
    day.order(0, "A", step("print", {"spare": 8}, family="black"))
    day.complete(9, "A/print")
    day.start(1, "A/print", "press")
    order(day, 9, "white")
    assert start_of(day, "white") == 29


def test_progress_on_another_machine_does_not_change_what_the_first_was_set_up_for(day):
    day.start(20, "black/print", "press")
    day.down(22, "press", 25)
    order(day, 22, "grey")
    day.start(45, "grey/print", "press")
    day.complete(53, "grey/print")
    day.start(60, "black/print", "spare")
    day.progress(61, "black/print", remaining=4)
    day.order(61, "more", step("print", {"press": 8}, family="black"))
    assert start_of(day, "more") == 81
