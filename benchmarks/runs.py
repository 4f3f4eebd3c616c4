"""Runs solves, each on a core of its own, and remembers them so that suites can share one."""

import math
import multiprocessing
import os
import runpy
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import msgspec

import paretoshop
from benchmarks import shops
from benchmarks.ablation import ablated
from paretoshop_schemas import Instance, Preference, Request

GENERATORS: dict[str, Callable[[int, int], Instance]] = {
    "plain": shops.plain_shop,
    "real": shops.real_shop,
    "staffed": shops.staffed_shop,
}
MAKESPAN, TARDINESS = ("makespan",), ("total_tardiness",)

Source = Path | tuple[str, int, int]  # a file, or a generator with its operations and seed


class Run(NamedTuple):
    source: Source
    seconds: float
    seed: int
    objectives: tuple[str, ...] | None = None
    solver: str = "hybrid"  # or tplpso, nsga2, cp-sat
    threads: int = 1
    max_alternatives: int = 10
    without: str | None = None  # see `ablation`
    may_refuse: bool = False  # then a refusal is an infinite value, not an error
    adds_objectives: bool = False  # then the schedule with their least sum is chosen


class Outcome(NamedTuple):
    points: list[tuple[float, ...]]  # the chosen first
    first_value: float = math.inf  # of the first schedule
    first_seconds: float = math.inf
    seconds: float = math.inf
    bound: float = 0

    @property
    def value(self) -> float:
        return self.points[0][0]


def instance_of(source: Source) -> Instance:
    return paretoshop.read(source).instance if isinstance(source, Path) else GENERATORS[source[0]](*source[1:])


NO_SCHEDULE = Outcome([(math.inf,)])


def execute(run: Run, checker: Path | None) -> Outcome:
    try:
        return _execute(run, checker)
    except paretoshop.InputError:
        if run.may_refuse:
            return NO_SCHEDULE
        raise


def _execute(run: Run, checker: Path | None) -> Outcome:
    instance = instance_of(run.source)
    # The peers are imported late, so that they take no memory in a process that measures ours.
    if run.solver == "cp-sat":
        from benchmarks.cp_sat import cp_sat

        return Outcome([(cp_sat(instance, (run.objectives or MAKESPAN)[0], run.seconds, run.seed),)])
    paretoshop.warm_up()
    if run.solver == "nsga2":
        from benchmarks.nsga2 import nsga2

        return Outcome(nsga2(instance, run.seconds, run.seed))

    request, first = Request(request_id="benchmark", instance=instance), []

    if run.adds_objectives:
        request.preference = Preference(costs=dict.fromkeys(run.objectives, 1))

    def note_first(progress: paretoshop.Progress) -> None:
        if not first:
            first.extend([next(iter(progress.best.values())), time.perf_counter() - started])

    with ablated(run.without):
        started = time.perf_counter()
        result = paretoshop.solve(
            request,
            budget_seconds=run.seconds,
            objectives=run.objectives,
            algorithm=run.solver,
            seed=run.seed,
            threads=run.threads,
            max_alternatives=run.max_alternatives,
            on_progress=note_first,
        )
        seconds = time.perf_counter() - started
    _check(checker, *map(msgspec.to_builtins, (request, result)))
    points = [tuple(schedule.objectives.values()) for schedule in [result.chosen, *result.alternatives]]
    return Outcome(points, *first, seconds=seconds, bound=next(iter(result.lower_bounds.values())))


def _check(checker: Path | None, request: dict, result: dict) -> None:
    if checker and (faults := runpy.run_path(str(checker))["check"](request, result)):
        raise AssertionError(f"the checker refuses a result with {result['solve']}: {faults[0]}")


class Runner:
    def __init__(self, seeds: int, time_scale: float, checker: Path | None, skips_cp_sat: bool = False) -> None:
        self.seeds, self.time_scale, self.checker = range(1, seeds + 1), time_scale, checker
        self.skips_cp_sat = skips_cp_sat
        self._done: dict[Run, Outcome] = {}

    def check(self, request: dict, result: dict) -> None:
        _check(self.checker, request, result)

    def outcomes(self, runs: Iterable[Run], alone: bool = False) -> list[Outcome]:
        """One-core runs go side by side, one on each core, unless `alone`. The others have the machine."""
        runs = list(runs)
        self._done |= {run: NO_SCHEDULE for run in runs if self.skips_cp_sat and run.solver == "cp-sat"}
        if todo := [run for run in dict.fromkeys(runs) if run not in self._done]:
            alone = alone or any(run.solver == "cp-sat" or run.threads > 1 for run in todo)
            scaled = [run._replace(seconds=run.seconds * self.time_scale) for run in todo]
            with processes(1 if alone else len(os.sched_getaffinity(0))) as pool:
                self._done.update(zip(todo, pool.map(execute, scaled, [self.checker] * len(todo)), strict=True))
        return [self._done[run] for run in runs]

    def by_seed(self, sources: Iterable[Source], seconds: float, **settings: object) -> list[list[Outcome]]:
        """A row for each source."""
        flat = self.outcomes(Run(source, seconds, seed, **settings) for source in sources for seed in self.seeds)
        return [flat[at : at + len(self.seeds)] for at in range(0, len(flat), len(self.seeds))]


def processes(count: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))
