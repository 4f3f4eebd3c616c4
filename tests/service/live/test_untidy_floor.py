"""Ties in time, interrupted work, cancellations and far times."""

import itertools

import pytest

from paretoshop_schemas import InputError
from paretoshop_schemas.codec import limits
from tests.service.live.day import Day, places, step


@pytest.fixture
def day():
    """A is baked in the kiln (40) or the oven (400), and can be resumed. It has run since 0."""
    day = Day("kiln", "oven")
    day.order(0, "A", step("bake", {"kiln": 40, "oven": 400}, resumable=True))
    day.start(0, "A/bake", "kiln")
    day.plan()
    return day


def running(plan):
    return [work["job"] for work in plan["running"]]


def test_resumable_work_waits_in_full_after_an_outage_with_no_end(day):
    day.down(30, "kiln")
    day.plan()
    day.up(70, "kiln")
    plan = day.plan()
    assert (places(plan), running(plan)) == ({"A/bake": ("kiln", 70, 110)}, [])


@pytest.mark.parametrize("until", [None, 70, 90])
def test_resumable_work_does_not_run_beside_work_that_took_its_machine(day, until):
    day.order(0, "B", step("bake", {"kiln": 15}))
    day.down(30, "kiln", until)
    day.start(70, "B/bake", "kiln")
    plan = day.plan()
    assert (places(plan), running(plan)) == ({"B/bake": ("kiln", 70, 85), "A/bake": ("kiln", 85, 125)}, ["B"])


def test_progress_after_the_outage_shows_that_the_work_did_resume(day):
    day.order(0, "B", step("bake", {"kiln": 15}))
    day.down(30, "kiln", 70)
    day.progress(72, "A/bake", remaining=9)
    day.start(75, "B/bake", "kiln")
    assert places(day.plan()) == {"A/bake": ("kiln", 0, 81), "B/bake": ("kiln", 75, 90)}


@pytest.mark.parametrize("until", [None, 5000])
def test_dropping_a_broken_machine_does_not_revive_its_work(day, until):
    day.down(4, "kiln", until)
    day.plan()
    day.define(7, "oven")
    plan = day.plan()
    assert (places(plan), running(plan)) == ({"A/bake": ("oven", 7, 407)}, [])


@pytest.mark.parametrize("until", [None, 70])
@pytest.mark.parametrize(("machine", "end"), [("kiln", 80), ("oven", 170)])
def test_a_start_of_interrupted_work_continues_it_with_the_same_share_left(day, until, machine, end):
    day.down(30, "kiln", until)
    day.start(70, "A/bake", machine)
    assert places(day.plan()) == {"A/bake": (machine, 70, end)}


def test_a_late_start_is_paused_by_every_outage_since():
    day = Day("kiln")
    day.order(0, "A", step("bake", {"kiln": 40}, resumable=True))
    for at in (8, 20, 32):
        day.down(at, "kiln", at + 6)
    day.start(2, "A/bake", "kiln")
    assert places(day.plan()) == {"A/bake": ("kiln", 2, 60)}


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_cancelled_work_holds_its_machine_whatever_came_before_the_cancellation(order):
    day = Day("saw")
    for name, duration in {"first": 6, "A": 70, "B": 5}.items():
        day.order(0, name, step("cut", {"saw": duration}))
    news = [
        lambda: day.start(6, "A/cut", "saw"),
        lambda: day.complete(7, "first/cut", "saw"),
        lambda: day.event("order_cancelled", 9, order_id="A"),
    ]
    for number in order:
        news[number]()
        plan = day.plan()
    assert places(plan) == {"A/cut": ("saw", 6, 76), "B/cut": ("saw", 76, 81)}
    day.up(9, "saw")
    assert places(day.plan()) == {"B/cut": ("saw", 9, 14)}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("earlier_until", "is_out"), [(None, True), (5, True), (3, False)])
def test_down_and_up_at_one_time_is_a_blip_only_on_a_working_machine(order, earlier_until, is_out):
    day = Day("saw")
    day.order(0, "A", step("cut", {"saw": 5}))
    day.down(1, "saw", earlier_until)
    for tell in [day.down, day.up][::order]:
        tell(5, "saw")
    assert bool(day.plan()["unscheduled"]) == is_out


@pytest.mark.parametrize(("wrong", "right"), list(itertools.permutations(["kiln", "oven"])))
def test_a_start_of_the_same_work_at_the_same_time_corrects_its_machine(day, wrong, right):
    day.start(1, "A/bake", wrong)
    day.start(1, "A/bake", right)
    assert places(day.plan())["A/bake"][0] == right


def test_a_breakdown_at_the_same_time_corrects_its_end(day):
    day.down(30, "kiln", 900)
    day.down(30, "kiln", 35)
    assert places(day.plan()) == {"A/bake": ("kiln", 0, 45)}


def test_work_that_is_long_overdue_gets_a_warning_until_its_progress_is_told(day):
    day.up(80, "oven")
    assert day.plan()["warnings"] == []
    day.up(81, "oven")
    (warning,) = day.plan()["warnings"]
    assert warning.startswith('order "A", operation "bake" still holds machine "kiln", though it is long overdue')
    day.progress(81, "A/bake", remaining=3)
    assert day.plan()["warnings"] == []


def test_running_work_whose_successor_is_completed_gets_a_warning():
    day = Day("saw", "mill")
    day.order(0, "A", step("cut", {"saw": 50}), step("face", {"mill": 5}))
    day.start(0, "A/cut", "saw")
    day.complete(20, "A/face")
    (warning,) = day.plan()["warnings"]
    assert 'though the later operation "face" is completed' in warning


def test_two_starts_on_one_machine_get_a_warning(day):
    day.order(0, "B", step("bake", {"kiln": 15}))
    day.start(3, "B/bake", "kiln")
    plan = day.plan()
    assert running(plan) == ["A", "B"]
    assert [text.split(",")[0] for text in plan["warnings"]] == ['machine "kiln" has two operations running']


@pytest.mark.parametrize("freeze", [0, 60])
def test_an_orders_own_pin_comes_before_the_freeze(freeze):
    day = Day("saw", freeze=freeze)
    day.order(0, "A", step("cut", {"saw": 25}))
    day.plan()
    day.order(0, "P", step("cut", {"saw": 7}, pinned={"machine": "saw", "start": 12}))
    assert places(day.plan()) == {"P/cut": ("saw", 12, 19), "A/cut": ("saw", 19, 44)}


@pytest.mark.parametrize("is_running", [False, True])
@pytest.mark.parametrize(
    ("clock", "until"), [(None, 3.9e12), ({"origin": "2026-03-02T06:00:00Z", "unit": "minute"}, "9999-12-31T00:00:00Z")]
)
def test_an_until_that_is_absurdly_far_means_no_end(is_running, clock, until):
    day = Day("kiln", clock=clock)
    day.order(0, "A", step("bake", {"kiln": 40}, resumable=True))
    if is_running:
        day.start(0, "A/bake", "kiln")
    day.down(2, "kiln", until)
    assert [order["order_id"] for order in day.plan()["unscheduled"]] == ["A"]
    day.up(6, "kiln")
    assert places(day.plan()) == {"A/bake": ("kiln", 6, 46)}


def test_a_definition_cannot_take_the_shop_past_its_open_operations(monkeypatch):
    def products(length):
        return [{"id": "p", "operations": [step(f"o{number}", {"saw": 1}) for number in range(length)]}]

    monkeypatch.setattr(limits, "MOST_OPEN_OPERATIONS", 6)
    day = Day("saw", products=products(1))
    for name in "AB":
        day.order(0, name, product="p")
    day.define(1, "saw", products=products(3))
    with pytest.raises(InputError, match="would have 8 open operations") as refusal:
        day.define(2, "saw", products=products(4))
    assert refusal.value.code == "too_large"
