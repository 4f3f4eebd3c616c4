"""What the report and the board need of a result, and the files that go to paper."""

import csv
import io
import json
from datetime import UTC, date, datetime
from itertools import pairwise

import openpyxl
import pytest
from typer.testing import CliRunner

import paretoshop
from paretoshop.exports.dispatch_list import as_xlsx
from paretoshop_schemas import encode
from paretoshop_service.cli import app
from paretoshop_service.demo.machining_shop import machining_shop
from paretoshop_service.demo.plant import plant_events
from tests.service.live.day import Day
from tests.solver.exports.batched import batched_result
from tests.solver.tiny import job, shop, step, windows


def test_a_person_is_not_held_while_away_and_the_load_adds_up_to_the_time_held():
    request = shop(job("A", step("o", {"m": 100}, resumable=True, needs=[{"resource": "Ana"}]), due=500.5))
    request["instance"]["resources"] = [{"id": "Ana", "unavailable": windows((60, 360))}]

    result = paretoshop.solve(request, max_evaluations=10)

    (use,) = result.chosen.explanation.resources
    assert (use.load, result.due_dates) == ([(0, 1), (60, 0), (360, 1), (400, 0)], {"A": 500.5})
    assert sum(amount * (end - start) for (start, amount), (end, _) in pairwise(use.load)) == use.held


def test_the_workbook_prints_each_machine_on_pages_of_its_own_that_are_one_row_wide():
    sheet = openpyxl.load_workbook(io.BytesIO(as_xlsx(batched_result()))).active

    setup = sheet.page_setup
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, setup.fitToWidth, setup.fitToHeight) == (True, 1, 0)
    assert (setup.orientation, sheet.print_title_rows) == ("landscape", "$1:$1")
    assert [sheet.cell(one.id + 1, 1).value for one in sheet.row_breaks.brk] == ["furnace", "plater"]


def test_the_dispatch_list_of_any_alternative_is_written(tmp_path):
    request = shop(job("A", step("o", {"fast": 4, "slow": 6})), job("B", step("o", {"fast": 5})))
    result = paretoshop.solve(request, objectives=["makespan", "total_workload"], max_evaluations=500)
    (saved := tmp_path / "result.json").write_bytes(encode(result))
    command = ["report", str(saved), "--csv", str(tmp_path / "list.csv"), "--alternative"]

    outcomes = [CliRunner().invoke(app, [*command, number]).exit_code for number in ("1", "2")]

    rows = csv.DictReader(io.StringIO((tmp_path / "list.csv").read_text("utf-8-sig")))
    expected = {row.job: row.machine for row in result.alternatives[0].operations}
    assert ({row["job"]: row["machine"] for row in rows}, outcomes[0], outcomes[1] > 0) == (expected, 0, True)


def test_the_demos_plant_is_planned_whole_and_has_material_for_another_order():
    day = Day(evaluations=1)
    for event in plant_events(datetime(2027, 1, 6, 9, tzinfo=UTC)):
        day.hear(json.loads(encode(event)))
    day.hear(
        {
            "event_id": "e",
            "shop_id": "s",
            "type": "order_placed",
            "at": event.at,
            "order": {"id": "R", "product": "shaft", "quantity": 40},
        }
    )

    plan = day.plan()

    assert (len(plan["chosen"]["operations"]) > 1000, plan["unscheduled"]) == (True, [])
    assert len(plan["due_dates"]) == 155


@pytest.mark.parametrize(
    ("first_day", "first_due"), [(date(2027, 1, 6), "2027-01-12"), (date(2027, 1, 3), "2027-01-08")]
)
def test_the_machining_shop_counts_working_days_from_any_first_day(first_day, first_due):
    assert machining_shop(first_day=first_day).instance.jobs[0].due == f"{first_due}T16:00:00+01:00"
