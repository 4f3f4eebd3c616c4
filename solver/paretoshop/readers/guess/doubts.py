"""Signs that a table with a row for each operation does not mean what it seems to."""

import re
from collections.abc import Sequence

from paretoshop.readers.guess.grouping import is_constant_in
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.options import either
from paretoshop_schemas.errors import quote


def check_untitled_cells(table: SheetGuess) -> None:
    first = table.job_column.place if table.job_column else 0
    for column in (one for one in table.unused if not one.title and not one.is_told and one.place > first):
        for row, text in zip(column.rows, column.texts, strict=True):
            if re.match(r"[-+.]?\d", text):
                problem = f"{quote(text)} stands in column {column.place + 1}, which has no title"
                raise table.error(
                    f"{problem}; does a number with a decimal comma lack its quotes?", [column], row.number
                )


def check_one_route_each(table: SheetGuess, keys: Sequence[ColumnGuess]) -> None:
    """An order may have several parts or batches, whose operations must not be taken for one route."""
    job = table.job_column
    names = table.jobs
    for column in (*table.offers("product"), *table.offers("batch")):
        if not job or column.is_told or is_constant_in(column.filled_down, names):
            continue
        if not keys or not is_constant_in(column.filled_down, list(zip(names, keys[0].filled_down, strict=True))):
            readings = {
                f"{job.flag('job')} {column.flag('job')}": "each has a route of its own",
                column.flag("ignore"): "the job has one route",
            }
            raise table.error(f"a job has several values under {column.name}. {either(readings)}", [column])
