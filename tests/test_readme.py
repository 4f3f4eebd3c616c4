"""The README's examples run, and the service's manual agrees with the code."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import paretoshop
from paretoshop_service.cli import app
from paretoshop_service.runtime.settings import Settings
from paretoshop_service.service import Service
from tests.service.support import run_cli

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text()
MANUAL = (ROOT / "docs/operations.md").read_text()


def block(language):
    return re.search(rf"```{language}\n(.*?)```", README, re.DOTALL)[1]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "request.json").write_text(block("json"))
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    return tmp_path


def follow(page, folder):
    """What the page's commands print that need no broker."""
    lines = re.findall(r"(?m)^paretoshop ((?:solve|check) .*)", (ROOT / page).read_text())
    runs = [run_cli(*shlex.split(line), cwd=folder) for line in lines]
    assert [(run.returncode, "warning" in run.stderr) for run in runs] == [(0, False)] * len(lines)
    return [run.stdout for run in runs]


def test_the_solve_commands_write_their_files_and_find_both_schedules(folder):
    _, table, message = follow("README.md", folder)

    assert {"orders.html", "dispatch.csv"} <= {file.name for file in folder.iterdir()}
    assert re.search(r"\* chosen +8 +8 +12\s+alternative 1 +9 +9 +11", table)
    assert '"chosen":{"objectives":{"total_workload":11,"makespan":9}' in message


def test_the_manuals_commands_run_and_its_two_layouts_are_one_instance(folder):
    assert "is valid" in follow("docs/files.md", folder)[1]
    assert "total_tardiness" in follow("docs/modelling.md", folder)[0]
    instances = []
    for text in re.findall(r"(?s)```csv\n(.*?)```", (ROOT / "docs/files.md").read_text()):
        (folder / "table.csv").write_text(text)
        instances.append(paretoshop.read(folder / "table.csv").instance)
    assert instances[0] == instances[1]


def test_the_python_example_prints_what_is_shown(folder):
    assert subprocess.check_output([sys.executable, "-c", block("python")], cwd=folder, text=True) == block("text")


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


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
