"""Shops that follow the wall clock, on Apache Kafka."""

import time
from datetime import UTC, datetime

import pytest

from paretoshop_service.delivery.events.live_shop import LEAST_PLAN_AGE_SECONDS
from tests.integration.shop import Shop
from tests.service.live.day import step
from tests.service.support import eventually

pytestmark = pytest.mark.usefixtures("real_kafka")


def test_a_stalled_shop_is_planned_again_by_its_next_owner_and_the_others_are_left_alone(site):
    first, clock = (
        site.serve(),
        {"origin": datetime.fromtimestamp(time.time() - 3600, UTC).isoformat(), "unit": "second"},
    )
    stalled, waiting, replay = shops = [Shop(site, name) for name in ("stalled", "waiting", "replay")]
    for shop, release in zip(shops, (0, 86_400, 0), strict=True):
        order = {"id": "A", "release": release, "due": 3000, "operations": [step("o", {"m0": 10})]}
        definition = shop.defined(clock=clock, real_time=shop is not replay, tolerance=1, budget_seconds=0.2)
        shop.send(definition, shop.event("order_placed", order=order))
    before = stalled.current()
    assert (before["now"] >= 3600, len(before["late_orders"])) == (True, 1)
    assert (waiting.current()["revision"], replay.current()["now"]) == (1, 0)

    first.process.kill()
    site.serve()
    eventually(lambda: stalled.plans()[1:])
    stalled.send(stalled.event("what_if", event_id="asked", events=[]))
    answer = site.result("asked")

    _, after, *_ = plans = stalled.plans()
    assert [plan["revision"] for plan in plans] == list(range(1, len(plans) + 1))
    assert after["last_event_id"] == before["last_event_id"]
    assert answer["now"] >= after["now"] >= before["now"] + LEAST_PLAN_AGE_SECONDS - 1
    assert after["chosen"]["operations"][0]["start"] == after["now"]
    assert (len(waiting.plans()), len(replay.plans())) == (1, 1)
