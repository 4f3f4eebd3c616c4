"""People, tools and the causes of lateness in the report."""

from typing import get_args

import pytest
from msgspec.structs import replace

import paretoshop
from paretoshop_schemas.messages.plan import LateOrder, Staleness
from paretoshop_schemas.messages.result import Bottleneck, Cause, ResourceUse
from tests.solver.exports.crewed import CREW, TOOL, crewed_result, plan_of
from tests.solver.tiny import job, shop, step


@pytest.fixture(scope="module")
def result():
    return crewed_result()


def test_the_load_is_drawn_against_the_capacity_on_the_charts_own_axis(show, result):
    report = show(result)

    assert (report.shapes("fully held"), report.shapes("partly held")) == ([(0, 180), (180, 240)], [(180, 200)])
    assert report.hover(CREW, 190) == [f"{CREW}: 1 of 2 held", "Mon 2 Mar 09:00 to 09:20", "By:", "B, o on n"]
    assert report.hover(CREW, 220) == []
    assert f"With {TOOL}, {CREW}" in report.hover("n", 220)


def test_a_person_is_not_held_by_work_that_they_have_left(show):
    jobs = [job(name, step("o", {name: 100}, needs=[{"resource": "Ana", "first": 20}])) for name in "AB"]
    request = shop(*jobs)
    request["instance"]["resources"] = [{"id": "Ana"}]
    result = paretoshop.solve(request, objectives=["makespan"], max_evaluations=100)
    second = max(result.chosen.operations, key=lambda row: row.start).job

    assert show(result).hover("Ana", 30)[2:] == ["By:", f"{second}, o on {second}"]


def test_the_bottleneck_and_the_causes_are_named_as_text(show, result):
    report = show(result)

    assert report.page.inner_text("#bottleneck") == f"The bottleneck is {CREW}, which holds up the late orders most."
    assert [cells[:2] for cells in report.rows("#load") if "bottleneck" in cells[0]] == [
        [f"{CREW} ×2 (bottleneck)", "6 h 20 min"]  # noqa: RUF001
    ]
    assert report.rows("#orders") == [
        ["B", "Mon 2 Mar 07:00", "Mon 2 Mar 10:00", "3 h", f"It waits 3 h for {CREW}."],
        ["C", "Mon 2 Mar 09:20", "Mon 2 Mar 10:30", "1 h 10 min", "It waits 1 h 10 min for order B."],
        ["A", "Mon 2 Mar 09:00", "Mon 2 Mar 09:00", "", ""],
    ]
    assert report.page.locator("b").count() == 0


def test_a_plan_has_a_sentence_for_each_cause_and_says_first_that_it_is_stale(show, result):
    late = [LateOrder(cause, 16.283, cause, 5, "m", "r", "j", material="bar") for cause in get_args(Cause)]
    rows = [replace(result.chosen.operations[0], job=one.order_id) for one in late]
    stale = Staleness("timeout", "too slow", "<b>9")
    report = show(plan_of(result, chosen=replace(result.chosen, operations=rows), late_orders=late, stale=stale))

    assert report.page.inner_text("body").startswith("This plan is out of date.")
    sentences = {cells[-1] for cells in report.rows("#orders")}
    assert (len(sentences), [text for text in sentences if "undefined" in text]) == (len(late), [])
    assert {cells[3] for cells in report.rows("#orders")} == {"16 min"}


def test_a_warning_has_no_name_of_a_field_and_no_timestamp_but_keeps_its_ids(show, result):
    warning = 'event "e_1": order "a_b": it is past its max_wait_after at 2026-03-02T07:00:30+00:00, by some_field'

    page = show(plan_of(result, warnings=[warning])).page

    assert page.inner_text("#notices") == 'Order "a_b": it is past its longest wait at Mon 2 Mar 08:01, by some field.'


def test_of_very_many_resources_the_bottleneck_and_the_busiest_get_lanes(show, result):
    uses = [ResourceUse(f"r{n}", 1, n, n / 300, [(0, 1), (n + 1, 0)]) for n in range(300)]
    bottleneck = Bottleneck("resource", "r0", "lateness")
    explanation = replace(result.chosen.explanation, resources=uses, main_bottleneck=bottleneck)

    names = show(replace(result, chosen=replace(result.chosen, explanation=explanation))).lane_names()

    assert (names[3:6], len(names)) == (["The busiest people and tools (100)", "r0", "r299"], 104)
