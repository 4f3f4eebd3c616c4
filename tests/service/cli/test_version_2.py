"""What the commands make of people, tools and the other fields of version 2."""

import itertools
import json
import sys
import time
from typing import get_args

import pytest
from typer.testing import CliRunner

import paretoshop
from paretoshop.solving import warmup
from paretoshop_schemas import decode_request
from paretoshop_schemas.codec import limits
from paretoshop_schemas.messages.plan import LateOrder, UnscheduledOrder
from paretoshop_schemas.messages.result import Cause
from paretoshop_service.cli import app
from paretoshop_service.cli.common.plans import present_plan
from paretoshop_service.cli.demo import EXAMPLES
from paretoshop_service.client import requests
from tests.paths import ROOT
from tests.service.support import quick_request
from tests.solver.exports.crewed import CREW, crewed_request, crewed_result, plan_of
from tests.solver.tiny import job, shop, step


@pytest.fixture
def invoke(tmp_path):
    def invoke(command, request, *flags):
        (tmp_path / "request.json").write_text(json.dumps(request))
        return CliRunner().invoke(app, [command, str(tmp_path / "request.json"), *flags])

    return invoke


def test_solve_names_the_bottleneck_and_why_jobs_are_late(invoke):
    assert invoke("solve", crewed_request()).stdout.splitlines()[-4:] == [
        f"Bottleneck: resource {CREW}, which holds up the late jobs most",
        "Late jobs: 2",
        f"  B by 180 (3 h): it waits 3 h for {CREW}",
        "  C by 70 (1 h 10 min): it waits 1 h 10 min for job B",
    ]


def test_a_plan_has_words_for_each_cause(capsys):
    late = [LateOrder("A", 5, cause, 4, "m", "setters", "panel") for cause in get_args(Cause)]
    left_out = UnscheduledOrder("B", "o", "awaited_cancelled", [], "it waits for a cancelled order")

    present_plan(plan_of(crewed_result(), late_orders=late, unscheduled=[left_out]))

    lines = capsys.readouterr().out.splitlines()
    assert len({line for line in lines if line.startswith("  A by 5: ")}) == len(late)
    assert {"  A by 5: it waits 4 min for setters", "  A by 5: it waits 4 min for job panel"} < set(lines)
    assert f"Bottleneck: resource {CREW}, which holds up the late jobs most" in lines
    assert lines[-2:] == ["Unscheduled: 1", f"  {left_out.message}"]


@pytest.mark.parametrize(
    ("document", "flags", "version"),
    [
        (quick_request("r"), ["--objectives", "makespan"], 1),
        (quick_request("r"), ["--objectives", "late_jobs"], 2),
        (crewed_request() | {"schema_version": 1}, [], 2),
    ],
)
def test_submit_says_the_version_that_the_request_needs(document, flags, version, invoke, monkeypatch):
    sent = []

    async def keep(connection, key, value, *_):
        sent.append(json.loads(value)["schema_version"])

    monkeypatch.setattr(requests, "submit", keep)
    monkeypatch.setattr(sys.modules["paretoshop_service.cli.submit"], "configure_logs", lambda level: None)
    invoke("submit", document, *flags)

    assert sent == [version]


@pytest.mark.parametrize(("flags", "version"), [([], 1), (["--objectives", "total_flow_time"], 2)])
def test_a_result_repeats_its_requests_version_unless_a_flag_needs_more(flags, version, invoke):
    assert json.loads(invoke("solve", quick_request("r"), "--json", *flags).stdout)["schema_version"] == version


def test_solve_refuses_an_id_that_the_service_would(invoke):
    result = json.loads(invoke("solve", quick_request("r" * (limits.LONGEST_KEY + 1)), "--json").stdout)

    assert (result["error"]["code"], result["error"]["path"]) == ("too_large", "request_id")


def test_the_budget_counts_reading_but_not_compiling(invoke, monkeypatch):
    """The clock stands still, but for 100 s while the file is read and 1,000 s while the solver is loaded."""
    now = [0]

    def taking(seconds, function):
        def slow(*arguments):
            now[0] += seconds
            return function(*arguments)

        return slow

    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(paretoshop.readers.source, "read_bytes", taking(100, paretoshop.readers.source.read_bytes))
    monkeypatch.setattr(warmup, "warm_up_for", taking(1000, warmup.warm_up_for))

    solve = json.loads(invoke("solve", crewed_request() | {"max_evaluations": None}, "--json").stdout)["solve"]

    assert (solve["seconds"], solve["stopped_by"]) == (100, "budget")


def test_the_demo_has_the_plant_of_the_examples():
    """An installed package has no `examples` folder, so it carries a copy."""
    assert (EXAMPLES / "cabinets.json").read_bytes() == (ROOT / "examples/cabinets.json").read_bytes()


def test_the_plant_says_version_2_in_each_message():
    request, warnings = decode_request((EXAMPLES / "cabinets.json").read_bytes())
    days = [
        file.read_text().splitlines()
        for file in (ROOT / "examples/cabinets-orders.jsonl", EXAMPLES / "factory-day.jsonl")
    ]

    assert (request.schema_version, warnings) == (2, [])
    assert {json.loads(line)["schema_version"] for line in itertools.chain(*days)} == {2}


@pytest.mark.parametrize("encoding", ["cp1250", "utf-8-sig"])
def test_check_takes_the_encoding_of_a_list_that_is_not_in_unicode(encoding, invoke, tmp_path):
    request = shop(job("A", step("o", {"m": 5}, needs=[{"resource": "č"}])))
    request["instance"]["resources"] = [{"id": "č"}]
    (tmp_path / "list.csv").write_text("machine,job,operation,start,end,resources\nm,A,o,0,5,č\n", encoding)

    assert "is valid" in invoke("check", request, str(tmp_path / "list.csv"), "--encoding", "cp1250").stdout
