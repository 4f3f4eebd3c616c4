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
    rows = []
    for kind, unit, sizes in (("plain", 10_000, (100, 10_000, 50_000)), ("staffed", 5000, (5000, 50_000))):
        measures = {size: _first_schedule(runner, kind, size) for size in sizes}
        for size, (seconds, peak) in measures.items():
            time, memory = f"{seconds / measures[unit][0]:.2f}", f"{peak / measures[unit][1]:.2f}"
            rows.append([f"{size:,} operations, {kind}", f"{seconds:.3f} s", time, f"{peak:.0f} MB", memory])
    return table(["Shop", "First schedule", "Ratio", "Peak memory", "Ratio"], rows)


def _first_schedule(runner: Runner, kind: str, size: int) -> tuple[float, float]:
    """Its mean seconds, and the mean peak of memory in the whole solve."""
    results = []
    for seed in runner.seeds:
        with processes(1) as fresh:
            run = Run((kind, size, seed), 3 * runner.time_scale, seed)
            results.append(fresh.submit(_with_peak_memory, run).result())
    return fmean(outcome.first_seconds for outcome, _ in results), fmean(peak for _, peak in results)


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
