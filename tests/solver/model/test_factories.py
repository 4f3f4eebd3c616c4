"""Ovens, suppliers, travel, handovers, setters, materials, deadlines and earliness, each in a tiny shop."""

import pytest

from paretoshop import InputError
from tests.checking import result_faults
from tests.solver.tiny import having, job, need, pin, shop, solved, step, times, use, windows

both_algorithms = pytest.mark.parametrize("algorithm", ["hybrid", "tplpso"])
SHIFTS = [{"id": "early", "unavailable": windows((8, 24), (32, 99))}, {"id": "late", "unavailable": windows((0, 8))}]


def best(request, *objectives, **arguments):
    """The chosen schedule, once the whole result has been checked."""
    request = request | {"objectives": list(objectives or ["makespan"])}
    result = solved(request, max_evaluations=4000, **arguments)
    assert result_faults(request, result) == []
    assert result["schema_version"] == 3
    return result["chosen"]


def rows(schedule):
    return {row["job"]: row for row in schedule["operations"]}


def refusal(request):
    with pytest.raises(InputError) as caught:
        solved(request, max_evaluations=2000)
    return caught.value


@both_algorithms
def test_lots_of_one_family_share_a_batch_as_far_as_they_fit(algorithm):
    lots = [("A", 4, "x", 2), ("B", 6, "x", 1), ("C", 3, "x", 2), ("D", 2, "y", 1)]
    jobs = (job(name, step("bake", {"oven": time}, family=family, size=size)) for name, time, family, size in lots)
    schedule = best(shop(*jobs, oven={"batch_capacity": 3}), "makespan", "total_workload", algorithm=algorithm)
    assert schedule["objectives"] == {"makespan": 11, "total_workload": 11}
    assert times(schedule)["A", "bake"] == times(schedule)["B", "bake"]


def test_an_oven_waits_for_a_lot_that_is_nearly_there():
    jobs = (job(name, step("bake", {"oven": 10}), release=release) for name, release in (("A", 0), ("B", 3)))
    assert set(times(best(shop(*jobs, oven={"batch_capacity": 2}))).values()) == {(3, 13)}


def test_a_batch_holds_the_most_that_one_member_needs():
    jobs = (job(name, step("bake", {"oven": 5}, needs=[need("crew", amount=n)])) for name, n in (("A", 1), ("B", 2)))
    request = having(shop(*jobs, oven={"batch_capacity": 2}), resources=[{"id": "crew", "capacity": 2}])
    schedule = best(request)
    assert (schedule["objectives"], schedule["explanation"]["resources"][0]["held"]) == ({"makespan": 5}, 10)


@both_algorithms
def test_a_supplier_takes_all_at_once_and_is_never_the_bottleneck(algorithm):
    jobs = (job(name, step("cut", {"saw": 1}), step("plate", {"plater": 50})) for name in "ABC")
    request = shop(*jobs, plater={"unlimited": True})
    schedule = best(request, "makespan", "max_workload", "total_workload", algorithm=algorithm)
    assert schedule["objectives"] == {"makespan": 53, "max_workload": 3, "total_workload": 153}
    assert schedule["explanation"]["bottleneck"] == "saw"


@both_algorithms
def test_travel_makes_a_slower_machine_nearby_the_better_one(algorithm):
    work = job("A", step("cut", {"saw": 2}), step("mill", {"far": 3, "near": 5}))
    request = shop(work, saw={"location": "hall"}, near={"location": "hall"})
    schedule = best(having(request, travel=[{"to": "far", "duration": 4}]), algorithm=algorithm)
    assert times(schedule)["A", "mill"] == (2, 7)


@both_algorithms
def test_the_late_shift_takes_over_a_long_job(algorithm):
    work = job("A", step("turn", {"lathe": 14}, needs=[need(["early", "late"], handover=True)]), deadline=14)
    row = rows(best(having(shop(work), resources=SHIFTS), algorithm=algorithm))["A"]
    assert (row["end"], row["resources"], row["handovers"]) == (
        14,
        ["early"],
        [{"need": 0, "at": 8, "resource": "late"}],
    )


@both_algorithms
def test_a_changeover_waits_for_its_setter(algorithm):
    lathe = {"setups": [{"duration": 2}], "initial_family": "x", "setup_needs": [need("late")]}
    request = having(shop(job("A", step("turn", {"lathe": 1}, family="y"), due=3), lathe=lathe), resources=SHIFTS)
    schedule = best(request, algorithm=algorithm)
    assert rows(schedule)["A"]["changeover"] == {"start": 8, "end": 10, "resources": ["late"]}
    lost = schedule["explanation"]["late_jobs"][0]["waits"][0]
    assert (lost["cause"], lost["resource"], lost["waited"]) == ("resource", "late", 8)


@pytest.mark.parametrize(("away", "option", "end"), [([], 1, 4), (windows((0, 9)), 0, 6)])
def test_the_faster_worker_is_taken_if_there(away, option, end):
    options = [{"machine": "m", "duration": time, "needs": [need(who)]} for time, who in ((6, "slow"), (4, "fast"))]
    resources = [{"id": "slow"}, {"id": "fast", "unavailable": away}]
    row = rows(best(having(shop(job("A", {"id": "o", "options": options})), resources=resources)))["A"]
    assert (row["option"], row["end"]) == (option, end)


@both_algorithms
def test_the_second_order_waits_for_the_next_receipt_and_says_so(algorithm):
    jobs = (job(name, step("fill", {name: 5}, consumes=[use("jar", 5000)]), due=5, weight=ord(name)) for name in "AB")
    jars = {"id": "jar", "stock": 6000, "receipts": [{"at": 30, "quantity": 4000}]}
    schedule = best(having(shop(*jobs), materials=[jars]), "total_tardiness", algorithm=algorithm)
    assert times(schedule) == {("A", "fill"): (30, 35), ("B", "fill"): (0, 5)}
    [late] = schedule["explanation"]["late_jobs"]
    assert (late["cause"], late["material"], late["waited"]) == ("material", "jar", 30)


def test_a_material_in_stock_is_not_blamed_because_later_work_needs_it_back():
    borrow = step("o", {"m": 5}, consumes=[use("pallet", 1)], produces=[use("pallet", 1)])
    keep = step("o", {"n": 5}, consumes=[use("pallet", 1)])
    request = shop(job("A", borrow, due=5), job("B", keep), m={"unavailable": windows((0, 20))})
    schedule = best(having(request, materials=[{"id": "pallet", "stock": 1}]), "total_tardiness")
    [late] = schedule["explanation"]["late_jobs"]
    assert [(wait["cause"], wait["waited"]) for wait in late["waits"]] == [("downtime", 20)]


@both_algorithms
def test_work_waits_for_the_order_that_produces_its_material(algorithm):
    jobs = [
        job("cake", step("bake", {"oven": 3}, consumes=[use("dough", 1)])),
        job("dough", step("knead", {"mixer": 4}, produces=[use("dough", 1)])),
    ]
    assert rows(best(having(shop(*jobs), materials=[{"id": "dough"}]), algorithm=algorithm))["cake"]["start"] == 4


@both_algorithms
def test_a_deadline_outranks_any_weight(algorithm):
    jobs = [job("firm", step("o", {"m": 5}), deadline=6), job("heavy", step("o", {"m": 5}), due=5, weight=1000)]
    assert rows(best(shop(*jobs), "total_tardiness", algorithm=algorithm))["firm"]["end"] == 5


def test_a_deadline_that_the_route_alone_misses_is_refused():
    error = refusal(shop(job("A", step("cut", {"saw": 4}), step("mill", {"mill": 4}), deadline=7)))
    assert (error.code, error.path) == ("impossible_deadline", "instance.jobs[0].deadline")
    assert "cannot end before 8" in error.message


def test_deadlines_that_overload_one_machine_are_refused_with_both_jobs():
    error = refusal(shop(*(job(name, step("o", {"m": 5}), deadline=time) for name, time in (("A", 6), ("B", 9)))))
    assert error.code == "impossible_deadline"
    assert 'jobs "B", "A" need 10 on machine "m", which works only 9' in error.message


def test_deadlines_that_fail_with_no_proof_are_not_called_impossible():
    error = refusal(shop(*(job(name, step("o", {"m": 5, "n": 5}), deadline=9) for name in "ABC")))
    assert (error.code, error.path.endswith(".deadline")) == ("no_schedule_found", True)
    assert "ends at 10, after its deadline of 9" in error.message


def test_a_pin_before_its_material_arrives_is_refused():
    work = job("A", step("o", {"m": 5}, consumes=[use("jar", 1)], pinned=pin("m", 3)))
    error = refusal(having(shop(work), materials=[{"id": "jar", "receipts": [{"at": 4, "quantity": 1}]}]))
    assert error.code == "impossible_pin"


@both_algorithms
def test_where_earliness_counts_the_earlier_steps_are_put_off_too(algorithm):
    work = job("A", step("cut", {"saw": 20}), step("mill", {"mill": 30}), due=105)
    schedule = best(shop(work), "total_tardiness", "total_earliness", algorithm=algorithm)
    assert times(schedule) == {("A", "cut"): (55, 75), ("A", "mill"): (75, 105)}


def test_a_batch_and_its_changeover_are_put_off_together():
    oven = {"batch_capacity": 2, "setups": [{"duration": 2}], "initial_family": "x", "setup_needs": [need("setter")]}
    jobs = (job(name, step("bake", {"oven": 5}, family="y"), due=50) for name in "AB")
    schedule = best(having(shop(*jobs, oven=oven), resources=[{"id": "setter"}]), "total_tardiness", "total_earliness")
    assert set(times(schedule).values()) == {(45, 50)}
    assert [row["changeover"]["start"] for row in schedule["operations"] if "changeover" in row] == [43]


def test_a_job_is_made_late_only_where_that_costs_less_than_the_earliness_it_saves():
    jobs = [
        job("first", step("o", {"m": 5}), due=20, earliness_weight=3),
        job("second", step("o", {"m": 5}), due=22, waits_for=["first"]),
    ]
    costs = {"preference": {"costs": {"total_tardiness": 1, "total_earliness": 1}}}
    schedule = best(shop(*jobs) | costs, "total_tardiness", "total_earliness")
    assert schedule["objectives"] == {"total_tardiness": 3, "total_earliness": 0}
