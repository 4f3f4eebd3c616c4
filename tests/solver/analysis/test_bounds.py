"""The bounds as computed. A result clamps them to its best schedule, which would hide one that is too high."""

import pytest

from paretoshop.analysis import bounds
from paretoshop.model.features import Feature
from paretoshop.model.tables import MAKESPAN
from paretoshop_schemas import OBJECTIVES
from tests.solver.oracle import optimum
from tests.solver.random_shops import random_request
from tests.solver.tiny import job, setups, shop, step, windows
from tests.solver.workspaces import workspace


def raw_bound(request, objective):
    space = workspace(request, [objective])
    return (space.bounds * space.shop.units)[OBJECTIVES.index(objective)]


@pytest.mark.parametrize("objective", [OBJECTIVES[value] for value in bounds.BOUNDS])
def test_no_bound_is_above_the_optimum_and_some_meet_it(objective):
    requests = (random_request(seed, most_jobs=3) | {"objectives": [objective]} for seed in range(1000, 2000))
    pairs = []
    for request in requests:
        if ("baseline" in request or objective != "disruption") and (best := optimum(request)) is not None:
            pairs.append((round(raw_bound(request, objective), 6), best))
            assert pairs[-1][0] <= best, request["request_id"]
        if len(pairs) == 30:
            break
    assert any(0 < bound == best for bound, best in pairs)


def test_the_makespan_counts_the_load_of_a_group_and_the_least_wait_before_it():
    """Three jobs share two mills for 12 in all, and none can reach them before 2."""
    jobs = (job(name, step("cut", {f"saw-{name}": 2}), step("mill", {"m1": 4, "m2": 4})) for name in "ABC")
    assert raw_bound(shop(*jobs), "makespan") == 8


def test_each_family_but_the_first_needs_a_changeover():
    jobs = (job(name, step("o", {"m": 1}, family=name)) for name in "abc")
    changeovers = setups(a_b=2, c_b=5, a_c=4, b_c=3, b_a=7, c_a=7)
    assert raw_bound(shop(*jobs, m={"setups": changeovers}), "total_setup") == 5


def test_a_bound_is_left_out_for_a_feature_that_it_does_not_handle(monkeypatch):
    plain, with_downtime = (shop(job("A", step("o", {"m": 3})), m={"unavailable": w}) for w in ([], windows((9, 10))))
    monkeypatch.setitem(bounds.BOUNDS, MAKESPAN, (bounds.BOUNDS[MAKESPAN][0], Feature.SETUPS))
    assert [raw_bound(request, "makespan") for request in (plain, with_downtime)] == [3, 0]
