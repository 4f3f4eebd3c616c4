"""Full lists of the open orders, alone and among the floor's own reports."""

import itertools
import json
import random
from pathlib import Path

import pytest

from paretoshop_schemas import InputError
from paretoshop_service.live.storage.encoding import decode_state, encode_state
from tests.sampling import sample
from tests.service.live.day import Day, places, step
from tests.service.live.test_arrival import floor_of

ROUTE = [step("cut", {"saw": 10, "laser": 10}), step("face", {"mill": 20})]


def listed(name, *progress, **fields):
    return {"id": name, "operations": ROUTE, "progress": list(progress)} | fields


def done(operation):
    return {"operation": operation, "status": "done"}


def running(operation, **fields):
    return {"operation": operation, "status": "running"} | fields


def sync(day, at, *orders, **fields):
    day.event("orders_synced", at, orders=[listed(one) if isinstance(one, str) else one for one in orders], **fields)


@pytest.fixture
def day():
    return Day("saw", "laser", "mill")


def test_a_list_places_new_orders_changes_known_ones_and_closes_the_others(day):
    sync(day, 0, listed("A", due=50), listed("B", due=60, weight=3), "C")

    sync(day, 5, listed("A", due=40), "B", "D")

    orders = day.state.facts.orders
    assert {name: (order.due is not None, order.weight) for name, order in orders.items()} == {
        "A": (True, 1),
        "B": (False, 1),
        "D": (False, 1),
    }
    assert {work.split("/")[0] for work in places(day.plan())} == {"A", "B", "D"}


def test_the_same_list_again_moves_nothing():
    day, rng = Day("saw", "laser", "mill", evaluations=30), random.Random(1)
    orders = [
        listed(f"J{number}", due=rng.randint(20, 200), quantity=1)
        | {"operations": [step(machine, {machine: rng.randint(1, 30)}) for machine in rng.sample(["saw", "mill"], 2)]}
        for number in range(20)
    ]
    sync(day, 0, *orders)
    before, facts = places(day.plan()), day.state.facts
    day.evaluations = 20_000

    sync(day, 0, *reversed(orders))

    assert day.state.facts == facts
    assert places(day.plan()) == before


def test_the_same_list_a_moment_later_costs_no_lateness_where_work_no_longer_fits_its_shift():
    clock = {"origin": "1970-01-01T00:00:00Z", "unit": "minute"}
    saw = {"id": "saw", "unavailable": [{"start": 100, "end": 110}]}
    day = Day(saw, clock=clock, real_time=True, tolerance=50)
    orders = [listed("A", operations=[step("o", {"saw": 100})], due=220)]
    orders += [listed(f"B{n}", operations=[step("o", {"saw": 50})], release=110, due=260 + 50 * n) for n in range(9)]
    sync(day, 0, *orders)
    assert places(day.plan())["A/o"] == ("saw", 0, 100)

    sync(day, 1, *orders)

    assert day.plan()["late_orders"] == []


def test_unchanged_orders_keep_their_places_when_another_is_added(day):
    sync(day, 0, listed("A", due=100), listed("B", due=100))
    before = places(day.plan())

    sync(day, 0, listed("C", due=500), listed("B", due=100), listed("A", due=100))

    assert before.items() < places(day.plan()).items()


def test_progress_in_a_list_ends_starts_and_shortens_work(day):
    turning = [step("turn", {"mill": 100})]

    sync(
        day,
        50,
        listed("A", done("cut")),
        listed("B", running("cut", machine="laser", started=45)),
        listed("C", running("turn", quantity_done=8), operations=turning, quantity=10),
        listed("D", done("cut"), done("face")),
    )

    plan = places(day.plan())
    assert plan.keys() == {"A/face", "B/cut", "B/face", "C/turn"}
    assert (plan["B/cut"], plan["C/turn"]) == (("laser", 45, 55), ("mill", 50, 70))


def test_paused_work_is_shorter_and_holds_no_machine(day):
    sync(day, 0, listed("A", running("cut", quantity_done=3, paused=True), quantity=10, release=40))

    assert places(day.plan())["A/cut"][1:] == (40, 47)


def test_an_operation_that_the_list_leaves_out_keeps_what_the_floor_reported(day):
    sync(day, 0, "A", "B")
    day.complete(3, "A/cut")
    day.start(4, "B/cut", "laser")

    sync(day, 6, "A", "B")

    plan = places(day.plan())
    assert ("A/cut" not in plan, plan["B/cut"]) == (True, ("laser", 4, 14))


def test_work_that_the_floor_saw_interrupted_is_not_started_again_by_a_list(day):
    sync(day, 0, "A")
    day.start(0, "A/cut", "saw")
    day.down(4, "saw")

    sync(day, 6, listed("A", running("cut", machine="saw")))

    assert places(day.plan())["A/cut"] == ("laser", 6, 16)


def test_pins_outlast_a_list(day):
    day.order(0, "A", ROUTE[0] | {"pinned": {"machine": "laser", "start": 70}}, ROUTE[1])
    sync(day, 1, "A", "B")
    day.pin(2, "B/face", "mill", 300)

    sync(day, 3, listed("A", due=10), listed("B", due=10))

    plan = places(day.plan())
    assert (plan["A/cut"], plan["B/face"]) == (("laser", 70, 80), ("mill", 300, 320))


def test_an_order_that_leaves_the_list_frees_its_machine_and_those_that_wait_for_it(day):
    sync(day, 0, listed("part", running("face"), done("cut")), listed("assembly", waits_for=["part"]))

    sync(day, 5, listed("assembly", waits_for=["part"]))

    plan = places(day.plan())
    assert (plan.keys(), plan["assembly/face"]) == ({"assembly/cut", "assembly/face"}, ("mill", 15, 35))


def test_an_order_that_the_floor_finished_stays_finished_while_the_lists_lag_behind(day):
    sync(day, 0, "A", "B")
    day.complete(10, "A/cut")
    day.complete(30, "A/face")

    sync(day, 40, "A", "B")

    assert list(day.state.facts.orders) == ["B"]
    assert any('reported as finished, which stay so: "A"' in warning for warning in day.plan()["warnings"])


def test_an_order_that_was_missing_for_a_night_comes_back_with_its_progress(day):
    sync(day, 0, "A", "B")
    day.complete(10, "A/cut")
    sync(day, 20, "B")

    sync(day, 30, "A", "B")

    assert places(day.plan()).keys() == {"A/face", "B/cut", "B/face"}


def test_the_id_of_a_finished_order_is_a_new_order_once_it_was_gone_and_has_other_terms(day):
    sync(day, 0, listed("A", due=50))
    day.complete(10, "A/cut")
    day.complete(30, "A/face")
    sync(day, 40)

    sync(day, 50, listed("A", due=200))

    assert places(day.plan()).keys() == {"A/cut", "A/face"}


def test_a_list_that_was_overtaken_opens_and_closes_nothing(day):
    sync(day, 20, listed("A", due=90), "B")

    sync(day, 10, listed("A", done("cut"), due=50), "C")

    assert places(day.plan()).keys() == {"A/face", "B/cut", "B/face"}
    assert day.state.facts.orders["A"].due == 90_000


@pytest.mark.parametrize(("count", "kept", "is_refused"), [(10, 4, True), (10, 5, False), (9, 0, False), (11, 5, True)])
def test_a_list_may_close_most_of_ten_orders_only_with_force(day, count, kept, is_refused):
    names = [f"J{number}" for number in range(count)]
    sync(day, 0, *names)

    if is_refused:
        with pytest.raises(InputError, match=f"close {count - kept} of the {count} open orders") as refusal:
            sync(day, 1, *names[:kept])
        assert (refusal.value.code, len(day.state.facts.orders)) == ("suspicious_sync", count)
    sync(day, 1, *names[:kept], force=is_refused)

    assert list(day.state.facts.orders) == names[:kept]


@pytest.mark.parametrize(
    ("bad", "code", "words"),
    [
        ({"id": "X", "product": "nothing"}, "unknown_product", '"nothing"'),
        (listed("X", operations=[step("o", {"drill": 1})]), "unknown_machine", 'order "X"'),
        (listed("B"), "repeated_id", '"B"'),
        (listed("X", done("fase")), "unknown_operation", 'did you mean "face"'),
        (listed("X", done("cut"), running("cut")), "repeated_id", "twice"),
        (listed("X", running("cut", machine="sow")), "unknown_machine", '"sow"'),
        (listed("X", running("cut", started=6)), "invalid_value", "after the list's at"),
    ],
)
def test_one_bad_order_refuses_the_whole_list(day, bad, code, words):
    sync(day, 0, "A")

    with pytest.raises(InputError, match=words) as refusal:
        sync(day, 5, "B", bad)

    assert (refusal.value.code, list(day.state.facts.orders)) == (code, ["A"])


def test_a_list_may_have_20_000_open_operations_and_no_more(day):
    route = [step(f"operation number {number}", dict.fromkeys(["saw", "laser", "mill"], 5)) for number in range(10)]
    orders = [
        {"id": f"J{number}", "operations": [one | {"family": "f" * 80} for one in route]} for number in range(2001)
    ]
    event = {"event_id": "list", "shop_id": "s", "type": "orders_synced", "at": 0}

    with pytest.raises(InputError, match="20,000") as refusal:
        day.take(event | {"orders": orders})
    day.take(event | {"orders": orders[:2000]})

    assert (refusal.value.code, len(day.state.facts.orders)) == ("too_large", 2000)


def test_material_is_booked_once_for_work_that_a_list_calls_done():
    day = Day("saw", materials=[{"id": "bar", "stock": 10}])
    route = [step("cut", {"saw": 5}, consumes=[{"material": "bar", "quantity": 4}]), step("trim", {"saw": 1})]
    old, first, second, third = (listed(name, operations=route, due=due) for due, name in enumerate("OABC"))
    sync(day, 0, old | {"progress": [done("cut")]}, first)

    for at in (10, 20):
        sync(day, at, first | {"progress": [done("cut")]}, second, third)

    assert [one["order_id"] for one in day.plan()["unscheduled"]] == ["C"]


def random_news(rng):
    """Lists and reports about orders that the shop knows, each at a time of its own."""
    times = iter(rng.sample(range(1, 30), 8))

    def a_list():
        def progress():
            return rng.choice([[], [], [done("cut")], [running("cut", machine="saw")], [done("cut"), running("face")]])

        orders = [listed(name, *progress(), due=rng.choice([40, 60])) for name in "AB" if rng.random() < 0.75]
        return {"type": "orders_synced", "orders": orders}

    def a_report():
        work = {"order_id": rng.choice("AB"), "operation": rng.choice(["cut", "face"])}
        machine = "mill" if work["operation"] == "face" else rng.choice(["saw", "laser"])
        return rng.choice(
            [
                {"type": "operation_started", "machine": machine} | work,
                {"type": "operation_completed"} | work,
                {"type": "operation_progress", "remaining": 50} | work,
                {"type": "operation_pinned", "machine": machine, "start": 200 + 50 * "AB".index(work["order_id"])}
                | work,
                {"type": "order_changed", "order_id": work["order_id"], "due": rng.choice([45, 70])},
                {"type": "order_cancelled", "order_id": work["order_id"]},
                {"type": "machine_down", "machine": "saw", "until": 35},
            ]
        )

    news = [a_list(), a_report(), a_report(), rng.choice([a_list, a_report])()]
    return [one | {"event_id": f"n{index}", "shop_id": "s", "at": next(times)} for index, one in enumerate(news)]


def floor_after(state, events):
    day = Day()
    day.state = state
    for event in events:
        day.take(event)
    dues = {name: order.due for name, order in day.state.facts.orders.items()}
    return floor_of(day) | {"last work": None, "dues": dues}


@pytest.mark.parametrize("seed", sample(4))
def test_lists_and_reports_leave_the_same_floor_whichever_overtakes_the_other(seed, day):
    rng = random.Random(seed)
    sync(day, 0, "A", "B")

    for _ in range(30):
        news = sorted(random_news(rng), key=lambda event: event["at"])
        kinds = [event["type"] for event in news]
        if kinds.count("operation_completed") == kinds.count("orders_synced") == 2:
            continue  # The id of a finished order may then come back as a new one, which is told from what has arrived.
        expected = floor_after(day.state, news)
        for arrival in itertools.permutations(news):
            times = [event["at"] for event in arrival if event["type"] == "orders_synced"]
            if times == sorted(times):
                assert floor_after(day.state, arrival) == expected, arrival


def test_a_stored_state_of_version_3_keeps_what_its_lists_said():
    stored = Path(__file__).with_name("state-v3-lists.json").read_bytes()
    day = Day()
    day.state = decode_state(stored)
    assert json.loads(encode_state(day.state)) | {"version": 3} == json.loads(stored)

    plan = places(day.plan())

    assert (plan.keys(), plan["B/cut"]) == ({"A/face", "B/cut", "B/face"}, ("laser", 3, 13))
