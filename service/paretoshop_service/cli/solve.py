"""`paretoshop solve`."""

from msgspec.structs import replace

import paretoshop
from paretoshop_service.cli import options
from paretoshop_service.cli.display import COMPILING, present, say
from paretoshop_service.cli.requests import load_request, rejection_as_json


def solve(
    file: options.File,
    budget: options.Budget = None,
    algorithm: options.Algorithm = None,
    objectives: options.Objectives = None,
    seed: options.Seed = None,
    threads: options.Threads = 1,
    as_json: options.Json = False,
) -> None:
    """Solve a file with no broker. Flags override the request."""
    with rejection_as_json(as_json):
        request, warnings = load_request(file, budget, algorithm, objectives, seed)
        paretoshop.warm_up(lambda: say(COMPILING))
        result = paretoshop.solve(request, threads=threads)
    present(replace(result, warnings=[*warnings, *result.warnings]), as_json)
