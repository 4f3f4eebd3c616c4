"""`advise --shop`, `history` and `plan --load` on a live shop, through Apache Kafka."""

import json

import pytest

from tests.integration.shop import Shop
from tests.service.live.day import step
from tests.service.support import run_cli

pytestmark = pytest.mark.usefixtures("real_kafka")


def test_a_planner_gets_advice_the_load_and_the_past_weeks(site):
    site.serve()
    shop, work = Shop(site, "line"), {"operation": "o", "machine": "m0"}
    orders = [{"id": name, "due": 7, "operations": [step("o", {"m0": 2})]} for name in "ABCD"]
    shop.send(
        shop.defined(budget_seconds=0.3, clock={"origin": "2026-03-02T06:00:00Z", "unit": "hour"}),
        *(shop.event("order_placed", order=order) for order in orders),
        shop.event("operation_started", order_id="A", **work),
        shop.event("operation_completed", order_id="A", at=3, **work),
        shop.event("operation_started", order_id="B", at=3, **work),
    )
    shop.current()

    advice = json.loads(run_cli("advise", "--shop", "line", "--json", "--budget", 2, *site.flags).stdout)
    history, loads = (
        run_cli(*words, *site.flags).stdout for words in (["history", "line"], ["plan", "line", "--load"])
    )

    assert [(one["kind"], one["id"], one["saves"]) for one in advice["remedies"]] == [("machine", "m0", 2)]
    rows = [line.split() for line in (history + loads).splitlines()]
    assert ["2026-03-02", "1", "1", "100%"] in rows
    assert ["m0", "1", "2.0", "3.0", "150%"] in rows
    assert ["machine", "m0", "40%"] in rows
