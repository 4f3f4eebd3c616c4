"""Routes that fork and join, orders that wait for orders, and pins by event, in a live shop."""

import pytest

from paretoshop_schemas import InputError
from paretoshop_service.live.facts.forgetting import REMEMBERED_ORDERS
from tests.service.live.day import Day, places, step


def shop(**definition):
    return Day(*"abc", objectives=["total_flow_time"], **definition)


def left_out(plan):
    return {one["order_id"]: one["cause"] for one in plan["unscheduled"]}


def test_one_branch_goes_on_while_the_other_runs():
    day = shop()
    join = step("join", {"c": 1}, after=["left", "right"])
    day.order(0, "A", step("left", {"a": 10}), step("right", {"b": 3}, after=[]), join)
    day.start(0, "A/left", "a")
    assert places(day.plan()) == {"A/left": ("a", 0, 10), "A/right": ("b", 0, 3), "A/join": ("c", 10, 11)}


def test_an_order_ends_with_its_running_branch():
    day = shop()
    day.order(0, "A", step("left", {"a": 10}), step("right", {"b": 3}, after=[]))
    day.start(0, "A/left", "a")
    plan = day.plan()
    assert (plan["orders"], plan["chosen"]["objectives"]) == ([{"order_id": "A", "end": 10}], {"total_flow_time": 10})


def test_a_completed_branch_raises_no_doubt_about_the_other():
    day = shop()
    day.order(0, "A", step("left", {"a": 10}), step("right", {"b": 3}, after=[]))
    day.start(0, "A/left", "a")
    day.complete(3, "A/right")
    assert day.plan()["warnings"] == []


@pytest.mark.parametrize(("duration", "expected"), [(20, (3, 23)), (4, (7, 11))])
def test_part_of_running_work_is_sent_ahead(duration, expected):
    day = shop()
    day.order(0, "A", step("cut", {"a": 10}, send_ahead=0.2, lag_after=1), step("sew", {"b": duration}))
    day.start(0, "A/cut", "a")
    assert places(day.plan())["A/sew"][1:] == expected


def primed():
    day = shop()
    day.order(0, "A", step("prime", {"a": 5}, max_wait_after=1), step("paint", {"b": 10}))
    day.start(0, "A/prime", "a")
    return day


def test_the_longest_wait_after_running_work_is_kept():
    day = primed()
    day.order(0, "rush", step("o", {"b": 7}), weight=100)
    plan = day.plan()
    assert (places(plan)["A/paint"][1], places(plan)["rush/o"][1], plan["warnings"]) == (5, 15, [])


def test_a_longest_wait_that_is_missed_is_told():
    day = primed()
    day.down(1, "b", until=30)
    plan = day.plan()
    assert places(plan)["A/paint"] == ("b", 30, 40)
    assert "max_wait_after" in plan["warnings"][0]


def test_of_two_longest_waits_that_clash_one_is_kept():
    day = primed()
    day.order(0, "B", step("prime", {"c": 5}, max_wait_after=1), step("paint", {"b": 10}))
    day.start(0, "B/prime", "c")
    plan = day.plan()
    assert sorted(places(plan)[name][1] for name in ("A/paint", "B/paint")) == [5, 15]
    assert len(plan["warnings"]) == 1


def test_an_order_whose_longest_wait_can_never_be_kept_is_left_out():
    day = shop()
    sides = [step(name, {"b": 5}, after=["prime"]) for name in ("front", "back")]
    day.order(0, "A", step("prime", {"a": 5}, max_wait_after=0), *sides)
    day.order(0, "B", step("o", {"a": 1}))
    plan = day.plan()
    assert (left_out(plan), places(plan)) == ({"A": "no_schedule_found"}, {"B/o": ("a", 0, 1)})


def test_an_order_waits_for_another_from_its_placing_to_its_end():
    day = shop()
    day.order(0, "cabinet", step("rivet", {"b": 2}), waits_for=["panel"])
    assert left_out(day.plan()) == {"cabinet": "awaited_unknown"}
    day.order(0, "panel", step("stamp", {"a": 10}, lag_after=1))
    assert places(day.plan())["cabinet/rivet"][1] == 11
    day.start(3, "panel/stamp", "a")
    assert places(day.plan())["cabinet/rivet"][1] == 14
    day.complete(9, "panel/stamp")
    assert places(day.plan())["cabinet/rivet"][1] == 10


def test_only_the_step_that_names_an_order_waits_for_it():
    day = shop()
    day.order(0, "panel", step("stamp", {"a": 10}))
    day.order(0, "cabinet", step("frame", {"b": 2}), step("rivet", {"b": 2}, waits_for=["panel"]))
    day.start(0, "panel/stamp", "a")
    assert [places(day.plan())[f"cabinet/{name}"][1] for name in ("frame", "rivet")] == [0, 10]


def test_what_keeps_an_awaited_order_out_keeps_its_followers_out():
    day = shop()
    for name, awaited in [("A", []), ("B", ["A"]), ("C", ["B"]), ("X", ["Y"]), ("Y", ["X"]), ("Z", ["Y"])]:
        day.order(0, name, step("o", {"a": 1}), waits_for=awaited)
    day.event("order_cancelled", 1, order_id="A")
    assert left_out(day.plan()) == {
        "B": "awaited_cancelled",
        "C": "awaited_unscheduled",
        "X": "impossible",
        "Y": "impossible",
        "Z": "awaited_unscheduled",
    }


def test_a_finished_order_is_remembered_while_it_is_awaited_even_if_its_id_is_used_again():
    day = shop()
    day.order(0, "cabinet", step("rivet", {"b": 2}), waits_for=["panel"])
    for at, name in enumerate(["panel", *range(2 * REMEMBERED_ORDERS + 100)], 1):
        work = {"shop_id": "s", "at": at, "order_id": str(name), "operation": "o"}
        order = {"id": str(name), "operations": [step("o", {"a": 1})]}
        day.take({"event_id": f"p{at}", "shop_id": "s", "at": at, "type": "order_placed", "order": order})
        day.take({"event_id": f"c{at}", "type": "operation_completed"} | work)
    day.order(1000, "panel", step("o", {"a": 50}))
    assert places(day.plan())["cabinet/rivet"][1] == 1000


def pin(day, at, start=None, machine="b"):
    place = {} if start is None else {"machine": machine, "start": start}
    day.event("operation_pinned" if place else "operation_unpinned", at, order_id="A", operation="o", **place)


def test_an_event_pins_an_operation_and_another_frees_it():
    day = shop(products=[{"id": "p", "operations": [step("o", {"a": 1, "b": 5})]}])
    day.order(0, "A", product="p")
    pin(day, 1, start=20)
    assert day.plan()["chosen"]["operations"] == [
        {"job": "A", "operation": "o", "machine": "b", "start": 20, "end": 25, "pinned": True}
    ]
    pin(day, 3)
    pin(day, 2, start=30)  # It is older than the unpinning.
    assert places(day.plan()) == {"A/o": ("a", 3, 4)}


def test_an_event_frees_an_orders_own_pin():
    day = shop()
    day.order(0, "A", step("o", {"a": 1}, pinned={"machine": "a", "start": 9}))
    pin(day, 1)
    assert places(day.plan()) == {"A/o": ("a", 1, 2)}


@pytest.mark.parametrize(("machine", "code"), [("c", "impossible_pin"), ("z", "unknown_machine")])
def test_a_pin_to_a_machine_that_cannot_run_it_is_refused(machine, code):
    day = shop()
    day.order(0, "A", step("o", {"a": 1}))
    with pytest.raises(InputError) as refusal:
        pin(day, 1, start=5, machine=machine)
    assert refusal.value.code == code
