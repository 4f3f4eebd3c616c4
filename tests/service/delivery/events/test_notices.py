"""When a shop owes its readers a stale plan, with a pool whose workers the test plays."""

import asyncio
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from paretoshop_schemas import Error
from paretoshop_service.delivery.events import live_shop, notices
from paretoshop_service.delivery.events.live_shop import LiveShop
from paretoshop_service.delivery.partition import Surroundings
from paretoshop_service.kafka.diagnosis import BrokerError
from paretoshop_service.live.facts.state import Published, Sketch
from paretoshop_service.runtime.metrics import Metrics
from paretoshop_service.runtime.settings import Settings
from paretoshop_service.workers.protocol import Answer
from tests.service.live.day import Day

PLAN = Published(7, 0, 0, 0, [], [], [Sketch({}, [], [])])


class Bench:
    def __init__(self):
        self.tasks = asyncio.Queue()
        pool = SimpleNamespace(submit_replan=self._submit)
        self.committed = replace(Day("saw").state, plan=PLAN)
        self.shop = LiveShop(self.committed, Surroundings(Settings(), pool, Metrics()), lambda: None)
        self.shop.restore(self.committed)

    def _submit(self, make_task):
        answer = asyncio.get_running_loop().create_future()
        self.tasks.put_nowait((make_task, answer))
        return answer

    async def begin(self):
        make_task, self.answer = await self.tasks.get()
        make_task()

    async def fail(self, message):
        self.answer.set_result(Answer(b"", "s", "failed", Error("internal_error", message)))
        await asyncio.sleep(0)


@pytest.fixture
async def bench(monkeypatch):
    """Its shop's first replan has just failed."""
    for name in ("QUIET_SECONDS", "FIRST_RETRY_SECONDS"):
        monkeypatch.setattr(live_shop, name, 0)
    bench = Bench()
    await bench.begin()
    await bench.fail("first")
    yield bench
    bench.shop.abandon()


async def test_each_cause_is_told_once(bench):
    told = []
    for cause in ("first", "second", "second", "second"):
        if bench.shop.owes_notice:
            plan = bench.shop.give_notice(None)
            told.append((plan.revision, plan.stale.message))
        await bench.begin()
        await bench.fail(cause)

    assert told == [(8, "first"), (9, "second")]


async def test_a_replan_in_flight_keeps_its_revision(bench):
    await bench.begin()
    assert not bench.shop.owes_notice

    await bench.fail("first")
    assert bench.shop.owes_notice


async def test_a_notice_that_was_not_committed_is_owed_again_and_the_replan_from_it_is_dropped(bench):
    bench.shop.give_notice(None)
    await bench.begin()

    bench.shop.restore(bench.committed)

    assert (bench.answer.cancelled(), bench.shop.give_notice(None).revision, bench.shop.owes_notice) == (True, 8, False)


async def test_no_notice_is_owed_once_another_owner_has_made_the_plan(bench):
    bench.shop.restore(replace(bench.committed, turn=2, plan=replace(PLAN, revision=8, turn=1)))

    assert not bench.shop.owes_notice


async def test_a_plan_that_cannot_be_read_puts_the_notice_off_until_the_next_failure(bench, monkeypatch):
    async def refuse(*_):
        raise BrokerError("not allowed")

    monkeypatch.setattr(notices, "settled_plans", refuse)

    assert await notices.plans_to_mark(Settings(), [bench.shop]) == {}
    await bench.begin()
    await bench.fail("first")
    assert bench.shop.owes_notice
