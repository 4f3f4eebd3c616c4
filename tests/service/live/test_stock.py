"""The books of materials in a live shop, and the orders that go without."""

import itertools

import pytest

from paretoshop_schemas import InputError
from paretoshop_service.live.facts.stocks import balances
from tests.service.live.day import Day, places, step
from tests.service.live.test_what_if import ask, shop
from tests.solver.tiny import use

FILL = step("fill", {"a": 5, "b": 5}, consumes=[{"material": "jar", "quantity_per_unit": 1}])


def with_jars(stock, *receipts):
    receipts = [{"at": at, "quantity": quantity} for at, quantity in receipts]
    return shop("a", "b", materials=[{"id": "jar", "stock": stock, "receipts": receipts}])


def on_hand(day):
    return balances(day.state.facts, day.state.facts.now)["jar"]


def left_out(plan):
    return [(one["order_id"], one["cause"], one.get("material")) for one in plan["unscheduled"]]


def test_the_shop_books_receipts_starts_and_good_pieces_itself():
    day = with_jars(100, (20, 50))
    day.order(0, "A", FILL, quantity=30)
    day.order(0, "B", step("blow", {"b": 5}, produces=FILL["consumes"]), quantity=10)
    day.start(1, "A/fill", "a")
    assert on_hand(day) == 70
    day.complete(20, "B/blow", quantity_scrapped=2)
    assert on_hand(day) == 128


def test_a_count_covers_what_came_before_it_in_whichever_order_the_events_arrive():
    events = [
        ("operation_started", 1, {"order_id": "A", "operation": "fill", "machine": "a"}),
        ("stock_reported", 2, {"material": "jar", "stock": 60}),
        ("operation_started", 3, {"order_id": "B", "operation": "fill", "machine": "b"}),
    ]
    for arrival in itertools.permutations(events):
        day = with_jars(100)
        for name in "AB":
            day.order(0, name, FILL, quantity=30)
        for kind, at, fields in arrival:
            day.event(kind, at, **fields)
        assert on_hand(day) == 30


def test_in_a_shortage_the_least_urgent_order_waits_until_more_is_reported():
    day = with_jars(6000)
    day.order(0, "later", FILL, quantity=5000, due=90)
    day.order(0, "sooner", FILL, quantity=5000, due=40)
    plan = day.plan()
    assert (list(places(plan)), left_out(plan)) == (["sooner/fill"], [("later", "material_shortage", "jar")])
    assert "it lacks 4000 of" in plan["unscheduled"][0]["message"]
    day.event("stock_reported", 1, material="jar", receipts=[{"at": 30, "quantity": 4000}])
    assert places(day.plan())["later/fill"][1] == 30


def test_work_waits_for_the_output_of_running_work():
    day = with_jars(0)
    day.order(0, "maker", step("blow", {"b": 20}, produces=[use("jar", 1)]))
    day.order(0, "A", FILL)
    day.start(0, "maker/blow", "b")
    assert places(day.plan())["A/fill"][1] == 20


def test_orders_whose_materials_wait_for_each_other_are_left_out_and_no_others():
    day = Day("a", materials=[{"id": "hen"}, {"id": "egg"}])
    day.order(0, "lay", step("o", {"a": 1}, consumes=[use("hen", 1)], produces=[use("egg", 1)]))
    day.order(0, "hatch", step("o", {"a": 1}, consumes=[use("egg", 1)], produces=[use("hen", 1)]))
    day.order(0, "other", step("o", {"a": 1}))
    plan = day.plan()
    assert (list(places(plan)), [cause for _, cause, _ in left_out(plan)]) == (["other/o"], ["material_shortage"] * 2)


def test_work_that_took_more_than_the_books_had_gets_a_warning():
    day = with_jars(10)
    day.order(0, "A", FILL, quantity=30)
    day.start(1, "A/fill", "a")
    assert "has taken 20 more than was known to be in stock" in day.plan()["warnings"][0]


def test_the_books_stay_right_when_old_orders_are_forgotten():
    day = with_jars(1000)
    for number in range(600):
        day.take(
            {"event_id": f"p{number}", "shop_id": "s", "type": "order_placed", "at": number}
            | {"order": {"id": str(number), "operations": [FILL]}}
        )
        done = {"order_id": str(number), "operation": "fill"}
        day.take({"event_id": f"c{number}", "shop_id": "s", "type": "operation_completed", "at": number} | done)
    assert (len(day.state.facts.closed) < 600, on_hand(day)) == (True, 400)


def test_a_report_of_an_unknown_material_is_refused():
    with pytest.raises(InputError, match='did you mean "jar"'):
        with_jars(1).event("stock_reported", 1, material="jars", stock=5)


def test_a_what_if_shows_what_more_stock_would_bring():
    day = with_jars(0, (30, 1))
    day.order(0, "A", FILL, due=5)
    assert day.plan()["late_orders"][0]["material"] == "jar"
    answer = ask(day, {"type": "stock_reported", "material": "jar", "stock": 1})
    assert (places(answer)["A/fill"][1], answer["late_orders"], on_hand(day)) == (0, [], 0)
