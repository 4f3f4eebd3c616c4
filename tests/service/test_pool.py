import asyncio
import contextlib
import os
import signal
import sys
import time
from pathlib import Path

import pytest

from paretoshop_service.errors import ServiceError
from paretoshop_service.metrics import Metrics
from paretoshop_service.service import until
from paretoshop_service.workers.pool import WorkerPool
from paretoshop_service.workers.protocol import Task
from tests.service.support import PATIENCE_SECONDS, has_ended

SCRIPTED = [sys.executable, str(Path(__file__).with_name("scripted_worker.py"))]


class Bench:
    def __init__(self, size, command=SCRIPTED, **options):
        self.metrics, self.compiles = Metrics(), []
        self.pool = WorkerPool(size, self.metrics, lambda: self.compiles.append(1), command, **options)

    def submit(self, script):
        return self.pool.submit(Task(script.encode(), 600), time.time())

    async def busy(self, count):
        await until(lambda: self.metrics.registry.get_sample_value("paretoshop_busy_workers") == count)


@contextlib.asynccontextmanager
async def running(size, **options):
    bench = Bench(size, **options)
    async with asyncio.timeout(PATIENCE_SECONDS), asyncio.TaskGroup() as group:
        task = group.create_task(bench.pool.run())
        yield bench
        task.cancel()


async def test_a_short_task_passes_a_long_one_and_a_stray_print_does_no_harm():
    async with running(2) as bench:
        long = bench.submit("until stopped")
        assert (await bench.submit("print")).error.code == "done"
        assert not long.done()
        assert len(bench.compiles) == 2


@pytest.mark.parametrize(
    ("script", "code", "request_id"),
    [("crash", "worker_crashed", "crash"), ("crash unnamed", "worker_crashed", None), ("hang", "worker_hung", "hang")],
)
async def test_a_lost_worker_fails_its_own_task_and_is_replaced(script, code, request_id):
    async with running(2, patience_seconds=2) as bench:
        bystander = bench.submit("until stopped")
        answer = await bench.submit(script)
        assert (answer.status, answer.error.code, answer.request_id) == ("failed", code, request_id)
        assert (await bench.submit("next")).error.code == "done"
        assert not bystander.done()


async def test_a_worker_that_dies_idle_costs_no_task():
    async with running(1) as bench:
        os.kill(int((await bench.submit("first")).error.message), signal.SIGKILL)
        await until(lambda: len(bench.compiles) == 2)
        assert (await bench.submit("second")).error.code == "done"


async def test_withdrawing_a_task_frees_its_worker_and_does_not_stop_the_next_task():
    async with running(1) as bench:
        running_task, waiting_task = bench.submit("until stopped"), bench.submit("crash")
        await bench.busy(1)
        assert bench.pool.is_full
        waiting_task.cancel()
        running_task.cancel()
        assert (await bench.submit("next")).error.code == "done"
        assert len(bench.compiles) == 1
        assert not bench.pool.is_full


async def test_draining_stops_running_tasks_and_cancels_the_others():
    async with running(1) as bench:
        begun, waiting = bench.submit("until stopped"), bench.submit("waiting")
        await bench.busy(1)
        bench.pool.drain()
        answer = await begun
        assert answer.error.code == "stopped"
        assert waiting.cancelled()
        assert bench.submit("late").cancelled()
    assert has_ended(int(answer.error.message))


async def test_a_worker_that_cannot_start_is_an_error_and_not_a_loop():
    with pytest.RaisesGroup(pytest.RaisesExc(ServiceError, match="exited with status 7")):
        await Bench(1, command=[sys.executable, "-c", "raise SystemExit(7)"]).pool.run()
