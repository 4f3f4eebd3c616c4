"""The examples of the docs that need a broker."""

import os
import re
import shlex
import subprocess
import sys

import pytest

from tests.paths import ROOT
from tests.service.support import PATIENCE_SECONDS, eventually, run_cli


@pytest.fixture
def follow(served, tmp_path):
    """Runs a page's first line with these words, where its first JSON example is saved under the name given."""
    settings = {"PARETOSHOP_BOOTSTRAP_SERVERS": served.address, "PARETOSHOP_TOPIC_PREFIX": served.prefix}

    def follow(page, words):
        text = (ROOT / page).read_text()
        name, content = re.search(r"(?s)[Ss]ave this as `(.+?)`.*?```jsonl?\n(.*?)```", text).groups()
        (tmp_path / name).write_text(content)
        line = re.search(rf"(?m)^paretoshop ({words}.*)", text)[1]
        return run_cli(*shlex.split(line, comments=True), cwd=tmp_path, env=os.environ | settings)

    return follow


def test_the_readmes_request_is_answered_through_submit_and_through_the_stock_producer(follow, served, tmp_path):
    assert re.search(r"chosen +8 +8 +12", follow("README.md", "submit").stdout)

    command = [sys.executable, ROOT / "examples/producer.py", tmp_path / "request.json", served.address, served.prefix]
    printed = subprocess.check_output(command, text=True, timeout=PATIENCE_SECONDS)

    assert printed == "{'makespan': 8, 'max_workload': 8, 'total_workload': 12}\n"


def test_the_live_shop_example_gives_the_plan_that_it_says_also_on_the_dispatchers_board(follow, served, tmp_path):
    page = "docs/reference/floor-reports.md"
    assert follow(page, "events").returncode == 0
    eventually(lambda: re.search(r"(?s)laser +A-17/cut@10-50.*A-17 by 5", follow(page, "plan").stdout))

    command, board = (
        [sys.executable, ROOT / "examples/dispatcher.py", served.address, served.prefix],
        tmp_path / "board",
    )
    with board.open("w") as output, subprocess.Popen(command, stdout=output) as dispatcher:
        try:
            eventually(lambda: "'laser': 'A-17' 'cut' at 10" in board.read_text() or dispatcher.poll() is not None)
        finally:
            dispatcher.kill()
    assert "1 late" in board.read_text()
