"""The report of four weeks of a whole plant: on a desk, on a phone and on paper."""

import re
from datetime import datetime

import pytest

import paretoshop
from paretoshop_service.demo.machining_shop import machining_shop

DAY = 1440  # Time 0 is Monday 7 September, 06:00.


@pytest.fixture(scope="module")
def result():
    return paretoshop.solve(machining_shop(), max_evaluations=1, max_alternatives=0, budget_seconds=120, seed=1)


def days_of(report):
    return [text for text in report.page.locator("#chart .day").all_text_contents() if len(text) > 8]


def test_it_opens_on_three_days_with_the_nights_folded_and_each_label_over_its_day(show, result):
    report = show(result)

    def pixels(start, end):
        return report.point("saw-1", end)[0] - report.point("saw-1", start)[0]

    assert days_of(report) == ["Mon, 7 Sept 2026", "Tue, 8 Sept 2026", "Wed, 9 Sept 2026"]
    tuesday = report.page.locator("#chart .day", has_text="Tue").bounding_box()
    midnights = [report.point("saw-1", count * DAY - 360)[0] for count in (1, 2)]
    assert [tuesday["x"], tuesday["x"] + tuesday["width"]] == pytest.approx(midnights, abs=1)
    assert pixels(960, DAY) < pixels(0, 60)
    report.page.uncheck("#fold")
    assert pixels(960, DAY) == pytest.approx(8 * pixels(0, 60))


def test_days_are_stepped_through_past_the_weekend_and_a_week_is_shown(show, result):
    report = show(result)

    report.button("Day").click()
    seen = []
    for name in ["Later"] * 5 + ["Earlier"]:
        report.button(name).click()
        seen += [text[:3] for text in days_of(report)]
    report.button("Week").click()

    assert seen == ["Tue", "Wed", "Thu", "Fri", "Mon", "Fri"]
    assert report.time_range() == [4 * DAY - 360, 11 * DAY - 360]


def test_the_axis_stays_in_view_and_a_group_of_machines_is_put_away(show, result):
    report = show(result, height=500)

    report.point("fitter", 0)
    assert report.page.locator("#chart .axis").bounding_box()["y"] == 0
    report.page.get_by_role("button", name="lathe (4)").click()

    assert report.lane_names()[:5] == ["saw (2)", "saw-1", "saw-2", "lathe (4)", "mill (3)"]


def test_all_orders_are_there_to_search_sort_and_export(show, result):
    report, ends = show(result), {}
    for row in result.chosen.operations:
        ends[row.job] = max(ends.get(row.job, ""), row.end_at)

    report.button(f"Show all {len(ends)}").dispatch_event("click")
    assert {cells[0] for cells in report.rows("#orders")} == ends.keys()
    report.page.fill("#search", "GEA")
    for _ in range(2):
        report.button("ends").click()

    gears = sorted((datetime.fromisoformat(end).strftime("%F %R") for name, end in ends.items() if "gear" in name))
    exported = report.download("Export these orders")[1:]
    assert [cells[0] for cells in exported] == [cells[0] for cells in report.rows("#orders")]
    assert len(exported) == len(gears)
    assert [cells[2] for cells in exported] == sorted((cells[2] for cells in exported), reverse=True)
    assert exported[0][2][:15] == gears[-1][:15]
    report.page.locator("#orders tr.pickable").first.click()
    assert [cells[0] for cells in report.rows("#route")] == [
        "saw",
        "turn",
        "mill",
        "carburise",
        "grind",
        "wash",
        "pack",
    ]


def test_the_load_is_shown_by_week_and_by_day(show, result):
    report, explanation = show(result), result.chosen.explanation

    for period, loads in (("week", explanation.load_by_week), ("day", explanation.load_by_day)):
        report.page.select_option("#load-period", period)
        saw = loads.rows[0]
        assert report.rows("#load")[0][4] == f"{int(100 * saw.busy[0] / saw.open[0] + 0.5)}%"


def test_on_paper_it_has_every_day_every_order_and_a_list_for_each_machine(show, result):
    rows = result.chosen.operations

    pages = show(result).printed()

    charts = " ".join(page for page in pages if "Other machines" in page)
    last_day = datetime.fromisoformat(max(row.end_at for row in rows))
    assert re.search(rf"to {last_day:%a}, {last_day.day} ", charts) or f" {last_day.day} {last_day:%b}" in charts
    overview = " ".join(page for page in pages if "Dispatch list for" not in page)
    assert set(re.findall(r"(?m)^ *(\S+) .*\d\d:\d\d", overview)) >= {row.job for row in rows}
    for machine in {row.machine for row in rows}:
        own = [page for page in pages if re.search(rf"Dispatch list for {machine}\s", page)]
        assert sum(page.count("☐") for page in own) == sum(row.machine == machine for row in rows)
        assert all(page.count("Dispatch list for") == 1 for page in own)


def test_on_a_phone_a_tap_shows_details_and_a_swipe_scrolls(show, result):
    report = show(result, width=390, height=700, has_touch=True, is_mobile=True)
    page, row = report.page, min(result.chosen.operations, key=lambda row: row.start)
    finger = report.context.new_cdp_session(page)

    def swipe(right, down):
        x, y = 300, 560
        finger.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
        for share in range(1, 11):
            point = {"x": x + right * share / 10, "y": y + down * share / 10}
            finger.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [point]})
        finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    page.touchscreen.tap(*report.point(row.machine, (row.start + row.end) / 2))
    report.shows("#selection", f"{row.job}, {row.operation} · Planned on {row.machine}")
    report.button("Close").tap()
    before = report.time_range()
    swipe(-150, 0)
    after = report.time_range()
    swipe(0, -200)

    page.wait_for_function("() => scrollY > 100")
    assert after[0] > before[0] + 240
    assert (report.time_range(), page.evaluate("() => document.documentElement.scrollWidth")) == (after, 390)
