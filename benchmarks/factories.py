"""The suites for ovens, earliness, materials, and times that depend on the worker. Each returns Markdown."""

import math
import random
import tempfile
from pathlib import Path
from statistics import fmean

from benchmarks.library import Library, RequestSet
from benchmarks.quality import core_references
from benchmarks.report import table
from benchmarks.runs import MAKESPAN, Outcome, Runner, instance_of
from benchmarks.sets import written
from paretoshop_schemas import Instance, Need, Option, Resource

BUDGETS = (1, 10)
WORKERS_PER_MACHINE, ABLE_WORKERS, MOST_SLOWNESS = 1.5, 3, 0.2


def _mean_gap(rows: list[list[Outcome]], references: list[float]) -> str:
    gaps = (sum(outcome.points[0]) / best - 1 for row, best in zip(rows, references, strict=True) for outcome in row)
    return f"{fmean(gaps):.2%}"


def _solved_for_their_objectives(runner: Runner, members: RequestSet, seconds: float) -> list[list[Outcome]]:
    """An objective such as "a+b" is the sum of the two."""
    rows = {}
    for objective in dict.fromkeys(members.objectives.values()):
        paths = [path for path, its_own in members.objectives.items() if its_own == objective]
        outcomes = runner.by_seed(
            paths, seconds, objectives=tuple(objective.split("+")), adds_objectives="+" in objective
        )
        rows.update(zip(paths, outcomes, strict=True))
    return [rows[path] for path in members.best_known]


def factory_sets(runner: Runner, library: Library, out: Path) -> str:
    """Mean gaps to the best known."""
    rows = []
    for name, members in library.factory_sets.items():
        references = list(members.best_known.values())
        gaps = [_mean_gap(_solved_for_their_objectives(runner, members, seconds), references) for seconds in BUDGETS]
        rows.append([f"`{name}`", len(references), *gaps])
    return table(["Set", "Instances", "1 s", "10 s"], rows)


def with_workers(instance: Instance, seed: int) -> Instance:
    """Each option becomes one for each of a few workers, the fastest of whom takes its time."""
    rng, count = random.Random(seed), max(ABLE_WORKERS, math.ceil(WORKERS_PER_MACHINE * len(instance.machines)))
    instance.resources = [Resource(f"worker-{number}") for number in range(count)]
    for step in (step for job in instance.jobs for step in job.operations):
        step.options = [
            Option(
                option.machine,
                round(option.duration * (1 + MOST_SLOWNESS * rng.random() * (rank > 0))),
                needs=[Need(worker.id)],
            )
            for option in step.options
            for rank, worker in enumerate(rng.sample(instance.resources, ABLE_WORKERS))
        ]
    return instance


def workers(runner: Runner, library: Library, out: Path) -> str:
    """The gap is to the best known makespan without workers. Workers cannot shorten that, so the true gap is less."""
    references = core_references(runner, library).tolist()
    with tempfile.TemporaryDirectory() as folder:
        paths = [written(with_workers(instance_of(one), 1), Path(folder, f"{one.stem}.json")) for one in library.core]
        gaps = [_mean_gap(runner.by_seed(paths, seconds, objectives=MAKESPAN), references) for seconds in BUDGETS]
    return table(["Instances", "1 s", "10 s"], [[len(paths), *gaps]])
