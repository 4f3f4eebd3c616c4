"""What a plan says of what it gives up, that it gives up the least, and that being stopped gives up nothing."""

import pytest
from msgspec.structs import replace

from paretoshop.solving.run import Controls, run
from paretoshop.solving.stopping import StoppedError
from paretoshop_service.live.planning.replan import replan
from tests.service.live.day import Day, places, step


def ship(start):
    return step("ship", {"gate": 1}, pinned={"machine": "gate", "start": start})


@pytest.mark.parametrize(
    ("start", "cause", "words"),
    [
        (5, "impossible_pin", "its pin cannot hold"),
        (6, "no_schedule_found", "no schedule was found that keeps its pin"),
    ],
)
def test_a_dropped_pin_says_whether_it_is_proven_not_to_hold(start, cause, words):
    day = Day("saw", "gate")
    day.order(0, "A", step("cut", {"saw": 5}), ship(5))
    day.order(0, "B", step("cut", {"saw": 5}), ship(start))
    plan = day.plan()
    assert [(pin["operation"], pin["cause"]) for pin in plan["dropped_pins"]] == [("ship", cause)]
    assert [words in warning for warning in plan["warnings"]] == [True]


def dropped(plan):
    return {pin["order_id"]: pin["cause"] for pin in plan.get("dropped_pins", ())}


def test_any_number_of_broken_pins_leaves_the_others_alone():
    day = Day("gate")
    for number in range(50):
        day.order(0, f"J{number}", ship(5))
    day.order(0, "fine", ship(500))
    plan = day.plan()
    assert dropped(plan) == {f"J{number}": "impossible_pin" for number in range(1, 50)}
    assert [places(plan)[f"{name}/ship"][1] for name in ("J0", "fine")] == [5, 500]


def test_one_long_pin_gives_way_to_two_short_ones():
    day = Day("gate")
    day.order(0, "long", step("ship", {"gate": 20}, pinned={"machine": "gate", "start": 4}))
    day.order(0, "A", ship(5))
    day.order(0, "B", ship(15))
    assert dropped(day.plan()) == {"long": "impossible_pin"}


def test_a_broken_pin_leaves_a_later_one_of_its_order_alone():
    day = Day("saw", "gate")
    day.order(0, "A", step("cut", {"saw": 5}, pinned={"machine": "saw", "start": 10}), ship(50))
    day.down(1, "saw", 20)
    plan = day.plan()
    assert [pin["operation"] for pin in plan["dropped_pins"]] == ["cut"]
    assert places(plan) == {"A/cut": ("saw", 20, 25), "A/ship": ("gate", 50, 51)}


def test_a_pin_is_kept_though_the_work_before_it_must_be_put_off_for_a_longest_wait():
    day = Day("oven", "press", "gate")
    day.order(0, "A", step("heat", {"oven": 30}, max_wait_after=0), step("forge", {"press": 10}), ship(60))
    day.down(0, "press", 45)
    plan = day.plan()
    assert (dropped(plan), places(plan)["A/ship"][1]) == ({}, 60)


def test_a_lot_that_would_spoil_comes_before_a_pin_and_a_pin_before_the_freeze():
    day = Day("oven", "press", freeze=100, tolerance=0)
    day.order(0, "frozen", step("o", {"press": 10}), release=50)
    day.order(0, "billet", step("heat", {"oven": 10}, max_wait_after=0), step("forge", {"press": 10}))
    day.plan()
    day.start(0, "billet/heat", "oven")
    day.order(0, "broken", step("o", {"press": 10}, pinned={"machine": "press", "start": 5}))
    day.order(0, "kept", step("o", {"press": 10}, pinned={"machine": "press", "start": 45}))

    plan = day.plan()

    assert [places(plan)[name][1] for name in ("billet/forge", "kept/o")] == [10, 45]
    assert (list(dropped(plan)), plan["unfrozen"]) == (["broken"], [{"order_id": "frozen", "operation": "o"}])
    assert 'planned anew: order "frozen", operation "o"' in plan["warnings"][-1]


def test_a_longest_wait_that_cannot_be_kept_is_listed():
    day = Day("oven", "press")
    day.order(0, "billet", step("heat", {"oven": 10}, max_wait_after=5), step("forge", {"press": 10}))
    day.start(0, "billet/heat", "oven")
    day.down(1, "press", 40)
    assert day.plan()["missed_waits"] == [{"order_id": "billet", "operation": "forge"}]


def test_a_longest_wait_lifts_the_freeze_only_for_its_own_work():
    day = Day("oven", "press", "saw", freeze=100, tolerance=2)
    day.order(0, "billet", step("heat", {"oven": 30}, max_wait_after=5), step("forge", {"press": 10}), due=40)
    day.order(0, "frozen", step("cut", {"saw": 60}), due=500)
    day.plan()
    day.down(0, "press", 45)
    day.order(0, "rush", step("cut", {"saw": 50}), due=50)
    plan = day.plan()
    assert places(plan)["frozen/cut"] == ("saw", 0, 60)
    assert {one["order_id"] for one in plan["unfrozen"]} == {"billet"}
    assert not any("pin" in warning for warning in plan["warnings"])


def test_many_orders_that_cannot_be_planned_take_one_solve():
    day, solves = hasty_day(), []
    for number in range(100):
        steps = step("heat", {"m": 1}, family="a", max_wait_after=1), step("forge", {"m": 1, "n": 1}, family="b")
        day.order(0, f"J{number}", steps[0], steps[1] if number < 3 else step("forge", {"m": 1}, family="b"))

    def solve(request, situation, _):
        solves.append(request)
        return run(replace(request, max_evaluations=100), Controls(), situation)

    plan, _ = replan(day.state, solve)
    assert ([one.order_id for one in plan.orders], len(plan.unscheduled), len(solves)) == (["J0", "J1", "J2"], 99, 1)


def hasty_day(**definition):
    """The changeover outlasts the wait that it falls into."""
    day = Day({"id": "m", "setups": [{"duration": 2}]}, "n", "k", **definition)
    for name in "AB":
        day.order(0, name, step("heat", {"m": 1}, family="a", max_wait_after=1), step("forge", {"m": 1}, family="b"))
    return day


def test_an_order_that_is_left_out_says_whether_it_is_proven_impossible():
    day = hasty_day(max_evaluations=500)
    fork = step("a", {"n": 1}, max_wait_after=1), step("b", {"k": 5}), step("c", {"n": 1}, after=["a", "b"])
    day.order(0, "fork", *fork)
    causes = {order["order_id"]: order["cause"] for order in day.plan()["unscheduled"]}
    assert causes == {"A": "no_schedule_found", "B": "no_schedule_found", "fork": "impossible"}


def test_a_stop_during_the_search_for_longest_waits_gives_no_plan():
    with pytest.raises(StoppedError):
        replan(hasty_day().state, solve=None, should_stop=lambda: True)


def test_a_stop_does_not_thaw_frozen_work():
    day, solves = Day("saw", freeze=10), []
    day.order(0, "A", step("cut", {"saw": 5}))
    day.plan()

    def solve(request, *_):
        solves.append(request)
        raise StoppedError

    with pytest.raises(StoppedError):
        replan(day.state, solve)
    assert len(solves) == 1
