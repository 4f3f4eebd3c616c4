"""Properties over random event histories."""

import os
import random

import pytest

from paretoshop_schemas import InputError
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_service.live.facts.apply import apply
from tests.fuzzing import damaged
from tests.service.live.day import Day, places
from tests.service.live.histories import history
from tests.service.live.oracle import faults_of

SEEDS = range(int(os.environ.get("HISTORIES", 25)))
CLOCK = {"origin": "2026-03-02T06:00:00+01:00", "unit": "hour"}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("clock", [None, CLOCK], ids=["plain", "clock"])
def test_every_plan_is_valid_for_the_facts_so_far_and_tells_what_changed(seed, clock):
    day, applied, rng, before, revision = Day(evaluations=200), [], random.Random(seed), {}, 0
    share_planned = 1 if seed % 2 else 0.3
    for event in history(seed, 50, clock=clock):
        turn = day.state and day.state.turn
        try:
            day.hear(event)
        except InputError as error:
            assert error.code == "unknown_order"
        if day.state.turn == turn:
            continue
        applied.append(event)
        if rng.random() < share_planned:
            plan = day.plan()
            assert list(faults_of(plan, applied)) == []
            assert (plan["revision"], plan["last_event_id"]) == (revision + 1, event["event_id"])
            running = {f"{work['job']}/{work['operation']}" for work in plan["running"]}
            differing = {name for name, row in places(plan).items() if row[:2] != before.get(name, ())[:2]} - running
            assert {f"{c['job']}/{c['operation']}" for c in plan["changes"] if c["kind"] != "removed"} == differing
            assert sum(c["kind"] == "moved" for c in plan["changes"]) == plan["chosen"]["objectives"]["disruption"]
            before, revision = places(plan), plan["revision"]


@pytest.mark.parametrize("clock", [None, CLOCK])
def test_a_damaged_event_is_refused_or_leaves_a_shop_that_can_be_planned(clock):
    rng, outcomes = random.Random(0), set()
    for seed in range(4 * len(SEEDS)):
        day = Day(evaluations=20)
        for event in history(seed, 25, clock=clock):
            for data in (damaged(rng, event), damaged(rng, event), None):
                try:
                    if data is None:
                        day.hear(event)
                    else:
                        day.state = apply(day.state, decode_event(data)[0])
                except InputError as error:
                    outcomes.add(error.code)
        assert day.plan()["status"] == "ok"

    assert {"not_json", "wrong_type", "invalid_value", "unknown_machine", "invalid_time"} <= outcomes
