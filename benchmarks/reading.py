"""The time and memory of reading large workbooks, beside the last release: `python -m benchmarks.reading`."""

import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl

from benchmarks.report import table
from tests.release import LAST_RELEASE, release_environment

ROWS = (100_000, 150_000, 260_000)
STEPS = 10
# calamine runs in a child, whose peak is added although the two peaks do not coincide.
READ = """
import json, resource, sys, time, warnings, paretoshop
warnings.simplefilter("ignore")
began = time.perf_counter()
try:
    outcome = paretoshop.read(sys.argv[1]) and "read"
except paretoshop.InputError as error:
    outcome = error.code
peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
print(json.dumps([outcome, time.perf_counter() - began, peak / 1024]))
"""


def write_workbook(path: Path, rows: int) -> None:
    book, rng = openpyxl.Workbook(write_only=True), random.Random(1)
    sheet = book.create_sheet()
    sheet.append(["Order", "Operation", "Machine", "Duration (min)", "Due"])
    for job, step in (divmod(row, STEPS) for row in range(rows)):
        sheet.append([f"WO-{job}", 10 * step + 10, f"M{rng.randrange(50)}", rng.randrange(5, 900) / 10, 1000 + job])
    book.save(path)


def measured(path: Path, environment: dict[str, str]) -> tuple[str, float, float]:
    command = [sys.executable, "-P", "-c", READ, path]
    return tuple(json.loads(subprocess.check_output(command, env=os.environ | environment)))


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for count in ROWS:
            write_workbook(path := Path(folder, "plan.xlsx"), count)
            (outcome, seconds, peak), (_, *released) = (
                measured(path, {}),
                measured(path, release_environment(LAST_RELEASE)),
            )
            ratios = f"{seconds / released[0]:.2f}", f"{peak / released[1]:.2f}"
            rows.append([f"{count:,}", outcome, f"{seconds:.1f} s", ratios[0], f"{peak:.0f} MB", ratios[1]])
    print(table(["Rows", "Outcome", "Time", f"Over {LAST_RELEASE}'s", "Peak memory", f"Over {LAST_RELEASE}'s"], rows))


if __name__ == "__main__":
    main()
