"""States that the first release itself wrote, from random histories, open whole and go on."""

import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

import msgspec
import pytest

from paretoshop.model.calendars import Calendar
from paretoshop_schemas import InputError
from paretoshop_service.live.facts.records import Started
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.planning.request import to_request
from paretoshop_service.live.storage.encoding import decode_state
from tests.release import RELEASES, release_environment
from tests.sampling import sample
from tests.service.live.day import Day
from tests.service.live.histories import KINDS, history

SEEDS = sample(9)


def halves(seed):
    clock = {"origin": "2026-03-02T06:00:00Z", "unit": "minute"} if seed % 2 else None
    events = history(seed, 70, kinds=KINDS | {"progress": 0}, clock=clock)
    return events[: 20 + seed % 40], events[20 + seed % 40 :]


@pytest.fixture(scope="module")
def written():
    lines = "\n".join(json.dumps(halves(seed)[0]) for seed in SEEDS)
    command = [sys.executable, "-P", Path(__file__).with_name("release_states.py")]
    output = subprocess.check_output(command, input=lines, text=True, env=os.environ | release_environment(RELEASES[0]))
    return [json.loads(line) for line in output.splitlines()]


@pytest.mark.parametrize("seed", SEEDS)
def test_orders_outages_and_families_are_kept(written, seed):
    old, state = json.loads(written[seed]["state"])["facts"], decode_state(written[seed]["state"].encode())
    old = {"orders": {}, "closed": {}, "machines": {}} | old
    floor, orders = Floor(state.facts), msgspec.to_builtins(state.facts.orders | state.facts.closed)
    assert orders.keys() == old["orders"].keys() | old["closed"].keys()
    assert list(state.facts.orders) == [name for name, order in old["orders"].items() if "is_cancelled" not in order]
    for name, order in old["orders"].items():
        kept = {field: value for field, value in order.items() if field not in ("started", "is_cancelled")}
        assert json.loads(json.dumps(orders[name])).items() >= kept.items()

    def ahead(outages):
        return Calendar([(max(floor.now, start), 10**15 if end is None else end) for start, end, *_ in outages]).spans

    situation = to_request(state, floor, {}).situation
    for name, outages in written[seed]["outages"].items():
        assert ahead(floor.outages[name]) == ahead(outages)
        machine = old["machines"].get(name, {})
        if "worked_at" in machine and all(work.machine != name for work in floor.holding):
            # The release did not see that work which ran beside the last went on until a breakdown.
            went_on = floor.last_work[name][0] > machine["worked_at"]
            starts = [one for one in state.facts.reports if isinstance(one, Started) and one.machine == name]
            (family,) = situation.machines[name].families
            assert family in [machine.get("family"), *(start.family for start in starts if went_on)]


@pytest.mark.parametrize("seed", SEEDS)
def test_running_work_is_kept_unless_it_was_only_taken_to_have_resumed(written, seed):
    floor = Floor(decode_state(written[seed]["state"].encode()).facts)
    running = {(work.order_id, work.step.id, work.machine, work.start, work.end) for work in floor.running}
    before = set(map(tuple, written[seed]["running"]))

    assert running <= before
    for _, _, machine, start, _ in before - running:
        assert any(outage.start >= start for outage in floor.outages[machine])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_shop_can_be_planned_and_goes_on(written, seed):
    day = Day(evaluations=50)
    day.state = decode_state(written[seed]["state"].encode())
    first, turn = day.plan(), day.state.turn
    for event in halves(seed)[1]:
        with contextlib.suppress(InputError):
            day.hear(event)
    assert (first["revision"], day.plan()["revision"]) == (1, 2)
    assert day.state.turn > turn
