"""The README's examples run, and the service's manual agrees with the code."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from paretoshop_service.cli import app
from paretoshop_service.service import Service
from paretoshop_service.settings import Settings
from tests.service.support import run_cli

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text()
MANUAL = (ROOT / "docs/operations.md").read_text()


def block(language):
    return re.search(rf"```{language}\n(.*?)```", README, re.DOTALL)[1]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "request.json").write_text(block("json"))
    return tmp_path


def test_the_solve_commands_find_both_schedules(folder):
    table, message = (
        run_cli(*shlex.split(line), cwd=folder) for line in re.findall(r"(?m)^paretoshop (solve .*)", README)
    )

    assert re.search(r"chosen +8 +8 +12\s+alternative 1 +9 +9 +11", table.stdout)
    assert '"chosen":{"objectives":{"total_workload":11,"makespan":9}' in message.stdout


def test_the_python_example_prints_what_is_shown(folder):
    assert subprocess.check_output([sys.executable, "-c", block("python")], cwd=folder, text=True) == block("text")


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_manual_lists_each_setting_with_its_default():
    listed = dict(re.findall(r"(?m)^\| `(--[a-z-]+)` \| `?(.*?)`? \|", MANUAL))
    actual = {
        option.opts[0]: str(option.default).replace("None", "none")
        for option in typer.main.get_command(app).commands["serve"].params
    }

    assert listed == actual | {"--create-topics": "on", "--workers": "usable CPUs"}


def test_the_manual_lists_each_metric():
    listed = set(re.findall(r"(?m)^\| `(paretoshop_\w+?)(?:_total|_info)?` \| (\w+) \|", MANUAL))
    families = Service(Settings(), lambda: None).metrics.registry.collect()

    assert listed == {(family.name, family.type) for family in families if family.name.startswith("paretoshop_")}
