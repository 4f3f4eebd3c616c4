"""How a shop's now moves, how a mistake in it is taken back, and when time makes a plan untrue."""

from datetime import datetime

import pytest

from paretoshop_schemas import InputError
from paretoshop_service.live.facts.clock import advanced, at_wall_clock, jump_warnings
from tests.service.live.day import Day, places, step

TUESDAY = "2026-12-01T06:00:00+00:00"
CLOCK, ZERO = {"origin": TUESDAY, "unit": "minute"}, datetime.fromisoformat(TUESDAY).timestamp()
HOUR, DAY = 60, 1440
WEEKDAYS = {"id": "days", "weekly": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "22:00"}]}
FRIDAY_NIGHT, MONDAY = 3 * DAY + 16 * HOUR, 6 * DAY


def unix_ms(minutes):
    return round(1000 * (ZERO + 60 * minutes))


def true_until(day):
    day.plan()
    return day.state.plan.true_until and round((day.state.plan.true_until / 1000 - ZERO) / 60)


def real_shop(**fields):
    return Day({"id": "saw", "calendar": "days"}, clock=CLOCK, calendars=[WEEKDAYS], real_time=True, **fields)


def test_time_that_passes_makes_a_stalled_order_late():
    day = Day("saw")
    day.order(0, "A", step("cut", {"saw": 10}), due=50)
    assert day.plan()["late_orders"] == []
    day.event("time_passed", 100)
    assert [order["late_by"] for order in day.plan()["late_orders"]] == [60]


def test_a_wrong_day_is_warned_of_until_it_is_taken_back():
    day = Day("saw", clock=CLOCK, freeze=DAY)
    day.order(0, "A", step("cut", {"saw": 30}), step("trim", {"saw": 30}))
    day.start(20 * DAY, "A/cut", "saw")
    day.plan()
    day.event("machine_up", 5, machine="saw")
    (warning,) = day.plan()["warnings"]
    assert warning.startswith('event "e3" moved now ahead by 20 days') and "time_corrected" in warning

    day.event("time_corrected", 65)
    plan = day.plan()

    assert (plan["now"], plan["warnings"]) == (65, [])
    assert places(plan) == {"A/cut": ("saw", 65, 95), "A/trim": ("saw", 95, 125)}


def test_a_later_event_bears_a_jump_out():
    day = Day("saw", clock=CLOCK)
    day.event("time_passed", 20 * DAY)
    day.event("time_passed", 20 * DAY + 1)
    assert day.plan()["warnings"] == []


@pytest.mark.parametrize(
    ("real_time", "now", "at", "sent_at", "warns"),
    [
        (False, 0, DAY, DAY, False),
        (False, 0, 2 * DAY, 2 * DAY, True),
        (False, FRIDAY_NIGHT, MONDAY, MONDAY, False),
        (False, FRIDAY_NIGHT, MONDAY, 400 * DAY, False),
        (False, FRIDAY_NIGHT, MONDAY, FRIDAY_NIGHT, True),
        (False, FRIDAY_NIGHT, MONDAY + 7 * DAY, 400 * DAY, True),
        (True, 0, 14 * DAY, 14 * DAY, False),
        (True, 0, HOUR, 0, True),
    ],
)
def test_a_weekend_is_no_jump_and_in_real_time_the_wall_clock_decides(real_time, now, at, sent_at, warns):
    day = Day("saw", clock=CLOCK, real_time=real_time)
    day.event("time_passed", now)
    day.event("time_corrected", now)
    assert bool(jump_warnings(advanced(day.state.facts, "e", unix_ms(at), unix_ms(sent_at)))) == warns


@pytest.mark.parametrize(
    ("kinds", "is_out"),
    [(["down"], True), (["down", "up"], False), (["up", "down"], True), (["down", "up", "down"], True)],
)
@pytest.mark.parametrize(("owner", "name"), [("machine", "saw"), ("resource", "sawyer")])
def test_a_correction_leaves_what_is_out_as_it_was(owner, name, kinds, is_out):
    day = Day("saw", resources=[{"id": "sawyer"}])
    day.order(0, "A", step("cut", {"saw": 5}, needs=[{"resource": "sawyer"}]))
    for at, kind in enumerate(kinds, 900):
        day.event(f"{owner}_{kind}", at, **{owner: name})
    day.event("time_corrected", 10)
    assert bool(day.plan()["unscheduled"]) == is_out


def test_after_a_correction_the_right_times_win_and_orders_of_one_id_stay_apart():
    day = Day("saw")
    day.order(900, "A", step("cut", {"saw": 5}))
    day.complete(901, "A/cut")
    day.order(902, "A", step("cut", {"saw": 7}))
    day.event("order_changed", 903, order_id="A", release=500)
    day.event("time_corrected", 10)
    day.event("order_changed", 11, order_id="A", release=20)
    assert places(day.plan()) == {"A/cut": ("saw", 20, 27)}


def test_real_time_needs_a_clock():
    with pytest.raises(InputError, match="real_time needs a clock"):
        Day("saw", real_time=True)


def test_only_a_shop_with_real_time_follows_the_wall_clock():
    replay, real = Day("saw", clock=CLOCK), real_shop()
    replay.order(0, "A", step("cut", {"saw": 30}))
    assert at_wall_clock(replay.state, ZERO + 600) is replay.state
    assert true_until(replay) is None
    real.state = at_wall_clock(real.state, ZERO + 600)
    assert real.plan()["now"] == 10


def test_a_plan_is_true_until_a_start_is_missed_or_work_overruns_or_an_outage_ends():
    day = real_shop(tolerance=15)
    assert true_until(day) is None
    day.order(0, "A", step("cut", {"saw": 30}), release=100)
    assert true_until(day) == 115
    day.down(1, "saw", 50)
    assert true_until(day) == 50
    day.start(100, "A/cut", "saw")
    assert true_until(day) == 130


def test_nothing_makes_a_plan_untrue_over_a_weekend():
    day = real_shop(tolerance=15)
    day.order(FRIDAY_NIGHT - 40, "A", step("cut", {"saw": 30}), step("trim", {"saw": 30}))
    day.start(FRIDAY_NIGHT - 40, "A/cut", "saw")
    day.event("time_passed", FRIDAY_NIGHT + 1)
    assert true_until(day) == MONDAY


def pinned_on_the_slow_machine():
    day = Day("slow", "fast")
    day.order(0, "A", step("o", {"slow": 50, "fast": 5}))
    day.order(0, "rush", step("o", {"slow": 5}), due=0, weight=100)
    day.pin(0, "A/o", "slow", 10)
    return day


def test_a_pin_whose_time_has_come_is_next_on_its_machine():
    day = pinned_on_the_slow_machine()
    day.order(0, "running", step("o", {"slow": 30}))
    day.start(1, "running/o", "slow")
    for now, start in ((12, 31), (31, 31)):
        day.event("time_passed", now)
        plan = day.plan()
        assert (places(plan)["A/o"], places(plan)["rush/o"][1]) == (("slow", start, start + 50), start + 50)
        assert (plan.get("dropped_pins"), plan["warnings"]) == (None, [])


def test_overdue_pins_keep_their_order_and_leave_a_pin_that_can_still_hold_alone():
    day = Day("saw")
    for name, start in (("second", 20), ("first", 10), ("ahead", 55)):
        day.order(0, name, step("o", {"saw": 10}, pinned={"machine": "saw", "start": start}))
    day.event("time_passed", 40)
    starts = {name: start for name, (_, start, _) in places(day.plan()).items()}
    assert starts == {"first/o": 40, "ahead/o": 55, "second/o": 65}


def test_a_pin_is_spent_once_its_work_has_started():
    day = pinned_on_the_slow_machine()
    day.start(10, "A/o", "slow")
    day.down(20, "slow", 500)
    plan = day.plan()
    assert (places(plan)["A/o"], plan.get("dropped_pins")) == (("fast", 20, 25), None)


def behind_with_reports():
    """The plan at 400 does not know that the cut is done, and the bench has nothing to do with that."""
    day = Day("saw", "mill", "bench", freeze=900, tolerance=5)
    day.order(0, "A", step("cut", {"saw": 400}), step("mill", {"mill": 200}), due=700)
    day.order(0, "B", step("mill", {"mill": 50}), waits_for=["A"], due=700)
    day.order(0, "other", step("o", {"bench": 10}), release=600, due=0)
    day.event("time_passed", 400)
    assert places(day.plan())["A/mill"][1] == 800
    day.event("order_changed", 400, order_id="other", release=0)
    return day


@pytest.mark.parametrize("has_start", [True, False])
def test_a_delay_that_came_from_missing_reports_is_not_frozen(has_start):
    day = behind_with_reports()
    if has_start:
        day.start(0, "A/cut", "saw")
    day.complete(400, "A/cut")
    plan = day.plan()
    assert places(plan) == {"A/mill": ("mill", 400, 600), "B/mill": ("mill", 600, 650), "other/o": ("bench", 600, 610)}


def test_work_that_merely_ends_early_leaves_the_freeze_alone():
    day = behind_with_reports()
    day.start(400, "A/cut", "saw")
    day.complete(500, "A/cut")
    assert places(day.plan())["A/mill"][1] == 800
