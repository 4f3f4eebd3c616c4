"""People, tools and the causes of lateness in the report."""

from typing import get_args

import pytest
from msgspec.structs import replace

from paretoshop_schemas.messages.plan import LateOrder, Staleness
from paretoshop_schemas.messages.result import Bottleneck, Cause, ResourceUse
from tests.solver.exports.crewed import CREW, TOOL, crewed_result, plan_of


@pytest.fixture(scope="module")
def result():
    return crewed_result()


def hover(report, label, time):
    """Over the lane that has this label."""
    page, (start, end) = report.page, report.time_range()
    page.locator("#gantt").scroll_into_view_if_needed()
    area, lane = (
        page.locator(f"#gantt {part}").bounding_box() for part in (".nsewdrag", f".ytick:has-text('{label}')")
    )
    page.mouse.move(area["x"] + area["width"] * (time - start) / (end - start), lane["y"] + lane["height"] / 2)
    return page.locator("#tip").inner_text().splitlines() if page.locator("#tip").is_visible() else None


def test_the_load_is_drawn_against_the_capacity_on_the_charts_own_axis(show, result):
    report = show(result)

    assert (report.shapes("fully held"), report.shapes("partly held")) == ([(0, 180), (180, 240)], [(180, 200)])
    assert hover(report, "crew", 190) == [
        f"{CREW}: 1 of 2 held",
        "Mon, 2 Mar 2026 09:00 to Mon, 2 Mar 2026 09:20",
        "Work under way that uses it:",
        "B, o on n",
    ]
    assert hover(report, "crew", 220) is None
    assert f"With {TOOL}, {CREW}" in hover(report, "n", 220)
    report.page.evaluate("() => gantt.view([100, 190])")
    assert report.shapes("partly held") == [(180, 190)]


def test_the_bottleneck_and_the_causes_are_named_as_text(show, result):
    page = show(result).page

    assert page.inner_text("#bottleneck") == f"Bottleneck: resource {CREW}, which holds up the late jobs most."
    assert page.locator("#resources td").all_inner_texts()[:3] == [f"{CREW} (bottleneck for late jobs)", "2", "380"]
    assert "bottleneck" not in page.inner_text("#machines")
    assert page.locator("#late td").all_inner_texts() == [
        *("B", "3 h", f"It waits 3 h for {CREW}."),
        *("C", "1 h 10 min", "It waits 1 h 10 min for job B."),
    ]
    assert page.locator("#schedules th").all_inner_texts()[2:] == ["weighted late jobs", "late jobs"]
    assert page.locator("b").count() == 0


def test_a_plan_has_a_sentence_for_each_cause_and_says_first_that_it_is_stale(show, result):
    late = [LateOrder(cause, 5, cause, 5, "m", "r", "j", material="bar") for cause in get_args(Cause)]
    page = show(plan_of(result, late_orders=late, stale=Staleness("timeout", "too slow", "<b>9"))).page

    assert page.inner_text("body").startswith('This plan is stale. No plan could be made for the events up to "<b>9"')
    sentences = set(page.locator("#late td:last-child").all_inner_texts())
    assert (len(sentences), [text for text in sentences if "undefined" in text]) == (len(late), [])


def test_of_very_many_resources_the_bottleneck_and_the_busiest_get_lanes(show, result):
    uses = [ResourceUse(f"r{n}", 1, n, n / 300, [(0, 1), (n + 1, 0)]) for n in range(300)]
    explanation = replace(
        result.chosen.explanation, resources=uses, main_bottleneck=Bottleneck("resource", "r0", "lateness")
    )

    page = show(replace(result, chosen=replace(result.chosen, explanation=explanation))).page

    lanes = [label.strip() for label in page.locator("#gantt .ytick").all_text_contents() if label.startswith("r")]
    assert (lanes[:2], len(lanes), "the 100 busiest" in page.text_content("#gantt")) == (["r0", "r299"], 100, True)
