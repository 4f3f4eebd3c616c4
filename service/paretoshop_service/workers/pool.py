"""Hands tasks to worker processes in order of arrival, and replaces each worker that crashes or hangs.

The ready-made pools do not fit: their workers share a pipe and a lock, so that one killed at the wrong moment
breaks the rest, and they carry no messages while a task runs.
"""

import asyncio
import contextlib
import sys
import time
from collections import deque
from collections.abc import Callable, Sequence

from paretoshop_service.errors import ServiceError
from paretoshop_service.logs import log
from paretoshop_service.metrics import Metrics
from paretoshop_service.retry import Backoff
from paretoshop_service.settings import Settings
from paretoshop_service.workers.job import MOST_ATTEMPTS, Job
from paretoshop_service.workers.process import WorkerGoneError, WorkerProcess
from paretoshop_service.workers.protocol import Answer, Compiling, Task

# -P keeps the working directory off the import path.
SOLVER_COMMAND = (sys.executable, "-P", "-m", "paretoshop_service.workers.answering")
START_SECONDS = 900  # Allows for compiling the solver on a small share of a CPU.
# Enough tasks wait to keep each worker busy between two polls, however short the tasks are.
WAITING_PER_WORKER = 8
MOST_WAITING_BYTES = 32 * 2**20


class WorkerPool:
    def __init__(
        self,
        settings: Settings,
        metrics: Metrics,
        on_compile: Callable[[], None],
        command: Sequence[str] = SOLVER_COMMAND,
    ) -> None:
        self.up = 0
        self._settings, self._metrics, self._on_compile, self._command = settings, metrics, on_compile, command
        self._waiting: deque[Job] = deque()
        self._running: set[Job] = set()
        self._news = asyncio.Event()
        self._has_worked = False
        self._draining = False
        metrics.workers.set_function(lambda: self.up)
        metrics.busy_workers.set_function(lambda: len(self._running))

    @property
    def is_full(self) -> bool:
        """Whether enough tasks wait for a worker, or the pool takes no more."""
        if self._draining or len(self._waiting) >= WAITING_PER_WORKER * self._settings.workers:
            return True
        return sum(job.size for job in self._waiting) >= MOST_WAITING_BYTES

    @property
    def has_backlog(self) -> bool:
        return len(self._waiting) > self._settings.workers

    def submit(self, task: Task, sent_at: float) -> asyncio.Future[Answer]:
        """The answer comes whatever becomes of the workers. Cancel it to withdraw the task. `sent_at` is Unix time."""
        job = Job(task, sent_at)
        job.answer.add_done_callback(lambda _: self._withdraw(job))
        if self._draining:
            job.answer.cancel()
        else:
            self._waiting.append(job)
            self._news.set()
        return job.answer

    def drain(self, within_seconds: float) -> None:
        """Cancels the tasks that have not begun, now and from now on, and has the rest return their best so far."""
        self._draining = True
        while self._waiting:
            self._waiting.pop().answer.cancel()
        for job in self._running:
            job.interrupt(within_seconds)

    async def run(self) -> None:
        """Keeps the workers going until cancelled, then kills them."""
        async with asyncio.TaskGroup() as group:
            for _ in range(self._settings.workers):
                group.create_task(self._keep_one_worker())

    def _withdraw(self, job: Job) -> None:
        if job.answer.cancelled():
            job.interrupt()
            with contextlib.suppress(ValueError):
                self._waiting.remove(job)

    async def _keep_one_worker(self) -> None:
        backoff, failures = Backoff(), 0
        while not self._draining:
            try:
                async with contextlib.AsyncExitStack() as stack:
                    worker = await WorkerProcess.start(self._command, self._settings.worker_memory_mb)
                    stack.push_async_callback(worker.kill)
                    async with asyncio.timeout(START_SECONDS):
                        while isinstance(await worker.receive(), Compiling):
                            self._on_compile()
                    backoff.reset()
                    await self._employ(worker)
            except (WorkerGoneError, OSError) as error:
                failures, cause = failures + 1, str(error) or "took too long"
                if failures >= MOST_ATTEMPTS and not self._has_worked:
                    raise ServiceError(f"no worker could start: the last one {cause}") from error
                log.error("a worker could not start; trying again", cause=cause)
                await backoff.wait()

    async def _employ(self, worker: WorkerProcess) -> None:
        """Returns when the worker is of no more use."""
        log.info("worker ready", pid=worker.pid)
        worker.exited.add_done_callback(lambda _: self._news.set())
        self._has_worked = True
        self.up += 1
        try:
            while not worker.exited.done():
                if not self._waiting:
                    self._news.clear()
                    await self._news.wait()
                elif await self._run_job(worker, self._waiting.popleft()):
                    return
            log.warning("an idle worker was lost; starting another", pid=worker.pid)
        finally:
            self.up -= 1

    async def _run_job(self, worker: WorkerProcess, job: Job) -> str | None:
        """Gives the cause if the worker is lost."""
        if job.answer.cancelled():
            return None
        if not job.attempts and job.sent_at > 0:
            self._metrics.queue_wait_seconds.observe(max(0, time.time() - job.sent_at))
        self._running.add(job)
        try:
            loss = await job.attempt(worker)
        finally:
            self._running.discard(job)
        if not job.answer.done():
            self._waiting.appendleft(job)
            self._news.set()
        elif not job.answer.cancelled() and (answer := job.answer.result()).algorithm:
            self._metrics.solve_seconds.labels(answer.algorithm).observe(answer.seconds)
        return loss
