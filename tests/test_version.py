"""The version stands in the chart alone. An upgrade that kept it would keep the image's tag, and so the old image."""

import importlib.metadata
import re
import tomllib

import pytest
import yaml
from packaging.version import Version

from tests.ops.chart import CHART, chart_of, pod_of, render
from tests.paths import ROOT
from tests.release import RELEASES


def version_of(chart):
    return yaml.safe_load((chart / "Chart.yaml").read_text())["version"]


VERSION = version_of(CHART)


@pytest.mark.parametrize("release", RELEASES)
def test_the_version_is_past_that_of_each_release(release):
    assert Version(VERSION) > Version(version_of(chart_of(release)))


def test_the_package_takes_the_charts_version():
    assert "version" not in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert importlib.metadata.version("paretoshop") == VERSION, "after a change of version, install the package anew"


def test_the_pods_run_the_image_of_that_version():
    _, container, _ = pod_of(render({}))

    assert container["image"] == f"paretoshop:{VERSION}"


def test_the_changelog_begins_with_that_version():
    versions = re.findall(r"(?m)^## (\S+)", (ROOT / "CHANGELOG.md").read_text())

    assert versions[0] == VERSION
