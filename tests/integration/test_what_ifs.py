"""What-ifs on Apache Kafka. The fault runs send some too."""

import json
import random

import pytest

from tests.integration.shop import Shop
from tests.service.live.day import places, step
from tests.service.support import eventually, run_cli

pytestmark = pytest.mark.usefixtures("real_kafka")

RUSH = {"type": "order_placed", "order": {"id": "R", "operations": [step("o", {"m0": 4})], "due": 4, "weight": 9}}


def what_if(shop, name, *events, **fields):
    return {"schema_version": 2, "type": "what_if", "event_id": name, "shop_id": shop.name, "events": events} | fields


def test_it_sees_the_shop_at_its_place_in_the_stream_is_answered_once_and_changes_nothing(served):
    shop = Shop(served, "asked")
    shop.send(shop.defined(budget_seconds=0.2), shop.order("A"))
    shop.current()
    question, trace = what_if(shop, "q1", RUSH, at=50), [("correlation-id", b"c")]
    shop.send(question, question, shop.order("B"), headers=trace)
    answer, plan = served.result("q1"), shop.current()
    shop.send(question, what_if(shop, "q2"))
    served.result("q2")

    assert (answer["revision"], places(answer)) == (1, {"R/o": ("m0", 50, 54), "A/o": ("m0", 54, 64)})
    assert (plan["revision"], plan["now"], plan["schema_version"], sorted(places(plan))) == (2, 0, 1, ["A/o", "B/o"])
    assert (served.wait_for("results", b"q1").headers(), served.answered_ids().count("q1")) == (trace, 1)
    assert len(shop.plans()) == 2


def test_one_that_cannot_apply_is_rejected_and_is_no_dead_letter(served):
    shop, nameless = Shop(served, "faulty"), {"type": "what_if", "events": []}
    shop.send(what_if(shop, "early"), shop.defined(), what_if(shop, "shapeless", events=7), nameless)
    shop.send(what_if(shop, "typo", {"type": "machine_down", "machine": "n0"}), what_if(shop, "new", schema_version=9))
    shop.send(what_if(shop, "misfiled"), key=b"other")

    codes = [served.result(name)["error"]["code"] for name in ("early", "shapeless", "typo", "new", "misfiled")]

    assert codes == ["unknown_shop", "wrong_type", "unknown_machine", "unsupported_version", "wrong_key"]
    assert [json.loads(letter.value()) for letter in served.read("dead-letters")] == [nameless]


def test_the_command_prints_the_answer_for_people_and_for_programs(served):
    shop = Shop(served, "typed")
    due = {"id": "A", "operations": [step("o", {"m0": 10})], "due": 10}
    shop.send(shop.defined(budget_seconds=0.2), shop.event("order_placed", order=due))
    shop.current()

    printed = run_cli("what-if", "typed", "-", *served.flags, input=json.dumps(RUSH)).stdout
    refused = run_cli("what-if", "nobody", "-", "--json", *served.flags, input=json.dumps([RUSH]))

    assert printed.splitlines() == [
        "What if, for typed at 0, against revision 1:",
        "Orders end:",
        "  R at 4 (not in the current plan)",
        "  A at 14 (4 later, late)",
        "Become late: 1",
        "  A by 4: it waits 4 for other work on m0",
        "Changes: 1 moved, 1 added",
        "  A/o: m0@0 -> m0@4",
    ]
    assert (refused.returncode, json.loads(refused.stdout)["error"]["code"]) == (2, "unknown_shop")


def test_a_long_one_holds_up_no_plan_and_outlives_its_replica_and_failed_commits(site):
    """The only worker is taken for minutes, so the plan comes from the spare one."""
    first, shop = site.serve(workers=1), Shop(site, "busy")
    shop.send(shop.defined(budget_seconds=0.1))
    shop.current()
    work = [shop.defined(budget_seconds=250), *shop.much_work()]
    shop.send(*(what_if(shop, f"q{number}", *work) for number in range(3)))
    first.wait_until_solving("q0")
    shop.send(shop.order("later"))

    assert (list(places(shop.current())), site.read("results")) == (["later/o"], [])
    assert run_cli("shops", "list", *site.flags).stdout == "busy\t0\t1\t2\n"
    first.process.kill()
    site.serve("--max-budget-seconds", "0.2", workers=1, sabotage="fail commits by turns", wait=False)

    assert [len(site.result(f"q{number}")["orders"]) for number in range(3)] == [30, 30, 30]
    eventually(lambda: sum(map(bool, {one.key(): one.value() for one in site.read("state")}.values())) == 1)
    assert site.answered_ids() == ["q0", "q1", "q2"]


def test_one_that_is_too_large_to_store_or_to_answer_is_told_so(served):
    shop, rng = Shop(served, "cramped"), random.Random(1)
    shop.send(shop.defined(budget_seconds=0.1))
    shop.current()

    def long_order(size):
        return {
            "type": "order_placed",
            "order": {"id": "R", "operations": [step(rng.randbytes(size).hex(), {"m0": 1})]},
        }

    served.resize("state", 40_000)
    served.resize("results", 3000)
    shop.send(what_if(shop, "unstored", long_order(60_000)), what_if(shop, "unsent", long_order(5000)), shop.order("A"))

    assert [served.result(name)["error"]["code"] for name in ("unstored", "unsent")] == [
        "too_large",
        "result_too_large",
    ]
    assert list(places(shop.current())) == ["A/o"]


def test_an_order_that_is_placed_as_it_was_tried_keeps_its_date_and_is_counted_once_finished(site):
    replica, shop = site.serve(), Shop(site, "quoting")
    first = {"id": "A", "due": 10, "operations": [step("o", {"m0": 10})]}
    rush = {"id": "R", "due": 5, "weight": 100, "operations": [step("o", {"m0": 5})]}
    shop.send(shop.defined(budget_seconds=0.5), shop.event("order_placed", order=first))
    shop.current()
    shop.send(shop.event("what_if", event_id="q", protect=True, events=[{"type": "order_placed", "order": rush}]))
    answer = site.result("q")

    shop.send(shop.event("order_placed", order=rush))
    assert [[one["end"] for one in plan["orders"]] for plan in (answer, shop.current())] == [[10, 15], [10, 15]]

    shop.send(*(shop.event("operation_completed", order_id=name, operation="o", at=10) for name in "AR"))
    eventually(lambda: replica.metric("paretoshop_finished_orders_total") == 2)
    assert replica.metric("paretoshop_finished_late_orders_total") == 1
