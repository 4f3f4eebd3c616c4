"""What a plan says of the pins and orders that it gives up, and that being stopped gives up none."""

import pytest

from paretoshop.solving.stopping import StoppedError
from paretoshop_service.live.planning.replan import replan
from tests.service.live.day import Day, step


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


def test_pins_that_go_with_the_rest_are_not_called_impossible():
    day = Day("gate")
    for name in "ABCDEFG":
        day.order(0, name, ship(5))
    day.order(0, "fine", ship(50))
    causes = {pin["order_id"]: pin["cause"] for pin in day.plan()["dropped_pins"]}
    assert (len(causes), causes["fine"]) == (8, "no_schedule_found")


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


def test_a_stop_during_the_trial_of_longest_waits_gives_no_plan():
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
