import asyncio
import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from paretoshop_schemas import decode_result
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.metrics import Metrics
from paretoshop_service.runtime.settings import Settings
from paretoshop_service.service import until
from paretoshop_service.workers.pool import WorkerPool
from paretoshop_service.workers.protocol import Replan, Task
from paretoshop_service.workers.ticket import Ticket
from tests.service.support import PATIENCE_SECONDS, eventually, has_ended

SCRIPTED = [sys.executable, str(Path(__file__).with_name("scripted_worker.py"))]


class Bench:
    def __init__(self, size, command=SCRIPTED, **settings):
        self.metrics, self.compiles = Metrics(), []
        self.pool = WorkerPool(
            Settings(workers=size, **settings), self.metrics, lambda: self.compiles.append(1), command
        )

    def submit(self, script):
        return self.pool.submit(Task(script.encode(), 600), time.time())

    def replan(self, script):
        return self.pool.submit_replan(lambda: Replan(script.encode(), 600, 0))

    async def busy(self, count):
        await until(lambda: self.metrics.registry.get_sample_value("paretoshop_busy_workers") == count)

    async def lent(self, count):
        await until(lambda: self.metrics.registry.get_sample_value("paretoshop_lent_cores") == count)


@contextlib.asynccontextmanager
async def running(size, **settings):
    bench = Bench(size, **settings)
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
    ("script", "code", "request_id", "workers_lost"),
    [
        ("crash", "worker_crashed", "crash", 3),
        ("crash unnamed", "worker_crashed", None, 3),
        ("hang", "worker_hung", "hang", 3),
        ("gorge", "out_of_memory", "gorge", 3),
        ("crash once", "done", "crash once", 1),
        ("save and crash", "saved", "save and crash", 1),
        ("save and fail", "saved", "save and fail", 0),
    ],
)
async def test_a_lost_worker_is_replaced_alone_and_its_task_is_answered(
    script, code, request_id, workers_lost, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    async with running(2) as bench:
        bystander = bench.submit("until stopped")
        answer = await bench.submit(script)
        assert (answer.error.code, answer.request_id) == (code, request_id)
        assert (await bench.submit("next")).error.code == "done"
        assert not bystander.done()
        assert len(bench.compiles) == 2 + workers_lost


@pytest.mark.parametrize(("script", "version"), [("hang", 2), ('{"schema_version": 2, crash unnamed', 2), ("crash", 1)])
async def test_a_failure_repeats_the_version_that_the_worker_or_the_bytes_tell(script, version):
    async with running(1) as bench:
        assert decode_result((await bench.submit(script)).result).schema_version == version
        assert (await bench.submit("next")).error.code == "done"


async def test_a_worker_is_not_blamed_for_the_time_that_its_parent_was_frozen(monkeypatch):
    monkeypatch.setattr("paretoshop_service.workers.ticket.READING_GRACES", 1)
    async with running(1) as bench:
        await bench.submit("first")
        answer = bench.submit("second")
        await asyncio.sleep(0)
        time.sleep(3)
        assert (await answer).error.code == "done"
        assert len(bench.compiles) == 1


@pytest.mark.parametrize("replan_first", [True, False])
async def test_a_replan_and_a_request_never_wait_for_each_other_but_requests_get_no_extra_worker(replan_first):
    async with running(1) as bench:
        kinds = [bench.replan, bench.submit][:: 1 if replan_first else -1]
        long = kinds[0]("until stopped")
        await bench.busy(1)
        assert (await kinds[1]("short")).error.code == "done"
        request = bench.submit("waits only behind a request")
        await bench.replan("short")
        await (request if replan_first else bench.replan("short"))
        assert (long.done(), request.done()) == (False, replan_first)


async def test_the_pool_is_full_by_the_number_of_waiting_tasks_or_by_their_bytes():
    bench = Bench(1)
    waiting = []
    while not bench.pool.is_full:
        waiting.append(bench.submit("small"))
    assert len(waiting) == 8
    for answer in waiting:
        answer.cancel()
    await asyncio.sleep(0)
    assert not bench.pool.is_full
    bench.submit("x" * 2**25)
    assert bench.pool.is_full


async def test_a_worker_that_ignores_a_drain_is_stopped_and_its_task_left_for_another_replica():
    async with running(1) as bench:
        deaf = bench.submit("deaf")
        await bench.busy(1)
        bench.pool.drain(0.1)
        await until(deaf.done)
        assert deaf.cancelled()


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a worker that holds the GIL cannot be told")
def test_a_hung_worker_does_not_outlive_a_parent_that_is_killed():
    parent = f"""
import asyncio, os
from paretoshop_service.workers.process import WorkerProcess
from paretoshop_service.workers.protocol import Started, Task
async def main():
    worker = await WorkerProcess.start({SCRIPTED!r}, 2048)
    worker.send(Task(b"hang", 1))
    while not isinstance(await worker.receive(), Started):
        pass
    print(worker.pid, flush=True)
    os.kill(os.getpid(), 9)
asyncio.run(main())
"""
    with subprocess.Popen([sys.executable, "-c", parent], stdout=subprocess.PIPE) as process:
        worker = int(process.stdout.readline())
    assert eventually(lambda: has_ended(worker))


async def test_a_worker_that_dies_idle_costs_no_task():
    async with running(1) as bench:
        os.kill(int((await bench.submit("first")).error.message), signal.SIGKILL)
        await until(lambda: len(bench.compiles) == 2)
        assert (await bench.submit("second")).error.code == "done"


async def test_withdrawing_a_task_frees_its_worker_and_does_not_stop_the_next_task():
    async with running(1) as bench:
        running_task, waiting_task = bench.submit("until stopped"), bench.submit("crash")
        await bench.busy(1)
        waiting_task.cancel()
        running_task.cancel()
        assert (await bench.submit("next")).error.code == "done"
        assert len(bench.compiles) == 1


async def test_draining_stops_running_tasks_and_cancels_the_others():
    async with running(1) as bench:
        begun, waiting = bench.submit("until stopped"), bench.submit("waiting")
        await bench.busy(1)
        bench.pool.drain(60)
        answer = await begun
        assert answer.error.code == "stopped"
        assert waiting.cancelled()
        assert bench.submit("late").cancelled()
    assert has_ended(int(answer.error.message))


async def test_a_task_that_is_stopped_with_no_schedule_stays_unanswered_and_its_worker_lives():
    async with running(1) as bench:
        begun = bench.submit("find nothing")
        await bench.busy(1)
        bench.pool.drain(60)
        await bench.busy(0)
        assert (begun.cancelled(), bench.pool.up) == (True, 1)


async def test_idle_cores_are_lent_within_the_quota_and_taken_back_for_other_work(monkeypatch):
    monkeypatch.setattr("paretoshop_service.workers.pool.usable_cpus", lambda: 3)
    async with running(4) as bench:
        await until(lambda: bench.pool.up == 4)
        borrower = bench.replan("borrow")
        await bench.lent(2)
        first = bench.submit("until stopped")
        await bench.lent(1)
        second = bench.submit("until stopped")
        await bench.lent(0)
        first.cancel()
        second.cancel()
        await bench.lent(2)
        borrower.cancel()
        await bench.busy(0)
        answers = await asyncio.gather(*(bench.submit("count threads") for _ in range(4)))
        assert [answer.error.message for answer in answers] == ["1"] * 4


@pytest.mark.parametrize("lend_cores", [True, False])
async def test_lending_can_be_switched_off(lend_cores, monkeypatch):
    monkeypatch.setattr("paretoshop_service.workers.pool.usable_cpus", lambda: 2)
    grants = []
    monkeypatch.setattr(Ticket, "grant", lambda _, threads: grants.append(threads))
    async with running(2, lend_cores=lend_cores) as bench:
        await until(lambda: bench.pool.up == 2)
        await bench.submit("offer")
        assert (2 in grants) == lend_cores


async def test_a_worker_that_cannot_start_is_an_error_and_not_a_loop():
    with pytest.RaisesGroup(pytest.RaisesExc(ServiceError, match="exited with status 7")):
        await Bench(1, command=[sys.executable, "-c", "raise SystemExit(7)"]).pool.run()
