"""One Apache Kafka node in KRaft mode, on loopback."""

import contextlib
import hashlib
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import platformdirs

from paretoshop_service.demo.broker import LOOPBACK, free_port, listening

POM = Path(__file__).with_name("pom.xml")
JARS = platformdirs.user_cache_path("paretoshop-tests") / f"kafka-{hashlib.sha256(POM.read_bytes()).hexdigest()[:12]}"
JAVA = ["java", "-Xmx768m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", f"{JARS}/*"]
PROPERTIES = """
process.roles=broker,controller
node.id=1
controller.quorum.voters=1@{host}:{controller_port}
controller.listener.names=CONTROLLER
listeners=PLAINTEXT://{host}:{port},CONTROLLER://{host}:{controller_port}
advertised.listeners=PLAINTEXT://{host}:{port}
log.dirs={folder}/data
auto.create.topics.enable=false
group.initial.rebalance.delay.ms=0
offsets.topic.num.partitions=1
offsets.topic.replication.factor=1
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


def fetch_jars():
    if JARS.exists():
        return
    JARS.parent.mkdir(parents=True, exist_ok=True)
    # Renamed only when whole, so that a broken download is not taken for a cache.
    with tempfile.TemporaryDirectory(dir=JARS.parent) as folder:
        goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
        shutil.copy(POM, folder)
        subprocess.run(["mvn", "-q", "-B", goal, f"-DoutputDirectory={folder}/jars"], cwd=folder, check=True)
        if not JARS.exists():
            Path(folder, "jars").rename(JARS)


@contextlib.contextmanager
def apache_kafka(folder):
    """Yields the broker's address."""
    fetch_jars()
    port, properties = free_port(), folder / "server.properties"
    properties.write_text(PROPERTIES.format(host=LOOPBACK, port=port, controller_port=free_port(), folder=folder))
    storage = ["kafka.tools.StorageTool", "format", "--cluster-id", "ParetoshopTestClusterA", "--config", properties]
    subprocess.run(
        [*JAVA, "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", *storage], check=True, stdout=subprocess.DEVNULL
    )
    with listening([*JAVA, "kafka.Kafka", str(properties)], port, folder / "kafka.log", start_seconds=120):
        yield f"{LOOPBACK}:{port}"
