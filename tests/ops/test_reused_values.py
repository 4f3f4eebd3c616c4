"""`helm upgrade --reuse-values` renders today's templates with an earlier release's values.yaml."""

import shutil

import pytest
import yaml

from tests.ops.chart import CHART, chart_of, pod_of, render
from tests.release import RELEASES

BOARD = {"enabled": True, "tokenSecret": "board"}
EXTRAS = ["serviceMonitor", "prometheusRule", "dashboard", "podDisruptionBudget", "networkPolicy", "keda"]
EVERYTHING = {name: {"enabled": True} for name in EXTRAS} | {"board": BOARD}


@pytest.fixture(params=RELEASES)
def reused(request, tmp_path):
    """Today's chart with a release's defaults."""
    chart = shutil.copytree(CHART, tmp_path / "chart")
    shutil.copy(chart_of(request.param) / "values.yaml", chart)
    return chart


def defaults_of(chart):
    """By their dotted paths. A map of Kubernetes's own fields, as resources is, counts as one value."""

    def flatten(values, prefix):
        for name, value in values.items():
            if isinstance(value, dict) and value and name != "resources":
                yield from flatten(value, f"{prefix}{name}.")
            else:
                yield prefix + name, value

    return dict(flatten(yaml.safe_load((chart / "values.yaml").read_text()), ""))


def test_each_value_that_the_first_release_lacked_is_listed_with_its_default():
    first = defaults_of(chart_of(RELEASES[0]))
    added = {path: value for path, value in defaults_of(CHART).items() if path not in first}

    assert yaml.safe_load((CHART / "files/added-values.yaml").read_text()) == added


@pytest.mark.parametrize("values", [{}, EVERYTHING], ids=["defaults", "everything"])
def test_reused_values_give_what_a_new_install_gives(reused, values):
    for part in ("paretoshop", "paretoshop-board"):
        assert render(values, part=part, chart=reused) == render(values, part=part)


def test_a_false_a_zero_and_an_empty_text_stay(reused):
    values = {"lendCores": False, "board": BOARD | {"replicas": 0, "userHeader": ""}}

    service = render(values, chart=reused)
    board = render(values, part="paretoshop-board", chart=reused)

    assert pod_of(service)[2]["PARETOSHOP_LEND_CORES"] == "false"
    assert board["Deployment"]["spec"]["replicas"] == 0
    assert "PARETOSHOP_USER_HEADER" not in pod_of(board)[2]


def test_a_default_that_a_null_removes_does_not_come_back():
    values = {"podSecurityContext": {"runAsUser": None}, "board": BOARD | {"resources": {"limits": None}}}

    pod, container, _ = pod_of(render(values, part="paretoshop-board"))

    assert "runAsUser" not in pod["securityContext"]
    assert container["resources"].keys() == {"requests"}
