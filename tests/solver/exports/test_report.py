import json

import pytest

import paretoshop
from benchmarks.shops import real_shop
from paretoshop.exports.cells import guarded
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
    report = show(result)
    page = report.page

    assert page.title() == page.locator("h1").inner_text() == SCRIPT
    assert report.lane_names() == [MARKUP, CHINESE]
    assert report.rows("#orders")[0][0] == SCRIPT
    assert (page.inner_text("#load").count(MARKUP), page.locator("img, b").count()) == (1, 0)
    assert '"<!--"' in page.inner_text("#notices")


def test_the_chart_shows_downtime_changeovers_pins_and_lateness_in_the_shops_own_time(show, result):
    report = show(result)

    assert [report.shapes(name) for name in ("downtime", "changeovers", "pins")] == [
        [(70, 100)],
        [(50, 100)],
        [(0, 60)],
    ]
    assert [report.is_painted(CHINESE, time) for time in (48, 52, 148, 152)] == [False, True, True, False]
    assert report.shapes("late") == [(0, 60), (100, 150)]
    assert report.hover(CHINESE, 120) == [
        f"{SCRIPT}, face",
        f"Planned on {CHINESE}",
        "Sun 29 Mar 03:40 to 04:30",
        "After a changeover of 20 min",
        "The order ends Sun 29 Mar 04:30 and is due Sun 29 Mar 04:00, so it is late by 30 min",
        f"It loses 40 min to downtime of {CHINESE}.",
    ]
    assert [report.hover(CHINESE, time)[:1] for time in (20, 60, 80)] == [
        [],
        [f"Changeover on {CHINESE}"],
        [f"{CHINESE} is closed or down"],
    ]
    ticks = report.page.locator("#chart .tick").all_text_contents()
    assert ("01:30" in ticks, "02:30" in ticks, len(ticks) == len(set(ticks))) == (True, False, True)


def test_an_alternative_is_picked_in_the_plot_and_exported(show, result):
    report = show(result)
    assert report.hover(MARKUP, 120)[0].startswith("订单")

    report.page.locator("#front .point", has_text="Alternative 1").click()

    report.shows("#chart-title", "Alternative 1")
    (row,) = (row for row in result.alternatives[0].operations if row.job == "订单")
    assert (report.hover(MARKUP, 120), report.hover(CHINESE, row.start + 5)[0]) == ([], "订单, o")
    assert [CHINESE, "订单", "o"] in [cells[:3] for cells in report.download("Export this schedule")]
    assert "weighted tardiness" in report.page.inner_text("#schedules")


def test_an_order_is_followed_by_a_click_and_the_chart_zooms_by_dragging(show, result):
    report = show(result)
    whole = report.time_range()

    report.page.mouse.click(*report.point(MARKUP, 30))
    report.shows("#route", f"{SCRIPT}Show in the chart")
    assert report.shapes("followed") == [(0, 60), (100, 150)]
    report.drag((MARKUP, 50), (CHINESE, 110))
    assert report.time_range() == pytest.approx([50, 110], abs=1)
    report.page.click("#whole")
    assert report.time_range() == whole


def test_a_plan_shows_what_is_running_down_and_unscheduled(show):
    day = Day("saw", "mill")
    day.order(0, "A", step("cut", {"saw": 10}))
    day.order(0, "B", step("face", {"mill": 10}), due=30)
    day.start(1, "A/cut", "saw")
    day.event("machine_down", 4, machine="mill")

    report = show(decode_plan(json.dumps(day.plan()).encode()))

    assert (report.page.title(), report.shapes("downtime")) == ("s, revision 1", [(4, 11)])
    assert "Running on saw" in report.hover("saw", 6)
    assert report.page.inner_text("#orders-title") == "2 orders, none late, 1 not planned"
    assert [cells[:3] for cells in report.rows("#orders")] == [["B", "30", "not planned"], ["A", "", "11"]]


def test_an_empty_result_and_one_with_only_the_required_fields_are_shown(show):
    rows = [{"job": "A", "operation": "o", "machine": "m", "start": 0, "end": 5}]
    bare = {"request_id": "r", "status": "ok", "chosen": {"objectives": {"makespan": 5}, "operations": rows}}
    empty = show(paretoshop.solve({"machines": [], "jobs": []}))

    assert ("0 orders" in empty.page.inner_text("#summary"), len(empty.printed()) > 0) == (True, True)
    assert show(decode_result(json.dumps(bare).encode())).shapes("operations") == [(0, 5)]


def test_long_names_of_machines_stay_distinct_also_on_a_phone(show):
    names = [f"Five-axis machining centre in hall {hall}, the one beside the loading dock" for hall in "ABC"]
    names += [f"Coordinate measuring machine of the quality lab, number {number}" for number in (1, 2)]
    result = paretoshop.solve(shop(*(job(name, step("o", {name: 1})) for name in names)), max_evaluations=1)

    for width in (1400, 360):
        labels = show(result, width=width).lane_names()
        assert (len(set(labels)), max(map(len, labels)) <= 30) == (5, True)


def test_ids_that_a_spreadsheet_would_run_or_convert_are_exported_as_by_the_command(show):
    ids = ["=1+1", "007", "1-2", "4711", "true", "a,b", "12 mar", "plain"]
    result = paretoshop.solve(shop(*(job(name, step("o", {"m": 1})) for name in ids)), max_evaluations=1)

    exported = show(result).download("Export these orders")

    assert sorted(cells[0] for cells in exported[1:]) == sorted(map(guarded, ids))


def test_ten_thousand_operations_make_few_elements_and_each_can_be_found(show):
    result = paretoshop.solve(real_shop(10_000, seed=1), max_evaluations=1, budget_seconds=60)
    report, row = show(result), result.chosen.operations[5000]

    report.page.fill("#search", row.job)
    report.page.locator("#orders td").get_by_text(row.job, exact=True).click()
    report.button("Show in the chart").click()

    assert report.page.locator("main *").count() < 5000
    assert report.hover(row.machine, (row.start + row.end) / 2)[0] == f"{row.job}, {row.operation}"
