"""The folder of instances that the benchmarks are given."""

import csv
import json
from pathlib import Path
from typing import NamedTuple

import paretoshop


class RequestSet(NamedTuple):
    objectives: dict[Path, str]
    best_known: dict[Path, float]

    @property
    def objective(self) -> str:
        """For a set whose instances all have the same one."""
        (only,) = set(self.objectives.values())
        return only


class Library:
    """Any folder of `.fjs` files. It may hold `best_known.csv`, `exact_fronts.json`, a subfolder `large`,
    `requests/SET/NAME.json` with `requests/best_known.csv`, a folder `version_3` that is laid out like `requests`, and
    `plants/NAME.json` with `plants/known.csv`.
    """

    def __init__(self, folder: Path) -> None:
        files = [path for path in sorted(folder.rglob("*.fjs")) if _is_readable(path)]
        self.large = [path for path in files if path.parent.name == "large"]
        self.files = {path.stem: path for path in files if path not in self.large}
        rows = _rows_of(folder / "best_known.csv")
        self.best_known = {self.files[row["instance"]]: float(row["best_makespan"]) for row in rows}
        self.core = [self.files[row["instance"]] for row in rows if row["core"] == "1"] or list(self.files.values())
        fronts = folder / "exact_fronts.json"
        exact = json.loads(fronts.read_text()) if fronts.exists() else {}
        self.exact_fronts = {self.files[name]: set(map(tuple, front)) for name, front in exact.items()}
        self.sets = _sets_in(folder / "requests")
        self.factory_sets = _sets_in(folder / "version_3")
        plants = _rows_of(folder / "plants" / "known.csv")
        self.plants = {folder / "plants" / f"{row['instance']}.json": float(row["known"]) for row in plants}

    def named(self, prefix: str) -> list[Path]:
        return [path for name, path in self.files.items() if name.startswith(prefix)]


def _rows_of(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def _sets_in(folder: Path) -> dict[str, RequestSet]:
    sets = {}
    for row in _rows_of(folder / "best_known.csv"):
        members = sets.setdefault(row["set"], RequestSet({}, {}))
        path = folder / row["set"] / f"{row['instance']}.json"
        members.objectives[path], members.best_known[path] = row["objective"], float(row["best"])
    return sets


def _is_readable(path: Path) -> bool:
    try:
        paretoshop.read(path)
    except paretoshop.InputError as error:
        print(f"Left out {path.name}: {error}")
        return False
    return True
