"""What comes out of `solve`: the terminal, the dispatch list, and checking a schedule."""

import csv
import json
import os
import pty
import re
import signal
import subprocess
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from paretoshop.exports.cells import guarded, unguarded
from paretoshop.readers import request_from
from paretoshop.readers.options import FileOptions
from paretoshop.readers.schedules import load_schedules
from paretoshop.verify.claims import check
from tests.service.support import PARETOSHOP, overbooked_request, quick_request, run_cli, slow_request
from tests.solver.tiny import job, shop, solved, step, windows

CLOCK = {"origin": "2026-03-02T06:00:00+01:00", "unit": "hour"}
NAMES = ["=1+1", "007", "1-2", '订单, "A"', "4711"]


def test_on_a_terminal_the_best_so_far_is_shown_and_ctrl_c_returns_it(tmp_path):
    (tmp_path / "big.json").write_text(json.dumps(slow_request("big")))
    ours, theirs = pty.openpty()
    command, environment = [*PARETOSHOP, "solve", tmp_path / "big.json", "--json"], os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=environment) as solving:
        os.close(theirs)
        shown = b""
        while not re.search(rb"of 250 s.*best: makespan \d+", shown):
            shown += os.read(ours, 4096)
        solving.send_signal(signal.SIGINT)
        result = json.load(solving.stdout)
    os.close(ours)

    assert (solving.returncode, result["solve"]["stopped_by"]) == (0, "interrupted")
    assert len(result["chosen"]["operations"]) == 900


def test_ctrl_c_before_a_first_schedule_is_a_failure_and_no_verdict_on_the_pins(tmp_path):
    (tmp_path / "pins.json").write_text(json.dumps(overbooked_request("pins", budget_seconds=30)))
    ours, theirs = pty.openpty()
    command, environment = [*PARETOSHOP, "solve", tmp_path / "pins.json", "--json"], os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=environment) as solving:
        os.close(theirs)
        shown = b""
        while b"looking for a first schedule" not in shown:
            shown += os.read(ours, 4096)
        solving.send_signal(signal.SIGINT)
        result = json.load(solving.stdout)
    os.close(ours)

    assert (solving.returncode, result["status"], result["error"]["code"]) == (1, "failed", "interrupted")


def test_in_a_pipe_the_table_is_plain_and_marks_the_chosen_row_and_its_gap():
    request = shop(
        job("A", step("o", {"m": 4, "n": 4})),
        job("B", step("o", {"m": 4, "n": 4})),
        job("C", step("o", {"m": 4, "n": 4})),
    )

    run = run_cli("solve", "-", "--objectives", "makespan", input=json.dumps(request))

    assert (run.stdout.isascii(), "\x1b" in run.stdout, run.stderr) == (True, False, "")
    bound = int(re.search(r"\n\* chosen +8\nlower bound +(\d+)\n", run.stdout)[1])
    assert re.search(rf"\nchosen's gap to it +{100 * (8 / bound - 1):.1f}%\n", run.stdout)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With a request, its result, and that as a dispatch list in both formats."""
    folder = tmp_path_factory.mktemp("lists")
    jobs = [job(name, step("-o", {"@saw": 1.5}), step("p", {"mill": 1}), due=2 + 2 * n) for n, name in enumerate(NAMES)]
    request = shop(*jobs)
    request["instance"]["clock"] = CLOCK
    (folder / "request.json").write_text(json.dumps(request))
    result = run_cli("solve", "request.json", "--json", "--csv", "list.csv", "--budget", 1, cwd=folder).stdout
    (folder / "result.json").write_text(result)
    assert run_cli("report", "result.json", "--csv", "list.xlsx", cwd=folder).stderr == "Wrote list.xlsx.\n"
    return folder


def test_the_dispatch_list_goes_by_machine_and_start_and_ids_stay_text(folder):
    data = (folder / "list.csv").read_bytes()
    header, *rows = csv.reader(data.decode("utf-8-sig").splitlines())

    assert (data[:3], data.count(b"\r\n")) == (b"\xef\xbb\xbf", 11)
    assert dict(zip(header, rows[0], strict=True)) == {
        "machine": "'@saw",
        "job": "'=1+1",
        "operation": "'-o",
        "start": "0",
        "end": "1.5",
        "start_at": "2026-03-02 06:00:00",
        "end_at": "2026-03-02 07:30:00",
        "setup_before": "",
        "job_late_by": "0.5",
        "status": "",
    }
    assert [row[0] for row in rows] == ["'@saw"] * 5 + ["mill"] * 5
    assert [float(row[3]) for row in rows[:5]] == sorted(float(row[3]) for row in rows[:5])
    assert {row[1] for row in rows} == {"'=1+1", "'007", "'1-2", '订单, "A"', "4711"}


def test_as_a_workbook_it_has_text_and_dates_and_no_formula(folder):
    first = openpyxl.load_workbook(folder / "list.xlsx").active[2]

    assert [(cell.value, cell.data_type) for cell in (first[1], first[4], first[5])] == [
        ("=1+1", "s"),
        (1.5, "n"),
        (datetime(2026, 3, 2, 6), "d"),
    ]


@settings(derandomize=True, deadline=None)
@given(st.text("=+-@'\t 1e.a"))
def test_a_guarded_id_begins_no_formula_and_can_be_read_back(text):
    assert not guarded(text).lstrip().startswith(("=", "+", "-", "@"))
    assert unguarded(guarded(text)) == text


@pytest.mark.parametrize("name", ["result.json", "list.csv", "list.xlsx"])
def test_check_accepts_what_solve_wrote(folder, name):
    run = run_cli("check", "request.json", name, cwd=folder)

    assert (run.returncode, "is valid (total_tardiness 0.5" in run.stdout) == (0, True)


def test_check_names_what_an_edit_to_the_list_breaks(folder):
    (folder / "edited.csv").write_text((folder / "list.csv").read_text().replace(",1.5,3,", ",1,2.5,", 1))

    run = run_cli("check", "request.json", "edited.csv", cwd=folder)

    assert run.returncode == 1
    assert re.fullmatch(
        r'the schedule has 1 fault .*\n  job .* overlaps job "=1\+1", .* on machine "@saw"\n', run.stdout
    )


@pytest.mark.parametrize(
    ("edit", "faults"),
    [
        ({}, []),
        ({"start": 3, "end": 5}, ['before it is ready at 4 after operation "cut"']),
        ({"end": "6.5"}, ['needs 2 on machine "mill", but gets 2.5 of working time', "is given as 15, but is 14"]),
        ({"start": 9, "end": 11}, ["but gets 1 of working time from 9 to 11, because of downtime"]),
        ({"machine": "saw"}, ['cannot run on machine "saw"']),
        ({"operation": "fcae"}, ['operation "face" is missing', 'operation "fcae" is not in the instance']),
        ({"operation": "cut", "machine": "saw", "start": 0, "end": 4}, ["is missing", '"cut" is listed twice']),
        (
            {"start_at": "2026-03-02T11:00:00+01:00"},
            ['has the start 4, but its start_at "2026-03-02T11:00:00+01:00" is 5'],
        ),
        ({"end": 1e300}, ["lies beyond"]),
    ],
)
def test_check_names_each_kind_of_fault(edit, faults, tmp_path):
    jobs = job("A", step("cut", {"saw": 4}), step("face", {"mill": 2})), job("B", step("o", {"saw": 10}), release=4)
    request = shop(*jobs, mill={"unavailable": windows((10, 20))})
    request["instance"]["clock"] = CLOCK
    chosen = solved(request, objectives=["makespan"])["chosen"]
    rows = [
        {name: row[name] for name in ("job", "operation", "machine", "start", "end")} for row in chosen["operations"]
    ]
    rows[1] |= edit
    objectives = {"makespan": 14 + any("is given as" in words for words in faults)}
    (tmp_path / "edited.json").write_text(json.dumps({"objectives": objectives, "operations": rows}))

    (verdict,) = check(request_from(request, "r")[0], load_schedules(tmp_path / "edited.json", FileOptions())).values()

    assert len(verdict.faults) == len(faults)
    assert [words for words, fault in zip(faults, verdict.faults, strict=True) if words not in fault] == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "request.json", "--csv", "request.json"], "would be overwritten"),
        (["solve", "request.json", "--report", "no/such/folder.html"], "cannot write"),
        (["report", "request.json"], "this is not a result"),
        (["check", "request.json", "request.json"], "request.json: the result has no chosen schedule"),
    ],
)
def test_a_wrong_path_or_file_exits_with_2(folder, arguments, cause):
    run = run_cli(*arguments, cwd=folder)

    assert (run.returncode, cause in run.stderr) == (2, True), run.stderr


def test_a_rejected_result_has_no_report():
    rejected = run_cli("solve", "-", "--json", input=json.dumps(quick_request("r", budget_seconds=-1))).stdout

    assert (
        "the result is rejected, and has no schedule: budget_seconds" in run_cli("report", "-", input=rejected).stderr
    )
