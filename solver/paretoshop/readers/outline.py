"""Which cells of a table belong to which job and operation, in either layout. No number or date is read here."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from paretoshop.readers.grid import Cell, Row, text_of
from paretoshop.readers.header import Header, meaning_of
from paretoshop.readers.options import unreadable
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote

CANNOT = {"", "-", "--", "\u2010", "\u2013", "\u2014", "\u2212", "\uff0d", "/", "x", "\xd7", "n/a", "na", "inf", "∞"}
TOTALS = {"total", "totals", "sum", "summe", "合计", "总计"}
REORDERED = "numbered operations run in the order of their numbers, which is not that of the rows"
JOB_FIELDS = ("release", "due", "weight")


class Entry(NamedTuple):
    """A cell, and where to point at it."""

    cell: Cell
    row: int
    column: str

    def error(self, problem: str) -> InputError:
        return InputError("invalid_file", f"row {self.row}, column {quote(self.column)}: {problem}")


@dataclass
class OperationCells:
    row: int
    rank: str
    family: str | None = None
    durations: dict[str, Entry] = field(default_factory=dict)


@dataclass
class JobCells:
    row: int
    operations: dict[str, OperationCells] = field(default_factory=dict)
    fields: dict[str, list[Entry]] = field(default_factory=lambda: {name: [] for name in JOB_FIELDS})


class Outline:
    """A job's or an operation's name that is left out is that of the row above."""

    def __init__(self, header: Header, warnings: list[str]) -> None:
        self._header, self._columns, self._warnings = header, header.columns, warnings
        self.is_matrix = not {"machine", "duration"} & self._columns.keys()
        self.jobs: dict[str, JobCells] = {}
        self._job = self._operation = ""
        self._machine_columns = self._find_machine_columns() if self.is_matrix else {}
        self.machines = dict.fromkeys(self._machine_columns.values())
        if not self.is_matrix:
            self._check_long_header()
        unused = [title for place, title in header.rest.items() if place not in self._machine_columns]
        if unused := unused + [
            header.titles[self._columns[name]] for name in ("start", "end") if name in self._columns
        ]:
            warnings.append(f"ignored the column{'s' * (len(unused) > 1)} {', '.join(map(quote, unused))}")
        for row in header.body:
            self._take(row)
        if not self.jobs:
            raise unreadable(header.row, "there is no row below the header")
        for name, job in self.jobs.items():
            self._put_in_order(name, job)
        for names in (self.jobs, self.machines):
            first = {name.casefold(): name for name in reversed(names)}
            if twin := next((name for name in names if first[name.casefold()] != name), None):
                warnings.append(f"{quote(first[twin.casefold()])} and {quote(twin)} are taken as two different names")

    def _find_machine_columns(self) -> dict[int, str]:
        """All that are not known as something else, and do not hold words alone."""
        header, found = self._header, dict[int, str]()
        for place, title in header.rest.items():
            texts = {text_of(row.at(place)).casefold() for row in header.body} - CANNOT
            is_words = texts and not any(re.match(r"[-+.,#]?\d|#", text) for text in texts)
            if meaning_of(title)[0] != "other" and not is_words:
                if title in found.values():
                    raise unreadable(header.row, f"the machine {quote(title)} has two columns")
                found[place] = title
        if not found:
            raise unreadable(header.row, "the header needs the columns machine and duration, or one for each machine")
        return found

    def _check_long_header(self) -> None:
        for name in ("machine", "duration", "sequence" if "sequence" in self._columns else "operation"):
            if name not in self._columns:
                titles = ", ".join(quote(title) for title in self._header.titles[:20] if title)
                raise unreadable(self._header.row, f"there is no column {name} among {titles}")

    def _text(self, row: Row, name: str) -> str:
        return text_of(row.at(self._columns.get(name)))

    def _entry(self, row: Row, place: int) -> Entry:
        return Entry(row.at(place), row.number, self._header.titles[place])

    def _take(self, row: Row) -> None:
        name, step = self._text(row, "job"), self._text(row, "operation") or self._text(row, "sequence")
        filled = [cell for cell in row.cells if cell != ""]
        if (name.casefold().rstrip(":") in TOTALS and not step) or (len(filled) == 1 and name.startswith("# ")):
            self._warnings.append(f"ignored row {row.number}, {quote(name)}")
            return
        self._check_untitled_cells(row)
        if name and name != self._job:
            self._job, self._operation = name, ""
        if not self._job:
            raise unreadable(row.number, "the job's name is missing")
        job = self.jobs.setdefault(self._job, JobCells(row.number))
        for meaning, entries in job.fields.items():
            if self._text(row, meaning).casefold() not in CANNOT:
                entries.append(self._entry(row, self._columns[meaning]))
        places = self._machine_columns or [self._columns["machine"], self._columns["duration"]]
        if step or any(row.at(place) != "" for place in places):  # Else the row only introduces a job.
            self._take_operation(row, job, step)

    def _check_untitled_cells(self, row: Row) -> None:
        titles = self._header.titles
        for place in range(self._columns["job"], len(row.cells)):
            is_untitled = place >= len(titles) or not titles[place]
            if is_untitled and re.match(r"[-+.]?\d", text_of(row.cells[place])):
                problem = f"{quote(text_of(row.cells[place]))} stands in column {place + 1}, which has no title"
                raise unreadable(row.number, f"{problem}; does a number with a decimal comma lack its quotes?")

    def _take_operation(self, row: Row, job: JobCells, step: str) -> None:
        if self.is_matrix and not {"operation", "sequence"} & self._columns.keys():
            step = f"O{len(job.operations) + 1}"
        self._operation = step or ("" if self.is_matrix else self._operation)
        if not self._operation:
            raise unreadable(row.number, f"job {quote(self._job)}: the operation's name is missing")
        owner = f"job {quote(self._job)}, operation {quote(self._operation)}"
        operation = job.operations.setdefault(
            self._operation, OperationCells(row.number, self._text(row, "sequence") or step)
        )
        if family := self._text(row, "family"):
            if operation.family not in (None, family):
                raise unreadable(row.number, f"{owner} has two families, {quote(operation.family)} and {quote(family)}")
            operation.family = family
        if self.is_matrix:
            if operation.row != row.number:
                raise unreadable(row.number, f"{owner} is in row {operation.row} too")
            entries = {machine: self._entry(row, place) for place, machine in self._machine_columns.items()}
        else:
            machine, duration = self._text(row, "machine"), self._entry(row, self._columns["duration"])
            if not machine or duration.cell == "":
                raise unreadable(row.number, f"{owner}: the {'duration' if machine else 'machine'} is missing")
            if machine in operation.durations:
                raise unreadable(
                    row.number, f"{owner} is on {quote(machine)} in row {operation.durations[machine].row} too"
                )
            self.machines[machine], entries = None, {machine: duration}
        operation.durations |= {
            name: one for name, one in entries.items() if text_of(one.cell).casefold() not in CANNOT
        }

    def _put_in_order(self, name: str, job: JobCells) -> None:
        """Operations that are numbered, as 10, 20 or O1, O2, run by their numbers however the rows are sorted."""
        if not job.operations:
            raise unreadable(job.row, f"job {quote(name)} has no operations; remove the row if it is a remark")
        ranks = {step: re.fullmatch(r"(\D*)(\d{1,9})", cells.rank) for step, cells in job.operations.items()}
        numbers = {step: int(rank[2]) for step, rank in ranks.items() if rank}
        if len(numbers) == len(ranks) and len({rank[1] for rank in ranks.values() if rank}) == 1:
            in_order = sorted(numbers, key=numbers.__getitem__)
            if in_order != list(numbers) and "sequence" not in self._columns and REORDERED not in self._warnings:
                self._warnings.append(REORDERED)
            job.operations = {step: job.operations[step] for step in in_order}
