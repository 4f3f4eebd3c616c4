"""Resources in the dispatch list, there and back again."""

import csv
import io
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paretoshop
from paretoshop.exports.cells import guarded, joined, split, unguarded
from paretoshop.exports.dispatch_list import as_csv, as_xlsx
from paretoshop.readers import request_from
from paretoshop.readers.options import FileOptions
from paretoshop.readers.schedules import load_schedules
from paretoshop.verify.claims import check
from paretoshop_schemas import InputError, encode
from paretoshop_schemas.messages.plan import Staleness
from tests.solver.exports.crewed import CREW, TOOL, crewed_request, crewed_result, plan_of
from tests.solver.tiny import job, shop, step

ODD = ["a, b", 'say "x"', " padded ", "semi;colon", "007", "4711", "=1+1", "'q", "line\nbreak", "e\u0301", "\x07", "\\"]


@pytest.fixture(scope="module")
def result():
    return crewed_result()


@pytest.fixture
def faults(tmp_path):
    def faults(document, data):
        (tmp_path / "list").write_bytes(data)
        request, _ = request_from(document, "r")
        verdicts = check(request, load_schedules(tmp_path / "list", FileOptions(), request.instance))
        return [fault for verdict in verdicts.values() for fault in verdict.faults]

    return faults


def test_the_last_column_has_what_each_operation_holds(result):
    rows = csv.reader(as_csv(result).decode("utf-8-sig").splitlines())

    assert [row[-1] for row in rows] == ["resources", f'"{CREW}"', f'\'{TOOL}, "{CREW}"', ""]


def test_a_workbook_has_the_load_on_a_sheet_of_its_own(result):
    sheet = openpyxl.load_workbook(io.BytesIO(as_xlsx(result)))["Load"]

    assert [(*row[:3], *row[5:]) for row in sheet.values] == [
        ("resource", "start", "end", "held", "capacity"),
        (CREW, 0, 180, 2, 2),
        (CREW, 180, 200, 1, 2),
        (TOOL, 180, 240, 1, 1),
    ]
    assert (sheet["E3"].value, sheet["A4"].data_type) == (datetime(2026, 3, 2, 9, 20), "s")


def test_a_stale_plans_workbook_says_so_first_and_can_still_be_checked(result, faults):
    data = as_xlsx(plan_of(result, stale=Staleness("timeout", "too slow", "e9")))

    sheet = openpyxl.load_workbook(io.BytesIO(data)).active
    assert sheet["A1"].value == 'STALE: no plan could be made for the events up to "e9"'
    assert (sheet["A2"].value, sheet.freeze_panes, sheet.auto_filter.ref) == ("machine", "A3", "A2:K5")
    assert faults(crewed_request(), data) == []


@settings(derandomize=True, deadline=None)
@given(st.lists(st.text(",;\"'\\ \n\xa0=1a订", min_size=1)))
def test_any_ids_come_back_from_one_cell(ids):
    assert split(unguarded(guarded(joined(ids)).strip())) == ids


@pytest.mark.parametrize("write", [as_csv, as_xlsx, encode])
def test_check_accepts_what_was_written_for_odd_ids(write, faults):
    needs = [{"resource": name} for name in ODD]
    jobs = [job(name, step(name, {name: 1}, needs=needs[place : place + 1])) for place, name in enumerate(ODD)]
    request = shop(*jobs, job("all", step("o", {"m": 1}, needs=needs)))
    request["instance"]["resources"] = [{"id": name} for name in ODD]

    assert faults(request, write(paretoshop.solve(request, max_evaluations=1, budget_seconds=60))) == []


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (f'n|B|o|180|240| {TOOL} ; "{CREW}";', None),
        (f'n|B|o|170|230|{TOOL}, "{CREW}"', "are held at 170, but its capacity is 2"),
        (f"n|B|o|180|240|{TOOL}", f'but has "{TOOL}"'),
    ],
)
def test_check_reads_an_edited_list_and_names_what_it_breaks(row, words, faults):
    text = f'Machine|Job|Operation|Start|End|Resources\nm|A|o|0|180|"""{CREW}"""\n{row}\nk|C|o|240|270\n'

    assert [words in fault for fault in faults(crewed_request(), text.encode())] == [True] * bool(words)


def test_a_stray_quotation_mark_is_refused_by_its_row(faults):
    with pytest.raises(InputError, match=r"row 2.*resources.*in quotes"):
        faults(crewed_request(), b'machine,job,operation,start,end,resources\nm,A,o,0,180,cr"ew\n')
