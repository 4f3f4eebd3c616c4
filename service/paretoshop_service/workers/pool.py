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
from dataclasses import dataclass

from paretoshop_schemas import failed
from paretoshop_service.errors import ServiceError
from paretoshop_service.logs import log
from paretoshop_service.metrics import Metrics
from paretoshop_service.workers.process import WorkerGoneError, WorkerProcess
from paretoshop_service.workers.protocol import Answer, Compiling, Interrupt, Started, Task

# -P keeps the working directory off the import path.
SOLVER_COMMAND = (sys.executable, "-P", "-m", "paretoshop_service.workers.answering")
RESTART_SECONDS = 2


@dataclass(eq=False)
class _Job:
    task: Task
    sent_at: float
    answer: asyncio.Future[Answer]
    worker: WorkerProcess | None = None


class WorkerPool:
    """A worker counts as hung after `patience_seconds` of decoding, or as long past the request's budget."""

    def __init__(
        self,
        size: int,
        metrics: Metrics,
        on_compile: Callable[[], None],
        command: Sequence[str] = SOLVER_COMMAND,
        patience_seconds: float = 30,
    ) -> None:
        self.size = size
        self.up = 0
        self._metrics, self._on_compile, self._command, self._patience = metrics, on_compile, command, patience_seconds
        self._waiting: deque[_Job] = deque()
        self._running: set[_Job] = set()
        self._news = asyncio.Event()
        self._has_worked = False
        self._draining = False
        metrics.workers.set_function(lambda: self.up)
        metrics.busy_workers.set_function(lambda: len(self._running))

    @property
    def is_full(self) -> bool:
        """Whether every worker already has its next task waiting, or the pool takes no more."""
        return self._draining or len(self._waiting) >= self.size

    def submit(self, task: Task, sent_at: float) -> asyncio.Future[Answer]:
        """The answer is `failed` if the worker is lost. Cancel it to withdraw the task. `sent_at` is Unix time."""
        job = _Job(task, sent_at, asyncio.get_running_loop().create_future())
        job.answer.add_done_callback(lambda _: self._withdraw(job))
        if self._draining:
            job.answer.cancel()
        else:
            self._waiting.append(job)
            self._news.set()
        return job.answer

    def drain(self) -> None:
        """Cancels the tasks that have not begun, now and from now on, and has the rest return their best so far."""
        self._draining = True
        while self._waiting:
            self._waiting.pop().answer.cancel()
        for job in self._running:
            self._withdraw(job)

    async def run(self) -> None:
        """Keeps the workers going until cancelled, then kills them."""
        async with asyncio.TaskGroup() as group:
            for _ in range(self.size):
                group.create_task(self._keep_one_worker())

    def _withdraw(self, job: _Job) -> None:
        if job.worker:
            job.worker.send(Interrupt())
        elif job.answer.cancelled():
            with contextlib.suppress(ValueError):
                self._waiting.remove(job)

    async def _keep_one_worker(self) -> None:
        while True:
            try:
                async with contextlib.AsyncExitStack() as stack:
                    worker = await WorkerProcess.start(self._command)
                    stack.push_async_callback(worker.kill)
                    while isinstance(await worker.receive(), Compiling):
                        self._on_compile()
                    await self._employ(worker)
            except (WorkerGoneError, OSError) as error:
                if not self._has_worked:
                    raise ServiceError(f"the first worker could not start: it {error}") from error
                log.error("a worker could not start; trying again", cause=str(error))
                await asyncio.sleep(RESTART_SECONDS)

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
                elif not await self._run_job(worker, self._waiting.popleft()):
                    break
            log.warning("a worker was lost; starting another", pid=worker.pid)
        finally:
            self.up -= 1

    async def _run_job(self, worker: WorkerProcess, job: _Job) -> bool:
        """Answers the job, whatever becomes of the worker, and tells whether the worker is still sound."""
        if job.answer.cancelled():
            return True
        self._metrics.queue_wait_seconds.observe(max(0, time.time() - job.sent_at))
        self._running.add(job)
        job.worker = worker
        request_id, sound = None, False
        try:
            worker.send(job.task)
            async with asyncio.timeout(self._patience) as deadline:
                while isinstance(report := await worker.receive(), Started):
                    request_id = report.request_id
                    log.info("solving", request_id=request_id, budget_seconds=report.budget_seconds, pid=worker.pid)
                    deadline.reschedule(asyncio.get_running_loop().time() + report.budget_seconds + self._patience)
            assert isinstance(report, Answer)
            answer, sound = report, True
        except WorkerGoneError as ending:
            answer = Answer.of(failed("worker_crashed", f"the worker that held this request {ending}", request_id))
        except TimeoutError:
            message = f"the worker that held this request was {self._patience:g} s overdue and was stopped"
            answer = Answer.of(failed("worker_hung", message, request_id))
        finally:
            self._running.discard(job)
            job.worker = None
        if answer.algorithm:
            self._metrics.solve_seconds.labels(answer.algorithm).observe(answer.seconds)
        if not job.answer.cancelled():
            job.answer.set_result(answer)
        return sound
