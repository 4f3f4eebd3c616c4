"""The suites for whole plants, most of them beside the last release. Each returns Markdown."""

import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

import msgspec
import numpy as np

import paretoshop
from benchmarks import dispatching, plants, shops
from benchmarks.checking import measured
from benchmarks.library import Library
from benchmarks.release import Solver, both_solvers, request_for
from benchmarks.report import table
from benchmarks.runs import TARDINESS, Runner, instance_of, processes
from tests.release import LAST_RELEASE

SHAPE_OPERATIONS = 1500
FLOW_LINE_OPERATIONS = (250, 500, 1000, 2000)
EVALUATIONS_OF_BASELINE = 10_000


def _side_by_side(runner: Runner, solvers: tuple[Solver, Solver], request: dict, seconds: float) -> list[list[dict]]:
    """The release's results and today's, by seed. The two run at the same time, each on a core."""
    requests = [request | {"seed": seed, "budget_seconds": seconds * runner.time_scale} for seed in runner.seeds]
    with ThreadPoolExecutor(2) as pool:
        released, current = pool.map(lambda solve: [solve(one) for one in requests], solvers)
    for result in current:
        runner.check(request, result)
    return [released, current]


def _mean(results: list[dict], objective: str = "total_tardiness") -> float:
    return fmean(
        result["chosen"]["objectives"][objective] if result["status"] == "ok" else math.inf for result in results
    )


def _by_rules(path: Path) -> list[float]:
    instance = instance_of(path)
    return [measured(instance, rows)["total_tardiness"] for rows in dispatching.edd_and_best_atc(instance)]


def known_plants(runner: Runner, library: Library, out: Path) -> str:
    """Tardiness divided by that of each plant's known schedule."""
    with processes(2) as pool:
        ratios = [
            [value / known for value in values]
            for values, known in zip(pool.map(_by_rules, library.plants), library.plants.values(), strict=True)
        ]
    with both_solvers() as solvers:
        for row, (path, known) in zip(ratios, library.plants.items(), strict=True):
            request = request_for(path, objectives=["total_tardiness"])
            short, long = (_side_by_side(runner, solvers, request, seconds) for seconds in (2, 10))
            row += [_mean(results) / known for results in (short[0], long[0], short[1], long[1])]
    names = [*(path.stem for path in library.plants), "Mean"]
    rows = [
        [name, *(f"{ratio:.2f}" for ratio in row)]
        for name, row in zip(names, [*ratios, np.mean(ratios, axis=0)], strict=True)
    ]
    return table(
        ["Plant", "EDD", "ATC", f"{LAST_RELEASE}, 2 s", f"{LAST_RELEASE}, 10 s", "Today, 2 s", "Today, 10 s"], rows
    )


def plant_shapes(runner: Runner, library: Library, out: Path) -> str:
    """Tardiness after 2 s, on generated plants."""
    rows = []
    with both_solvers() as solvers:
        for shape in plants.SHAPES:
            instance = msgspec.to_builtins(plants.plant(shape, SHAPE_OPERATIONS, seed=7))
            request = {"request_id": "benchmark", "instance": instance, "objectives": TARDINESS}
            released, current = map(_mean, _side_by_side(runner, solvers, request, 2))
            rows.append([shape, released, current, f"{current / released:.2f}"])
    return table(["Shape", LAST_RELEASE, "Today", "Ratio"], rows)


def plant_fronts(runner: Runner, library: Library, out: Path) -> str:
    """The schedules that a result holds after 5 s: with the default objectives, and after a plan is disturbed."""
    rows = []
    with both_solvers() as solvers:
        for path in library.plants:
            request = request_for(path)
            settings = {"objectives": TARDINESS, "seed": 1, "max_evaluations": EVALUATIONS_OF_BASELINE}
            plan = solvers[1](request | settings | {"budget_seconds": 600})["chosen"]
            disturbed = msgspec.to_builtins(shops.disturbed(instance_of(path), seed=1))
            replanning = request | {"instance": disturbed, "baseline": plan, "objectives": [*TARDINESS, "disruption"]}
            for name, one in (("default objectives", request), ("with a baseline", replanning)):
                rows.append([f"{path.stem}, {name}", *_compare_fronts(_side_by_side(runner, solvers, one, 5))])
    measures = ("Schedules", "Width", "Hypervolume")
    return table(["Front", *(f"{measure}, {name}" for measure in measures for name in (LAST_RELEASE, "today"))], rows)


def _compare_fronts(both: list[list[dict]]) -> list[str]:
    """Each objective is scaled to the range of all points found. The width is a front's mean share of those ranges."""
    import moocore

    fronts = [[_points(result) for result in results] for results in both]
    seen = np.vstack([front for own in fronts for front in own])
    low, span = seen.min(axis=0), np.maximum(np.ptp(seen, axis=0), 1)
    counts = [fmean(map(len, own)) for own in fronts]
    widths = [fmean(np.mean(np.ptp(front, axis=0) / span) for front in own) for own in fronts]
    volumes = [fmean(moocore.hypervolume((front - low) / span, ref=1.1) for front in own) for own in fronts]
    return [
        *(f"{count:.1f}" for count in counts),
        *(f"{width:.2f}" for width in widths),
        *(f"{volume / 1.1 ** len(low):.2f}" for volume in volumes),
    ]


def _points(result: dict) -> np.ndarray:
    return np.array([list(one["objectives"].values()) for one in (result["chosen"], *result["alternatives"])], float)


def plant_threads(runner: Runner, library: Library, out: Path) -> str:
    """Tardiness divided by that of each plant's known schedule."""
    rows = []
    for path, known in library.plants.items():
        settings = (5, 1), (3, 2)
        means = [
            fmean(o.value for o in runner.by_seed([path], seconds, objectives=TARDINESS, threads=count)[0])
            for seconds, count in settings
        ]
        rows.append([path.stem, *(f"{mean / known:.2f}" for mean in means)])
    return table(["Plant", "One thread, 5 s", "Two threads, 3 s"], rows)


def move_cost(runner: Runner, library: Library, out: Path) -> str:
    """The time of a solve of 5 s, divided by the moves that it tried."""
    costs = []
    for size in (500, 5000):
        instance, seconds = plants.plant("halls", size, seed=7), 5 * runner.time_scale
        results = [
            paretoshop.solve(instance, objectives=TARDINESS, budget_seconds=seconds, seed=seed) for seed in runner.seeds
        ]
        costs.append(fmean(result.solve.seconds / result.solve.evaluations for result in results))
    row = [*(f"{1e6 * cost:.0f} µs" for cost in costs), f"{costs[1] / costs[0]:.1f}"]
    return table(["500 operations", "5,000 operations", "Ratio"], [row])


def flow_lines(runner: Runner, library: Library, out: Path) -> str:
    """The mean gap between the makespan and its lower bound, on generated lines with like machines at each stage."""
    rows = []
    with both_solvers() as solvers:
        for seconds in (1, 10):
            gaps = []
            for seed, size in enumerate(FLOW_LINE_OPERATIONS):
                instance = msgspec.to_builtins(plants.flow_line(size, seed))
                request = {"request_id": "benchmark", "instance": instance, "objectives": ["makespan"]}
                both = _side_by_side(runner, solvers, request, seconds)
                gaps.append([_mean(own, "makespan") / both[1][0]["lower_bounds"]["makespan"] - 1 for own in both])
            rows.append([f"{seconds} s", *(f"{gap:.1%}" for gap in np.mean(gaps, axis=0))])
    return table(["Budget", LAST_RELEASE, "Today"], rows)
