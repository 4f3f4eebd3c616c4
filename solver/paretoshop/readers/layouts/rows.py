"""A row for each operation and machine, as most systems export."""

import re

from paretoshop.readers.cells.numbers import is_amount
from paretoshop.readers.layouts.lines import Line, Way, title_of
from paretoshop.readers.tables.cells import is_blank
from paretoshop.readers.tables.table import Column, Entry, Record, Table
from paretoshop.readers.vocabulary.words import cell_means
from paretoshop_schemas.errors import quote

TICKS = {"✓", "✔", "√", "●", "○", "*", "+", "\xd7"}


def row_lines(table: Table, jobs: list[Entry], rows: list[Record]) -> list[Line]:
    """Several columns of machines are alternatives, and so are those that tick what a machine can run."""
    ticked = table.all("can_run")
    machines = table.all("machine") or ([] if ticked else [table.require("machine")])
    lines = []
    for job, row in zip(jobs, rows, strict=True):
        time = row.get("duration") or row.get("per_piece")
        named = [Entry(column.texts[job.line], column, job.line) for column in machines if column.texts[job.line]]
        named = named[:1] + [entry for entry in named[1:] if not is_blank(entry.cell)]
        named += [title_of(column, job.line) for column in ticked if _is_ticked(column, job.line)]
        if not named and time:
            named = [Entry("", job.column, job.line)]
        if named and table.mapping.layout == "stages":
            row["operation"] = named[0]._replace(cell=stage_of(named[0].text))
        lines.append(Line(job, row, _ways(named, time, row)))
    return lines


def stage_of(machine: str) -> str:
    """The name without its number or letter, so that "Mixer-1" and "Mixer B" are both of the stage "Mixer"."""
    return re.sub(r"[-_ #.]{0,3}\d{1,9}[A-Za-z]?$|[-_ #][A-Za-z]$", "", machine) or machine


def is_tick(text: str) -> bool:
    return text in TICKS or cell_means(text) == "yes"


def is_no_tick(text: str) -> bool:
    return is_blank(text) or cell_means(text) == "no"


def _is_ticked(column: Column, line: int) -> bool:
    text = column.texts[line]
    if not is_tick(text) and not is_no_tick(text):
        raise column.entry(line).error(f"{quote(text)} is neither a tick, such as x or 1, nor empty")
    return is_tick(text)


def _ways(machines: list[Entry], time: Entry | None, row: Record) -> list[Way]:
    """A row may list machines, and a time for each."""
    if time and len(machines) == 1 and isinstance(time.cell, str) and re.search("[,;/|]", machines[0].text):
        names, times = (
            [part.strip() for part in re.split("[,;/|]", one.text.strip("[]"))] for one in (machines[0], time)
        )
        if len(names) == len(times) and not is_amount(time.cell):
            pairs = zip(names, times, strict=True)
            rest = {field: entry for field, entry in row.items() if entry is not time}
            return [Way(machines[0]._replace(cell=name), time._replace(cell=own), rest) for name, own in pairs]
    return [Way(machine, time, row) for machine in machines]
