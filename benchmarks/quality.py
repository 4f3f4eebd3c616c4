"""The suites that measure how good the schedules are. Each returns Markdown."""

import math
from pathlib import Path
from statistics import fmean, median

import numpy as np

from benchmarks import dispatching
from benchmarks.checking import measured
from benchmarks.library import Library
from benchmarks.report import plot_quality, table
from benchmarks.runs import MAKESPAN, TARDINESS, Outcome, Run, Runner, Source, instance_of

WHOLE_FRONT = 1000
KACEM_SEEDS = 30
ABLATED_ON_SETS = {
    "the evolution of jobs": ("tardiness", "operators"),
    "keeping individuals apart": ("tardiness",),
    "sequencing": ("changeovers", "no_wait"),
}


def _means(rows: list[list[Outcome]]) -> np.ndarray:
    return np.array([fmean(outcome.value for outcome in row) for row in rows])


def core_references(runner: Runner, library: Library) -> np.ndarray:
    """The best known makespans; where the folder gives none, our lower bounds."""
    quick = runner.by_seed(library.core, 0.1, objectives=MAKESPAN)
    return np.array([library.best_known.get(path, row[0].bound) for path, row in zip(library.core, quick, strict=True)])


def makespan(runner: Runner, library: Library, out: Path) -> str:
    core, references = library.core, core_references(runner, library)

    def means(seconds: float, objectives: tuple[str, ...] | None = MAKESPAN, **settings: object) -> np.ndarray:
        return _means(runner.by_seed(core, seconds, objectives=objectives, **settings))

    def gap(values: np.ndarray) -> float:
        """Over the instances on which a schedule was found."""
        return fmean((values / references - 1)[np.isfinite(values)].tolist() or [math.nan])

    swarm = {
        seconds: np.array(
            [o.value for o in runner.outcomes(Run(path, seconds, 1, MAKESPAN, "tplpso") for path in core)]
        )
        for seconds in (0.1, 1, 10)
    }
    # A seed on which CP-SAT found nothing is left out of its mean.
    peer = np.array(
        [
            fmean([o.value for o in row if o.value < math.inf] or [math.inf])
            for row in runner.by_seed(core, 10, solver="cp-sat")
        ]
    )
    columns = {"1 s": means(1), "10 s": means(10), "10 s, three objectives": means(10, None)}
    columns |= {"CP-SAT, 10 s": peer, "`tplpso`, 10 s": swarm[10]}
    rows = [[path.stem, references[at], *(values[at] for values in columns.values())] for at, path in enumerate(core)]
    rows.append(["Mean gap", "", *(f"{gap(values):.2%}" for values in columns.values())])
    rows.append(["Median gap", "", *(f"{median(values / references - 1):.2%}" for values in columns.values())])
    rows.append(
        ["No worse than CP-SAT", "", *(f"{(values <= peer).sum()} of {len(core)}" for values in columns.values())]
    )
    rows[-1][-2] = ""
    curves = {
        "hybrid, one core": {seconds: gap(means(seconds)) for seconds in (0.03, 0.1, 0.3, 1, 10)},
        "tplpso, one core": {seconds: gap(values) for seconds, values in swarm.items()},
        f"PyJobShop on CP-SAT, all cores ({np.isfinite(peer).sum()} of {len(core)} instances)": {10: gap(peer)},
    }
    curves = {label: curve for label, curve in curves.items() if not math.isnan(curve[10])}
    plot_quality(curves, out / "quality-over-time.png")
    return table(["Instance", "Best known", *columns], rows)


def threads(runner: Runner, library: Library, out: Path) -> str:
    references = core_references(runner, library)

    def gap(seconds: float, count: int) -> str:
        values = _means(runner.by_seed(library.core, seconds, objectives=MAKESPAN, threads=count))
        return f"{np.mean(values / references - 1):.2%}"

    rows = [[f"{seconds} s", gap(seconds, 1), gap(0.6 * seconds, 2)] for seconds in (1, 10)]
    return table(["Budget", "One thread", "Two threads, 0.6 of the budget"], rows)


def exact_fronts(runner: Runner, library: Library, out: Path) -> str:
    rows = []
    for path, exact in library.exact_fronts.items():
        seconds, seeds = (1, range(1, KACEM_SEEDS + 1)) if path in library.named("kacem") else (5, runner.seeds)
        outcomes = runner.outcomes(Run(path, seconds, seed, max_alternatives=WHOLE_FRONT) for seed in seeds)
        shares = [len(exact & set(outcome.points)) / len(exact) for outcome in outcomes]
        rows.append(
            [path.stem, len(exact), f"{seconds} s", f"{fmean(shares):.1%}", f"{shares.count(1)} of {len(shares)}"]
        )
    return table(["Instance", "Points", "Budget", "Mean share found", "Seeds that found all"], rows)


def hypervolume(runner: Runner, library: Library, out: Path) -> str:
    import moocore

    paths = library.named("mk") or library.core
    entrants = {"`hybrid`, 1 s": ("hybrid", 1), "NSGA-II, 10 s": ("nsga2", 10), "`tplpso`, 10 s": ("tplpso", 10)}
    results = [runner.by_seed(paths, s, solver=name, max_alternatives=WHOLE_FRONT) for name, s in entrants.values()]
    rows = []
    for path, *fronts in zip(paths, *results, strict=True):
        seen = np.array([point for row in fronts for outcome in row for point in outcome.points], float)
        low, span = seen.min(axis=0), np.maximum(np.ptp(seen, axis=0), 1)
        volumes = [
            fmean(moocore.hypervolume((np.array(o.points) - low) / span, ref=1.1) for o in row) for row in fronts
        ]
        rows.append([path.stem, *(f"{volume / 1.1**3:.3f}" for volume in volumes)])
    return table(["Instance", *entrants], rows)


def large(runner: Runner, library: Library, out: Path) -> str:
    sources: list[Source] = [*library.large, ("plain", 10_000, 1)]
    ours = runner.by_seed(sources, 10, objectives=MAKESPAN)
    peers = runner.outcomes(Run(source, 10, 1, solver="cp-sat") for source in sources)
    rows = [
        [
            name,
            float(row[0].bound),
            float(row[0].first_value),
            value,
            f"{value / row[0].bound - 1:.2%}",
            float(peer.value),
        ]
        for name, row, value, peer in zip(
            [*(path.stem for path in library.large), "10,000 operations"], ours, _means(ours), peers, strict=True
        )
    ]
    return table(["Instance", "Lower bound", "First schedule", "10 s", "Gap to the bound", "CP-SAT, 10 s"], rows)


def real_shop_sources(runner: Runner) -> list[tuple[str, int, int]]:
    return [("real", size, seed) for size in (300, 2000) for seed in runner.seeds]


def real_shops(runner: Runner, library: Library, out: Path) -> str:
    sources = real_shop_sources(runner)
    ours = runner.outcomes(Run(source, 10, source[2]) for source in sources)
    peers = runner.outcomes(Run(source, 10, source[2], TARDINESS, "cp-sat") for source in sources)
    rows = []
    for source, outcome, peer in zip(sources, ours, peers, strict=True):
        instance = instance_of(source)
        edd, atc = (measured(instance, rows)["total_tardiness"] for rows in dispatching.edd_and_best_atc(instance))
        name, ratio = f"{source[1]:,} operations, seed {source[2]}", f"{outcome.value / min(edd, atc):.2f}"
        rows.append([name, *map(float, (edd, atc, peer.value, outcome.value)), ratio])
    return table(["Shop", "EDD", "ATC", "PyJobShop, 10 s", "`hybrid`, 10 s", "Over the better rule"], rows)


def ablation(runner: Runner, library: Library, out: Path) -> str:
    """For each part of the search, the results on the shops that it is there for, over those of the whole solver."""
    real_shops = [("real", size, 1) for size in (300, 2000)]
    trials = [
        ("tabu search", "core instances, 1 s", library.core, "makespan", 1),
        ("the population", "core instances, 1 s", library.core, "makespan", 1),
        ("annealing", "generated shops, 2 s", real_shops, "total_tardiness", 2),
        ("beam search", "generated shops, 2 s", real_shops, "total_tardiness", 2),
        ("fitting the rule", "plants, 2 s", list(library.plants), "total_tardiness", 2),
        ("parts", "plants, 2 s", list(library.plants), "total_tardiness", 2),
    ]
    for part, names in ABLATED_ON_SETS.items():
        for name in filter(library.sets.__contains__, names):
            members = library.sets[name]
            trials.append((part, f"`{name}`, 1 s", list(members.best_known), members.objective, 1))
    rows = []
    for part, label, sources, objective, seconds in trials:
        if sources:
            whole, ablated = (
                _means(runner.by_seed(sources, seconds, objectives=(objective,), without=one)) for one in (None, part)
            )
            rows.append([part, label, f"{np.mean(ablated / whole - 1):+.1%}"])
    return table(["Without", "On", "Worse by"], rows)
