"""One Apache Kafka node in KRaft mode, on loopback."""

import contextlib
import hashlib
import re
import shutil
import subprocess
from pathlib import Path

from paretoshop_service.demo.broker import LOOPBACK, listening
from tests.service.support import reserve_port
from tests.tools import CACHE, cached, check_allowed

POM = Path(__file__).with_name("pom.xml")
JARS = CACHE / f"kafka-{hashlib.sha256(POM.read_bytes()).hexdigest()[:12]}"
JAVA = ["java", "-Xmx768m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", f"{JARS}/*"]
PROPERTIES = """
process.roles=broker,controller
node.id={node}
controller.quorum.voters={voters}
controller.listener.names=CONTROLLER
listeners={listeners}
listener.security.protocol.map={protocols}
log.dirs={folder}/data
auto.create.topics.enable=false
group.initial.rebalance.delay.ms=0
group.min.session.timeout.ms=1000
log.cleaner.backoff.ms=500
log.cleaner.dedupe.buffer.size=2097152
offsets.topic.num.partitions=1
offsets.topic.replication.factor=1
transaction.abort.timed.out.transaction.cleanup.interval.ms=1000
transaction.state.log.num.partitions=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
"""


def what_is_missing():
    """Why Apache Kafka cannot run here, or None."""
    version = shutil.which("java") and subprocess.run(["java", "-version"], capture_output=True, text=True).stderr
    major = re.search(r'version "(\d+)', version or "")
    if not major or int(major[1]) < 17:
        return "Apache Kafka needs Java 17 or newer"
    if not JARS.exists() and not shutil.which("mvn"):
        return "fetching Apache Kafka needs Maven"
    return None


def fetch_jars(folder):
    goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
    shutil.copy(POM, folder)
    subprocess.run(["mvn", "-q", "-B", goal, f"-DoutputDirectory={folder}"], cwd=folder, check=True)


class ApacheKafka(contextlib.ExitStack):
    """`listeners` maps further listeners' names to their security protocols; `addresses` then has each one's.

    `controllers` has the port of each node of a cluster.
    """

    def __init__(self, folder, listeners=None, properties="", node=1, controllers=None):
        super().__init__()
        check_allowed("Apache Kafka")
        cached(JARS, fetch_jars)
        self.pid = None
        protocols = {"PLAINTEXT": "PLAINTEXT", "CONTROLLER": "PLAINTEXT"} | (listeners or {})
        self.addresses = {name: f"{LOOPBACK}:{reserve_port()}" for name in protocols}
        controllers = controllers or {node: reserve_port()}
        self.addresses["CONTROLLER"] = f"{LOOPBACK}:{controllers[node]}"
        self.address, self.folder, self.file = self.addresses["PLAINTEXT"], folder, folder / "server.properties"
        urls = {name: f"{name}://{address}" for name, address in self.addresses.items()}
        text = PROPERTIES.format(
            node=node,
            voters=",".join(f"{number}@{LOOPBACK}:{port}" for number, port in controllers.items()),
            listeners=",".join(urls.values()),
            protocols=",".join(f"{name}:{protocol}" for name, protocol in protocols.items()),
            folder=folder,
        )
        self.file.write_text(text + properties)
        storage = ["kafka.tools.StorageTool", "format", "--cluster-id", "ParetoshopTestClusterA", "--config", self.file]
        subprocess.run(
            [*JAVA, "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", *storage], check=True, stdout=subprocess.DEVNULL
        )

    def start(self):
        if self.pid:
            return self
        command, port = [*JAVA, "kafka.Kafka", str(self.file)], int(self.address.rpartition(":")[2])
        self.pid = self.enter_context(listening(command, port, self.folder / "kafka.log", start_seconds=180))
        return self

    def kill(self):
        """SIGKILL. The data stays, for the next `start`."""
        self.close()
        self.pid = None

    def has_skipped_markers(self, group_id):
        """Whether it has left a commit of this group unfinished, which it can do as it starts after a kill."""
        message = rf"Couldn't find leader endpoint .* transaction markers for {re.escape(group_id)}:"
        return bool(re.search(message, (self.folder / "kafka.log").read_text()))
