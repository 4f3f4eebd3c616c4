"""The bounds that count the load on machines. As a command it tries many more shops against CP-SAT:

python -m tests.solver.analysis.test_congestion FIRST_SEED COUNT
"""

import random
import sys
from collections import Counter

import numpy as np
import pytest

from benchmarks.shops import real_shop
from paretoshop.analysis import congestion
from paretoshop.analysis.bounds import lower_bounds
from paretoshop.analysis.delay_grid import DelayGrid
from paretoshop.model.model import Model
from paretoshop.model.tables import VALUES
from paretoshop.readers import request_from
from paretoshop.situation import MachineState, Situation
from paretoshop_schemas import OBJECTIVES, Request
from tests.solver.oracle import LONGEST_HORIZON, optimum
from tests.solver.plant_trials import attempt
from tests.solver.random_plants import pinned_like, random_plant, with_fractions
from tests.solver.random_shops import disguised, random_request
from tests.solver.tiny import job, pin, setups, shop, step, windows

NAMES = ["total_tardiness", "total_flow_time"]
UNREACHED, AMPLE = np.full(VALUES, np.inf), 10**7


def model_of(request, objective="total_tardiness", situation=None):
    return Model(request_from(request, "test")[0], [objective], situation)


def raised(model, work=AMPLE):
    """The bound before and after, as computed. A result clamps it to its best schedule."""
    bounds, objective = lower_bounds(model), model.objectives[0]
    alone = bounds[objective]
    list(congestion.raise_bounds(model, bounds, UNREACHED, work))
    return alone * model.units[objective], bounds[objective] * model.units[objective]


def on_a_coarse_grid(model, seed):
    """Small shops get exact grids, so the allowances for wide cells need a test of their own."""
    rng, values, objective = random.Random(seed), np.zeros(VALUES), model.objectives[0]
    grid = DelayGrid(model, rng.randint(2, 20), max(2, int(model.typical_duration * rng.uniform(0.2, 1.5))))
    list(grid.fill())
    list(congestion._ascend(congestion._Dual(grid, objective), values, np.inf, 80))
    return values[objective] * model.units[objective]


def trial(request, seed, is_whole):
    """Against the optimum, or else against a schedule: on shops so small it is nearly always optimal."""
    name = NAMES[seed % 3 == 0]
    request = request | {"objectives": [name], "schema_version": 2}
    if (result := attempt(request, max_evaluations=1000, budget_seconds=1)) is None:
        return "refused"
    best = result["chosen"]["objectives"][name]
    if is_whole and (horizon := max(row["end"] for row in result["chosen"]["operations"])) <= LONGEST_HORIZON:
        best = optimum(request, horizon)
    elif seed % 4 == 1:
        request = pinned_like(request, result["chosen"], seed)
    model = model_of(request, name)
    alone, bound = raised(model)
    rounding = 1e-3 * (1 + model.tables.jobs["weight"].sum())  # A result's times have three decimals.
    assert max(bound, on_a_coarse_grid(model, seed)) <= best + rounding, request["request_id"]
    return "the same" if bound == alone else "met" if bound > best - 1e-3 else "raised"


def against_the_optimum(seed):
    return trial(random_plant(seed) if seed % 2 else random_request(seed, most_jobs=4, most_steps=3), seed, True)


def against_a_schedule(seed):
    plant = random_plant(seed, most_jobs=6)
    kinds = [plant, plant, with_fractions(plant, seed), random_request(seed, most_jobs=6)]
    request = kinds[seed % 5] if seed % 5 < 4 else disguised(kinds[3], seed)
    return trial(request, seed, False)


@pytest.mark.parametrize(("check", "count"), [(against_the_optimum, 24), (against_a_schedule, 70)])
def test_no_bound_is_too_high_and_some_are_met(check, count):
    outcomes = Counter(map(check, range(count)))
    assert outcomes["met"] >= count // 24
    assert outcomes["raised"] >= count // 8


def queue(**fields):
    return [job(name, step("o", {"m": 2}, family=name, **fields), due=2) for name in "abc"]


EVERY_CHANGEOVER = setups(a_b=1, b_a=1, a_c=1, c_a=1, b_c=1, c_b=1)


@pytest.mark.parametrize(
    ("request_", "lowest", "best"),
    [
        (shop(*queue()), 6, 6),
        (shop(*queue(), m={"unavailable": windows((3, 5))}), 10, 12),
        (shop(*queue(resumable=True), m={"unavailable": windows((3, 5))}), 9, 10),
        (shop(*queue(), m={"setups": EVERY_CHANGEOVER}), 7, 9),
        (shop(*queue(), job("p", step("o", {"m": 2}, pinned=pin("m", 0)))), 9, 12),
        (shop(*(job(name, step("o", {"m": 2, "n": 2}), due=2) for name in "abcd")), 4, 4),
        (shop(*(job(name, step("o", {"m": 2}), due=2.5, weight=0.5) for name in "abc")), 2.2, 2.5),
    ],
    ids=["queue", "downtime", "resumable", "changeovers", "pin", "two machines", "fractions"],
)
def test_it_counts_what_keeps_a_machine_busy(request_, lowest, best):
    assert lowest <= raised(model_of(request_))[1] <= best


def test_wide_cells_allow_for_a_changeover_that_reaches_back_before_the_first_bucket():
    assert against_the_optimum(1413) == "met"


def test_it_counts_the_load_of_an_awaited_job():
    parts = [job(name, step("o", {"m": 2})) for name in "ab"]
    request = shop(*parts, job("whole", step("o", {"n": 1}), due=3, waits_for=["a", "b"])) | {"schema_version": 2}
    alone, bound = raised(model_of(request))
    assert alone < bound <= 2


def test_a_machine_with_running_work_takes_no_other():
    request = shop(*(job(name, step("o", {"m": 2, "n": 2}), due=2) for name in "abc"))
    situation = Situation(busy_until=3000, machines={"n": MachineState(3000, [None], load=3000)})  # in ticks
    assert 4 <= raised(model_of(request, situation=situation))[1] <= 5


def test_it_does_nothing_without_the_work_the_objective_or_a_gap():
    request = Request(request_id="test", instance=real_shop(300, seed=1))
    tardiness = OBJECTIVES.index("total_tardiness")

    def slices(name, work, has_gap=True):
        bounds = lower_bounds(model := Model(request, [name]))
        alone = bounds.copy()
        count = len(list(congestion.raise_bounds(model, bounds, UNREACHED if has_gap else alone, work)))
        assert (bounds[tardiness] > alone[tardiness]) == (count > 0)
        return count

    assert AMPLE / 500_000 < slices("total_tardiness", AMPLE) < AMPLE / 150_000
    assert slices("total_tardiness", AMPLE // 20) == slices("makespan", AMPLE) == 0
    assert slices("total_tardiness", AMPLE, has_gap=False) == 0


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    print(Counter(map(against_the_optimum, range(first, first + count // 5))))
    print(Counter(map(against_a_schedule, range(first, first + count))))
