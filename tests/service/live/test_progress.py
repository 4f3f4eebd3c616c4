"""`operation_progress` replaces the estimate of what is left."""

import pytest

from paretoshop_schemas import InputError
from tests.service.live.day import Day, places


def shop(resumable=True):
    """Ten pieces take 6 and 3 for each on the lathe, and ten times as long on the old one."""
    options = [
        {"machine": "lathe", "duration": 6, "duration_per_unit": 3},
        {"machine": "old", "duration": 60, "duration_per_unit": 30},
    ]
    day = Day("lathe", "old")
    day.order(0, "A", {"id": "turn", "options": options, "resumable": resumable}, quantity=10)
    return day


@pytest.mark.parametrize("resumable", [True, False])
@pytest.mark.parametrize(
    ("report", "end"),
    [
        ({"remaining": 50}, 60),
        ({"remaining": 0}, 10),
        ({"quantity_done": 4}, 28),
        ({"quantity_done": 0}, 46),
        ({"quantity_done": 12}, 10),
    ],
)
def test_running_work_ends_when_what_is_left_is_done(resumable, report, end):
    day = shop(resumable)
    day.start(0, "A/turn", "lathe")
    day.progress(10, "A/turn", **report)
    assert places(day.plan()) == {"A/turn": ("lathe", 0, end)}


@pytest.mark.parametrize(("report", "end"), [({"remaining": 5}, 15), ({"quantity_done": 8}, 16)])
def test_progress_shortens_waiting_work_and_does_not_start_it(report, end):
    day = shop()
    day.progress(10, "A/turn", **report)
    plan = day.plan()
    assert (places(plan), plan["running"]) == ({"A/turn": ("lathe", 10, end)}, [])


@pytest.mark.parametrize(
    ("resumable", "at", "left"), [(True, 8, 7), (True, 12, 9), (False, 8, 36), (False, 10, 9), (False, 12, 9)]
)
def test_interrupted_work_keeps_its_progress_unless_it_must_start_over(resumable, at, left):
    day = shop(resumable)
    day.start(0, "A/turn", "lathe")
    day.down(10, "lathe")
    day.progress(at, "A/turn", remaining=9)
    day.up(20, "lathe")
    assert places(day.plan()) == {"A/turn": ("lathe", 20, 20 + left)}
    day.start(21, "A/turn", "old")
    assert places(day.plan()) == {"A/turn": ("old", 21, 21 + 10 * left)}


def test_what_is_left_is_working_time():
    day = shop()
    day.start(0, "A/turn", "lathe")
    day.progress(10, "A/turn", remaining=9)
    day.down(12, "lathe", 40)
    assert places(day.plan()) == {"A/turn": ("lathe", 0, 47)}


def test_late_progress_does_not_undo_later_progress_and_may_overtake_the_start():
    day = shop()
    day.progress(10, "A/turn", remaining=9)
    day.progress(5, "A/turn", remaining=90)
    day.start(0, "A/turn", "lathe")
    assert places(day.plan()) == {"A/turn": ("lathe", 0, 19)}


def test_progress_does_not_reopen_completed_work():
    day = shop()
    day.complete(8, "A/turn", "lathe")
    day.progress(10, "A/turn", remaining=9)
    assert places(day.plan()) == {}


@pytest.mark.parametrize(
    ("work", "report", "code"),
    [
        ("A/turn", {}, "missing_field"),
        ("A/turn", {"remaining": 1, "quantity_done": 1}, "invalid_value"),
        ("A/turn", {"remaining": -1}, "invalid_value"),
        ("A/turn", {"remaining": 1e15}, "invalid_value"),
        ("A/turn", {"quantity_done": -1}, "invalid_value"),
        ("A/trun", {"remaining": 1}, "unknown_operation"),
        ("B/turn", {"remaining": 1}, "unknown_order"),
    ],
)
def test_progress_that_makes_no_sense_is_refused(work, report, code):
    with pytest.raises(InputError) as refusal:
        shop().progress(1, work, **report)
    assert refusal.value.code == code


@pytest.mark.parametrize("is_moved", [False, True])
def test_the_most_that_may_remain_can_be_planned_on_a_far_slower_machine(is_moved):
    day = shop()
    day.start(0, "A/turn", "lathe")
    day.progress(1, "A/turn", remaining=4 * 10**9)
    day.down(2, "lathe")
    if is_moved:
        day.start(3, "A/turn", "old")
    assert places(day.plan())["A/turn"][0] == "old"
