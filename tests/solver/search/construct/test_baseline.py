import pytest

from tests.solver.solving.test_solve import busy_shop
from tests.solver.tiny import front, job, shop, solved, step, times, windows

STEADY = ["disruption", "makespan"]


def row(name, start, machine="m"):
    return {"job": name, "operation": "o", "machine": machine, "start": start}


def jobs(*names, **machines):
    return shop(*(job(name, step("o", {"m": 2})) for name in names), **machines)


def test_the_front_shows_what_each_move_buys():
    request = jobs("A", "B") | {"baseline": {"operations": [row("A", 3), row("B", 9)]}}
    assert front(solved(request, objectives=STEADY)) == [(0, 11), (1, 5), (2, 4)]


def test_a_slip_within_the_tolerance_is_free_and_an_earlier_start_is_not():
    """The new job N can go first if A slips by 1. Only B's move then shortens the plan."""
    request = jobs("A", "B", "N") | {"baseline": {"operations": [row("A", 1), row("B", 5)], "tolerance": 1}}
    assert front(solved(request, objectives=STEADY)) == [(0, 7), (1, 6)]
    request["baseline"]["operations"][1]["start"] = 4
    assert front(solved(request, objectives=STEADY)) == [(0, 6)]


@pytest.mark.parametrize(("cost", "chosen"), [(0.5, (2, 4)), (2, (1, 5)), (7, (0, 11))])
def test_costs_buy_only_the_moves_that_pay(cost, chosen):
    request = jobs("A", "B") | {"baseline": {"operations": [row("A", 3), row("B", 9)]}}
    result = solved(request, objectives=STEADY, preference={"costs": {"makespan": 1, "disruption": cost}})
    assert tuple(result["chosen"]["objectives"].values()) == chosen


def test_a_stale_baseline_is_repaired_around_what_still_holds():
    """A's place is downtime now, B's machine is gone, X was cancelled and D is new. Only C can stay."""
    rows = [row("A", 0), row("B", 2, "sold"), row("X", 4), row("C", 6)]
    result = solved(
        jobs("A", "B", "C", "D", m={"unavailable": windows((0, 1))}) | {"baseline": rows}, objectives=STEADY
    )
    assert front(result)[0] == (2, 10)
    assert times(result["chosen"])["C", "o"] == (6, 8)
    assert 'job "X"' in result["warnings"][0]


@pytest.mark.parametrize("algorithm", ["hybrid", "tplpso"])
def test_the_search_starts_from_the_baseline(algorithm):
    good = solved(busy_shop())["chosen"]
    warm = solved(busy_shop() | {"baseline": good}, max_evaluations=10, algorithm=algorithm)
    assert front(warm)[0] <= tuple(good["objectives"].values()) < front(solved(busy_shop(), max_evaluations=10))[0]


def test_disruption_with_no_baseline_warns():
    result = solved(jobs("A"), objectives=STEADY)
    assert front(result) == [(0, 2)]
    assert "no baseline" in result["warnings"][0]
