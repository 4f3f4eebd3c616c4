"""The Helm chart, rendered by the real Helm."""

import json
import subprocess

import yaml

from tests.paths import ROOT
from tests.release import release_folder
from tests.tools import tool

CHART = ROOT / "helm/paretoshop"
ALERTS = [
    rule for group in yaml.safe_load((CHART / "files/alerts.yaml").read_text())["groups"] for rule in group["rules"]
]
DASHBOARD = json.loads((CHART / "files/dashboard.json").read_text())


def helm(*arguments, values, chart=CHART):
    return subprocess.run(
        [tool("helm"), *arguments, chart, "--values", "-"], input=json.dumps(values), capture_output=True, text=True
    )


def render(values, release="line2", part="paretoshop", chart=CHART):
    """The resources of the service or of the board, by their kind."""
    run = helm("template", release, values=values, chart=chart)
    assert run.returncode == 0, run.stderr
    resources = filter(None, yaml.safe_load_all(run.stdout))
    return {one["kind"]: one for one in resources if one["metadata"]["labels"]["app.kubernetes.io/name"] == part}


def pod_of(resources):
    """The pod, its container, and the variables whose values are given in place."""
    pod = resources["Deployment"]["spec"]["template"]["spec"]
    (container,) = pod["containers"]
    return pod, container, variables_of(container)


def variables_of(container):
    return {entry["name"]: entry["value"] for entry in container["env"] if "value" in entry}


def chart_of(release):
    return release_folder(release) / CHART.relative_to(ROOT)
