import json

import pytest

from tests.checking import result_faults
from tests.shared import shared_file
from tests.solver.tiny import solved


@pytest.mark.parametrize("algorithm", ["hybrid", "tplpso"])
def test_every_public_request_gets_a_valid_schedule(algorithm):
    paths = sorted(shared_file("benchmarks/requests").glob("*/*.json"))
    assert paths
    for path in paths:
        request = json.loads(path.read_text())
        result = solved(request, algorithm=algorithm, max_evaluations=300)
        assert result_faults(request, result) == [], path.name
