"""Batches, outside work, handovers, changeovers and materials in the report."""

from tests.solver.exports.batched import batched_result


def test_each_lot_of_a_batch_or_at_a_supplier_can_be_found_in_its_machines_one_lane(show):
    report = show(batched_result())

    batch = [report.hover("furnace", 250, offset) for offset in (-16, 0, 16)]
    outside = [report.hover("plater", 375, offset)[:2] for offset in (-12, 12)]

    assert [tip[0] for tip in batch] == ["A, harden", "B, harden", "C, harden"]
    assert batch[0][3:5] == ["In one batch with B, C", "After a changeover of 15 min"]
    assert outside == [[f"{job}, plate", "Planned outside, at plater"] for job in "AB"]
    assert (report.shapes("batches"), report.shapes("outside")) == ([(200, 300)], [(300, 400), (350, 450)])
    assert ["plater", "3 h 20 min", "", "no limit"] in report.rows("#load")


def test_changeovers_handovers_and_materials_are_told_as_they_are(show):
    report = show(batched_result())

    assert (report.shapes("changeovers"), report.shapes("handovers")) == ([(0, 20), (185, 200)], [(120, 120)])
    assert report.hover("lathe", 10)[-1] == "Set up by setter, Mon 2 Mar 06:00 to 06:20"
    assert "Handed to Ben at 08:00" in report.hover("lathe", 100)
    assert [report.hover("Ben", 150)[-1], report.hover("setter", 10)[-1]] == ["A, turn on lathe", "Changeover on lathe"]
    assert report.rows("#orders")[0][-1] == "It waits 1 h 30 min for the material bar."
    assert "weighted earliness" in report.page.inner_text("#schedules")
