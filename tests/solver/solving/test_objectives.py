"""One machine and three jobs, whose best order differs from objective to objective."""

import pytest

from tests.solver.tiny import job, shop, solved, step

REQUEST = shop(
    job("A", step("o", {"m": 6}), due=5, weight=1, release=-3),
    job("B", step("o", {"m": 2}), due=7, weight=2),
    job("C", step("o", {"m": 1}), due=8, weight=4, release=1),
)


@pytest.mark.parametrize("algorithm", ["hybrid", "tplpso"])
@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("late_jobs", 1),  # A is late in any case, and so goes last.
        ("max_tardiness", 1),  # A, B, C: each is late by 1, whatever its weight.
        ("total_flow_time", 2 * 2 + 4 * (3 - 1) + 9),  # B, C, A. To wait for C would give 22.
    ],
)
def test_each_objective_gets_its_own_best_order(objective, value, algorithm):
    result = solved(REQUEST, objectives=[objective], algorithm=algorithm, max_evaluations=2000)
    assert result["chosen"]["objectives"] == {objective: value}


def test_a_job_ends_with_its_last_ending_operation_and_is_on_time_at_its_due_date():
    """The long branch is listed first. It takes 1 + 0.2 x 10."""
    long = {"id": "long", "options": [{"machine": "m", "duration": 1, "duration_per_unit": 0.2}]}
    request = shop(job("A", long, step("short", {"n": 1}, after=[]), due=3, quantity=10))
    result = solved(request, objectives=["late_jobs", "max_tardiness", "total_flow_time"])
    assert result["chosen"]["objectives"] == {"late_jobs": 0, "max_tardiness": 0, "total_flow_time": 3}
