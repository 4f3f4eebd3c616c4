import json

import pytest

from tests.shared import independent_checker, shared_file
from tests.solver.tiny import solved


@pytest.mark.parametrize("algorithm", ["hybrid", "tplpso"])
def test_every_public_request_gets_a_schedule_that_the_independent_checker_accepts(algorithm):
    paths = sorted(shared_file("benchmarks/requests").glob("*/*.json"))
    assert paths
    for path in paths:
        request = json.loads(path.read_text())
        result = solved(request, algorithm=algorithm, max_evaluations=300)
        assert independent_checker()(request, result) == [], path.name
