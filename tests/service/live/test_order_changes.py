"""Scrap, rework, new routes, backflush and ids that are used again. Nothing that the floor says goes unmentioned."""

import pytest

from paretoshop_schemas import InputError
from paretoshop_service.live.facts import apply, forgetting, reports
from tests.service.live.day import Day, places, step


def per_piece(name, machine, **fields):
    return {"id": name, "options": [{"machine": machine, "duration_per_unit": 10}]} | fields


CUT, MILL, PACK = per_piece("cut", "saw"), per_piece("mill", "mill"), per_piece("pack", "bench")


def shop(*steps, **definition):
    day = Day("saw", "mill", "bench", **definition)
    day.order(0, "A", *(steps or (CUT, MILL)), quantity=10)
    return day


def sawn(**fields):
    day = shop()
    day.start(0, "A/cut", "saw")
    day.complete(100, "A/cut", **fields)
    return day


def test_later_operations_are_planned_for_what_scrap_has_left():
    day = sawn(quantity_scrapped=3)
    for _ in range(2):
        plan = day.plan()
        assert places(plan) == {"A/mill": ("mill", 100, 170)}
        assert plan["warnings"] == ['order "A" is short by 3 of 10, after the scrap of 3 at operation "cut"']
    day.start(110, "A/mill", "mill")
    assert places(day.plan()) == {"A/mill": ("mill", 110, 180)}


def test_a_second_report_corrects_the_scrap_and_rework_adds_to_it():
    day = sawn(quantity_scrapped=5)
    day.complete(100, "A/cut", quantity_scrapped=2)
    day.reopen(110, "A/cut", quantity=4)
    day.complete(150, "A/cut", quantity_scrapped=1)
    assert places(day.plan()) == {"A/mill": ("mill", 150, 220)}


def test_where_branches_join_the_shortest_one_counts():
    day = shop(CUT, MILL | {"after": []}, PACK | {"after": ["cut", "mill"]})
    day.complete(100, "A/cut", quantity_scrapped=2)
    day.complete(100, "A/mill", quantity_scrapped=3)
    assert places(day.plan()) == {"A/pack": ("bench", 100, 170)}


def test_scrap_in_the_last_operation_is_told_though_the_order_closes():
    day = sawn()
    day.complete(200, "A/mill", quantity_scrapped=2)
    (warning,) = day.plan()["warnings"]
    assert warning.endswith('order "A" is finished, but is short after the scrap of 2 at operation "mill"')


@pytest.mark.parametrize(("quantity", "end"), [(None, 220), (3, 150)])
def test_a_reopened_operation_is_done_again_before_what_waits(quantity, end):
    day = sawn()
    day.progress(50, "A/cut", remaining=1)
    day.reopen(120, "A/cut", quantity=quantity)
    assert places(day.plan()) == {"A/cut": ("saw", 120, end), "A/mill": ("mill", end, end + 100)}
    day.start(120, "A/cut", "saw")
    assert places(day.plan())["A/cut"] == ("saw", 120, end)
    day.complete(140, "A/cut")
    assert places(day.plan()).keys() == {"A/mill"}


def test_a_finished_order_is_opened_again_and_its_assembly_waits_for_it():
    day = sawn()
    day.order(100, "whole", PACK, waits_for=["A"])
    day.complete(200, "A/mill")
    day.reopen(205, "A/mill", quantity=2)
    assert places(day.plan()) == {"A/mill": ("mill", 205, 225), "whole/pack": ("bench", 225, 235)}


def test_an_order_cannot_be_opened_again_once_its_id_is_in_use():
    day = sawn()
    day.complete(200, "A/mill")
    day.order(300, "A", CUT)
    with pytest.raises(InputError, match="a later order has taken its id"):
        day.reopen(250, "A/mill")


def test_a_start_of_completed_work_is_warned_of_and_counts_once_that_is_reopened():
    day = sawn()
    day.start(120, "A/cut", "saw")
    assert ["send operation_reopened" in warning for warning in day.plan()["warnings"]] == [True]
    day.reopen(130, "A/cut")
    plan = day.plan()
    assert (places(plan)["A/cut"], plan["warnings"]) == (("saw", 120, 220), [])


@pytest.mark.parametrize("order", [1, -1])
def test_such_a_start_is_warned_of_in_a_finished_order_too(order):
    day = sawn()
    for report in [lambda: day.complete(200, "A/mill"), lambda: day.start(210, "A/mill", "mill")][::order]:
        report()
    assert "send operation_reopened" in day.plan()["warnings"][-1]


def test_pieces_that_were_added_after_an_operation_are_warned_of_until_it_is_reopened_for_them():
    day = sawn()
    day.event("order_changed", 100, order_id="A", quantity=20)
    assert "so 10 never went through it" in day.plan()["warnings"][0]
    day.reopen(110, "A/cut", quantity=4)
    day.complete(150, "A/cut")
    assert "so 6 never went through it" in day.plan()["warnings"][0]
    day.reopen(160, "A/cut", quantity=6)
    assert day.plan()["warnings"] == []


def test_a_missed_report_is_planned_with_a_warning_or_else_backflushed():
    plain, flushing = shop(), shop(backflush=True)
    for day in (plain, flushing):
        day.start(100, "A/mill", "mill")
        day.complete(200, "A/mill")
    plan = plain.plan()
    assert places(plan) == {"A/cut": ("saw", 200, 300)}
    assert ['"cut": it is still planned' in warning for warning in plan["warnings"]] == [True]
    assert (places(flushing.plan()), flushing.state.facts.orders) == ({}, {})


def test_backflush_frees_the_machine_owes_no_lag_and_leaves_other_branches_alone():
    side = per_piece("side", "saw", after=[])
    day = shop(CUT | {"lag_after": 600}, MILL, side, PACK | {"after": ["mill", "side"]}, backflush=True)
    day.start(0, "A/cut", "saw")
    day.start(50, "A/mill", "mill")
    assert places(day.plan()) == {
        "A/mill": ("mill", 50, 150),
        "A/side": ("saw", 50, 150),
        "A/pack": ("bench", 150, 250),
    }


def test_a_start_does_not_backflush_work_that_sends_ahead():
    day = shop(CUT | {"send_ahead": 0.2}, MILL, backflush=True)
    day.start(0, "A/cut", "saw")
    day.start(20, "A/mill", "mill")
    assert len(day.plan()["running"]) == 2


def test_in_a_new_route_what_is_known_of_an_operation_stays():
    day = sawn()
    day.pin(100, "A/mill", "mill", 400)
    day.event("order_changed", 110, order_id="A", operations=[CUT, PACK, MILL])
    day.event("order_changed", 105, order_id="A", operations=[CUT])
    assert places(day.plan()) == {"A/pack": ("bench", 110, 210), "A/mill": ("mill", 400, 500)}


def test_running_work_that_a_new_route_lacks_keeps_its_machine_and_its_lot():
    day = shop(products=[{"id": "plain", "operations": [PACK]}])
    day.start(0, "A/cut", "saw")
    day.event("order_changed", 10, order_id="A", product="plain")
    assert places(day.plan()) == {"A/cut": ("saw", 0, 100), "A/pack": ("bench", 100, 200)}
    day.complete(60, "A/cut")
    plan = day.plan()
    assert places(plan) == {"A/pack": ("bench", 60, 160)}
    assert "no longer in the order's route" in plan["warnings"][0]


def test_a_new_route_may_finish_an_order_or_open_it_again():
    day = sawn()
    day.event("order_changed", 110, order_id="A", operations=[CUT])
    assert places(day.plan()) == {}
    day.event("order_changed", 120, order_id="A", operations=[CUT, PACK])
    assert places(day.plan()) == {"A/pack": ("bench", 120, 220)}


def test_what_an_order_waits_for_can_be_changed():
    day = shop(CUT)
    day.order(0, "whole", PACK, waits_for=["mistyped"])
    day.event("order_changed", 1, order_id="whole", waits_for=["A"])
    assert places(day.plan())["whole/pack"][1] == 101
    day.event("order_changed", 2, order_id="whole", waits_for=[])
    assert places(day.plan())["whole/pack"][1] == 2


@pytest.mark.parametrize(
    ("kind", "fields", "words"),
    [
        ("order_changed", {"product": "none"}, 'product "none" is not in products'),
        ("order_changed", {"operations": [per_piece("cut", "sow")]}, 'did you mean "saw"'),
        ("order_changed", {"operations": []}, "operations"),
        ("operation_completed", {"operation": "cut", "quantity_scrapped": 11}, "has a quantity of only 10"),
        ("operation_completed", {"operation": "cut", "quantity_scrapped": -1}, "quantity_scrapped"),
        ("operation_reopened", {"operation": "cut", "quantity": 0}, "leave it out to reopen all"),
        ("operation_reopened", {"operation": "cot"}, 'no operation "cot"'),
    ],
)
def test_a_change_that_cannot_be_right_is_refused(kind, fields, words):
    with pytest.raises(InputError, match=words):
        sawn().event(kind, 200, order_id="A", **fields)


@pytest.mark.parametrize(
    ("send", "words"),
    [
        (lambda day: day.progress(200, "A/cut", remaining=5), "it is completed, so this changes nothing"),
        (lambda day: day.pin(200, "A/cut", "saw", 300), "it is completed, so this changes nothing"),
        (lambda day: day.reopen(200, "A/mill"), "it is not known as completed"),
        (lambda day: day.pin(200, "A/mill", "mill", 300), "pinned after it had started"),
    ],
)
def test_an_event_that_changes_nothing_says_so(send, words):
    day = sawn()
    day.start(190, "A/mill", "mill")
    send(day)
    assert [words in warning for warning in day.plan()["warnings"]] == [True]


def test_a_plan_says_that_it_lacks_some_warnings():
    day = sawn()
    for at in range(200, 205 + apply.MOST_NOTES):
        day.progress(at, "A/cut", remaining=5)
    warnings = day.plan()["warnings"]
    assert (len(warnings), warnings[0][:31]) == (apply.MOST_NOTES, "earlier events had warnings too")


def test_a_finished_part_keeps_its_lag_however_much_is_forgotten_meanwhile(monkeypatch):
    monkeypatch.setattr(forgetting, "REMEMBERED_ORDERS", 1)
    monkeypatch.setattr(forgetting, "REPORTS_BETWEEN_SWEEPS", 1)
    monkeypatch.setattr(reports, "RECENT_IN_SHOP", 2)
    day = Day(
        "booth", "bench", products=[{"id": "panels", "operations": [step("paint", {"booth": 20}, lag_after=600)]}]
    )
    day.order(0, "panels", product="panels")
    day.complete(20, "panels/paint")
    day.define(21, "booth", "bench")
    for at in range(30, 60):
        day.order(at, f"J{at}", step("o", {"booth": 1}))
        day.complete(at, f"J{at}/o")
    day.order(60, "cabinet", step("join", {"bench": 30}), waits_for=["panels"])
    assert places(day.plan()) == {"cabinet/join": ("bench", 620, 650)}


@pytest.mark.parametrize(("placed_at", "is_planned"), [(0, True), (15, True), (22, False)])
def test_an_assembly_is_stranded_only_if_it_meant_the_order_that_was_cancelled(placed_at, is_planned):
    day = Day("saw", "bench")
    day.order(0, "panels", step("cut", {"saw": 10}))
    day.complete(10, "panels/cut")
    day.order(20, "panels", step("cut", {"saw": 100}))
    day.event("order_cancelled", 25, order_id="panels")
    day.order(placed_at, "cabinet", step("join", {"bench": 30}), waits_for=["panels"])
    assert bool(places(day.plan())) == is_planned
