"""Cores are lent and taken back, and a stop reaches every search, on Apache Kafka."""

import pytest

from paretoshop_service.runtime.cpus import usable_cpus
from tests.integration.judge import faults_of
from tests.integration.shop import Shop
from tests.service.support import eventually, overbooked_request, quick_request, slow_request

pytestmark = pytest.mark.usefixtures("real_kafka")


@pytest.mark.skipif(usable_cpus() < 2, reason="there is no second core to lend")
def test_a_lone_solve_borrows_the_idle_core_until_other_work_comes(site):
    replica, request = site.serve(), slow_request("lone")

    def load():
        return replica.metric("paretoshop_busy_workers"), replica.metric("paretoshop_lent_cores")

    site.send(request)
    eventually(lambda: load() == (1, 1))
    site.send(slow_request("other"))
    eventually(lambda: load() == (2, 0))

    assert replica.stop() == 0
    assert faults_of(request, site.result("lone")) == []
    assert replica.logged("a worker was lost") == replica.logged("the solver failed") == []


def test_a_stop_before_the_first_schedule_leaves_a_request_and_a_replan_to_the_next_replica(site):
    first, shop, request = site.serve(), Shop(site, "line"), overbooked_request("pins", count=600)
    orders = request["instance"]["jobs"]
    shop.send(shop.defined(budget_seconds=250), *(shop.event("order_placed", order=job) for job in orders))
    site.send(request, quick_request("short"))
    first.wait_until_solving("pins")
    eventually(lambda: first.logged("replanning"))
    site.result("short")

    assert first.stop() == 0

    assert first.logged("a worker was lost") == []
    assert (site.answered_ids(), shop.plans()) == (["short"], [])
    site.serve("--max-budget-seconds", "0.1")
    assert site.result("pins")["error"]["code"] == "no_schedule_found"
    assert {pin["cause"] for pin in shop.current()["dropped_pins"]} == {"no_schedule_found"}
    assert site.answered_ids() == ["pins", "short"]
