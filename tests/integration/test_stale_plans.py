"""What readers see when a replan fails. Here it fails because an order makes the plan too large for its topic."""

import json
import os
import random
import subprocess
import sys

import jsonschema
import pytest

from paretoshop_schemas import decode_plan
from tests.browser import Report, chromium
from tests.integration.shop import Shop
from tests.release import RELEASES, release_environment, release_folder
from tests.service.live.day import places, step
from tests.service.support import eventually, run_cli

pytestmark = pytest.mark.usefixtures("real_kafka")

TOO_LONG = random.Random(0).randbytes(30_000).hex()
READ_PLANS = """
import sys
from paretoshop_schemas import Plan, decode_plan
assert "stale" not in Plan.__struct_fields__
print([decode_plan(line).revision for line in sys.stdin.buffer])
"""


@pytest.fixture
def narrow(site):
    site.create_topic("plans", max_message_bytes=20_000, cleanup_policy="compact")
    return site


def huge_order(shop):
    return shop.event("order_placed", order={"id": "huge", "operations": [step(TOO_LONG, {"m0": 1})]})


def stale_plan(shop):
    return eventually(lambda: [plan for plan in shop.plans() if "stale" in plan])[0]


def wait_for_failures(replica, shop, count):
    eventually(lambda: len(replica.logged("no plan could be made", shop_id=shop.name)) >= count)


def revisions(shop):
    """Each with whether it is stale."""
    shop.site.wait_until_decided("plans")
    return [(plan["revision"], "stale" in plan) for plan in shop.plans()]


def test_one_notice_is_given_through_retries_failed_commits_and_a_new_owner_and_a_selection_waits(narrow):
    first = narrow.serve(workers=1, sabotage="retry replans soon,fail commits by turns")
    shop, routes = Shop(narrow, "s"), {"A": {"m0": 4, "m1": 6}, "B": {"m0": 5, "m1": 6}}
    shop.send(
        shop.defined(objectives=["makespan", "total_workload"], max_evaluations=2000),
        *(shop.event("order_placed", order={"id": name, "operations": [step("o", routes[name])]}) for name in routes),
    )
    good = shop.current()

    shop.send(shop.event("alternative_selected", revision=1, index=0), huge_order(shop))

    stale = stale_plan(shop)
    assert (stale["stale"]["code"], stale["stale"]["latest_event_id"]) == ("result_too_large", "e5")
    assert stale["warnings"][0].startswith("this plan is stale") and "max.message.bytes" in stale["warnings"][0]
    assert (stale["chosen"], stale["last_event_id"], stale["alternatives"]) == (good["chosen"], "e3", [])
    wait_for_failures(first, shop, 3)
    assert first.stop() == 0
    wait_for_failures(narrow.serve(workers=1, sabotage="retry replans soon"), shop, 2)

    shop.send(shop.event("order_cancelled", order_id="huge"))

    assert (places(shop.current()), shop.current()["warnings"]) == (places(good["alternatives"][0]), [])
    assert revisions(shop) == [(1, False), (2, True), (3, False)]


def test_people_and_the_last_release_read_a_stale_plan_even_of_a_shop_that_never_had_one(narrow, tmp_path):
    replica = narrow.serve(workers=1, sabotage="retry no replan,fail commits by turns")
    planned, new = Shop(narrow, "planned"), Shop(narrow, "new")
    planned.send(planned.defined(), planned.order("A"))
    planned.current()
    planned.send(huge_order(planned))
    new.send(new.defined(), huge_order(new))
    plans = [stale_plan(planned), stale_plan(new)]
    assert replica.stop() == 0

    assert [list(places(plan)) for plan in plans] == [["A/o"], []]
    for plan in plans:
        jsonschema.validate(plan, json.loads((release_folder(RELEASES[0]) / "schemas/plan.schema.json").read_text()))
    lines, old = "\n".join(map(json.dumps, plans)), os.environ | release_environment(RELEASES[0])
    assert subprocess.check_output([sys.executable, "-c", READ_PLANS], input=lines, env=old, text=True) == "[2, 1]\n"
    for plan in plans:
        shown = run_cli("plan", plan["shop_id"], *narrow.flags).stdout
        assert f"revision {plan['revision']} (STALE)" in shown and plan["stale"]["message"] in shown
    assert (
        "this plan is stale" in run_cli("report", "-", "--csv", tmp_path / "a.csv", input=json.dumps(plans[0])).stderr
    )
    with chromium() as browser:
        for plan in plans:
            report = Report(browser, decode_plan(json.dumps(plan).encode()), tmp_path / "report.html")
            assert plan["stale"]["message"] in report.page.locator("#notices li").first.inner_text()
            assert report.trouble == []


def test_a_notice_that_is_refused_is_not_tried_over_and_over_and_holds_up_no_other_shop(site):
    replica = site.serve(workers=1, sabotage="retry no replan")
    wide, calm = Shop(site, "wide"), Shop(site, "calm")
    wide.send(wide.defined(), huge_order(wide))
    wide.current()
    site.resize("plans", 20_000)
    eventually(lambda: site.config("plans")["max.message.bytes"] == "20000")

    wide.send(wide.order("A"))
    eventually(lambda: replica.logged("the plan is too large to be marked as stale"))
    calm.send(calm.defined(), calm.order("A"))

    assert list(places(calm.current())) == ["A/o"]
    assert len(replica.logged("the plan is too large to be marked as stale")) == 1
    assert revisions(wide) == [(1, False)]


def test_a_strangers_record_in_place_of_the_plan_does_not_keep_the_notice_back(narrow):
    narrow.serve(workers=1, sabotage="retry no replan")
    shop = Shop(narrow, "s")
    shop.send(shop.defined(), shop.order("A"))
    shop.current()
    narrow.send({"last_event_id": "none"}, to="plans", key=b"s")

    shop.send(huge_order(shop))

    assert (stale_plan(shop)["revision"], places(stale_plan(shop))) == (2, {})
