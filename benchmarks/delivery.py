"""The service on Apache Kafka, beside the same worker pool with no broker: `python -m benchmarks.delivery`."""

import argparse
import asyncio
import contextlib
import json
import random
import statistics
import tempfile
import time
from pathlib import Path

from confluent_kafka import OFFSET_BEGINNING, TopicPartition

from benchmarks.report import table
from benchmarks.shops import plain_shop
from paretoshop_schemas import Request, encode
from paretoshop_service.runtime.logs import configure_logs
from paretoshop_service.runtime.metrics import Metrics
from paretoshop_service.runtime.settings import Settings
from paretoshop_service.service import until
from paretoshop_service.workers.pool import WorkerPool
from paretoshop_service.workers.protocol import Task
from tests.integration.apache_kafka import ApacheKafka
from tests.integration.site import Site

WORKERS, PARTITIONS = 2, 6


def requests(count: int, operations: int, budget: float, **fields: object) -> list[bytes]:
    shops = [plain_shop(operations, seed, machines=10) for seed in range(10)]
    return [
        encode(Request(request_id=str(n), instance=shops[n % 10], budget_seconds=budget, seed=n, **fields))
        for n in range(count)
    ]


def resident_mb(pid: int) -> float:
    (line,) = (line for line in Path(f"/proc/{pid}/status").read_text().splitlines() if line.startswith("VmRSS"))
    return int(line.split()[1]) / 1024


def solve_of(result: bytes) -> dict[str, float]:
    return json.loads(result)["solve"]


async def bare(values: list[bytes]) -> tuple[float, float]:
    """Answers a second, and the mean evaluations of a solve."""
    pool = WorkerPool(Settings(workers=WORKERS), Metrics(), lambda: None)
    running = asyncio.create_task(pool.run())
    await until(lambda: pool.up == WORKERS)
    began = time.perf_counter()
    answers = await asyncio.gather(*(pool.submit(Task(value, 300), 0) for value in values))
    seconds = time.perf_counter() - began
    running.cancel()
    return len(values) / seconds, statistics.mean(solve_of(answer.result)["evaluations"] for answer in answers)


class Service:
    """One replica, with a confluent-kafka sender and a read_committed reader."""

    def __init__(self, site: Site) -> None:
        self.site, self.replica = site, site.serve(workers=WORKERS, partitions=PARTITIONS)
        self.producer = site.producer(**{"linger.ms": 0})
        self.reader = site.enter_context(site.consumer(**{"fetch.wait.max.ms": 500, "enable.partition.eof": False}))
        self.reader.assign([TopicPartition(f"{site.prefix}.results", n, OFFSET_BEGINNING) for n in range(PARTITIONS)])

    def send(self, values: list[bytes]) -> None:
        for value in values:
            self.producer.produce(f"{self.site.prefix}.requests", value, partition=random.randrange(PARTITIONS))
        self.producer.flush()

    def receive(self, count: int) -> list[bytes]:
        return [self.reader.poll(120).value() for _ in range(count)]

    def throughput(self, values: list[bytes]) -> tuple[float, float]:
        began = time.perf_counter()
        self.send(values)
        results = self.receive(len(values))
        seconds = time.perf_counter() - began
        return len(values) / seconds, statistics.mean(solve_of(result)["evaluations"] for result in results)

    def overheads(self, values: list[bytes]) -> list[float]:
        """Milliseconds from sending to reading, less the result's own `solve.seconds`."""
        overheads = []
        for value in values:
            time.sleep(random.uniform(0.02, 0.12))
            began = time.perf_counter()
            self.send([value])
            (result,) = self.receive(1)
            overheads.append(1000 * (time.perf_counter() - began - solve_of(result)["seconds"]))
        return overheads

    def memory_under_backlog(self, values: list[bytes]) -> list[tuple[str, float, float]]:
        workers = [entry["pid"] for entry in self.replica.logged("worker ready")]

        def sample(label: str) -> tuple[str, float, float]:
            return label, resident_mb(self.replica.process.pid), max(map(resident_mb, workers))

        samples = [sample("before")]
        self.send(values)
        for fifth in range(1, 6):
            self.receive(len(values) // 5)
            samples.append(sample(f"{fifth * len(values) // 5:,} answered"))
        return samples


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.delivery", description="Run nothing else meanwhile.")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the numbers of requests")
    scale = parser.parse_args().scale
    configure_logs("error")
    random.seed(0)
    tiny = requests(round(20_000 * scale), 10, 0.1, max_evaluations=1)
    loads = {"100 operations, 100 ms": requests(round(400 * scale), 100, 0.1), "tiny": tiny[: len(tiny) // 4]}
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        kafka = stack.enter_context(ApacheKafka(folder)).start()
        service = Service(stack.enter_context(Site(kafka.address, folder, prints_logs=False)))
        service.throughput(tiny[:2000])  # The JVM compiles as it goes.
        rows = []
        for name, values in loads.items():
            (rate, work), (bare_rate, bare_work) = service.throughput(values), asyncio.run(bare(values))
            rows.append([name, rate, bare_rate, f"{rate / bare_rate:.0%}", f"{work / bare_work:.0%}"])
        print(table(["Requests", "Kafka, a second", "Bare pool, a second", "Ratio", "Evaluations, ratio"], rows))
        overheads = service.overheads(requests(round(500 * scale), 100, 0.02))
        cuts = statistics.quantiles(overheads, n=100, method="inclusive")
        print(table(["Overhead", "median", "p99", "most"], [["ms", cuts[49], cuts[98], max(overheads)]]))
        print(table(["Backlog", "Parent, MB", "Largest worker, MB"], service.memory_under_backlog(tiny)))


if __name__ == "__main__":
    main()
