"""What a mapping makes of a sheet's own cells: it filters rows, translates words, splits labels and adds constants."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.grids.grid import Cell
from paretoshop.readers.mapping.model import ColumnMapping
from paretoshop.readers.mapping.roles import JOB_NAMES, LENGTHS
from paretoshop.readers.tables.table import Column, Table
from paretoshop.readers.tables.titles import folded
from paretoshop_schemas.errors import did_you_mean, quote

SERIAL_ORIGIN = datetime(1899, 12, 30)
LAST_SERIAL = 2_958_466  # the year 10,000


def derive(table: Table) -> None:
    """Leaves the table with a column for each role that it gives."""
    if label := table.one("job_and_step"):
        _split(label)
    _filter(table)
    for column in (column for column in table.columns if column.mapping.values):
        meant = {folded(word): value for word, value in column.mapping.values.items()}
        pairs = zip(column.texts, column.cells, strict=True)
        column.replace_cells([meant.get(folded(text), cell) for text, cell in pairs])
    for column in (column for column in table.columns if column.mapping.serial_dates):
        column.replace_cells([serial_date(cell) for cell in column.cells])
    for role, value in table.mapping.constants.items():
        _add(table, f"constant {role}", role, [value] * len(table.rows))
    if table.mapping.numbered_jobs:
        _add(table, "number of the row", "job", [f"J{line + 1}" for line in range(len(table.rows))])
    _attach_units(table)


def keep_lines(table: Table, lines: Sequence[int]) -> None:
    """A job's name may stand only in its first row, which need not stay."""
    for column in table.columns:
        column.keep(lines, fill_down=column.role in JOB_NAMES)
    table.rows = [table.rows[line] for line in lines]


def split_label(label: str, split_at: str | int) -> tuple[str, str] | None:
    """The job and the step in a label such as "J1-O2". None if it has only one of them."""
    if isinstance(split_at, int):
        job, step = label[:split_at], label[split_at:]
    else:
        job, _, step = label.rpartition(split_at)
    job, step = (part.strip(" ()[]{}_-,.") for part in (job, step))
    return (job, step) if job and step else None


def serial_date(cell: Cell) -> Cell:
    """The date for which a spreadsheet keeps this number. Any other cell stays as it is."""
    days = rough_number(cell)
    return SERIAL_ORIGIN + timedelta(seconds=round(days * 86_400)) if days and 0 < days < LAST_SERIAL else cell


def _split(column: Column) -> None:
    if not (split_at := column.mapping.split_at):
        raise column.table.error(f"the column {column.name} has jobs and steps, so a mapping must give its split_at")
    jobs: list[Cell] = []
    steps: list[Cell] = []
    for line, label in enumerate(column.filled_down):
        if not (parts := split_label(label, split_at)):
            raise column.entry(line).error(f"{quote(label)} does not split into a job and a step at {quote(split_at)}")
        jobs.append(parts[0])
        steps.append(parts[1])
    table = column.table
    column.role = "key"
    if not table.all(*JOB_NAMES):
        _add(table, column.title, "job", jobs)
    _add(table, column.title, "sequence" if table.all("operation") else "operation", steps)


def _filter(table: Table) -> None:
    lines = list(range(len(table.rows)))
    for column in (one for one in table.columns if one.mapping.only is not None or one.mapping.skip):
        texts = column.filled_down if column.role in JOB_NAMES else column.texts
        wanted = set(map(folded, texts if column.mapping.only is None else column.mapping.only))
        wanted -= set(map(folded, column.mapping.skip))
        lines = [line for line in lines if folded(texts[line]) in wanted]
    if len(lines) < len(table.rows):
        keep_lines(table, lines)


def _add(table: Table, title: str, role: str, cells: list[Cell]) -> None:
    column = Column(table, len(table.columns), title, title, ColumnMapping(role))
    column.replace_cells(cells)
    table.columns.append(column)


def _attach_units(table: Table) -> None:
    """A column of units that no `unit_from` names is for all times that have no unit."""
    by_key = {folded(column.key): column for column in table.columns}
    for column in table.columns:
        if (key := column.mapping.unit_from) is not None:
            if folded(key) not in by_key:
                raise table.error(f"unit_from names {quote(key)}, which is no column{did_you_mean(key, by_key)}")
            column.units = by_key[folded(key)]
    if not any(column.units for column in table.columns) and (units := table.one("unit")):
        for column in table.columns:
            if column.role in LENGTHS and not column.measure.seconds:
                column.units = units
