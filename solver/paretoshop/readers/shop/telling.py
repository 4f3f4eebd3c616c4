"""Says how the tables were taken."""

from collections.abc import Collection, Sequence

from paretoshop.readers.account import Account, counted
from paretoshop.readers.grids.grid import Row, text_of
from paretoshop.readers.mapping.model import FileMapping
from paretoshop.readers.mapping.roles import LAYOUTS
from paretoshop.readers.tables.table import Column, Table, of_purpose
from paretoshop_schemas.errors import quote, some_of

MOST_COLUMNS_NAMED = 4
MOST_ROWS_NAMED = 5


def summary_of(tables: Sequence[Table]) -> str:
    """One line with the layout, the columns of the operations and the orders, and the sheets."""
    (layout,) = (table.mapping.layout or "" for table in tables if table.purpose == "operations")
    roles: dict[str, dict[str, None]] = {}
    for column in (one for table in of_purpose(tables, "operations", "orders") for one in table.columns):
        if column.role != "ignore" and column.values:
            roles.setdefault(column.role, {})[column.name] = None
    columns = "; ".join(f"{role}: {_names(list(found))}" for role, found in roles.items())
    sheets = [f"{quote(table.name)} for {_purpose(table)}" for table in tables if table.rows]
    return f"Layout {layout}, {LAYOUTS[layout][0]} ({columns})." + (
        f" Sheets: {', '.join(sheets)}." if sheets[1:] else ""
    )


def details_of(tables: Sequence[Table], mapping: FileMapping) -> list[str]:
    """A line for each sheet and column."""
    lines = []
    for table in tables:
        name = f"Sheet {quote(table.name)}" if table.label else "The table"
        if not table.rows:
            lines.append(f"{name} has no rows.")
            continue
        lines.append(f"{name} has the {_purpose(table)}, below its header in row {table.header_row}:")
        lines += [f"  {column.name}: {_taken_as(column)}" for column in table.columns if column.sheet == table.name]
    return lines + [
        f"Sheet {quote(name)} was ignored." for name, one in mapping.sheets.items() if one.purpose == "ignore"
    ]


def warn_of_rows_left_out(tables: Sequence[Table], finished: Collection[str], account: Account) -> None:
    for table in tables:
        for row in table.skipped[:MOST_ROWS_NAMED]:
            first = next(text_of(cell) for cell in row.cells if cell != "")
            account.warn(f"{table.label}ignored row {row.number}, {quote(first)}")
        for rows, why in ((table.skipped[MOST_ROWS_NAMED:], "of the same kind"), (table.repeated, "that only repeat")):
            if rows:
                account.warn(f"{table.label}ignored rows {why}: {_numbers(rows)}")
    if finished:
        account.warn(f"left out {counted(len(finished), 'finished or cancelled job')}: {some_of(sorted(finished))}")


def _purpose(table: Table) -> str:
    return f"rows to join to {quote(table.mapping.join_to)}" if table.purpose == "joined" else table.purpose


def _taken_as(column: Column) -> str:
    if column.is_empty or column.role == "ignore":
        return "empty" if column.is_empty else "ignored"
    if column.units:
        return f"{column.role}, in the unit under {column.units.name}"
    if unit := column.mapping.unit:
        return f"{column.role}, in {'minute' if unit == 'mm:ss' else unit}s"
    return column.role


def _names(names: list[str]) -> str:
    more = f" and {len(names) - MOST_COLUMNS_NAMED:,} more" if len(names) > MOST_COLUMNS_NAMED else ""
    return ", ".join(names[:MOST_COLUMNS_NAMED]) + more


def _numbers(rows: Sequence[Row]) -> str:
    more = f" and {len(rows) - MOST_ROWS_NAMED:,} more" if len(rows) > MOST_ROWS_NAMED else ""
    return ", ".join(str(row.number) for row in rows[:MOST_ROWS_NAMED]) + more
