"""Batches, outside work, handovers, changeovers and materials in the report."""

from tests.solver.exports.batched import batched_result
from tests.solver.exports.test_report_resources import hover


def tips_down_a_lane(report, machine, time):
    x, y = report.point(machine, time)
    tips = []
    for offset in (-8, 0, 8):
        report.page.mouse.move(x, y + offset)
        tips.append(report.page.inner_text("#tip").splitlines())
    return tips


def test_each_lot_of_a_batch_or_at_a_supplier_can_be_found_in_its_machines_one_lane(show):
    report = show(batched_result())

    batch = tips_down_a_lane(report, "furnace", 250)
    assert [tip[0] for tip in batch] == ["A, harden", "B, harden", "C, harden"]
    assert batch[0][-2:] == ["In one batch with B, C", "After a changeover of 15 minutes"]
    first, _, second = tips_down_a_lane(report, "plater", 375)
    assert (first[0], second[0], len(first)) == ("A, plate", "B, plate", 3)
    assert report.page.locator("#machines td").all_inner_texts()[-4:] == ["plater", "200", "0", "no limit"]


def test_changeovers_handovers_and_materials_are_told_as_they_are(show):
    report = show(batched_result())

    assert report.shapes("changeovers") == [(0, 20), (185, 200)]
    assert report.hover("lathe", 10).splitlines()[-1] == "By setter, Mon, 2 Mar 2026 06:00 to Mon, 2 Mar 2026 06:20"
    assert "Handed to Ben at Mon, 2 Mar 2026 08:00" in report.hover("lathe", 100).splitlines()
    assert [hover(report, name, time)[-1] for name, time in (("Ben", 150), ("setter", 10))] == [
        "A, turn on lathe",
        "Changeover on lathe",
    ]
    assert report.page.inner_text("#late td:last-child") == "It waits 1 h 30 min for the material bar."
    assert "total earliness" in report.page.inner_text("#schedules")
