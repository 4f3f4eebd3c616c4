"""Ovens, suppliers, travel, handovers, setters and deadlines in a live shop."""

from tests.service.live.day import Day, places, step
from tests.service.live.test_what_if import ask, order, shop
from tests.solver.tiny import need, windows

OVEN = {"id": "oven", "batch_capacity": 2}
SHIFTS = [{"id": "early", "unavailable": windows((8, 99))}, {"id": "late", "unavailable": windows((0, 8))}]


def row_of(plan, name):
    return next(row for row in plan["chosen"]["operations"] if row["job"] == name)


def oven_with(*durations, **fields):
    day = Day(OVEN)
    for name, duration in zip("ABC", durations, strict=False):
        day.order(0, name, step("bake", {"oven": duration}, **fields))
    return day


def test_starts_that_follow_each_other_on_an_oven_are_one_batch():
    day = oven_with(60, 100, 50)
    day.start(0, "A/bake", "oven")
    day.start(5, "B/bake", "oven")
    plan = day.plan()
    assert places(plan) == {"A/bake": ("oven", 5, 105), "B/bake": ("oven", 5, 105), "C/bake": ("oven", 105, 155)}
    assert (plan["warnings"], plan["schema_version"]) == ([], 3)


def test_a_start_long_after_the_loading_is_a_second_batch_and_gets_a_warning():
    day = oven_with(100, 100)
    day.start(0, "A/bake", "oven")
    day.start(50, "B/bake", "oven")
    plan = day.plan()
    assert [place[1:] for place in places(plan).values()] == [(0, 100), (50, 150)]
    assert "two operations running" in plan["warnings"][0]


def test_an_overfull_batch_runs_and_gets_a_warning():
    day = oven_with(10, 10, 10)
    for name in "ABC":
        day.start(0, f"{name}/bake", "oven")
    assert "of the size 3, but has a batch_capacity of 2" in day.plan()["warnings"][0]


def test_a_breakdown_interrupts_the_whole_batch():
    day = oven_with(100, 100)
    day.start(0, "A/bake", "oven")
    day.start(1, "B/bake", "oven")
    day.down(40, "oven", until=60)
    assert set(places(day.plan()).values()) == {("oven", 60, 160)}


def test_a_frozen_batch_stays_whole():
    day = Day(OVEN, freeze=50)
    for name, duration in (("A", 20), ("B", 30)):
        day.order(0, name, step("bake", {"oven": duration}), release=10, due=40)
    first = places(day.plan())
    day.order(1, "C", step("bake", {"oven": 15}, family="other"), due=16, weight=100)
    plan = day.plan()
    assert set(first.values()) == {("oven", 10, 40)}
    assert (places(plan), plan.get("unfrozen")) == (first | {"C/bake": ("oven", 40, 55)}, None)


def test_work_at_a_supplier_holds_up_no_other_work():
    day = Day({"id": "plater", "unlimited": True})
    for name in "ABC":
        day.order(0, name, step("plate", {"plater": 100}))
    day.start(0, "A/plate", "plater")
    day.start(10, "B/plate", "plater")
    plan = day.plan()
    assert ([place[1] for place in places(plan).values()], plan["warnings"]) == ([0, 10, 10], [])


def test_a_finished_lot_is_carried_from_where_it_was_really_made():
    day = Day("near", "far", "mill", travel=[{"from": "far", "to": "mill", "duration": 30}])
    day.order(0, "A", step("cut", {"near": 5, "far": 5}), step("mill", {"mill": 5}))
    day.complete(5, "A/cut", "far")
    assert places(day.plan())["A/mill"] == ("mill", 35, 40)


def test_running_work_is_handed_over_at_the_change_of_shift():
    day = Day("lathe", "mill", resources=SHIFTS)
    day.order(0, "A", step("o", {"lathe": 14}, needs=[need(["early", "late"], handover=True)]))
    day.event("operation_started", 0, order_id="A", operation="o", machine="lathe", resources=["early"])
    day.order(1, "B", step("o", {"mill": 2}, needs=[need("late")]))
    plan = day.plan()
    assert row_of(plan, "A")["handovers"] == [{"need": 0, "at": 8, "resource": "late"}]
    assert places(plan) == {"A/o": ("lathe", 0, 14), "B/o": ("mill", 14, 16)}


def test_the_reported_worker_decides_how_long_the_work_takes():
    options = [{"machine": "m", "duration": time, "needs": [need(who)]} for time, who in ((4, "fast"), (6, "slow"))]
    day = Day("m", resources=[{"id": "slow"}, {"id": "fast"}])
    day.order(0, "A", {"id": "o", "options": options})
    assert row_of(day.plan(), "A")["option"] == 0
    day.event("operation_started", 0, order_id="A", operation="o", machine="m", resources=["slow"])
    row = row_of(day.plan(), "A")
    assert (row["option"], row["end"]) == (1, 6)


def test_a_plan_names_the_orders_own_option_when_a_worker_is_away():
    options = [{"machine": "m", "duration": time, "needs": [need(who)]} for time, who in ((4, "fast"), (6, "slow"))]
    day = Day("m", resources=[{"id": "slow"}, {"id": "fast"}])
    day.order(0, "A", {"id": "o", "options": options})
    day.event("resource_down", 0, resource="fast")
    assert row_of(day.plan(), "A")["option"] == 1


def lathe_with_setter():
    lathe = {"id": "lathe", "setups": [{"duration": 4}], "initial_family": "x", "setup_needs": [need("late")]}
    day = Day(lathe, resources=SHIFTS)
    day.order(0, "A", step("o", {"lathe": 5}, family="y"))
    return day


def test_a_changeover_goes_on_only_once_its_setter_is_there():
    day = lathe_with_setter()
    assert row_of(day.plan(), "A")["changeover"] == {"start": 8, "end": 12, "resources": ["late"]}
    day.event("time_passed", 10)
    assert places(day.plan())["A/o"] == ("lathe", 12, 17)


def test_with_no_setter_only_work_that_needs_no_changeover_is_planned():
    day = lathe_with_setter()
    day.order(0, "B", step("o", {"lathe": 5}, family="x"))
    day.event("resource_down", 0, resource="late")
    plan = day.plan()
    assert list(places(plan)) == ["B/o"]
    assert [(one["order_id"], one["cause"]) for one in plan["unscheduled"]] == [("A", "resource_down")]


def test_a_deadline_is_kept_ahead_of_a_heavier_order():
    day = Day("m")
    day.order(0, "heavy", step("o", {"m": 5}), due=5, weight=1000)
    day.order(0, "firm", step("o", {"m": 5}), deadline=6)
    plan = day.plan()
    assert (places(plan)["firm/o"], plan["warnings"]) == (("m", 0, 5), [])


def test_an_order_whose_deadline_cannot_hold_is_planned_with_a_warning_until_that_is_moved():
    day = Day("m")
    day.order(0, "A", step("o", {"m": 5}), deadline=4)
    plan = day.plan()
    assert (places(plan), plan["missed_deadlines"]) == ({"A/o": ("m", 0, 5)}, ["A"])
    assert plan["warnings"] == ['order "A": its deadline at 4 cannot hold, so it is planned to end at 5']
    day.event("order_changed", 0, order_id="A", deadline=9)
    assert "missed_deadlines" not in day.plan()


def test_a_shop_that_minds_earliness_starts_an_order_late():
    day = Day("m", objectives=["total_tardiness", "total_earliness"])
    day.order(0, "A", step("o", {"m": 5}), due=50)
    assert places(day.plan()) == {"A/o": ("m", 45, 50)}


def test_a_protected_order_joins_a_batch_that_has_room():
    day = shop(OVEN)
    day.order(0, "A", step("bake", {"oven": 30}), due=30)
    day.plan()
    answer = ask(day, order("new", step("bake", {"oven": 20})), protect=True)
    assert set(places(answer).values()) == {("oven", 0, 30)}
