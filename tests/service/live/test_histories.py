"""Properties over random event histories."""

import os
import random

import pytest

from paretoshop_schemas import InputError
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_service.live.apply import apply
from tests.fuzzing import damaged
from tests.service.live.day import Day, places
from tests.service.live.histories import Truth, history

SEEDS = range(int(os.environ.get("HISTORIES", 25)))


@pytest.mark.parametrize("seed", SEEDS)
def test_every_plan_is_valid_for_the_facts_so_far_and_tells_what_changed(seed):
    day, applied, rng, before, revision = Day(evaluations=200), [], random.Random(seed), {}, 0
    for event in history(seed, 60):
        turn = day.state and day.state.turn
        try:
            day.hear(event)
        except InputError as error:
            assert error.code == "unknown_order"
        if day.state.turn == turn:
            continue
        applied.append(event)
        if rng.random() < 0.4:
            plan = day.plan()
            assert list(Truth(applied).faults_of(plan)) == []
            assert (plan["revision"], plan["last_event_id"]) == (revision + 1, event["event_id"])
            running = {f"{work['job']}/{work['operation']}" for work in plan["running"]}
            differing = {name for name, row in places(plan).items() if row[:2] != before.get(name, ())[:2]} - running
            assert {f"{c['job']}/{c['operation']}" for c in plan["changes"] if c["kind"] != "removed"} == differing
            assert sum(c["kind"] == "moved" for c in plan["changes"]) == plan["chosen"]["objectives"]["disruption"]
            before, revision = places(plan), plan["revision"]


def test_the_oracle_notices_work_in_the_past():
    day, events = Day(), history(1, 2)[:2]
    for event in events:
        day.hear(event)
    plan = day.plan()
    plan["chosen"]["operations"][0]["start"] = 0

    assert "too early" in next(Truth(events).faults_of(plan))


@pytest.mark.parametrize("clock", [None, {"origin": "2026-03-02T06:00:00+01:00", "unit": "hour"}])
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
