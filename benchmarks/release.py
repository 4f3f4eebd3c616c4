"""The suites that run today's solver beside the last release's."""

import contextlib
import json
import math
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from statistics import fmean, geometric_mean, median

import msgspec

from benchmarks.library import Library
from benchmarks.quality import core_references, real_shop_sources
from benchmarks.report import table
from benchmarks.runs import Runner, Source, instance_of
from benchmarks.shops import disturbed, real_shop
from tests.release import LAST_RELEASE, release_environment
from tests.solver.random_shops import disguised, random_request

MOVES = (50, 100, 200, 300, 400, 700)

Solver = Callable[[dict], dict]


@contextlib.contextmanager
def _solver(environment: dict[str, str]) -> Iterator[Solver]:
    command = [sys.executable, "-P", Path(__file__).with_name("solve_lines.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=os.environ | environment, text=True, **pipes) as process:

        def solve(request: dict) -> dict:
            print(json.dumps(request), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield solve


@contextlib.contextmanager
def both_solvers() -> Iterator[tuple[Solver, Solver]]:
    """The release's and today's."""
    with _solver(release_environment(LAST_RELEASE)) as released, _solver({}) as current:
        yield released, current


def request_for(source: Source, **fields: object) -> dict:
    return {"request_id": "benchmark", "instance": msgspec.to_builtins(instance_of(source)), **fields}


def release_speed(runner: Runner, library: Library, out: Path) -> str:
    """Evaluations a second of the plain makespan search."""
    ratios = []
    with both_solvers() as solvers:
        for path in library.core:
            request = request_for(path, objectives=["makespan"], budget_seconds=runner.time_scale)
            pairs = [[solve(request | {"seed": seed})["solve"] for solve in solvers] for seed in runner.seeds]
            paces = [[info["evaluations"] / info["seconds"] for info in pair] for pair in pairs]
            ratios.append(median(current / released for released, current in paces))
    row = [f"{ratio:.0%}" for ratio in (geometric_mean(ratios), min(ratios), max(ratios))]
    return table([f"Evaluations a second, over {LAST_RELEASE}'s", "Mean", "Lowest", "Highest"], [["makespan", *row]])


def release_makespan(runner: Runner, library: Library, out: Path) -> str:
    """The mean gap on the core instances. Here the two solvers run at the same time, each on a core."""
    rows, references = [], core_references(runner, library)

    def gap(solve: Solver, seconds: float) -> str:
        requests = [request_for(path, objectives=["makespan"], budget_seconds=seconds) for path in library.core]
        found = [
            fmean(solve(one | {"seed": seed})["chosen"]["objectives"]["makespan"] for seed in runner.seeds)
            for one in requests
        ]
        return f"{fmean(found / references - 1):.2%}"

    with both_solvers() as solvers, ThreadPoolExecutor(2) as pool:
        for seconds in (1, 10):
            rows.append([f"{seconds} s", *pool.map(gap, solvers, [seconds * runner.time_scale] * 2)])
    return table(["Budget", LAST_RELEASE, "Today"], rows)


def release_real_shops(runner: Runner, library: Library, out: Path) -> str:
    """Tardiness after 10 s."""
    rows, ratios, settings = [], [], {"objectives": ["total_tardiness"], "budget_seconds": 10 * runner.time_scale}
    with both_solvers() as solvers:
        for _, size, seed in real_shop_sources(runner):
            request = request_for(("real", size, seed), seed=seed, **settings)
            released, current = (float(solve(request)["chosen"]["objectives"]["total_tardiness"]) for solve in solvers)
            ratios.append(current / released)
            rows.append([f"{size:,} operations, seed {seed}", released, current, f"{ratios[-1]:.2f}"])
    return table(["Shop", LAST_RELEASE, "Today", "Ratio"], [*rows, ["Mean", "", "", f"{fmean(ratios):.2f}"]])


def replanning_front(runner: Runner, library: Library, out: Path) -> str:
    """What the alternatives offer between moving little and moving much, after a dense plan is disturbed."""
    rows, settings = [], {"objectives": ["total_tardiness", "disruption"], "budget_seconds": 2 * runner.time_scale}
    with both_solvers() as solvers:
        for seed in runner.seeds:
            instance = real_shop(600, seed)
            first = {"instance": msgspec.to_builtins(instance), "objectives": ["total_tardiness"], "seed": seed}
            plan = solvers[0](first | {"max_evaluations": 2_000_000, "budget_seconds": 600})["chosen"]
            request = {"instance": msgspec.to_builtins(disturbed(instance, seed)), "baseline": plan, "seed": seed}
            for name, solve in zip((LAST_RELEASE, "today"), solvers, strict=True):
                result = solve(request | settings)
                points = sorted(
                    (one["objectives"]["disruption"], one["objectives"]["total_tardiness"])
                    for one in (result["chosen"], *result["alternatives"])
                )
                widest = max((after[0] - before[0] for before, after in pairwise(points)), default=0)
                within = [min((late for moves, late in points if moves <= most), default=math.inf) for most in MOVES]
                rows.append([f"seed {seed}, {name}", widest, *map(float, within)])
    return table(["Shop", "Widest gap in moves", *(f"Tardiness within {most} moves" for most in MOVES)], rows)


def release_schedules(runner: Runner, library: Library, out: Path) -> str:
    """Whether a seed and a cap on evaluations give the same result. Run it after a change that should alter none."""
    small = [random_request(seed, most_jobs=3 + seed % 8) for seed in range(150)]
    kinds = {
        "core instances": [request_for(path) for path in library.core],
        "generated real shops": [request_for(("real", size, 1)) for size in (100, 300, 1000)],
        "small random shops": [*small, *map(disguised, small, range(150))],
    }
    rows = []
    with both_solvers() as solvers:
        for (kind, requests), algorithm in ((one, name) for one in kinds.items() for name in ("hybrid", "tplpso")):
            cap = 5000 if algorithm == "tplpso" or kind.startswith("small") else 100_000
            settings = {"seed": 1, "max_evaluations": cap, "budget_seconds": 600, "algorithm": algorithm}
            ignored = {"solve": None, "warnings": None}
            results = [[solve(request | settings) | ignored for solve in solvers] for request in requests]
            same = sum(released == current for released, current in results)
            rows.append([f"{kind}, `{algorithm}`", f"{same} of {len(results)}"])
    return table(["Requests", f"The same result as {LAST_RELEASE}"], rows)
