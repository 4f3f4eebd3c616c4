import json

import pytest
from playwright.sync_api import expect

import paretoshop
from benchmarks.shops import real_shop
from paretoshop_schemas import decode_plan, decode_result
from tests.service.live.day import Day
from tests.solver.tiny import job, shop, step, windows

SCRIPT, MARKUP, CHINESE = "</script><script>alert(1)</script>", "<b>saw</b> &amp; <img src=x>", "铣床一号"


@pytest.fixture(scope="module")
def result():
    """The clocks go forward an hour after the start. The second job is quicker, or else cheaper, on one of two."""
    setups = [{"from": "red", "to": "blue", "duration": 20}]
    machines = {MARKUP: {}, CHINESE: {"unavailable": windows((70, 100)), "setups": setups, "initial_family": "red"}}
    pinned = step("cut", {MARKUP: 60}, pinned={"machine": MARKUP, "start": 0})
    first = job(SCRIPT, pinned, step("face", {CHINESE: 50}, family="blue"), due=120)
    request = shop(first, job("订单", step("o", {MARKUP: 100, CHINESE: 90})), **machines)
    request["instance"]["clock"] = {
        "origin": "2026-03-29T01:00:00+01:00",
        "unit": "minute",
        "timezone": "Europe/Berlin",
    }
    return paretoshop.solve(
        request | {"request_id": SCRIPT, "<!--": 1}, objectives=["total_tardiness", "makespan", "total_workload"]
    )


def test_a_senders_text_stays_text(show, result):
    page = show(result).page

    assert page.title() == page.locator("h1").inner_text() == SCRIPT
    assert [label.strip() for label in page.locator("#gantt .ytick").all_text_contents()] == [
        "<b>saw</b> &amp; <img…",
        CHINESE,
    ]
    assert page.locator("#late td").first.inner_text() == SCRIPT
    assert (page.locator("#machines").inner_text().count(MARKUP), page.locator("img, b").count()) == (1, 0)
    assert '"<!--"' in page.locator("#notices").inner_text()


def test_the_chart_shows_downtime_changeovers_pins_and_lateness_in_the_shops_own_time(show, result):
    report = show(result)

    assert [report.shapes(name) for name in ("downtime", "changeovers", "pins")] == [
        [(70, 100)],
        [(50, 100)],
        [(0, 60)],
    ]
    assert [report.is_painted(CHINESE, time) for time in (48, 52, 148, 152)] == [False, True, True, False]
    assert report.shapes("late") == [(0, 60), (100, 150)]
    assert report.hover(CHINESE, 120).splitlines() == [
        f"{SCRIPT}, face",
        f"On {CHINESE}",
        "Sun, 29 Mar 2026 03:40 to Sun, 29 Mar 2026 04:30",
        "After a changeover of 20 minutes",
        f"The job is late by 30 minutes. It loses 40 minutes to downtime of {CHINESE}.",
    ]
    assert [report.hover(CHINESE, time) and report.hover(CHINESE, time)[:10] for time in (20, 60, 80)] == [
        None,
        "Changeover",
        f"{CHINESE} is do",
    ]
    ticks = [label[:5] for label in report.page.locator("#gantt .xtick").all_text_contents()]
    assert ("01:30" in ticks, "02:30" in ticks, len(ticks) == len(set(ticks))) == (True, False, True)


def test_picking_a_point_shows_its_schedule(show, result):
    report = show(result)
    assert report.hover(MARKUP, 120).startswith("订单")
    box = report.page.locator("#front .point").nth(1).bounding_box()

    report.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=50)

    expect(report.page.locator("#gantt-title")).to_have_text("Alternative 1")
    (row,) = (row for row in result.alternatives[0].operations if row.job == "订单")
    assert (report.hover(MARKUP, 120), report.hover(CHINESE, row.start + 5)[:2]) == (None, "订单")


def test_a_job_is_followed_by_a_click_and_the_chart_zooms_by_dragging(show, result):
    report = show(result)
    mouse, whole = report.page.mouse, report.time_range()

    mouse.click(*report.point(MARKUP, 30))
    expect(report.page.locator("#follow")).to_have_value(SCRIPT)
    assert report.shapes("followed") == [(0, 60), (100, 150)]
    mouse.move(*report.point(MARKUP, 50))
    mouse.down()
    mouse.move(*report.point(CHINESE, 110), steps=5)
    mouse.up()
    report.page.locator("#gantt .xtick", has_text="01:00").wait_for(state="detached")
    assert report.time_range() == pytest.approx([50, 110], abs=1)
    report.page.click("#whole")
    assert report.time_range() == whole


def test_a_plan_shows_what_is_running_down_and_unscheduled(show):
    day = Day("saw", "mill")
    day.order(0, "A", step("cut", {"saw": 10}))
    day.order(0, "B", step("face", {"mill": 10}))
    day.start(1, "A/cut", "saw")
    day.event("machine_down", 4, machine="mill")

    report = show(decode_plan(json.dumps(day.plan()).encode()))

    assert (report.page.title(), report.shapes("downtime")) == ("s, revision 1", [(4, 11)])
    assert "On saw, running" in report.hover("saw", 6)
    assert 'Unscheduled: order "B"' in report.page.locator("#notices").inner_text()
    assert report.page.inner_text("#late-title") == "No late jobs, and 1 unscheduled"


def test_an_empty_result_and_one_with_only_the_required_fields_are_shown(show):
    rows = [{"job": "A", "operation": "o", "machine": "m", "start": 0, "end": 5}]
    bare = {"request_id": "r", "status": "ok", "chosen": {"objectives": {"makespan": 5}, "operations": rows}}

    assert show(decode_result(json.dumps(bare).encode())).shapes("operations") == [(0, 5)]
    assert "0 jobs" in show(paretoshop.solve({"machines": [], "jobs": []})).page.locator("#summary").inner_text()


def test_ten_thousand_operations_make_few_elements_and_each_can_be_found(show):
    result = paretoshop.solve(real_shop(10_000, seed=1), max_evaluations=1, budget_seconds=60)
    report, row = show(result), result.chosen.operations[5000]

    report.page.fill("#follow", row.job)

    assert report.page.locator("#gantt *").count() < 3000
    assert f"{row.job}, {row.operation}" in report.hover(row.machine, row.start + 5)
