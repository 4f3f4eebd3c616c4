"""The service as the Dockerfile builds it and as the chart starts it."""

import json
import re
import subprocess
import tempfile
from pathlib import Path

import pytest
import yaml

from tests.integration.apache_kafka import ApacheKafka
from tests.integration.secured import KEY_PASSWORD, PASSWORD
from tests.ops.chart import ROOT, pod_of, render
from tests.ops.image import Image, why_no_image
from tests.service.support import quick_request, run_cli
from tests.tools import lacking, tool

pytestmark = pytest.mark.usefixtures("real_kafka")

ANOTHER_CPU = """
import llvmlite.binding as llvm
llvm.get_host_cpu_name, llvm.get_host_cpu_features = lambda: "nehalem", llvm.FeatureMap
import paretoshop
paretoshop.warm_up(lambda: exit("it compiles"))
print("cached")
"""


@pytest.fixture(scope="module")
def image():
    if reason := why_no_image():
        lacking(reason)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        yield Image(folder)


def test_the_doctor_passes_on_a_kafka_with_the_settings_of_compose(tmp_path):
    variables = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]["kafka"]["environment"]
    text = "\n".join(f"{name[6:].lower().replace('_', '.')}={value}" for name, value in variables.items())
    ports = {"9092": "PLAINTEXT", "9093": "CONTROLLER", "19092": "INTERNAL"}
    kafka = ApacheKafka(tmp_path, {"INTERNAL": "PLAINTEXT"})
    text = re.sub(r"(?<=[/@])(?:kafka|127.0.0.1)?:(\d+)", lambda found: kafka.addresses[ports[found[1]]], text)
    kafka.file.write_text(text.replace("/var/lib/kafka", str(tmp_path)))

    with kafka.start():
        run = run_cli("doctor", "--bootstrap-servers", kafka.addresses["INTERNAL"])

    assert (run.returncode, "ok       transactions" in run.stdout) == (0, True), run.stdout


def test_hadolint_accepts_the_dockerfile():
    run = subprocess.run([tool("hadolint"), ROOT / "Dockerfile"], capture_output=True, text=True)

    assert (run.returncode, run.stdout) == (0, "")


@pytest.mark.image
def test_the_image_serves_unprivileged_with_a_read_only_root_and_compiles_nothing(image, site):
    replica = site.serve("--http-host", "127.0.0.1", program=image.command(*image.entrypoint), workers=1)
    site.send(quick_request("r1"))

    assert site.result("r1")["status"] == "ok"
    assert replica.logged("Compiling") == []
    assert "Uid:\t65532" in Path(f"/proc/{replica.process.pid}/status").read_text()
    check = json.loads(image.facts["HEALTHCHECK"].partition("CMD")[2])
    assert subprocess.run(image.command(*check, PARETOSHOP_HTTP_PORT=replica.port)).returncode == 0
    assert "Read-only" in subprocess.run(image.command("touch", "/tmp/x"), capture_output=True, text=True).stderr
    assert replica.stop() == 0


@pytest.mark.image
def test_the_images_kernels_are_found_on_another_cpu_and_it_has_only_what_it_needs(image):
    def python(code, **variables):
        return subprocess.run(image.command("python", "-c", code, **variables), capture_output=True, text=True)

    assert python(ANOTHER_CPU).stdout == "cached\n"
    assert python(ANOTHER_CPU, NUMBA_CPU_NAME="nehalem").stderr == "it compiles\n"
    listed = python("from importlib.metadata import distributions as all; print(*(one.name for one in all()))").stdout
    assert {"paretoshop", "pip", "pytest", "noida-db", "noida_db"}.intersection(listed.split()) == {"paretoshop"}


@pytest.mark.parametrize(("listener", "sasl"), [("SASLTLS", {"mechanism": "PLAIN", "secret": "login"}), ("MUTUAL", {})])
def test_the_service_runs_with_what_the_chart_renders(site, kafka, credentials, tmp_path, listener, sasl):
    secrets = {
        "trust": {"ca.crt": Path(credentials.authority).read_text()},
        "client": {"tls.crt": Path(credentials.certificate).read_text(), "tls.key": Path(credentials.key).read_text()},
        "login": {"username": "planner", "password": PASSWORD},
    }
    secrets["client"]["phrase"] = KEY_PASSWORD
    tls = {"enabled": True, "caSecret": "trust", "clientSecret": "client", "keyPasswordKey": "phrase"}
    connection = {"bootstrapServers": kafka.addresses[listener], "topicPrefix": site.prefix, "groupId": site.prefix}
    values = {"kafka": connection | {"tls": tls, "sasl": sasl}, "resources": {"requests": {"cpu": "1500m"}}}
    pod, container, variables = pod_of(render(values))
    for volume, mount in zip(pod["volumes"], container["volumeMounts"], strict=True):
        folder = Path(f"{tmp_path}{mount['mountPath']}")
        folder.mkdir(parents=True)
        for key, text in secrets[volume["secret"]["secretName"]].items():
            (folder / key).write_text(text)
    variables = {name: f"{tmp_path}{value}" if name.endswith("_FILE") else value for name, value in variables.items()}
    for entry in (entry for entry in container["env"] if "valueFrom" in entry):
        source = entry["valueFrom"]["secretKeyRef"]
        variables[entry["name"]] = secrets[source["name"]][source["key"]]

    replica = site.start([*container["args"], "--http-host", "127.0.0.1"], environment=variables)
    replica.wait_until_ready()
    site.send(quick_request("r1"))

    assert site.result("r1")["status"] == "ok"
    assert replica.get(container["livenessProbe"]["httpGet"]["path"])[0] == 200
    assert (replica.metric("paretoshop_workers"), replica.metric("paretoshop_worker_memory_limit_bytes")) == (
        1,
        1792 << 20,
    )
