"""Each wait is followed to its root, measured in working time, and true of the schedule."""

import pytest

from benchmarks import bottlenecks
from tests.solver.tiny import having, hours_from, job, need, pin, shop, solved, step

DAYS = {"id": "day", "weekly": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "07:00", "to": "16:00"}]}
MONDAY, FRIDAY = hours_from("2027-01-11T07:00:00+01:00"), hours_from("2027-01-15T07:00:00+01:00")
BY_DAY = {"calendar": "day"}


def explanation(request):
    return solved(request, objectives=["total_tardiness"], max_evaluations=3000)["chosen"]["explanation"]


def waits(request):
    [late] = explanation(request)["late_jobs"]
    return late["waits"]


def test_an_idle_saw_is_not_blamed_for_a_busy_operator():
    manned = {"needs": [need("operator")]}
    jobs = [
        job("A", step("o", {"mill": 100}, **manned), due=100, weight=100),
        job("C", step("o", {"saw": 10}, **manned), due=20),
    ]
    jobs.append(job("B", step("o", {"saw": 1}, **manned), due=101, weight=100))
    found = explanation(having(shop(*jobs), resources=[{"id": "operator"}]))
    assert found["late_jobs"][0]["waits"] == [{"cause": "resource", "waited": 101, "resource": "operator"}]
    assert found["main_bottleneck"]["id"] == "operator"


def test_a_wait_behind_work_that_lacks_its_operator_is_the_operators():
    manned = {"needs": [need("operator")]}
    jobs = [
        job("A", step("o", {"mill": 100}, **manned), due=100, weight=100),
        job("C", step("o", {"saw": 150}), due=150),
    ]
    jobs.append(job("B", step("o", {"saw": 10}, **manned), due=110, weight=100))
    assert waits(having(shop(*jobs), resources=[{"id": "operator"}])) == [
        {"cause": "resource", "waited": 100, "resource": "operator"},
        {"cause": "machine", "waited": 10, "machine": "saw"},
    ]


def test_a_night_that_a_queue_made_a_job_meet_goes_with_that_queue():
    jobs = [job(name, step("mill", {"cnc": 3}), step("pack", {"bench": 1}), due=9) for name in "ABC"]
    found = explanation(having(shop(*jobs, clock=MONDAY, cnc=BY_DAY, bench=BY_DAY), calendars=[DAYS]))
    assert found["late_jobs"][0]["waits"] == [{"cause": "machine", "waited": 6, "machine": "cnc", "knock_on": 15}]
    assert found["main_bottleneck"]["id"] == "cnc"


@pytest.mark.parametrize("closing", ["machine", "person"])
def test_a_weekend_is_closed_and_only_the_released_field_calls_it_downtime(closing):
    work = job("A", step("o", {"pack": 10}, resumable=True, needs=[need("packer")]), due=12)
    machine, person = (BY_DAY, {}) if closing == "machine" else ({}, BY_DAY)
    request = having(shop(work, clock=FRIDAY, pack=machine), calendars=[DAYS], resources=[{"id": "packer"} | person])
    [late] = explanation(request)["late_jobs"]
    blame = {"machine": "pack"} | ({"resource": "packer"} if person else {})
    assert (late["cause"], late["waits"]) == ("downtime", [{"cause": "closed", "waited": 61} | blame])


def test_a_date_that_is_long_past_is_overdue():
    [late] = explanation(shop(job("A", step("o", {"saw": 210}), due=-4000)))["late_jobs"]
    assert late["cause"] == "own_work"
    assert late["waits"] == [{"cause": "overdue", "waited": 4000}, {"cause": "own_work", "waited": 210}]


def test_a_pin_on_a_slow_machine_is_no_own_work():
    work = job("A", step("o", {"fast": 10, "slow": 100}, pinned=pin("slow", 5)), due=20)
    assert waits(shop(work)) == [{"cause": "pin", "waited": 95}]


def test_a_slower_machine_is_put_down_to_the_work_on_the_faster():
    blocker = job("A", step("o", {"fast": 200}), due=200, weight=9)
    assert waits(shop(blocker, job("B", step("o", {"fast": 10, "slow": 100}), due=20))) == [
        {"cause": "machine", "waited": 90, "machine": "fast"}
    ]


def test_a_planned_start_is_not_to_blame_for_a_day_that_was_too_short():
    request = having(
        shop(job("A", step("o", {"saw": 8}), release=2, due=12), clock=MONDAY, saw=BY_DAY), calendars=[DAYS]
    )
    first = solved(request, objectives=["total_tardiness"])["chosen"]
    second = solved(request | {"baseline": first}, objectives=["disruption"])["chosen"]
    expected = [{"cause": "closed", "waited": 20, "machine": "saw"}]
    assert [one["explanation"]["late_jobs"][0]["waits"] for one in (first, second)] == [expected, expected]


@pytest.mark.parametrize("seed", range(12))
def test_no_job_waits_for_anything_longer_than_that_works_and_all_lateness_is_accounted_for(seed):
    instance = bottlenecks.plant(seed)
    found = solved(instance, objectives=["total_tardiness"], max_evaluations=300)["chosen"]["explanation"]
    machines = {use["machine"]: use for use in found["machines"]}
    most = {("resource", use["resource"]): use["held"] for use in found["resources"]}
    most |= {("changeovers", name): use["setup"] for name, use in machines.items()}
    most |= {("machine", name): use["processing"] for name, use in machines.items()}
    for late in found["late_jobs"]:
        lengths = [wait["waited"] for wait in late["waits"]]
        assert lengths == sorted(lengths, reverse=True)
        assert sum(lengths) + sum(wait.get("knock_on", 0) for wait in late["waits"]) >= late["late_by"] - 0.01
        for wait in late["waits"]:
            assert wait["cause"] != "downtime"
            assert wait["waited"] <= most.get((wait["cause"], wait.get("resource") or wait.get("machine")), 10**9)
    for loads in (found["load_by_day"], found["load_by_week"]):
        busy = {row["id"]: sum(row["busy"]) for row in loads["rows"]}
        assert all(busy[name] == use["processing"] + use["setup"] for name, use in machines.items())
        assert all(busy[use["resource"]] == use["held"] for use in found["resources"])


def test_the_load_is_by_the_days_and_weeks_of_the_clock():
    work = job("A", step("o", {"saw": 12}, resumable=True, needs=[need("crew")]))
    crew = {"id": "crew", "capacity": 2}
    found = explanation(having(shop(work, clock=FRIDAY, saw=BY_DAY), calendars=[DAYS], resources=[crew | BY_DAY]))
    assert found["load_by_day"]["dates"] == ["2027-01-15", "2027-01-16", "2027-01-17", "2027-01-18"]
    assert found["load_by_day"]["rows"][0] == {
        "kind": "machine",
        "id": "saw",
        "open": [9, 0, 0, 9],
        "busy": [9, 0, 0, 3],
    }
    assert found["load_by_week"]["dates"] == ["2027-01-11", "2027-01-18"]
    assert found["load_by_week"]["rows"][1] == {"kind": "resource", "id": "crew", "open": [18, 90], "busy": [9, 3]}
