"""Schedules from a file that people may have edited: a result, one schedule, its rows, or a dispatch list."""

import dataclasses
import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import msgspec

from paretoshop.exports.cells import fit_for_workbook, unguarded
from paretoshop.exports.handovers import handover_in
from paretoshop.readers.account import Account
from paretoshop.readers.cells.numbers import Numbers
from paretoshop.readers.grids.encodings import sniff_text
from paretoshop.readers.guess.header import find_table
from paretoshop.readers.mapping.model import ColumnMapping
from paretoshop.readers.options import FileOptions
from paretoshop.readers.shop.resources import listed
from paretoshop.readers.source import Source
from paretoshop.readers.spreadsheets import file_grids
from paretoshop.readers.tables.header import table_of
from paretoshop.readers.tables.table import Entry, Record, Table
from paretoshop.readers.vocabulary.words import key_of
from paretoshop_schemas import InputError, Instance, Schedule, ScheduledOperation
from paretoshop_schemas.codec.decoding import parse_json
from paretoshop_schemas.codec.leniency import Conformer
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.messages.result import Changeover, Handover

COLUMNS = ("job", "operation", "machine", "start", "end")
CHANGEOVER = ("changeover_start", "changeover_end", "changeover_resources")
BESIDE = ("start_at", "end_at", "resources", *CHANGEOVER)
TIMES = ("start", "end", "changeover_start", "changeover_end")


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
    options = dataclasses.replace(options, mapping=None)  # It is for the request.
    source = Source(path, options)
    if "\ufffd" not in sniff_text(source.data):  # --encoding may be meant for the request alone.
        source.options = dataclasses.replace(options, encoding=None)
    if source.kind != "json":
        rows = _DispatchList(_table_of_rows(source, options), options, instance or Instance([], [])).rows()
        return {"the schedule": Schedule({}, rows)}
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


class _DispatchList:
    """The columns with dates are for people. The numbers beside them are what is read."""

    def __init__(self, table: Table, options: FileOptions, instance: Instance) -> None:
        columns = [table.require(role) for role in COLUMNS]
        titled = {key_of(column.title): column for column in reversed(table.columns)}
        self._columns = dict(zip(COLUMNS, columns, strict=True))
        self._columns |= {name: titled[key_of(name)] for name in _further_columns(instance) if key_of(name) in titled}
        self._count = len(table.rows)
        times = [cell for name in TIMES if name in self._columns for cell in self._columns[name].values]
        self._numbers = Numbers(times, options.decimal, table.delimiter)
        self._jobs = _Ids(job.id for job in instance.jobs)
        self._operations = {job.id: _Ids(step.id for step in job.operations) for job in instance.jobs}
        self._machines = _Ids(machine.id for machine in instance.machines)
        self._resources = _Ids(resource.id for resource in instance.resources)

    def rows(self) -> list[ScheduledOperation]:
        return [
            self._row({name: column.entry(line) for name, column in self._columns.items()})
            for line in range(self._count)
        ]

    def _row(self, cells: Record) -> ScheduledOperation:
        job = self._jobs.of(unguarded(cells["job"].text))
        operation = unguarded(cells["operation"].text)
        row = ScheduledOperation(
            job=job,
            operation=self._operations[job].of(operation) if job in self._operations else operation,
            machine=self._machines.of(unguarded(cells["machine"].text)),
            start=self._number(cells["start"]),
            end=self._number(cells["end"]),
            resources=self._held(cells.get("resources")),
            changeover=self._changeover(cells),
        )
        if "option" in cells and cells["option"].text:
            row.option = self._option(cells["option"])
        if "handovers" in cells:
            row.handovers = self._handovers(cells["handovers"], len(row.resources))
        return row

    def _number(self, entry: Entry) -> Number:
        if (value := entry.read(self._numbers.number)) is None:
            raise entry.error("this must be a number")
        return value

    def _held(self, entry: Entry | None) -> list[str]:
        return [self._resources.of(name) for name in _items(entry)] if entry else []

    def _option(self, entry: Entry) -> int:
        if not isinstance(index := self._number(entry), int):
            raise entry.error("this must be a whole number, which counts the operation's options from 0")
        return index

    def _handovers(self, entry: Entry, needs: int) -> list[Handover]:
        try:
            handovers = [handover_in(text, needs) for text in _items(entry)]
        except ValueError as error:
            raise entry.error(str(error)) from None
        return [Handover(one.need, one.at, self._resources.of(one.resource)) for one in handovers]

    def _changeover(self, cells: Record) -> Changeover | None:
        given = [cells[name] for name in CHANGEOVER if name in cells]
        if not any(entry.text for entry in given):
            return None
        if len(given) < len(CHANGEOVER):
            raise given[0].row_error(f"a changeover needs the columns {', '.join(CHANGEOVER)}")
        start, end, resources = given
        return Changeover(self._number(start), self._number(end), self._held(resources))


def _further_columns(instance: Instance) -> list[str]:
    """Another program's list may have a column "Option" or "Changeover start", so those count only where needed."""
    names = ["resources", "handovers"]
    if any(machine.setup_needs for machine in instance.machines):
        names += CHANGEOVER
    steps = (step for job in instance.jobs for step in job.operations)
    if any(len({option.machine for option in step.options}) < len(step.options) for step in steps):
        names.append("option")
    return names


def _items(entry: Entry) -> list[str]:
    return listed(entry._replace(cell=unguarded(entry.text)))


def _table_of_rows(source: Source, options: FileOptions) -> Table:
    """The first sheet with all the columns, in which those that Paretoshop writes beside them have no role."""
    beside = {key_of(name) for name in BESIDE}
    for grid in (grid for grid in file_grids(source, None, Account(), is_alone=True) if not grid.is_hidden):
        if not (guess := find_table(grid, "", options)):
            continue
        for column in guess.columns:
            if key_of(column.title) in beside or column.holds_dates:
                column.role = None
        if all(guess.offers(role) for role in COLUMNS):
            if grid.fault:
                raise grid.fault
            for role in COLUMNS:
                guess.require(role)
            guess.mapping.columns = {column.key: ColumnMapping(column.use or "ignore") for column in guess.columns}
            return table_of(grid, "", guess.mapping)
    raise InputError("invalid_file", f"row 1: no header was found. It needs the columns {', '.join(COLUMNS)}")
