"""The second example, from its program to a dispatch list that passes `check`."""

import csv
import json
import runpy

from typer.testing import CliRunner

from paretoshop_schemas.messages.result import Loads, PeriodLoad
from paretoshop_service.cli import app
from paretoshop_service.cli.common.display import present
from paretoshop_service.cli.common.loads import print_loads
from tests.paths import ROOT
from tests.solver.exports.batched import batched_result


def test_the_example_gives_a_dispatch_list_that_has_every_feature_and_is_valid(tmp_path, capsys):
    runpy.run_path(ROOT / "examples/machining_shop.py", run_name="__main__")
    request = json.loads(capsys.readouterr().out) | {"max_evaluations": 1, "budget_seconds": 120, "seed": 1}
    request_file, list_file = tmp_path / "request.json", tmp_path / "dispatch.csv"
    request_file.write_text(json.dumps(request))

    solved = CliRunner().invoke(app, ["solve", str(request_file), "--csv", str(list_file)])
    checked = CliRunner().invoke(app, ["check", str(request_file), str(list_file)])

    assert (solved.exit_code, checked.exit_code) == (0, 0), solved.output + checked.output
    rows = list(csv.DictReader(list_file.read_text(encoding="utf-8-sig").splitlines()))
    assert 950 < len(rows) < 1050
    assert {"batch", "outside", "handovers", "changeover_resources", "option"} <= rows[0].keys()


def test_the_terminal_shows_a_batch_as_one_run_and_names_the_material_that_a_job_waits_for(capsys):
    present(batched_result(), as_json=False)

    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "furnace A/harden+B/harden+C/harden@200-300 D/harden@300-400" in lines
    assert "plater A/plate@300-400 B/plate@350-450" in lines
    assert lines[-1] == "D by 30: it waits 1 h 30 min for the material bar"


def test_an_unlimited_machine_has_no_share_among_the_loads(capsys):
    chosen = batched_result().chosen
    loads = Loads(["2026-03-02"], [PeriodLoad("machine", name, [100], [50]) for name in ("lathe", "plater")])
    chosen.explanation.load_by_day = chosen.explanation.load_by_week = loads

    print_loads(chosen)

    shown = capsys.readouterr().out
    assert ("machine lathe" in shown, "plater" in shown) == (True, False)
