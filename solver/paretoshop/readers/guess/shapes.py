"""Tells a sheet with a column or a block for each job, or with no column of jobs at all."""

import re

from paretoshop.readers.grids.grid import Grid
from paretoshop.readers.guess.header import find_table
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.options import FileOptions
from paretoshop.readers.tables.reshaping import JOB_TITLE, side_by_side, transposed
from paretoshop.readers.tables.sheets import SWAPPED
from paretoshop.readers.vocabulary.titles import meaning_of

MOST_TRANSPOSED_ROWS = 200


def shaped_table(grid: Grid, label: str, options: FileOptions, is_alone: bool) -> SheetGuess | None:
    """The table with rows for the jobs. None if the grid has no header."""
    if (stacked := side_by_side(grid)) and (table := find_table(stacked, label, options)) and _has_blocks(table):
        table.mapping.shape = "side-by-side"
        return table
    table = find_table(grid, label, options)
    if table and _is_transposed(table) and (turned := transposed(grid)):
        if table := find_table(turned, label + SWAPPED, options):
            table.mapping.shape = "transposed"
    elif table and is_alone and len(table.columns) > 1:
        table.mapping.numbered_jobs = all(map(_is_of_machine_or_stage, table.columns))
    return table


def _has_blocks(table: SheetGuess) -> bool:
    """Unlike with pairs of columns under "Step 1" and "Step 2", no column to their left names the jobs."""
    jobs, *others = table.columns
    roles = [column.role for column in others]
    names = [meaning_of(name) for name in set(jobs.texts)]
    are_steps = any(name.has("operation", "sequence", "alternative", "machine") for name in names)
    has_own_jobs = not {"job", "product", "batch"}.isdisjoint(roles) or roles[:1] == [None]
    has_work = "machine" in roles and not {"duration", "per_piece"}.isdisjoint(roles)
    is_named = all(name.role in ("job", "product", "batch") for name in names)
    return jobs.title == JOB_TITLE and has_work and not are_steps and (is_named or not has_own_jobs)


def _is_transposed(table: SheetGuess) -> bool:
    """Whether it has a column for each job, as textbooks print it."""
    if len(table.columns) < 3 or not 0 < len(table.rows) <= MOST_TRANSPOSED_ROWS:
        return False
    first, *others = table.columns
    down = [meaning_of(text) for text in first.texts]
    jobs_across = all((one.role == "job" and one.meaning.tag) or re.fullmatch(r"J\d+", one.title) for one in others)
    fields_down = all(one.plain_role for one in down) and any(one.role == "duration" for one in down)
    machines_down = all(one.role == "machine" and one.tag and not one.unknown for one in down)
    if not (jobs_across or (first.role == "job" and (fields_down or machines_down))):
        return False
    return first.role in (None, "job", "machine", "operation", "sequence") and all(one.has_numbers for one in others)


def _is_of_machine_or_stage(column: ColumnGuess) -> bool:
    return column.holds_amounts and bool(column.meaning.tag or column.meaning.has("process"))
