"""The suites that measure time and memory. Nothing else runs beside them."""

import re
from pathlib import Path
from statistics import fmean

from benchmarks.library import Library
from benchmarks.report import table
from benchmarks.runs import Outcome, Run, Runner, execute, processes


def _with_peak_memory(run: Run) -> tuple[Outcome, float]:
    outcome = execute(run, None)
    return outcome, int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000


def growth(runner: Runner, library: Library, out: Path) -> str:
    measures = {}
    for size in (100, 10_000, 50_000):
        results = []
        for seed in runner.seeds:
            with processes(1) as fresh:
                results.append(
                    fresh.submit(_with_peak_memory, Run(("plain", size, seed), 3 * runner.time_scale, seed)).result()
                )
        measures[size] = fmean(outcome.first_seconds for outcome, _ in results), fmean(peak for _, peak in results)
    unit = measures[10_000]
    rows = [
        [f"{size:,}", f"{seconds:.3f} s", f"{seconds / unit[0]:.2f}", f"{peak:.0f} MB", f"{peak / unit[1]:.2f}"]
        for size, (seconds, peak) in measures.items()
    ]
    return table(["Operations", "First schedule", "Over 10,000's", "Peak memory", "Over 10,000's"], rows)


def overshoot(runner: Runner, library: Library, out: Path) -> str:
    budgets, rows = (0.1, 0.5, 2), []
    for kind, size in (("plain", 100), ("plain", 1000), ("plain", 10_000), ("real", 300), ("real", 10_000)):
        runs = [Run((kind, size, seed), seconds, seed) for seconds in budgets for seed in runner.seeds]
        late = [
            o.seconds - run.seconds * runner.time_scale
            for run, o in zip(runs, runner.outcomes(runs, alone=True), strict=True)
        ]
        worst = [max(late[at : at + len(runner.seeds)]) for at in range(0, len(late), len(runner.seeds))]
        rows.append([f"{size:,} operations, {kind}", *(f"{1000 * seconds:+.0f} ms" for seconds in worst)])
    return table(["Shop", *(f"{seconds} s" for seconds in budgets)], rows)
