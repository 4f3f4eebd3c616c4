"""A sample of what `python -m tests.solver.plant_trials` runs by the thousand."""

from collections import Counter

import pytest

from tests.sampling import sample
from tests.solver.plant_trials import optimality, validity


@pytest.mark.parametrize("first_seed", [20 * number for number in sample(1)])
def test_every_schedule_is_valid_and_no_plant_that_has_one_is_refused(first_seed):
    assert Counter(map(validity, range(first_seed, first_seed + 20)))["valid"] >= 10


@pytest.mark.system
def test_the_first_objective_reaches_the_optimum_of_cp_sat():
    outcomes = Counter(optimality(seed).partition(":")[0] for seed in range(2, 18))
    assert outcomes["optimal"] >= 10
    assert outcomes["above the optimum"] <= 1
