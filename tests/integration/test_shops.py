"""Live shops on Apache Kafka."""

import json
import random

import jsonschema
import pytest

from tests.integration.shop import Shop
from tests.paths import ROOT
from tests.service.live.day import places, step
from tests.service.support import PATIENCE_SECONDS, eventually, quick_request, run_cli, slow_request

pytestmark = pytest.mark.usefixtures("real_kafka")

ASYNCAPI = json.loads((ROOT / "schemas/asyncapi.json").read_text())


def test_a_burst_makes_one_plan_and_every_record_is_as_the_asyncapi_document_says(served):
    shop, trace = Shop(served, "línea 2"), [("correlation-id", b"c1")]
    shop.send(shop.defined(budget_seconds=1), *(shop.order(f"J{number}") for number in range(40)), headers=trace)
    plan = shop.current()
    served.send(quick_request("r1"))
    served.result("r1")

    assert (plan["revision"], len(plan["changes"]), plan["chosen"]["objectives"]["makespan"]) == (1, 40, 400)
    assert served.wait_for("plans", shop.name.encode()).headers()[0] == trace[0]
    for name, channel in ASYNCAPI["channels"].items():
        (message,) = (ASYNCAPI["components"]["messages"][message] for message in channel["messages"])
        for record in served.read(name):
            jsonschema.validate(json.loads(record.value()), message["payload"] | {"components": ASYNCAPI["components"]})
            assert dict(record.headers() or ()).keys() <= message["headers"]["properties"].keys()
        assert [served.config(name)["cleanup.policy"]] == channel["bindings"]["kafka"]["topicConfiguration"][
            "cleanup.policy"
        ]
    (replica,) = served.replicas
    eventually(lambda: replica.metric("paretoshop_event_to_plan_seconds_count") == 1)
    assert (replica.metric("paretoshop_open_orders"), replica.metric("paretoshop_plan_delay_seconds")) == (40, 0)


def test_a_shop_with_people_and_an_assembly_is_planned(served):
    shop, needs = Shop(served, "staffed"), [{"any_of": ["red", "blue"]}]
    shop.send(
        shop.defined(schema_version=2, budget_seconds=0.5, resources=[{"id": "red"}, {"id": "blue"}]),
        shop.event("order_placed", order={"id": "part", "operations": [step("o", {"m0": 10}, needs=needs)]}),
        shop.event("order_placed", order={"id": "whole", "operations": [step("o", {"m1": 5})], "waits_for": ["part"]}),
        shop.event("resource_down", resource="red"),
        shop.event("resource_down", resource="blue", until=7),
    )
    plan = shop.current()

    assert (plan["schema_version"], plan["chosen"]["operations"][0]["resources"]) == (2, ["blue"])
    assert plan["orders"] == [{"order_id": "part", "end": 17}, {"order_id": "whole", "end": 22}]
    jsonschema.validate(plan, json.loads((ROOT / "schemas/plan.schema.json").read_text()))


def test_events_that_cannot_apply_go_to_dead_letters_and_change_nothing(served):
    shop = Shop(served, "refusing")
    early = shop.order("early")
    shop.send(early, shop.defined())
    shop.current()
    bad = [shop.event("order_cancelled", order_id="nobody"), shop.event("machine_up", machine="m0", at=10**12), b"{"]
    shop.send(*bad)
    shop.send(shop.order("misfiled"), key=b"other")
    shop.send(shop.order("keyless"), key=None)
    shop.send(shop.order("good"), early | {"event_id": "e2"})

    plan = shop.current()

    assert (plan["revision"], plan["now"], list(places(plan))) == (2, 0, ["good/o"])
    served.wait_until_decided("dead-letters")
    codes = [dict(letter.headers())["code"].decode() for letter in served.read("dead-letters")]
    assert codes == ["unknown_shop", "unknown_order", "invalid_time", "not_json", "wrong_key", "wrong_key"]
    assert run_cli("dead-letters", "replay", "--code", "unknown_shop", *served.flags).returncode == 0
    eventually(lambda: "early/o" in places(shop.plans()[-1]))


def test_a_steady_stream_is_planned_while_it_lasts(site):
    """However slowly the events come, this replica never takes the stream to have ended."""
    replica = site.serve(sabotage="take no pause for quiet", workers=1)
    shop, producer = Shop(site, "stream"), site.producer()
    shop.send(shop.defined(budget_seconds=0.5), *shop.much_work())

    def stream_on():
        event = json.dumps(shop.event("machine_down", machine="m0", until=1))
        producer.produce(f"{site.prefix}.events", event, b"stream", 0)
        assert producer.flush(PATIENCE_SECONDS) == 0
        return len(replica.logged("planned", shop_id="stream")) >= 3

    eventually(stream_on)
    stream_on()  # No plan so far can cover this event.

    assert shop.current()["revision"] == len(shop.plans()) > 3


def test_a_breakdown_cuts_a_replan_short_and_a_busy_shop_holds_up_nobody(site):
    replica = site.serve("--log-level", "debug")
    busy, calm = Shop(site, "busy"), Shop(site, "calm")
    busy.send(busy.defined(budget_seconds=250), *busy.much_work())
    eventually(lambda: replica.logged("replanning", shop_id="busy"))
    site.send(quick_request("plain"), slow_request("hog"))
    assert site.result("plain")["status"] == "ok"
    replica.wait_until_solving("hog")
    calm.send(calm.defined(), calm.order("A"))
    assert list(places(calm.current())) == ["A/o"]

    busy.send(busy.event("machine_down", machine="m0", until=500))
    eventually(lambda: len(replica.logged("replanning", shop_id="busy")) == 2)
    replica.wait_until_saved("busy")
    assert replica.stop() == 0
    site.wait_until_decided("plans")

    (plan,) = busy.plans()
    assert (plan["last_event_id"], plan["solve"]["stopped_by"]) == (f"e{busy.count}", "interrupted")
    assert min(start for machine, start, _ in places(plan).values() if machine == "m0") >= 500


def test_the_next_owner_restores_every_shop_from_near_the_end_and_makes_the_plan_that_was_owed(site):
    first = site.serve(workers=1)
    idle, lively = Shop(site, "idle"), Shop(site, "lively")
    idle.send(idle.defined(), idle.order("A"))
    idle.current()
    site.wait_until_decided("state")
    last_idle_record = site.read("state")[-1].offset()
    lively.send(lively.defined(budget_seconds=250), *lively.much_work())

    def idle_shop_was_written_again():
        lively.send(lively.event("machine_up", machine="m0"))
        return json.loads(site.committed("events").metadata or "{}").get("states_from", 0) > last_idle_record

    eventually(idle_shop_was_written_again)
    eventually(lambda: site.committed("events").offset == idle.count + lively.count)
    first.process.kill()

    site.serve("--max-budget-seconds", "0.2", workers=1)
    idle.send(idle.order("B"))

    assert (idle.current()["revision"], places(idle.current())) == (2, {"A/o": ("m0", 0, 10), "B/o": ("m0", 10, 20)})
    assert (lively.current()["revision"], len(places(lively.current()))) == (1, 900)


def test_a_state_topic_with_another_partition_count_is_refused_at_the_start(site):
    site.create_topic("events", partitions=3)
    site.create_topic("state", partitions=2)

    run = run_cli("serve", "--http-port", 0, "--workers", 1, *site.flags)

    assert run.returncode == 1
    assert f"{site.prefix}.events has 3 partitions and {site.prefix}.state has 2" in run.stderr


def test_a_shop_that_outgrows_the_state_topic_has_orders_refused_and_goes_on(site):
    site.create_topic("state", max_message_bytes=20_000, cleanup_policy="compact")
    site.serve(workers=1)
    shop = Shop(site, "wide")
    shop.send(shop.defined(), shop.order("A"))
    shop.current()
    steps = [step(random.Random(0).randbytes(30_000).hex(), {"m0": 1})]

    shop.send(shop.event("order_placed", order={"id": "huge", "operations": steps}), shop.order("B"))

    assert list(places(shop.current())) == ["A/o", "B/o"]
    assert b"raise its max.message.bytes" in dict(site.wait_for("dead-letters", b"wide").headers())["cause"]


def test_a_plan_sheds_alternatives_to_fit_and_the_one_selected_is_the_one_that_was_shown(site):
    site.create_topic("plans", max_message_bytes=60_000, cleanup_policy="compact")
    site.serve(workers=1)
    shop, objectives = Shop(site, "s"), ["makespan", "total_workload"]
    # The cap, not the clock, ends the search, so the front is as large on a slow machine.
    limits = {"seed": 1, "max_evaluations": 20_000, "budget_seconds": 250}
    shop.send(shop.defined(objectives=objectives, max_alternatives=30, **limits), *shop.much_work())
    first = shop.current()
    assert "alternatives were left out" in first["warnings"][0]

    shop.send(shop.event("alternative_selected", revision=first["revision"], index=len(first["alternatives"]) - 1))

    assert places(shop.current()) == places(first["alternatives"][-1])


def test_the_commands_publish_to_the_shops_own_partition_and_print_its_plan(site, tmp_path):
    site.create_topic("events", partitions=3)
    site.serve(workers=1, partitions=2)
    assert "has no plan" in run_cli("plan", "s0", *site.flags).stderr
    shops = [Shop(site, f"s{number}", partition=2) for number in range(3)]
    for shop in shops:
        shop.send(shop.defined())
        shop.current()
    file = tmp_path / "events.jsonl"
    lines = [json.dumps(shop.order("订单\u2028"), ensure_ascii=False) for shop in shops]
    file.write_text("\r\n".join([*lines, "", "{oops"]), encoding="utf-16")
    refused = run_cli("events", file, *site.flags)
    file.write_text("\r\n".join(lines), encoding="utf-16")

    assert (refused.returncode, refused.stderr[:14]) == (2, "error: line 5:")
    assert "Sent 3 events" in run_cli("events", file, *site.flags).stderr
    assert [shop.current()["revision"] for shop in shops] == [2, 2, 2]
    assert json.loads(run_cli("plan", "s1", "--json", *site.flags).stdout) == shops[1].current()
    assert r"订单\u2028/o@0-10" in run_cli("plan", "s1", *site.flags).stdout
