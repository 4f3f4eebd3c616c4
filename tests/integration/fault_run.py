"""Sends requests and events through replicas that are killed, frozen and cut off, and counts the answers.

The seed settles what is sent, and the order, victims and spacing of the faults. What each fault hits is up to timing.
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

from tests.integration import traffic
from tests.integration.apache_kafka import ApacheKafka
from tests.integration.site import Site
from tests.service.support import PATIENCE_SECONDS, eventually

PARTITIONS = 4
FAULTS = ("kill_worker", "kill_replica", "freeze_replica", "add_replica", "restart_broker")
# A restarted broker must wait for its own earlier session to end.
QUICK_RESTART = "broker.heartbeat.interval.ms=500\nbroker.session.timeout.ms=4000\n"


class FaultRun:
    def __init__(self, kafka, site, seed, count, sabotage=None, tell=print):
        self.kafka, self.site, self.sabotage, self.tell = kafka, site, sabotage, tell
        self.rng, self.sent = random.Random(seed), list(traffic.requests(seed, count))
        self.producer, self.replicas = site.producer("lz4"), []
        self.events = traffic.shop_events(seed, count)

    def run(self, faults):
        """Each fault strikes while its share of the requests is being solved."""
        self.add_replica()
        self.add_replica()
        faults = self.rng.sample(faults, len(faults))
        for turn, fault in enumerate(faults):
            self.wait_until_settled()
            self.send(turn, len(faults))
            time.sleep(self.rng.uniform(0.1, 0.6))
            self.tell(f"{turn + 1}/{len(faults)} {fault}")
            getattr(self, fault)()
        self.wait_for_answers()
        assert [replica.stop() for replica in self.replicas] == [0] * len(self.replicas)
        assert len(self.site.read("requests")) == len(self.sent)
        letters = {"requests": [], "events": []}
        for letter in self.site.read("dead-letters"):
            letters[dict(letter.headers())["topic"].decode().rpartition(".")[2]].append(letter)
        astray = traffic.shops_astray(self.events, self.site.read("state"), self.site.read("plans"), letters["events"])
        return traffic.count_outcomes(self.sent, self.site.read("results"), letters["requests"]) | {
            "shops astray": astray
        }

    def send(self, turn, turns):
        def share(things):
            return range(turn * len(things) // turns, (turn + 1) * len(things) // turns)

        for number in share(self.events):
            event = self.events[number]
            self.producer.produce(f"{self.site.prefix}.events", json.dumps(event), event["shop_id"])
        for number in share(self.sent):
            headers = [("correlation-id", str(number).encode())]
            topic = f"{self.site.prefix}.requests"
            self.producer.produce(topic, self.sent[number].value, None, number % PARTITIONS, headers=headers)
        assert self.producer.flush(PATIENCE_SECONDS) == 0

    def wait_until_settled(self):
        while len(self.replicas) > 2:
            assert self.replicas.pop(self.rng.randrange(len(self.replicas))).stop() == 0
        for replica in self.replicas:
            replica.wait_until_ready()

    def wait_for_answers(self):
        """Until all have come, or none has for a minute."""
        most, deadline = 0, time.monotonic() + 60
        while most < len(self.sent) and time.monotonic() < deadline:
            time.sleep(0.5)
            if (count := len(set(map(traffic.number_of, self.site.read("results"))))) > most:
                most, deadline = count, time.monotonic() + 60
        self.wait_until_settled()
        while time.monotonic() < deadline and not (self.has_read_all_events() and self.owes_no_plan()):
            time.sleep(0.5)

    def has_read_all_events(self):
        last = {record.partition(): record.offset() for record in self.site.read("events")}
        return all(self.site.committed("events", partition).offset > offset for partition, offset in last.items())

    def owes_no_plan(self):
        latest = {record.key(): json.loads(record.value()) for record in self.site.read("state")}
        return all(state["turn"] == state.get("plan", {}).get("turn") for state in latest.values())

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
        """It thaws with answers in hand, once the others have taken its partitions."""
        frozen = self.busy_replica()
        other = next(replica for replica in self.replicas if replica is not frozen)
        frozen.process.send_signal(signal.SIGSTOP)
        rebalances = len(other.logged("partitions assigned"))
        eventually(lambda: len(other.logged("partitions assigned")) > rebalances)
        time.sleep(2)
        frozen.process.send_signal(signal.SIGCONT)

    def restart_broker(self):
        self.kafka.kill()
        time.sleep(self.rng.uniform(0, 2))
        self.kafka.start()


def main():
    parser = argparse.ArgumentParser("python -m tests.integration.fault_run", description=__doc__)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    parser.add_argument("--requests", type=int, default=1000, help="in each round")
    parser.add_argument("--rounds", type=int, default=5, help="how often each fault strikes")
    parser.add_argument("--no-fencing", action="store_true", help="shows that the run can fail")
    parser.add_argument("--keep", type=Path, help="a new folder for the logs and the broker's data")
    arguments = parser.parse_args()
    print(f"seed {arguments.seed}")
    with contextlib.ExitStack() as stack:
        folder = (arguments.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))).resolve()
        folder.mkdir(exist_ok=True)
        kafka = stack.enter_context(ApacheKafka(folder, properties=QUICK_RESTART)).start()
        site = stack.enter_context(Site(kafka.address, folder, prints_logs=False))
        count, sabotage = arguments.requests * arguments.rounds, "no fencing" if arguments.no_fencing else None
        counts = FaultRun(kafka, site, arguments.seed, count, sabotage).run(FAULTS * arguments.rounds)
    print(f"{count} requests and 6 shops: " + ", ".join(f"{number} {outcome}" for outcome, number in counts.items()))
    sys.exit(any(counts.values()))


if __name__ == "__main__":
    main()
