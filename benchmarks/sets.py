"""The suites for what real shops have beyond the plain makespan. Each returns Markdown."""

import functools
import math
import tempfile
from pathlib import Path
from statistics import fmean

import paretoshop
from benchmarks import plants, shops
from benchmarks.library import Library
from benchmarks.quality import core_references
from benchmarks.report import table
from benchmarks.runs import MAKESPAN, TARDINESS, Outcome, Run, Runner, instance_of
from paretoshop_schemas import Instance, Request, Window, encode

PINNED_OPERATIONS, PINNED_SHARES = 500, (0.05, 0.15, 0.3, 0.5)
SECONDS_BEFORE_PINNING = 4
PINNED_SHOPS = {
    "plain": shops.dated_shop,
    "shifts": shops.real_shop,
    "people": functools.partial(plants.plant, "halls"),
}


def _mean_gap(rows: list[list[Outcome]], references: list[float]) -> str:
    """A run that found no schedule is left out, and counted."""
    gaps = [outcome.value / best - 1 for row, best in zip(rows, references, strict=True) for outcome in row]
    found = [gap for gap in gaps if gap < math.inf]
    if not found:
        return "none"
    return f"{fmean(found):.2%}" + f" ({len(found)} of {len(gaps)})" * (len(found) < len(gaps))


def _bound_share(rows: list[list[Outcome]], references: list[float]) -> str:
    return f"{fmean(row[0].bound / best for row, best in zip(rows, references, strict=True)):.0%}"


def real_sets(runner: Runner, library: Library, out: Path) -> str:
    """Mean gaps to the best known, and the mean share of it that the tardiness bound reaches. CP-SAT gets one seed."""
    rows = []
    for name, members in library.sets.items():
        objective, paths, references = members.objective, list(members.best_known), list(members.best_known.values())
        ours = [runner.by_seed(paths, seconds, objectives=(objective,)) for seconds in (1, 10)]
        peer = [[one] for one in runner.outcomes(Run(path, 10, 1, (objective,), "cp-sat") for path in paths)]
        gaps = [_mean_gap(outcomes, references) for outcomes in ours]
        gaps.append("skipped" if runner.skips_cp_sat else _mean_gap(peer, references))
        shares = [_bound_share(outcomes, references) if (objective,) == TARDINESS else "" for outcomes in ours]
        rows.append([f"`{name}`", len(paths), *gaps, *shares])
    return table(["Set", "Instances", "1 s", "10 s", "CP-SAT, 10 s", "Bound, 1 s", "Bound, 10 s"], rows)


def written(instance: Instance, path: Path) -> Path:
    path.write_bytes(encode(Request(request_id=path.stem, instance=instance)))
    return path


def disguised_makespan(runner: Runner, library: Library, out: Path) -> str:
    """Downtime that leaves the problem the same, so that each row should have the gap of the first."""
    references = core_references(runner, library).tolist()
    gaps = {"plain": _gap_in_working_time(runner.by_seed(library.core, 1, objectives=MAKESPAN), references, [])}
    with tempfile.TemporaryDirectory() as folder:
        for name, disguise in (("one far window", shops.with_far_window), ("shared breaks", shops.with_shared_breaks)):
            instances = [
                disguise(instance_of(path), int(best)) for path, best in zip(library.core, references, strict=True)
            ]
            paths = [written(one, Path(folder, f"{name} {at}.json")) for at, one in enumerate(instances)]
            outcomes = runner.by_seed(paths, 1, objectives=MAKESPAN)
            gaps[name] = _gap_in_working_time(outcomes, references, instances)
    rows = [[name, f"{gap:.2%}", f"{100 * (gap - gaps['plain']):+.2f}"] for name, gap in gaps.items()]
    return table(["Core instances", "Mean gap after 1 s", "Points over plain"], rows)


def _gap_in_working_time(rows: list[list[Outcome]], references: list[float], instances: list[Instance]) -> float:
    breaks = [instance.machines[0].unavailable for instance in instances] or [[]] * len(rows)
    return fmean(
        working_time(outcome.value, windows) / best - 1
        for row, best, windows in zip(rows, references, breaks, strict=True)
        for outcome in row
    )


def working_time(time: float, windows: list[Window]) -> float:
    return time - sum(min(time, window.end) - window.start for window in windows if window.start < time)


def pins(runner: Runner, library: Library, out: Path) -> str:
    """Each shop has a schedule, the one that its pins come from. The solver is not shown it."""
    rows, seconds = [], SECONDS_BEFORE_PINNING * runner.time_scale
    for kind, generate in PINNED_SHOPS.items():
        for seed, share in enumerate(PINNED_SHARES, 1):
            instance = generate(PINNED_OPERATIONS, seed)
            plan = paretoshop.solve(instance, objectives=TARDINESS, seed=seed, budget_seconds=seconds)
            known = plan.chosen.objectives["total_tardiness"]
            path = written(shops.pinned(instance, plan.chosen, share, seed), out / f"pins-{kind}-{seed}.json")
            (outcomes,) = runner.by_seed([path], 2, objectives=TARDINESS, may_refuse=True)
            ratios = [outcome.value / known for outcome in outcomes if outcome.value < math.inf]
            cells = [f"{fmean(ratios):.2f}", f"{max(ratios):.2f}"] if ratios else ["", ""]
            refused = f"{len(outcomes) - len(ratios)} of {len(outcomes)}"
            rows.append([f"{kind}, {share:.0%} pinned", float(known), refused, *cells])
    return table(["Shop", "Tardiness of the pins' schedule", "Refused", "Over that, 2 s", "Worst seed"], rows)
