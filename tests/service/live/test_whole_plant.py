"""The demo's machining shop, in which setters are scarce and a plan fits together tightly."""

import json
from datetime import UTC, datetime

import pytest
from msgspec.structs import replace

from paretoshop.solving.concessions import settle
from paretoshop_schemas import encode
from paretoshop_service.demo.plant import plant_events
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.planning.commitments import Rank
from paretoshop_service.live.planning.request import to_request
from paretoshop_service.live.planning.what_if import _protecting
from tests.service.live.day import Day, places


@pytest.fixture
def day():
    day = Day(evaluations=1)
    for event in plant_events(datetime(2027, 1, 5, 4, tzinfo=UTC)):
        day.take(json.loads(encode(event)))
    return day


def test_the_same_list_again_moves_no_operation(day):
    before = places(day.plan())

    _, orders = plant_events(datetime(2027, 1, 5, 4, tzinfo=UTC))
    day.take(json.loads(encode(replace(orders, event_id="again"))))

    assert places(day.plan()) == before


def test_every_order_can_be_protected_at_its_planned_end_with_no_search(day):
    day.plan()
    replanning = _protecting(day.state.plan.ends, set(), to_request(day.state, Floor(day.state.facts), {}))

    settlement = settle(replanning.request, replanning.situation, dict.fromkeys(Rank, 0), lambda: False)

    assert (len(settlement.kept), settlement.given_up) == (160, [])
