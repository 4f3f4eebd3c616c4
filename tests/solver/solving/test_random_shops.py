"""Properties over seeded shops that mix every feature."""

import pytest

import paretoshop
from tests.checking import result_faults
from tests.sampling import sample
from tests.solver.oracle import optimum
from tests.solver.random_shops import disguised, random_request
from tests.solver.tiny import front, solved


def answered(requests, **arguments):
    """Each request whose pins can hold, with its result."""
    for request in requests:
        try:
            yield request, solved(request, **arguments)
        except paretoshop.InputError as error:
            assert error.code in ("impossible_pin", "no_schedule_found")


def mixed_requests(seeds):
    requests = [random_request(seed, most_jobs=3 + seed % 8) for seed in seeds]
    return [*requests, *map(disguised, requests, seeds)]


@pytest.mark.parametrize("algorithm", ["hybrid", "tplpso"])
def test_every_result_is_valid(algorithm):
    results = answered(mixed_requests(sample(50)), algorithm=algorithm, max_evaluations=2000)
    faults = [(request["request_id"], result_faults(request, result)) for request, result in results]
    assert len(faults) > len(sample(66))
    assert [fault for fault in faults if fault[1]] == []


@pytest.mark.parametrize("algorithm", ["hybrid", "tplpso"])
def test_the_front_holds_a_valid_baseline_or_something_better(algorithm):
    checked = 0
    for request, result in answered(mixed_requests([200 + seed for seed in sample(20)]), max_evaluations=2000):
        baseline = [result["chosen"], *result["alternatives"]][-1]
        names = [name for name in request["objectives"] if name != "disruption"]
        point = [baseline["objectives"][name] for name in names]
        if checked % 2:
            names, point = [*names, "disruption"], [*point, 0]
        again = solved(
            request | {"baseline": baseline},
            objectives=names,
            algorithm=algorithm,
            max_evaluations=500,
            max_alternatives=1,
        )
        assert any(all(a <= b for a, b in zip(found, point, strict=True)) for found in front(again)), request[
            "request_id"
        ]
        checked += 1
    assert checked > len(sample(26))


@pytest.mark.slow
def test_the_first_objective_reaches_the_optimum_of_cp_sat():
    hits = []
    for request in map(random_request, range(1000)):
        best, first = optimum(request), request["objectives"][0]
        results = [result for _, result in answered([request], max_evaluations=30_000)]
        assert len(results) == (best is not None), f"{request['request_id']}: pins judged differently"
        for result in results:
            assert best <= result["chosen"]["objectives"][first], request["request_id"]
            hits.append(result["chosen"]["objectives"][first] == best)
        if len(hits) == len(sample(20)):
            break
    print(f"optimal on {sum(hits)} of {len(hits)}")
    assert sum(hits) >= len(sample(19))
