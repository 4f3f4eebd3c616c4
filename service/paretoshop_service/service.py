"""Starts the parts of the service, and stops them in order."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable

from paretoshop_service.kafka.clients import BROKER_FAULTS, DEADLINE_SECONDS, open_admin, open_consumer
from paretoshop_service.kafka.intake import Intake
from paretoshop_service.kafka.topics import ensure_topics
from paretoshop_service.logs import describe, log
from paretoshop_service.metrics import Metrics
from paretoshop_service.probes import serve_probes
from paretoshop_service.retry import Backoff
from paretoshop_service.settings import Settings
from paretoshop_service.workers.pool import WorkerPool


class Service:
    def __init__(self, settings: Settings, on_compile: Callable[[], None], broker_long_polls: bool = True) -> None:
        self._settings, self._broker_long_polls = settings, broker_long_polls
        self._metrics = Metrics()
        self._pool = WorkerPool(settings.workers, self._metrics, on_compile)
        self._intake: Intake | None = None
        self._kafka_fault = "connecting"
        self._stopping = False

    @property
    def has_workers(self) -> bool:
        return self._pool.up > 0

    def why_not_ready(self) -> str | None:
        if self._stopping:
            return "stopping"
        if not self.has_workers:
            return "the workers are starting"
        if self._intake is None:
            return f"waiting for Kafka: {self._kafka_fault}"
        return None if self._intake.is_ready else "claiming partitions"

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Serves while the block runs. Leaving it commits what the running solves have found so far."""
        settings = self._settings
        with serve_probes(settings.http_host, settings.http_port, self._metrics.registry, self.why_not_ready) as port:
            log.info("starting", kafka=settings.bootstrap_servers, workers=settings.workers, http_port=port)
            async with asyncio.TaskGroup() as group:
                parts = [group.create_task(self._pool.run()), group.create_task(self._consume())]
                yield
                await self._drain()
                for part in parts:
                    part.cancel()
        log.info("stopped")

    async def _consume(self) -> None:
        # Joining earlier would take partitions from a replica that can serve them.
        await until(lambda: self.has_workers)
        settings, backoff = self._settings, Backoff()
        while True:
            try:
                async with open_admin(settings) as admin, asyncio.timeout(DEADLINE_SECONDS):
                    await ensure_topics(admin, settings)
                async with open_consumer(settings, settings.group_id) as consumer:
                    self._intake = Intake(settings, consumer, self._pool, self._metrics)
                    await self._intake.run(self._broker_long_polls)
            except BROKER_FAULTS as error:
                self._kafka_fault = describe(error)
                log.warning("waiting for Kafka", cause=self._kafka_fault)
                await backoff.wait()

    async def _drain(self) -> None:
        log.info("stopping; running solves return their best so far")
        self._stopping = True
        self._pool.drain()
        try:
            async with asyncio.timeout(self._settings.shutdown_seconds):
                await until(lambda: self._intake is None or self._intake.is_idle)
        except TimeoutError:
            log.warning("some answers were not committed in time; those requests will be solved again")


async def until(condition: Callable[[], bool]) -> None:
    while not condition():
        await asyncio.sleep(0.02)
