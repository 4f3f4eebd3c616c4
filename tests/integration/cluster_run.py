"""The fault run on three brokers: under steady traffic, replicas, leaders and coordinators fail one at a time."""

import argparse
import contextlib
import itertools
import json
import random
import sys
import tempfile
import threading
import time
from collections import defaultdict
from pathlib import Path

from confluent_kafka import OFFSET_BEGINNING, TopicPartition

from tests.checking import who_checks
from tests.integration import traffic
from tests.integration.cluster import IMPATIENT, Cluster
from tests.integration.fault_run import PARTITIONS, FaultRun
from tests.integration.site import Site
from tests.service.support import PATIENCE_SECONDS, eventually

ROLES = ("leader", "group_coordinator", "transaction_coordinator")
BROKER_FAULTS = tuple(f"{blow} {role}" for blow in ("killed", "frozen") for role in ROLES)
REPLICA_FAULTS = ("kill_worker", "kill_replica", "freeze_replica", "add_replica")
MOST_EVENTS = 2400
LONGEST_WAIT_SECONDS = 30


class ClusterRun(FaultRun):
    """`waits` has the longest time from sending a request to reading its result, by the fault when it was read."""

    def __init__(self, cluster, site, seed, count, rate, tell=print):
        site.connection |= IMPATIENT
        super().__init__(cluster, site, seed, 0, tell=tell)
        self.events = []
        self.rate, self.waits, self.fault = rate, defaultdict(float), "no fault"
        self.unsent = traffic.requests(seed, count, are_tiny=True)
        self.unsent_events = traffic.shop_events(seed, min(count, MOST_EVENTS))
        self.events_per_request = len(self.unsent_events) / count
        self.pending, self.has_ended = {}, threading.Event()

    def strike(self, faults):
        """Until the faults or the requests run out."""
        self.wait_until_settled()
        with self.beside(self.follow), self.beside(self.send) as sender:
            for fault in itertools.takewhile(lambda _: sender.is_alive(), faults):
                time.sleep(self.rng.uniform(1, 3))
                self.tell(f"{len(self.sent)} sent: {fault}")
                self.fault = fault
                self.strike_broker(*fault.split()) if fault in BROKER_FAULTS else getattr(self, fault)()
                self.wait_until_settled()
                self.wait_for_answers()
            self.has_ended.set()
            sender.join()
            self.wait_for_answers()

    @contextlib.contextmanager
    def beside(self, work):
        is_over = threading.Event()
        thread = threading.Thread(target=work, args=[is_over])
        thread.start()
        try:
            yield thread
        finally:
            is_over.set()
            thread.join()

    def send(self, is_over):
        began, prefix = time.monotonic(), self.site.prefix
        for number, sent in enumerate(self.unsent):
            if is_over.is_set() or self.has_ended.wait(began + number / self.rate - time.monotonic()):
                break
            for event in self.unsent_events[len(self.events) : round((number + 1) * self.events_per_request)]:
                self.events.append(event)
                self.producer.produce(f"{prefix}.events", json.dumps(event), event["shop_id"])
            self.sent.append(sent)
            self.pending[number] = time.monotonic()
            headers = [("correlation-id", str(number).encode())]
            self.producer.produce(f"{prefix}.requests", sent.value, None, number % PARTITIONS, headers=headers)
            self.producer.poll(0)
        self.producer.flush(PATIENCE_SECONDS)

    def follow(self, is_over):
        with self.site.consumer(**{"fetch.wait.max.ms": 100, "enable.partition.eof": False}) as consumer:
            consumer.assign(
                [TopicPartition(f"{self.site.prefix}.results", at, OFFSET_BEGINNING) for at in range(PARTITIONS)]
            )
            while not is_over.is_set():
                for record in consumer.consume(1000, 0.1):
                    if not record.error() and (sent_at := self.pending.pop(traffic.number_of(record), None)):
                        self.waits[self.fault] = max(self.waits[self.fault], time.monotonic() - sent_at)

    def wait_for_answers(self):
        """To all that has been sent so far."""
        count = len(self.sent)
        eventually(lambda: min(list(self.pending), default=count) >= count)

    def strike_broker(self, blow, role):
        """It stays away until the service has caught up without it."""
        number = getattr(self, role)()
        with getattr(self.kafka, blow)(number):
            self.kafka.wait_until_dropped(number)
            self.wait_for_answers()

    def leader(self):
        topic = self.rng.choice(["requests", "events", "results", "state"])
        return self.kafka.leader_of(f"{self.site.prefix}.{topic}", self.rng.randrange(PARTITIONS))

    def group_coordinator(self):
        return self.kafka.leader_of("__consumer_offsets", 0)

    def transaction_coordinator(self):
        return self.kafka.leader_of("__transaction_state", self.rng.randrange(3))

    def add_replica(self):
        self.replicas.append(self.site.serve("--session-timeout-seconds", "10", partitions=PARTITIONS, wait=False))


def main():
    parser = argparse.ArgumentParser("python -m tests.integration.cluster_run", description=__doc__)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    parser.add_argument("--requests", type=int, default=100_000)
    parser.add_argument("--rate", type=float, default=35, help="requests a second")
    parser.add_argument(
        "--broker-timeout-ms", type=int, default=15_000, help="the brokers' request.timeout.ms; Kafka's own is 30000"
    )
    parser.add_argument("--keep", type=Path, help="a new folder for the logs and the brokers' data")
    arguments = parser.parse_args()
    print(f"seed {arguments.seed}")
    print(who_checks())
    with contextlib.ExitStack() as stack:
        folder = (arguments.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))).resolve()
        folder.mkdir(exist_ok=True)
        cluster = stack.enter_context(Cluster(folder, f"request.timeout.ms={arguments.broker_timeout_ms}")).start()
        site = stack.enter_context(Site(cluster.address, folder, prints_logs=False))
        run, faults = (
            ClusterRun(cluster, site, arguments.seed, arguments.requests, arguments.rate),
            BROKER_FAULTS + REPLICA_FAULTS,
        )
        counts = run.run(fault for _ in itertools.count() for fault in run.rng.sample(faults, len(faults)))
    print(*(f"longest wait, {fault}: {seconds:.1f} s" for fault, seconds in sorted(run.waits.items())), sep="\n")
    questions = len({event["event_id"] for event in run.events if event["type"] == "what_if"})
    outcomes = ", ".join(f"{number} {outcome}" for outcome, number in counts.items())
    print(
        f"{len(run.sent)} requests, and {len(run.events)} events of 6 shops, of which {questions} what-ifs: {outcomes}"
    )
    sys.exit(any(counts.values()) or max(run.waits[fault] for fault in BROKER_FAULTS) > LONGEST_WAIT_SECONDS)


if __name__ == "__main__":
    main()
