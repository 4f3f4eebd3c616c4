"""Tables that become ordinary ones once they are turned round, numbered or joined."""

import re
from collections import defaultdict

from paretoshop.readers.grids.grid import Grid, Row, check_cells, filled
from paretoshop.readers.tables.table import Table
from paretoshop.readers.vocabulary.titles import meaning_of
from paretoshop_schemas.errors import quote

MOST_TURNED_ROWS = 200


def turned(table: Table) -> Grid | None:
    """The grid with a row for each job, if the table has a column for each, as textbooks print it."""
    if len(table.columns) < 3 or not 0 < len(table.rows) <= MOST_TURNED_ROWS:
        return None
    first, *others = table.columns
    down = [meaning_of(text) for text in first.texts]
    jobs_across = all((one.role == "job" and one.meaning.tag) or re.fullmatch(r"J\d+", one.title) for one in others)
    fields_down = all(one.plain_role for one in down) and any(one.role == "duration" for one in down)
    machines_down = all(one.role == "machine" and one.tag and not one.unknown for one in down)
    if not (jobs_across or (first.role == "job" and (fields_down or machines_down))):
        return None
    if first.role not in (None, "job", "machine", "operation", "sequence") or not all(
        one.has_numbers for one in others
    ):
        return None
    rows = [Row(first.place + 1, ["Job", *first.cells])]
    rows += [Row(column.place + 1, [column.title, *column.cells]) for column in others]
    return table.grid._replace(rows=filled(rows))


def numbered(table: Table) -> Grid | None:
    """The grid with a column of jobs, if all its columns are those of machines or stages."""
    are_times = (one.holds_amounts and (one.meaning.tag or one.meaning.has("process")) for one in table.columns)
    if len(table.columns) < 2 or not all(are_times):
        return None
    rows = [Row(table.header_row, ["Job", *(column.title for column in table.columns)])]
    for line, row in enumerate(table.rows):
        rows.append(Row(row.number, [f"J{line + 1}", *(column.cells[line] for column in table.columns)]))
    return table.grid._replace(rows=rows)


def joined(steps: Table, options: Table) -> Grid | None:
    """One grid, if a table lists each job's operations and another gives their machines. It has the second's rows."""
    keys = [table.offers("operation")[:1] for table in (steps, options)]
    has_jobs = [any(table.offers(role) for role in ("job", "product")) for table in (steps, options)]
    has_machines = [
        bool(table.offers("machine") and table.offers("duration", "per_piece")) for table in (steps, options)
    ]
    if not all(keys) or has_jobs != [True, False] or has_machines != [False, True] or steps.offers("material"):
        return None
    (key,), (other_key,) = keys
    further, lines = [column for column in options.columns if column is not other_key], defaultdict(list)
    for line, name in enumerate(other_key.filled_down):
        lines[name].append(line)
    check_cells(sum(len(lines[name]) for name in key.texts) * (len(steps.columns) + len(further)))
    rows = [Row(options.header_row, [column.title for column in (*steps.columns, *further)])]
    for own, name in enumerate(key.texts):
        if not lines[name]:
            raise key.entry(own).error(f"{quote(name)} is not in the sheet {quote(options.grid.name)}")
        for line in lines[name]:
            cells = [*(one.cells[own] for one in steps.columns), *(one.cells[line] for one in further)]
            rows.append(Row(options.rows[line].number, cells))
    return options.grid._replace(rows=rows, fault=steps.grid.fault or options.grid.fault)
