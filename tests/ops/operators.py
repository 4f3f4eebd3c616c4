"""What KEDA and the Prometheus Operator accept, by npm packages that are generated from their CRDs."""

import functools
import json
import subprocess
from pathlib import Path

from tests.service.support import PATIENCE_SECONDS
from tests.tools import CACHE, cached, lacking, tool

# Each names its CRDs in its package.json. The next major versions are not made from CRDs, and name no release.
KEDA = ("keda", "0.4.2")  # KEDA 2.10.1
PROMETHEUS_OPERATOR = ("prometheus-operator", "5.0.1")  # Prometheus Operator 0.90.1
DEFINITIONS = {
    "ScaledObject": (KEDA, "KedaShV1alpha1ScaledObject.mjs"),
    "TriggerAuthentication": (KEDA, "KedaShV1alpha1TriggerAuthentication.mjs"),
    "ServiceMonitor": (PROMETHEUS_OPERATOR, "MonitoringCoreosComV1ServiceMonitor.js"),
    "PrometheusRule": (PROMETHEUS_OPERATOR, "MonitoringCoreosComV1PrometheusRule.js"),
}


@functools.cache
def installed(name, version):
    package = f"@kubernetes-models/{name}"

    def install(folder):
        options = ["--prefix", folder, "--no-package-lock", "--ignore-scripts", "--no-audit", "--no-fund"]
        run = subprocess.run(
            [tool("npm"), "install", *options, f"{package}@{version}"], capture_output=True, text=True, timeout=300
        )
        if run.returncode:
            lacking(f"npm could not install {package}@{version}: {run.stderr}")

    return cached(CACHE / f"npm-{name}-{version}", install) / "node_modules" / package


def faults(resource):
    """Rules in CEL are not run."""
    package, validator = DEFINITIONS[resource["kind"]]
    run = subprocess.run(
        [tool("node"), Path(__file__).with_name("faults.mjs"), installed(*package) / "_schemas" / validator],
        input=json.dumps(resource),
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)
