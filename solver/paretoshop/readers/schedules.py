"""Schedules from a file that people may have edited: a result, one schedule, its rows, or a dispatch list."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import msgspec

from paretoshop.exports.cells import fit_for_workbook, split, unguarded
from paretoshop.readers import Source
from paretoshop.readers.grid import Grid, text_grids, text_of
from paretoshop.readers.header import find_table
from paretoshop.readers.options import FileOptions
from paretoshop.readers.outline import Entry
from paretoshop.readers.quantities import Numbers
from paretoshop.readers.text import sniff_text
from paretoshop_schemas import InputError, Instance, Schedule, ScheduledOperation
from paretoshop_schemas.codec.decoding import parse_json
from paretoshop_schemas.codec.leniency import Conformer
from paretoshop_schemas.messages.request import Number

COLUMNS = ("job", "operation", "machine", "start", "end")


class _Given(msgspec.Struct):
    operations: list[ScheduledOperation]
    objectives: dict[str, Number] = {}


class _Ids:
    """Reading a cell trims and normalises its text, which an id need not be. This finds the id again."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._by_look: dict[str, set[str]] = defaultdict(set)
        for name in ids:
            self._by_look[self._look(name)].add(name)

    def of(self, text: str) -> str:
        alike = self._by_look.get(self._look(text), set())
        return next(iter(alike)) if len(alike) == 1 else text

    @staticmethod
    def _look(text: str) -> str:
        return " ".join(unicodedata.normalize("NFC", fit_for_workbook(text.strip())).split()).strip("\u200b\ufeff ")


def load_schedules(
    path: str | os.PathLike[str], options: FileOptions, instance: Instance | None = None
) -> dict[str, Schedule]:
    """By the name that a message should call each. A dispatch list's ids are spelled as the `instance` has them."""
    source = Source(path, options)
    if source.kind != "json":
        return {"the schedule": Schedule({}, _rows(source, options, instance or Instance([], [])))}
    document = parse_json(source.data)
    if isinstance(document, dict) and "operations" not in document:
        if not document.get("chosen"):
            raise InputError("missing_field", "the result has no chosen schedule", "chosen")
        alternatives = document.get("alternatives")
        others = enumerate(alternatives if isinstance(alternatives, list) else [], 1)
        given = {"chosen": document["chosen"]} | {f"alternative {number}": other for number, other in others}
    else:
        given = {"the schedule": document}
    return {name: _schedule(name, one) for name, one in given.items()}


def _schedule(name: str, document: Any) -> Schedule:
    try:
        given = Conformer({"operations": document} if isinstance(document, list) else document).convert_to(_Given)
    except InputError as error:
        raise InputError(error.code, f"{name}: {error.message}", error.path) from None
    return Schedule(given.objectives, given.operations)


def _rows(source: Source, options: FileOptions, instance: Instance) -> list[ScheduledOperation]:
    grid, header = find_table(_grids(source), source.kind == "xlsx", COLUMNS)
    times = [[Entry(row.at(header.columns[name]), row.number, name) for name in COLUMNS[3:]] for row in header.body]
    numbers = Numbers((entry.cell for pair in times for entry in pair), options.decimal, grid.name)

    def number(entry: Entry) -> Number:
        try:
            value = numbers.number(entry.cell)
        except ValueError as error:
            raise entry.error(str(error)) from None
        if value is None:
            raise entry.error("this must be a number")
        return value

    jobs, machines = _Ids(job.id for job in instance.jobs), _Ids(machine.id for machine in instance.machines)
    operations = {job.id: _Ids(step.id for step in job.operations) for job in instance.jobs}
    resources = _Ids(resource.id for resource in instance.resources)
    held = next((place for place, title in header.rest.items() if re.fullmatch(r"(?i)\W*resources\W*", title)), None)
    rows = []
    for row, (start, end) in zip(header.body, times, strict=True):
        job, operation, machine = (unguarded(text_of(row.at(header.columns[name]))) for name in COLUMNS[:3])
        job, machine = jobs.of(job), machines.of(machine)
        operation = operations[job].of(operation) if job in operations else operation
        names = list(map(resources.of, _listed(Entry(row.at(held), row.number, "resources"))))
        rows.append(ScheduledOperation(job, operation, machine, number(start), number(end), resources=names))
    return rows


def _grids(source: Source) -> Iterable[Grid]:
    """`--encoding` may be meant for the request alone, so it does not apply to a list that is in Unicode."""
    text = "" if source.kind == "xlsx" else sniff_text(source.data)
    return text_grids(text) if text.strip() and "\ufffd" not in text else source.grids()


def _listed(entry: Entry) -> list[str]:
    try:
        return split(unguarded(text_of(entry.cell)))
    except ValueError:
        raise entry.error('write ids with commas between, and one that has a comma in quotes: a, "b, c"') from None
