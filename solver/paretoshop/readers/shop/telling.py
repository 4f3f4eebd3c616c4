"""Says how the tables were taken."""

from collections.abc import Sequence

from paretoshop.readers.shop.units import UNIT_OF, use_of
from paretoshop.readers.tables.table import LENGTHS, MOMENTS, Column, Table
from paretoshop_schemas.errors import quote

LAYOUTS = {
    "rows": "a row for each operation and machine",
    "steps": "a row for each operation, in the job's order",
    "matrix": "a column for each alternative machine",
    "flow": "a flow shop with a column for each stage",
    "route": "a row with the route of each job",
    "route-by-machine": "a route for each job, with its times by machine",
    "ranks": "a column for each machine, with its place in each job's route",
}
MOST_NAMED = 4


def summary_of(tables: Sequence[Table], layout: str) -> str:
    uses: dict[str, dict[str, None]] = {}
    for column in (one for table in tables if table.kind in ("operations", "orders") for one in table.columns):
        if column.use and column.values:
            uses.setdefault(_role(column), {})[column.name] = None
    columns = "; ".join(f"{use}: {_names(list(found))}" for use, found in uses.items())
    others = [f"{quote(table.grid.name)} for {table.kind}" for table in tables if table.kind and table.label]
    return f"Layout {layout}, {LAYOUTS[layout]} ({columns})." + (
        f" Sheets: {', '.join(others)}." if len(others) > 1 else ""
    )


def details_of(table: Table) -> list[str]:
    name = f"Sheet {quote(table.grid.name)}" if table.label else "The table"
    if not table.kind:
        return [f"{name} {'was ignored' if table.rows else 'has no rows'}."]
    lines = [f"{name} has the {table.kind}, below its header in row {table.header_row}:"]
    return lines + [f"  {column.name}: {_taken_as(column)}" for column in table.columns]


def _role(column: Column) -> str:
    """As --column would name it."""
    use = use_of(column)
    if use in ("duration", "per_piece") and not column.units:
        return {"piece": "per_piece", "rate": "rate"}.get(column.measure.basis or "", "duration")
    return use


def _taken_as(column: Column) -> str:
    if column.is_empty or not column.use:
        return "empty" if column.is_empty else "ignored"
    seconds = column.measure.seconds
    if column.units:
        return f"{_role(column)}, in the unit under {column.units.name}"
    if seconds and use_of(column) in LENGTHS | MOMENTS and not column.holds_dates:
        return f"{_role(column)}, in {'week' if seconds > 86_400 else UNIT_OF[seconds]}s"
    return _role(column)


def _names(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
