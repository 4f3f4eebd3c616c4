"""Properties over random event histories."""

import random

import pytest

from paretoshop_schemas import InputError
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_service.live.facts.apply import apply
from tests.fuzzing import damaged
from tests.sampling import sample
from tests.service.live.commitments import frozen_by
from tests.service.live.day import Day, places
from tests.service.live.histories import ALL_KINDS, KINDS, history, with_wrong_days
from tests.service.live.oracle import faults_of

SEEDS = sample(9)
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


@pytest.mark.parametrize("seed", SEEDS)
def test_every_plan_of_a_plant_is_valid_and_gives_up_nothing_that_it_could_plainly_keep(seed):
    day, applied, rng, plan, has_come_late = Day(evaluations=200), [], random.Random(seed), None, False
    for event in with_wrong_days(rng, history(seed, 60, kinds=ALL_KINDS)):
        if not day.tries(event):
            continue
        applied.append(event)
        # Such news may show that a frozen start rested on a mistake. A completion tells when work began, too.
        has_come_late |= plan is not None and event["at"] < plan["now"] + 12 * (event["type"] == "operation_completed")
        has_come_late |= event["type"] == "time_corrected" or (applied[0]["backflush"] and "operation" in event)
        if seed % 2 or rng.random() < 0.3:
            before, plan = plan, day.plan()
            frozen = frozen_by(before, applied[0], plan["now"]) if before and not has_come_late else {}
            assert list(faults_of(plan, applied, frozen)) == []
            has_come_late = False


@pytest.mark.parametrize("clock", [None, CLOCK])
def test_a_damaged_event_is_refused_or_leaves_a_shop_that_can_be_planned(clock):
    rng, outcomes = random.Random(0), set()
    for seed in range(4 * len(SEEDS)):
        day = Day(evaluations=20)
        for event in history(seed, 25, kinds=ALL_KINDS if seed % 2 else KINDS, clock=clock):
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
