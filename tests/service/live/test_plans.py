import pytest

from paretoshop_schemas import InputError
from tests.service.live.day import Day, places, step
from tests.solver.tiny import largest_waits

BOLT = {
    "id": "bolt",
    "operations": [{"id": "cut", "options": [{"machine": "saw", "duration": 2, "duration_per_unit": 0.5}]}],
}


def queue_of(*names, **definition):
    """Orders of 10 each, planned on one machine in the order given."""
    day = Day("saw", "idle", **definition)
    for name in names:
        day.order(0, name, step("o", {"saw": 10}), due=1000)
        day.plan()
    return day


def starts(plan):
    return {name[:-2]: start for name, (_, start, _) in places(plan).items()}


def test_an_order_for_a_product_takes_its_time_by_the_quantity_and_can_be_changed():
    day = Day("saw", products=[BOLT])
    assert (day.plan()["revision"], day.state.needs_plan) == (1, False)
    day.order(0, "A", product="bolt", quantity=10)
    assert places(day.plan()) == {"A/cut": ("saw", 0, 7)}
    day.event("order_changed", 0, order_id="A", quantity=3, release=4, due=5, weight=2)
    plan = day.plan()
    assert (places(plan), plan["chosen"]["objectives"]["total_tardiness"]) == ({"A/cut": ("saw", 4, 7.5)}, 5)
    assert largest_waits(plan["late_orders"]) == [{"order_id": "A", "late_by": 2.5, "cause": "release", "waited": 2.5}]


def test_an_order_that_waits_for_running_work_is_late_because_of_that_machine():
    day = queue_of("A")
    day.start(0, "A/o", "saw")
    day.order(2, "B", step("o", {"saw": 10}), due=15)
    day.event("order_changed", 2, order_id="A", due=9)
    assert largest_waits(day.plan()["late_orders"]) == [
        {"order_id": "B", "late_by": 5, "cause": "machine", "waited": 8, "machine": "saw"},
        {"order_id": "A", "late_by": 1, "cause": "own_work", "waited": 0},
    ]


def test_a_trivial_gain_moves_nothing_and_an_alternative_shows_it():
    day = queue_of("A", "B", "C")
    day.event("order_changed", 0, order_id="C", due=29.9)
    plan = day.plan()
    assert (plan["changes"], plan["chosen"]["objectives"]["total_tardiness"]) == ([], 0.1)
    assert [other["objectives"]["total_tardiness"] for other in plan["alternatives"]] == [0]


def test_an_order_with_time_to_spare_makes_nothing_slip():
    day = queue_of("A", "B", tolerance=50)
    day.order(0, "C", step("o", {"saw": 10}), due=1000)
    assert starts(day.plan()) == {"A": 0, "B": 10, "C": 20}


def test_a_real_gain_moves_no_more_than_it_must():
    day = queue_of("A", "B", "C", "D")
    day.event("order_changed", 0, order_id="C", due=10)
    plan = day.plan()
    assert starts(plan) == {"C": 0, "B": 10, "A": 20, "D": 30}
    assert plan["changes"][0] == {
        "job": "A",
        "operation": "o",
        "kind": "moved",
        "machine": "saw",
        "start": 20,
        "previous_machine": "saw",
        "previous_start": 0,
    }


def test_frozen_work_stands_still_for_a_rush_order():
    day = queue_of("A", "B", "C", freeze=15)
    day.order(0, "rush", step("o", {"saw": 10}), due=10, weight=100)
    plan = day.plan()
    for schedule in (plan["chosen"], *plan["alternatives"]):
        assert starts(schedule).items() >= {"A": 0, "B": 10}.items()
    assert starts(plan)["rush"] == 20


def test_frozen_work_slips_behind_a_small_overrun_and_leaves_a_machine_that_is_down():
    day = Day("saw", "laser", freeze=100, tolerance=5)
    for name in "ABC":
        day.order(0, name, step("o", {"saw": 10, "laser": 50}), due=1000)
        day.plan()
    day.start(2, "A/o", "saw")
    plan = day.plan()
    assert (starts(plan), {change["kind"] for change in plan["changes"]}) == ({"A": 2, "B": 12, "C": 22}, {"slipped"})
    day.event("machine_down", 3, machine="saw")
    assert {machine for machine, _, _ in places(day.plan()).values()} == {"laser"}


def test_a_selected_alternative_becomes_the_plan_and_progress_does_not_undo_it():
    day = queue_of("A", "B", "C")
    day.event("order_changed", 0, order_id="C", due=20)
    before = day.plan()
    day.event("order_changed", 0, order_id="B", due=10, weight=3)
    plan = day.plan()
    index = [other["objectives"]["disruption"] for other in plan["alternatives"]].index(0)
    assert starts(plan) != starts(before) == starts(plan["alternatives"][index])

    day.event("alternative_selected", 0, revision=plan["revision"], index=index)
    selected = day.plan()

    assert (starts(selected), selected["revision"]) == (starts(before), plan["revision"] + 1)
    day.order(0, "X", step("o", {"idle": 1}))
    assert starts(day.plan())["B"] == 0, "news of an order ends the hold"
    with pytest.raises(InputError, match=f"the current plan is revision {plan['revision'] + 2}"):
        day.event("alternative_selected", 0, revision=plan["revision"], index=0)


def test_a_selection_holds_while_only_progress_is_reported():
    day = queue_of("A", "B")
    day.order(0, "X", step("o", {"idle": 1}))
    day.event("order_changed", 0, order_id="B", due=10)
    plan = day.plan()
    day.event("alternative_selected", 0, revision=plan["revision"], index=0)
    assert starts(day.plan())["B"] == 10
    day.start(0, "X/o", "idle")
    assert starts(day.plan())["B"] == 10


def test_objectives_and_a_preference_of_the_shops_own_are_followed():
    day = queue_of("A", "B", objectives=["total_tardiness", "total_setup"])
    day.event("order_changed", 0, order_id="B", due=19.9)
    assert day.plan()["chosen"]["objectives"] == {"total_tardiness": 0, "total_setup": 0}


def test_a_new_definition_keeps_the_orders_and_the_routing_of_a_product_that_is_gone():
    day = Day("saw", "mill", products=[BOLT, {"id": "nut", "operations": [step("tap", {"mill": 3})]}])
    day.order(0, "A", product="bolt", quantity=2)
    day.order(0, "B", product="nut")
    day.order(0, "C", step("face", {"mill": 1}))
    day.define(1, "saw", "lathe", products=[{"id": "nut", "operations": [step("tap", {"lathe": 4})]}])
    day.define(0.5, "an older definition")
    plan = day.plan()
    assert places(plan) == {"A/cut": ("saw", 1, 4), "B/tap": ("lathe", 1, 5)}
    assert [(order["order_id"], order["cause"]) for order in plan["unscheduled"]] == [("C", "machine_removed")]


def test_times_are_exact_with_a_clock_whose_origin_moves():
    clock = {"origin": "2026-03-02T06:00:00+01:00", "unit": "hour"}
    day = Day("saw", clock=clock, freeze=8, tolerance=0)
    for name in "AB":
        day.order("2026-03-02T05:00:00Z", name, step("o", {"saw": 1}), due="9999-12-31T23:59:59Z")
    day.start("2026-03-02T06:20:00+01:00", "A/o", "saw")
    day.plan()
    day.define("2026-03-02T07:00:00+01:00", "saw", clock=clock | {"origin": "2026-03-02T07:00:00+01:00"}, freeze=8)
    plan = day.plan()
    assert [(row["start"], row["start_at"][11:19]) for row in plan["chosen"]["operations"]] == [
        (-0.667, "06:20:00"),
        (0.333, "07:20:00"),
    ]
    assert (plan["now"], plan["now_at"], plan["changes"]) == (0, "2026-03-02T07:00:00+01:00", [])


def test_an_orders_pin_holds_while_it_can_and_is_then_dropped_with_a_warning():
    day = Day("saw")
    day.order(0, "A", step("o", {"saw": 10}, pinned={"machine": "saw", "start": 20}))
    day.order(0, "B", step("o", {"saw": 10}))
    assert starts(day.plan()) == {"A": 20, "B": 0}
    day.start(15, "B/o", "saw")
    plan = day.plan()
    assert (starts(plan)["A"], plan["warnings"]) == (25, ['order "A", operation "o": its pin cannot hold'])


def test_a_mistyped_field_is_named_in_the_next_plan_only():
    day = queue_of("A")
    day.event("order_changed", 0, order_id="A", due="7", wieght=2)
    assert day.plan()["warnings"] == ['event "e3": ignored unknown field "wieght" (did you mean "weight"?)']
    day.event("machine_up", 0, machine="saw")
    assert day.plan()["warnings"] == []


@pytest.mark.parametrize(("queue", "machine"), [(1, "laser"), (80, "saw")])
def test_a_slow_machine_is_used_to_be_a_little_earlier_only_while_the_queues_are_short(queue, machine):
    """The saw is busy until 30, so A would be 5 late on it. On the laser it is in time, and takes 20 more."""
    day = Day("saw", "laser")
    day.order(0, "busy", step("o", {"saw": 30}))
    day.start(0, "busy/o", "saw")
    day.order(0, "others", *(step(str(number), {"saw": 1}) for number in range(queue)), release=500)
    day.order(0, "A", step("o", {"saw": 10, "laser": 30}), due=35)
    assert places(day.plan())["A/o"][0] == machine


@pytest.mark.parametrize("seconds", [0, 19, 20, 40, 41])
def test_an_alternative_that_is_selected_an_hour_later_is_only_shifted_by_that_time(seconds):
    clock = {"origin": "1970-01-01T00:00:00Z", "unit": "minute"}
    day = Day("saw", "laser", "mill", clock=clock, objectives=["makespan", "total_workload"])
    day.order(0, "A", step("cut", {"saw": 60, "laser": 90}), step("face", {"mill": 30}))
    day.order(0, "B", step("cut", {"saw": 100}))
    alternative = places(day.plan()["alternatives"][0])

    day.event("alternative_selected", f"1970-01-01T01:00:{seconds:02}Z", revision=1, index=0)

    shifted = {
        name: (machine, round(start - 60 - seconds / 60)) for name, (machine, start, _) in places(day.plan()).items()
    }
    assert shifted == {name: place[:2] for name, place in alternative.items()}
