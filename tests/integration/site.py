"""A factory's view of the service: `paretoshop serve` processes, and a Kafka client that is not ours."""

import asyncio
import contextlib
import json
import os
import subprocess
import sys
import urllib.error
import urllib.request
import uuid
from pathlib import Path

import aiokafka
from aiokafka.structs import OffsetAndMetadata
from confluent_kafka import OFFSET_BEGINNING, Consumer, KafkaError, Producer, TopicPartition
from confluent_kafka.admin import AdminClient, AlterConfigOpType, ConfigEntry, ConfigResource, NewTopic
from prometheus_client.parser import text_string_to_metric_families

from paretoshop_service.kafka.clients import open_admin, open_reader
from paretoshop_service.runtime.settings import Settings
from tests.service.support import PARETOSHOP, PATIENCE_SECONDS, eventually, reserve_port

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Replica:
    def __init__(self, command, log_file, environment):
        self.port, self.log_file = reserve_port(), log_file
        with log_file.open("wb") as output:
            command = [*command, "--http-port", str(self.port)]
            self.process = subprocess.Popen(command, stdout=output, stderr=output, env=os.environ | environment)

    def get(self, path):
        try:
            with DIRECT.open(f"http://127.0.0.1:{self.port}{path}", timeout=PATIENCE_SECONDS) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as refusal:
            return refusal.code, refusal.read().decode()
        except OSError:
            assert self.process.poll() is None, "the service exited"
            return None, ""

    def wait_until_ready(self):
        eventually(lambda: self.get("/readyz")[0] == 200)

    def metric(self, name, **labels):
        samples = (s for family in text_string_to_metric_families(self.get("/metrics")[1]) for s in family.samples)
        return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())

    def log(self):
        """Fails on any whole line that is not JSON."""
        return [json.loads(line) for line in self.log_file.read_text().split("\n")[:-1]]

    def logged(self, event, **fields):
        return [entry for entry in self.log() if entry["event"].startswith(event) and fields.items() <= entry.items()]

    def wait_until_saved(self, name):
        """Until the latest solve of this request or shop has a schedule to fall back on. Needs --log-level debug."""

        def is_saved():
            events = [entry["event"] for entry in self.log() if name in (entry.get("request_id"), entry.get("shop_id"))]
            steps = [event for event in events if event in ("solving", "replanning", "best so far saved")]
            return steps[-1:] == ["best so far saved"]

        eventually(is_saved)

    def wait_until_solving(self, request_id):
        """The worker's process id."""
        return eventually(lambda: self.logged("solving", request_id=request_id))[-1]["pid"]

    def stop(self):
        self.process.terminate()
        return self.process.wait(PATIENCE_SECONDS)


class Site(contextlib.ExitStack):
    """Topics and a consumer group that no other test uses."""

    def __init__(self, address, folder, prints_logs=True):
        super().__init__()
        self.prints_logs = prints_logs
        self.address, self.folder, self.prefix = address, folder, f"t{uuid.uuid4().hex[:8]}"
        self.connection = {"bootstrap.servers": address, "log_level": 0}
        self.flags = ["--bootstrap-servers", address, "--topic-prefix", self.prefix]
        self.admin = AdminClient(self.connection)
        self.replicas = []

    def serve(self, *flags, workers=2, partitions=1, wait=True, sabotage=None, program=PARETOSHOP, environment=None):
        """`sabotage` names a fault for `saboteur.py` to plant."""
        program = [sys.executable, Path(__file__).with_name("saboteur.py"), sabotage] if sabotage else program
        sizes = ["--workers", str(workers), "--partitions", str(partitions), "--session-timeout-seconds", "3"]
        replica = self.start(["serve", *self.flags, "--group-id", self.prefix, *sizes, *flags], program, environment)
        if wait:
            replica.wait_until_ready()
        return replica

    def board(self, *flags, **options):
        board = self.start(["board", *self.flags, "--group-id", self.prefix, *flags], **options)
        board.wait_until_ready()
        return board

    def start(self, arguments, program=PARETOSHOP, environment=None):
        log_file = self.folder / f"replica-{len(self.replicas)}.log"
        replica = Replica([*program, *arguments], log_file, environment or {})
        self.replicas.append(replica)
        if self.prints_logs:
            self.callback(lambda: print(log_file.read_text()))
        self.callback(replica.process.wait)
        self.callback(replica.process.kill)
        return replica

    def create_topic(self, name, partitions=1, **config):
        config = {key.replace("_", "."): str(value) for key, value in config.items()}
        topic = NewTopic(f"{self.prefix}.{name}", partitions, 1, config=config)
        self.admin.create_topics([topic])[topic.topic].result(PATIENCE_SECONDS)

    def delete_topic(self, name):
        self.admin.delete_topics([f"{self.prefix}.{name}"])[f"{self.prefix}.{name}"].result(PATIENCE_SECONDS)

    def commit(self, name, offset, metadata):
        """With aiokafka, because confluent-kafka adds a byte to the metadata."""

        async def write():
            async with open_reader(Settings(bootstrap_servers=self.address), group_id=self.prefix) as consumer:
                consumer.assign([partition := aiokafka.TopicPartition(f"{self.prefix}.{name}", 0)])
                await consumer.commit({partition: OffsetAndMetadata(offset, metadata)})

        asyncio.run(write())

    def config(self, name):
        (answer,) = self.admin.describe_configs([ConfigResource("topic", f"{self.prefix}.{name}")]).values()
        return {setting: entry.value for setting, entry in answer.result(PATIENCE_SECONDS).items()}

    def resize(self, name, most_bytes):
        change = ConfigEntry("max.message.bytes", str(most_bytes), incremental_operation=AlterConfigOpType.SET)
        topic = ConfigResource("topic", f"{self.prefix}.{name}", incremental_configs=[change])
        self.admin.incremental_alter_configs([topic])[topic].result(PATIENCE_SECONDS)

    def producer(self, compression="none", **more):
        options = {"compression.type": compression, "enable.idempotence": True, "message.max.bytes": 10**9}
        return Producer(self.connection | options | more)

    def send(self, *values, partition=0, key=None, headers=None, compression="none", to="requests"):
        """The values wait for the flush, so those that fit one batch reach the service together."""
        producer = self.producer(compression, **{"linger.ms": 30_000})
        faults = []
        for value in values:
            data = json.dumps(value).encode() if isinstance(value, dict) else value
            topic = f"{self.prefix}.{to}"
            producer.produce(topic, data, key, partition, headers=headers, on_delivery=lambda e, _: faults.append(e))
        producer.flush(PATIENCE_SECONDS)
        assert faults == [None] * len(values)

    def read(self, name, isolation="read_committed"):
        """All that a read_committed reader finds on the topic now, or one of another isolation level."""
        topic = f"{self.prefix}.{name}"
        with self.consumer(isolation) as consumer:
            unread = set(consumer.list_topics(topic, timeout=PATIENCE_SECONDS).topics[topic].partitions)
            consumer.assign([TopicPartition(topic, number, OFFSET_BEGINNING) for number in unread])
            records = []
            while unread:
                record = consumer.poll(PATIENCE_SECONDS)
                if record.error():
                    assert record.error().code() == KafkaError._PARTITION_EOF
                    unread.discard(record.partition())
                else:
                    records.append(record)
            return records

    def wait_for(self, name, key):
        return eventually(lambda: [record for record in self.read(name) if record.key() == key])[0]

    def result(self, request_id):
        return json.loads(self.wait_for("results", request_id.encode()).value())

    def wait_until_decided(self, name):
        """Until no transaction is open on the topic. The broker confirms a commit before readers can see it."""
        topic = f"{self.prefix}.{name}"
        with self.consumer() as careful, self.consumer("read_uncommitted") as eager:
            for number in careful.list_topics(topic, timeout=PATIENCE_SECONDS).topics[topic].partitions:
                partition = TopicPartition(topic, number)
                _, end = eager.get_watermark_offsets(partition, PATIENCE_SECONDS)
                eventually(lambda at=partition, end=end: careful.get_watermark_offsets(at, PATIENCE_SECONDS)[1] >= end)

    def answered_ids(self):
        self.wait_until_decided("results")
        return sorted(json.loads(record.value())["request_id"] for record in self.read("results"))

    def committed(self, name="requests", partition=0):
        """Read with aiokafka, because confluent-kafka runs past the end of a commit's metadata."""

        async def fetch():
            async with open_admin(Settings(bootstrap_servers=self.address)) as admin:
                return await admin.list_consumer_group_offsets(self.prefix)

        return asyncio.run(fetch()).get((f"{self.prefix}.{name}", partition), OffsetAndMetadata(-1, ""))

    def consumer(self, isolation="read_committed", **more):
        reading = {
            "group.id": self.prefix,
            "isolation.level": isolation,
            "enable.auto.commit": False,
            "enable.partition.eof": True,
            "fetch.wait.max.ms": 10,
        }
        return contextlib.closing(Consumer(self.connection | reading | more))
