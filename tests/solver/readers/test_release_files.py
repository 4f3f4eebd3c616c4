"""Random tables of the kinds that the first release read, which must give the same requests today."""

import csv
import json
import os
import random
import subprocess
import sys

import msgspec
import pytest

from paretoshop.readers import load
from paretoshop.readers.options import FileOptions
from tests.release import RELEASES, release_environment
from tests.sampling import sample
from tests.solver.readers.files import workbook

READ = """
import json, sys, warnings, msgspec, paretoshop
warnings.simplefilter("ignore")
print(json.dumps([msgspec.to_builtins(paretoshop.read(path)) for path in sys.argv[1:]]))
"""
TITLES = {
    "job": ["job", "Order No", "Work order", "Auftrag", "工件", "Job name"],
    "operation": ["Operation", "op", "Task", "Vorgang", "工序", "Step", "Op. No"],
    "machine": ["Machine", "Resource", "Work centre", "Station", "Maschine", "机器", "machine_id"],
    "duration": ["Duration", "Time", "Processing time (h)", "Dauer", "加工时间", "Minutes", "run time"],
    "release": ["Release", "ready", "Earliest start"],
    "due": ["Due", "Due date", "Deadline", "Liefertermin"],
    "weight": ["Weight", "Gewicht"],
    "family": ["Family", "Setup family"],
}
MACHINES = [
    ["M1", "M2", "M3"], ["saw", "mill", "lathe"], ["Machine A", "Machine D", "Machine H"], ["1", "2", "3"],
    ["Line A", "Line 2", "Setup station"], ["Hermle", "Okuma LB3000", "DMU 50"],
    ["Press brake", "Paint shop", "Power press"],
]  # fmt: skip
ASIDE = {"Customer": "Acme", "Notes": "see drawing", "Priority": 2, "Cost": 17.5, "Part": "lid", "Description": "x y"}


def random_table(rng):
    machines, is_matrix, has_dates = rng.choice(MACHINES), rng.random() < 0.5, rng.random() < 0.3
    steps = rng.choice([["cut", "turn", "face"], [10, 20, 30], ["O1", "O2", "O3"], ["0010", "0020", "0030"]])
    extra = rng.sample(["release", "due", "weight", "family"], rng.randrange(5))
    extra += ["release"] * (has_dates and "release" not in extra)
    aside, fills_down, rows = rng.sample(list(ASIDE), rng.randrange(3)), rng.random() < 0.3, []
    for number in range(rng.randint(1, 4)):
        own = {"release": number, "due": 50 + number, "weight": 1 + number, "family": rng.choice(["red", "blue"])}
        own |= {"release": f"2026-03-0{number + 1} 06:00", "due": f"2026-03-1{number}"} if has_dates else {}
        for place, step in enumerate(steps[: rng.randint(1, 3)]):
            times = {machine: rng.randrange(10, 30) / 2 for machine in rng.sample(machines, rng.randint(1, 3))}
            cells = (
                [[times.get(machine, rng.choice(["", "-"])) for machine in machines]] if is_matrix else times.items()
            )
            job = "" if fills_down and place else f"Job {number}"
            rows += [[job, step, *some, *map(own.get, extra), *map(ASIDE.get, aside)] for some in cells]
    titles = {role: rng.choice(choices) for role, choices in TITLES.items()}
    middle = machines if is_matrix else [titles["machine"], titles["duration"]]
    header = [titles["job"], titles["operation"], *middle, *map(titles.get, extra), *aside]
    return [["Week 9"], []] * (rng.random() < 0.3) + [header, *rows]


@pytest.mark.slow
def test_a_table_that_the_release_read_gives_the_same_request(tmp_path):
    rng, paths = random.Random(1), []
    for number in sample(100):
        paths.append(path := tmp_path / f"{number}.{'csv' if number % 15 else 'xlsx'}")
        if path.suffix == ".xlsx":
            path.write_bytes(workbook(random_table(rng)))
        else:
            with path.open("w", newline="") as file:
                csv.writer(file, delimiter=rng.choice(",;\t")).writerows(random_table(rng))

    released = subprocess.check_output(
        [sys.executable, "-P", "-c", READ, *paths], env=os.environ | release_environment(RELEASES[0])
    )

    for path, expected in zip(paths, json.loads(released), strict=True):
        assert msgspec.to_builtins(load(path, FileOptions())[0]) == expected, path
