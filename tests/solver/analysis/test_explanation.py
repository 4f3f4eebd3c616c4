"""What late jobs waited for in a plant, and which machine or resource is its bottleneck."""

import pytest

from tests.solver.tiny import having, job, largest_waits, need, pin, shop, solved, step, windows


def explanation(request, objective="total_tardiness"):
    found = solved(request, objectives=[objective])["chosen"]["explanation"]
    return found | {"late_jobs": largest_waits(found["late_jobs"])}


def test_a_job_waits_for_a_tool_that_another_holds():
    urgent = job("A", step("o", {"m": 5}, needs=[need("die")]), due=5, weight=9)
    found = explanation(
        having(shop(urgent, job("B", step("o", {"n": 3}, needs=[need("die")]), due=4)), resources=[{"id": "die"}])
    )
    assert found["late_jobs"] == [{"job": "B", "late_by": 4, "cause": "resource", "waited": 5, "resource": "die"}]
    assert found["main_bottleneck"] == {"kind": "resource", "id": "die", "reason": "lateness"}


def test_a_pause_is_put_down_to_the_person_who_was_away():
    work = job("A", step("o", {"m": 4}, resumable=True, needs=[need("die"), need("ann")]), due=4)
    found = explanation(having(shop(work), resources=[{"id": "die"}, {"id": "ann", "unavailable": windows((2, 8))}]))
    assert found["late_jobs"] == [{"job": "A", "late_by": 6, "cause": "resource", "waited": 6, "resource": "ann"}]


def test_a_pause_is_not_put_down_to_the_tool_that_held_back_the_start():
    work = job("A", step("o", {"m": 4}, resumable=True, needs=[need("die"), need("ann")]), due=4)
    resources = [{"id": "die", "unavailable": windows((0, 1))}, {"id": "ann", "unavailable": windows((2, 8))}]
    [late] = explanation(having(shop(work), resources=resources))["late_jobs"]
    assert late == {"job": "A", "late_by": 7, "cause": "resource", "waited": 6, "resource": "ann"}


def test_a_tool_that_comes_free_just_as_the_machine_closes_is_still_to_blame():
    holder = job("A", step("o", {"m": 20}, needs=[need("die")], pinned=pin("m", 0)))
    request = shop(
        holder, job("B", step("o", {"n": 3}, needs=[need("die")]), due=3), n={"unavailable": windows((20, 22))}
    )
    [late] = explanation(having(request, resources=[{"id": "die"}]))["late_jobs"]
    assert late == {"job": "B", "late_by": 22, "cause": "resource", "waited": 20, "resource": "die"}


def test_an_assembly_waits_for_its_part():
    part, whole = job("part", step("o", {"m": 6})), job("whole", step("o", {"n": 2}), waits_for=["part"], due=3)
    [late] = explanation(shop(part, whole))["late_jobs"]
    assert late == {"job": "whole", "late_by": 5, "cause": "job", "waited": 5, "awaited_job": "part"}


def test_work_is_held_back_so_that_its_successor_need_not_wait():
    work = job("A", step("heat", {"oven": 2}, max_wait_after=1), step("forge", {"press": 3}), due=5)
    [late] = explanation(shop(work, press={"unavailable": windows((0, 10))}))["late_jobs"]
    assert late == {"job": "A", "late_by": 8, "cause": "max_wait", "waited": 7}


def test_the_bottleneck_is_what_late_jobs_waited_for_and_not_the_busiest():
    blocker, late = job("A", step("o", {"m": 4}, pinned=pin("m", 0))), job("B", step("o", {"m": 1}), due=1)
    found = explanation(shop(blocker, late, job("C", step("o", {"n": 20}))))
    assert found["bottleneck"] == "n"
    assert found["main_bottleneck"] == {"kind": "machine", "id": "m", "reason": "lateness"}


def test_the_use_of_a_crew_counts_amounts_and_first_stretches():
    """Both are held for 4, and then one for the first 2 of 4: that is 10 of 2 x 8."""
    work = job(
        "A",
        step("lift", {"m": 4}, needs=[need("crew", amount=2)]),
        step("run", {"n": 4}, needs=[need("crew", first=2)]),
    )
    found = explanation(having(shop(work), resources=[{"id": "crew", "capacity": 2}]), "makespan")
    assert found["resources"] == [
        {"resource": "crew", "capacity": 2, "held": 10, "utilisation": 0.625, "load": [(0, 2), (4, 1), (6, 0)]}
    ]
    assert found["main_bottleneck"] == {"kind": "resource", "id": "crew", "reason": "utilisation"}


def test_a_shop_without_due_dates_or_resources_has_no_main_bottleneck():
    assert "main_bottleneck" not in explanation(shop(job("A", step("o", {"m": 1}))), "makespan")


def test_a_night_that_a_crew_made_a_job_miss_is_put_down_to_the_crew():
    """The machine is open until 4, but the crew has left, and both are back at 12."""
    request = shop(job("A", step("o", {"m": 2}, needs=[need("crew")]), due=2), m={"unavailable": windows((4, 12))})
    [late] = explanation(having(request, resources=[{"id": "crew", "unavailable": windows((0, 12))}]))["late_jobs"]
    assert late == {"job": "A", "late_by": 12, "cause": "resource", "waited": 12, "resource": "crew"}


def test_the_bottleneck_of_a_late_assembly_is_what_its_part_waited_for():
    part, other = job("part", step("o", {"m": 1}, needs=[need("die")])), job("other", step("o", {"k": 50}))
    request = shop(part, other, job("whole", step("o", {"n": 1}), waits_for=["part"], due=2))
    found = explanation(having(request, resources=[{"id": "die", "unavailable": windows((0, 9))}]))
    assert found["main_bottleneck"] == {"kind": "resource", "id": "die", "reason": "lateness"}


@pytest.mark.parametrize(
    ("start", "blame"),
    [(7, {"cause": "resource", "waited": 5, "resource": "die"}), (12, {"cause": "baseline", "waited": 7})],
)
def test_a_planned_start_is_to_blame_only_for_the_time_in_which_the_tool_was_free(start, blame):
    holder = job("A", step("o", {"m": 5}, needs=[need("die")], pinned=pin("m", 0)))
    request = having(shop(holder, job("B", step("o", {"n": 3}, needs=[need("die")]), due=3)), resources=[{"id": "die"}])
    request["baseline"] = {"operations": [{"job": "B", "operation": "o", "machine": "n", "start": start}]}

    assert explanation(request, "disruption")["late_jobs"] == [{"job": "B", "late_by": start} | blame]
