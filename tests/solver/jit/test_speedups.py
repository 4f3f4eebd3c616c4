import os
import subprocess
import sys

import pytest

from paretoshop.jit.cache import cache_folder
from paretoshop.jit.speedups import KNOWN_RELEASES
from tests.paths import ROOT

PROGRAM = """
import sys, numba
numba.__version__ += ".post1"
import paretoshop
from paretoshop.verify.claims import check
from paretoshop_schemas import decode_request
from tests.schemas.workshop import changed

request, _ = decode_request(changed())
result = paretoshop.solve(request, seed=1, max_evaluations=5000, budget_seconds=120)
print(result.status, check(request, {"chosen": result.chosen})["chosen"].faults)
print([name for name in ("linking", "pipeline") if f"paretoshop.jit.{name}" in sys.modules])
"""


def test_the_speed_ups_know_the_releases_that_the_image_gets():
    """After an upgrade, compare `linking` and `pipeline` with Numba's source, and then add the new releases."""
    pins = dict(line.split("==") for line in (ROOT / "constraints.txt").read_text().splitlines() if "==" in line)

    assert (pins["numba"], pins["llvmlite"]) in KNOWN_RELEASES


@pytest.mark.slow
@pytest.mark.long
def test_an_unknown_numba_compiles_the_solver_without_the_speed_ups():
    # A folder of its own, so that other tests do not wait for its lock. It is kept, so that a second run is quick.
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache_folder() / "without-speed-ups")}

    output = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=ROOT, env=variables, text=True)

    assert output.splitlines() == ["ok []", "[]"]
