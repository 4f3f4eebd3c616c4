"""Sends requests and events through replicas that are killed, frozen and cut off, and counts the answers.

The seed settles what is sent, and the order, victims and moments of the faults. What each fault hits is up to timing.
"""

import argparse
import contextlib
import json
import os
import random
import signal
import sys
import tempfile
import time
from pathlib import Path

from tests.checking import who_checks
from tests.integration import traffic
from tests.integration.apache_kafka import ApacheKafka
from tests.integration.site import Site
from tests.service.support import PATIENCE_SECONDS, eventually

PARTITIONS = 4
POLL_SECONDS = 0.5  # Each poll reads a whole topic.
# For a broker to finish the commits that it has accepted. A lone one often fails to do that after a kill.
MARKER_SECONDS = 1
FAULTS = ("kill_worker", "kill_replica", "freeze_replica", "add_replica", "restart_broker")
# The fault `freeze_before_commit` needs the first of these in each replica.
FREEZABLE, NO_FENCING = "freeze on demand", "freeze on demand,no fencing"
# A restarted broker must wait for its own earlier session to end.
QUICK_RESTART = "broker.heartbeat.interval.ms=500\nbroker.session.timeout.ms=4000\n"


class SkippedMarkersError(Exception):
    """The broker has broken its own promise, so the run can say nothing about the service."""


class FaultRun:
    def __init__(self, kafka, site, seed, count, sabotage=None, tell=print):
        self.kafka, self.site, self.count, self.sabotage, self.tell = kafka, site, count, sabotage, tell
        self.rng, self.sent = random.Random(seed), list(traffic.requests(seed, count))
        self.producer, self.replicas = site.producer("lz4"), []
        self.events, self.awaited = traffic.shop_events(seed, count), set()

    def run(self, faults):
        self.add_replica()
        self.add_replica()
        self.strike(faults)
        self.wait_until_settled()
        self.wait_for_plans()
        assert [replica.stop() for replica in self.replicas] == [0] * len(self.replicas)
        for name in ("results", "dead-letters", "state", "plans"):
            self.site.wait_until_decided(name)
        letters = {"requests": [], "events": []}
        for letter in self.site.read("dead-letters"):
            letters[dict(letter.headers())["topic"].decode().rpartition(".")[2]].append(letter)
        astray = traffic.shops_astray(self.events, self.site.read("state"), self.site.read("plans"), letters["events"])
        results = self.site.read("results")
        counts = {"shops astray": astray, "what-ifs astray": traffic.what_ifs_astray(self.events, results)}
        return traffic.count_outcomes(self.sent, self.site.read("requests"), results, letters["requests"]) | counts

    def strike(self, faults):
        """Each fault strikes while its share of the requests is being solved."""
        faults = self.rng.sample(faults, len(faults))
        for turn, fault in enumerate(faults):
            self.wait_until_settled()
            self.start_turn(turn, len(faults))
            self.tell(f"{turn + 1}/{len(faults)} {fault}")
            getattr(self, fault)()
        self.wait_for_answers()

    def start_turn(self, turn, turns):
        """Sends the turn's share, and returns when up to a quarter of its requests are answered."""

        def share(count):
            return range(turn * count // turns, (turn + 1) * count // turns)

        def committed():
            return sum(replica.metric("paretoshop_results_total") for replica in self.replicas)

        numbers = share(self.count)
        enough = committed() + self.rng.uniform(0, len(numbers) / 4)
        for number in share(len(self.events)):
            event = self.events[number]
            self.producer.produce(f"{self.site.prefix}.events", json.dumps(event), event["shop_id"])
        self.send_requests(numbers)
        eventually(lambda: committed() >= enough)

    def send_requests(self, numbers):
        for number in numbers:
            headers = [("correlation-id", str(number).encode())]
            topic = f"{self.site.prefix}.requests"
            self.producer.produce(topic, self.sent[number].value, None, number % PARTITIONS, headers=headers)
        assert self.producer.flush(PATIENCE_SECONDS) == 0
        self.awaited.update(numbers)

    def wait_until_settled(self):
        while len(self.replicas) > 2:
            leaving = self.replicas.pop(self.rng.randrange(len(self.replicas)))
            eventually(lambda one=leaving: one.get("/healthz")[0])  # Until then Python has no handler for the signal.
            assert leaving.stop() == 0
        for replica in self.replicas:
            replica.wait_until_ready()

    def wait_for_answers(self):
        """Until all that were sent have theirs, or none has come for a minute: the count then shows them as lost."""
        deadline = time.monotonic() + 60
        while self.awaited and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
            if new := self.awaited.intersection(map(traffic.number_of, self.site.read("results"))):
                self.awaited, deadline = self.awaited - new, time.monotonic() + 60

    def wait_for_plans(self):
        """For a minute at most: the count then shows the shops that went astray."""
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline and not (self.has_read_all_events() and self.owes_no_plan()):
            time.sleep(POLL_SECONDS)

    def has_read_all_events(self):
        last = {record.partition(): record.offset() for record in self.site.read("events")}
        return all(self.site.committed("events", partition).offset > offset for partition, offset in last.items())

    def owes_no_plan(self):
        """Nor an answer to a what-if, whose record has no turn."""
        latest = {record.key(): record.value() for record in self.site.read("state")}
        states = [json.loads(value) for value in latest.values() if value]
        return all("turn" in state and state["turn"] == state.get("plan", {}).get("turn") for state in states)

    def busy_replica(self):
        order = self.rng.sample(self.replicas, len(self.replicas))
        return next((replica for replica in order if replica.metric("paretoshop_busy_workers")), order[0])

    def add_replica(self):
        self.replicas.append(self.site.serve(partitions=PARTITIONS, sabotage=self.sabotage, wait=False))

    def kill_worker(self):
        replica = self.busy_replica()
        lost = {entry["pid"] for event in ("a worker was lost", "an idle worker") for entry in replica.logged(event)}
        os.kill([e["pid"] for e in replica.logged("worker ready") if e["pid"] not in lost][-1], signal.SIGKILL)

    def kill_replica(self):
        replica = self.busy_replica()
        replica.process.kill()
        self.replicas.remove(replica)
        self.add_replica()

    def freeze_replica(self):
        """Wherever it happens to be, which may be inside a transaction."""
        frozen = self.busy_replica()
        frozen.process.send_signal(signal.SIGSTOP)
        self.thaw_when_replaced(frozen)

    def freeze_before_commit(self):
        """With answers in hand that it goes on to commit, so that only fencing keeps them from being duplicates."""
        frozen = self.busy_replica()
        freezes = len(frozen.logged("freezing"))
        frozen.process.send_signal(signal.SIGUSR1)
        # One more request for each partition, in case the replica has answered all of its own.
        self.sent += self.sent[:PARTITIONS]
        self.send_requests(range(len(self.sent) - PARTITIONS, len(self.sent)))
        eventually(lambda: len(frozen.logged("freezing")) > freezes)
        self.thaw_when_replaced(frozen)
        eventually(lambda: len(frozen.logged("the late commit has ended")) > freezes)

    def thaw_when_replaced(self, frozen):
        """When the other replica has taken every partition, and answered all that the frozen one holds."""
        (other,) = (replica for replica in self.replicas if replica is not frozen)
        eventually(lambda: len(other.logged("partitions assigned")[-1]["partitions"]) == 2 * PARTITIONS)
        self.wait_for_answers()
        frozen.process.send_signal(signal.SIGCONT)
        # Until it has rejoined, it still believes that it is ready.
        eventually(lambda: len(other.logged("partitions assigned")[-1]["partitions"]) < 2 * PARTITIONS)

    def restart_broker(self):
        """It stays away until every replica has missed it. Transactions may be open, but none is half committed."""
        for replica in self.replicas:
            replica.process.send_signal(signal.SIGSTOP)
        time.sleep(MARKER_SECONDS)
        self.kafka.kill()
        for replica in self.replicas:
            replica.process.send_signal(signal.SIGCONT)
        for replica in self.replicas:
            eventually(lambda replica=replica: replica.get("/readyz")[0] == 503)
        self.kafka.start()
        if self.kafka.has_skipped_markers(self.site.prefix):
            raise SkippedMarkersError("the restarted broker skipped the markers of a transaction; see its log")


def main():
    parser = argparse.ArgumentParser("python -m tests.integration.fault_run", description=__doc__)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    parser.add_argument("--requests", type=int, default=1000, help="in each round")
    parser.add_argument("--rounds", type=int, default=5, help="how often each fault strikes")
    parser.add_argument("--no-fencing", action="store_true", help="shows that the run can fail")
    parser.add_argument("--keep", type=Path, help="a new folder for the logs and the broker's data")
    arguments = parser.parse_args()
    print(f"seed {arguments.seed}")
    print(who_checks())
    with contextlib.ExitStack() as stack:
        folder = (arguments.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))).resolve()
        folder.mkdir(exist_ok=True)
        kafka = stack.enter_context(ApacheKafka(folder, properties=QUICK_RESTART)).start()
        site = stack.enter_context(Site(kafka.address, folder, prints_logs=False))
        sabotage, faults = (NO_FENCING, (*FAULTS, "freeze_before_commit")) if arguments.no_fencing else (None, FAULTS)
        run = FaultRun(kafka, site, arguments.seed, arguments.requests * arguments.rounds, sabotage)
        counts = run.run(faults * arguments.rounds)
    outcomes = ", ".join(f"{number} {outcome}" for outcome, number in counts.items())
    print(f"{len(run.sent)} requests and 6 shops: {outcomes}")
    sys.exit(any(counts.values()))


if __name__ == "__main__":
    main()
