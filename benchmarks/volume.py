"""What a whole plant writes to Apache Kafka for each event, beside the last release. `python -m benchmarks.volume`."""

import contextlib
import itertools
import json
import statistics
import tempfile
import time
from pathlib import Path

import cramjam
from confluent_kafka import OFFSET_BEGINNING, TopicPartition
from msgspec.structs import replace

from benchmarks import plants
from benchmarks.breakdowns import opening_events
from benchmarks.report import table
from paretoshop_schemas import encode
from paretoshop_schemas.messages.event import Event, OperationCompleted, OperationStarted, Product
from tests.integration.apache_kafka import ApacheKafka
from tests.integration.site import Site
from tests.release import LAST_RELEASE, release_environment
from tests.service.support import eventually

OPERATIONS, PRODUCTS, EVENTS_PER_SECOND, SECONDS = 5000, 100, 5, 40


def opening() -> list[Event]:
    """A generated plant with the default budget, whose orders repeat its first routes as products."""
    definition, *placings = opening_events(plants.plant("halls", OPERATIONS, 1))
    products = [Product(f"P{number}", one.order.operations) for number, one in enumerate(placings[:PRODUCTS])]
    orders = [
        replace(one, order=replace(one.order, operations=None, product=product.id))
        for one, product in zip(placings, itertools.cycle(products))
    ]
    return [replace(definition, products=products), *orders]


def as_planned(plan: dict) -> list[Event]:
    """The starts and completions of a floor that follows this plan."""
    events: list[Event] = []
    for number, row in enumerate(plan["chosen"]["operations"]):
        work = {"shop_id": "plant", "order_id": row["job"], "operation": row["operation"], "machine": row["machine"]}
        events.append(OperationStarted(event_id=f"s{number}", at=row["start"], **work))
        events.append(OperationCompleted(event_id=f"c{number}", at=row["end"], **work))
    return sorted(events, key=lambda event: event.at)[: EVENTS_PER_SECOND * SECONDS]


def measure(site: Site, data: Path, environment: dict[str, str]) -> list[float]:
    """The bytes for each event, the median plan's compressed bytes and alternatives, and the longest wait."""
    site.serve(environment=environment)
    first = opening()
    site.send(*map(encode, first), to="events", key=b"plant")
    covers = lambda record, event: json.loads(record.value())["last_event_id"] == event.event_id  # noqa: E731
    (plan,) = eventually(lambda: [record for record in site.read("plans") if covers(record, first[-1])])

    def stored() -> int:
        return sum(log.stat().st_size for log in data.glob(f"{site.prefix}.*/*.log"))

    before, events, producer, sent_at = stored(), as_planned(json.loads(plan.value())), site.producer(), {}
    for event in events:
        producer.produce(f"{site.prefix}.events", encode(event), b"plant")
        sent_at[event.event_id] = time.time()
        time.sleep(1 / EVENTS_PER_SECOND)
    written = stored() - before
    reader, plans, waits = site.enter_context(site.consumer(**{"enable.partition.eof": False})), [], []
    reader.assign([TopicPartition(f"{site.prefix}.plans", 0, OFFSET_BEGINNING)])
    while sent_at:
        record = reader.poll(60)
        content = json.loads(record.value())
        while content["last_event_id"] in sent_at:
            waits.append(record.timestamp()[1] / 1000 - sent_at.pop(next(iter(sent_at))))
        plans.append((len(cramjam.zstd.compress(record.value(), level=3)), len(content["alternatives"])))
    return [written / len(events), *map(statistics.median, zip(*plans[1:], strict=True)), max(waits)]


def main() -> None:
    rows = []
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        kafka = stack.enter_context(ApacheKafka(folder)).start()
        for name, environment in (("today", {}), (LAST_RELEASE, release_environment(LAST_RELEASE))):
            with Site(kafka.address, folder, prints_logs=False) as site:
                each, plan, alternatives, wait = measure(site, folder / "data", environment)
            rows.append([name, f"{each / 1000:.0f}", f"{plan / 1000:.0f}", f"{alternatives:g}", f"{wait:.1f}"])
    print(table(["Code", "kB for each event", "Plan, kB", "Alternatives", "Longest wait, s"], rows))


if __name__ == "__main__":
    main()
