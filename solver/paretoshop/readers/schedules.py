"""Schedules from a file that people may have edited: a result, one schedule, its rows, or a dispatch list."""

import os
from typing import Any

import msgspec

from paretoshop.exports.dispatch_list import unguarded
from paretoshop.readers import Source
from paretoshop.readers.grid import text_of
from paretoshop.readers.header import find_table
from paretoshop.readers.options import FileOptions
from paretoshop.readers.outline import Entry
from paretoshop.readers.quantities import Numbers
from paretoshop_schemas import InputError, Schedule, ScheduledOperation
from paretoshop_schemas.codec.decoding import parse_json
from paretoshop_schemas.codec.leniency import Conformer
from paretoshop_schemas.messages.request import Number

COLUMNS = ("job", "operation", "machine", "start", "end")


class _Given(msgspec.Struct):
    operations: list[ScheduledOperation]
    objectives: dict[str, Number] = {}


def load_schedules(path: str | os.PathLike[str], options: FileOptions) -> dict[str, Schedule]:
    """By the name that a message should call each."""
    source = Source(path, options)
    if source.kind != "json":
        return {"the schedule": Schedule({}, _rows(source, options))}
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


def _rows(source: Source, options: FileOptions) -> list[ScheduledOperation]:
    grid, header = find_table(source.grids(), source.kind == "xlsx", COLUMNS)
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

    rows = []
    for row, (start, end) in zip(header.body, times, strict=True):
        job, operation, machine = (unguarded(text_of(row.at(header.columns[name]))) for name in COLUMNS[:3])
        rows.append(ScheduledOperation(job, operation, machine, number(start), number(end)))
    return rows
