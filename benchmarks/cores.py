"""How soon a lent core comes back, and what a solve gains by it: `python -m benchmarks.cores`."""

import argparse
import asyncio
import contextlib
import json
import random
import statistics
import time
from collections.abc import AsyncIterator, Callable

from benchmarks.report import table
from benchmarks.shops import plain_shop, real_shop
from paretoshop_schemas import Instance, Request, encode
from paretoshop_service.runtime.logs import configure_logs
from paretoshop_service.runtime.metrics import Metrics
from paretoshop_service.runtime.settings import Settings
from paretoshop_service.workers.pool import WorkerPool
from paretoshop_service.workers.protocol import Task

SIZES = (100, 1000, 10_000)
LONG_SECONDS, GAIN_SECONDS = 3600, 5


def task(instance: Instance, budget: float, **fields: object) -> Task:
    return Task(encode(Request(request_id="r", instance=instance, budget_seconds=budget, seed=1, **fields)), budget)


async def until(condition: Callable[[], bool]) -> None:
    async with asyncio.timeout(300):
        while not condition():
            await asyncio.sleep(0.001)


@contextlib.asynccontextmanager
async def running(settings: Settings) -> AsyncIterator[tuple[WorkerPool, Callable[[], float]]]:
    """A pool, and the reading of its lent cores, which is what the workers report and not what they were told."""
    metrics = Metrics()
    pool = WorkerPool(settings, metrics, lambda: None)
    gauge = metrics.registry.restricted_registry(["paretoshop_lent_cores"])
    async with asyncio.TaskGroup() as group:
        keeper = group.create_task(pool.run())
        await until(lambda: pool.up == settings.workers)
        yield pool, lambda: next(iter(gauge.collect())).samples[0].value
        keeper.cancel()


async def returns(instance: Instance, count: int) -> list[float]:
    """Milliseconds from the arrival of another request until the borrower has one thread fewer."""
    waits, other = [], task(plain_shop(100, seed=1), LONG_SECONDS)
    async with running(Settings(workers=2)) as (pool, lent):
        pool.submit(task(instance, LONG_SECONDS), 0)
        for _ in range(count):
            await until(lambda: lent() == 1)
            await asyncio.sleep(random.uniform(0, 0.3))
            began, answer = time.perf_counter(), pool.submit(other, 0)
            await until(lambda: lent() == 0)
            waits.append(1000 * (time.perf_counter() - began))
            answer.cancel()
    return waits


async def evaluations(instance: Instance, lend_cores: bool) -> int:
    async with running(Settings(workers=2, lend_cores=lend_cores)) as (pool, _):
        return json.loads((await pool.submit(task(instance, GAIN_SECONDS), 0)).result)["solve"]["evaluations"]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.cores", description="Needs two cores to itself.")
    parser.add_argument("--count", type=int, default=100, help="how often a core is taken back from each shop")
    count = parser.parse_args().count
    configure_logs("error")
    random.seed(0)
    rows = []
    for size in SIZES:
        instance = real_shop(size, seed=1)
        waits = asyncio.run(returns(instance, count))
        gain = asyncio.run(evaluations(instance, True)) / asyncio.run(evaluations(instance, False))
        rows.append([f"{size:,}", statistics.median(waits), max(waits), f"{gain:.0%}"])
    print(table(["Operations", "Core back, median ms", "Longest, ms", "Evaluations with a lent core"], rows))


if __name__ == "__main__":
    main()
