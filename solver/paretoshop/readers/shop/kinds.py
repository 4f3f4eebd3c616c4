"""Tells what each sheet of a workbook, or each file of a folder, is about."""

from collections.abc import Sequence

from paretoshop.readers.layouts.fields import OF_ORDERS
from paretoshop.readers.layouts.paired import step_columns
from paretoshop.readers.options import flag
from paretoshop.readers.tables.table import Table
from paretoshop.readers.vocabulary.titles import Meaning, meaning_of
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote

KEYS = {"job", "product", "batch"}
PLANT_WORDS = {
    "calendar": "shifts",
    "break": "shifts",
    "closed": "closures",
    "overtime": "overtime",
    "setup": "changeovers",
}
# Any of these roles tells a sheet's kind. The first kind that fits is taken.
KINDS_BY_ROLE = {
    "travel": {"travel_from", "travel_to", "travel_time"},
    "receipts": {"receipt_at", "receipt_quantity"},
    "uses of materials": {"consumes", "consumes_per_unit", "produces", "produces_per_unit"},
    "materials": {"material", "stock"},
}


def assign_kinds(tables: Sequence[Table]) -> None:
    """Exactly one becomes the table of operations. One that fits nothing keeps None."""
    if len(tables) == 1:
        tables[0].kind = "operations"
        return
    for table in tables:
        table.kind = _kind_of(table)
    grids = of_kind(tables, "grid")
    if not of_kind(tables, "operations"):
        _promote(grids or of_kind(tables, "orders", "details")[:1] or [table for table in tables if not table.kind][:1])
    for table in of_kind(tables, "grid"):
        table.kind = "orders" if _roles(table) & KEYS or not table.columns[0].title else None
    if len(rivals := of_kind(tables, "operations")) > 1:
        raise _several(rivals, tables)
    if not rivals:
        raise InputError("invalid_file", "this is not a shop: no sheet has jobs with their machines and durations")


def of_kind(tables: Sequence[Table], *kinds: str) -> list[Table]:
    return [table for table in tables if table.kind in kinds]


def name_of(table: Table) -> Meaning:
    return meaning_of(table.grid.name)


def _roles(table: Table) -> set[str]:
    return {column.role for column in table.columns if column.role and (column.is_told or not column.meaning.tag)}


def _kind_of(table: Table) -> str | None:
    roles, name = _roles(table), name_of(table)
    has_key, has_time = bool(roles & KEYS), bool(roles & {"duration", "per_piece"})
    has_steps = bool(roles & {"operation", "sequence"})
    said = next((kind for word, kind in PLANT_WORDS.items() if name.has(word)), None)
    if not table.rows and not (has_key and has_time):
        return None
    if {"setting", "value"} <= roles:
        return "settings"
    if has_time and (roles & {"machine", "machines", "route"}) and (has_key or has_steps) and "from" not in roles:
        return "operations"
    if by_role := next((kind for kind, own in KINDS_BY_ROLE.items() if roles & own), None):
        return by_role
    if said == "changeovers" or (
        {"from", "to"} <= roles and roles & {"setup", "duration"} and not said and not _days(table)
    ):
        return "changeovers"
    if name.has("closed", "overtime"):
        return "overtime" if name.has("overtime") else "closures"
    if (said and not has_key) or (_days(table) and roles & {"from", "start"} and not has_key):
        return "shifts"
    first = table.columns[0]
    if not has_key and (first.role in ("machine", "group", "resource", "needs") or roles & {"machine", "resource"}):
        return "roster"
    if not has_key and name.has("machine", "person", "tool") and not name.has("sequence", "route", "time"):
        return "grid" if _is_machine_order(table) else "roster"
    steps = step_columns(table)
    if has_key and has_steps:
        return "operations" if has_time or any(column.holds_amounts for column in steps) else "details"
    if (has_key and has_time) or (has_key and "route" in roles and steps):
        return "grid"
    if len(steps) > 1 and all(column.has_numbers or column.meaning.tag for column in steps):
        return "grid"
    if roles & {*OF_ORDERS, "priority"} or "job" in roles or (name.role in OF_ORDERS and len(table.columns) == 2):
        return "orders"
    return None


def _days(table: Table) -> bool:
    return any(column.meaning.has("day", "weekdays") and not column.holds_amounts for column in table.columns)


def _promote(grids: list[Table]) -> None:
    """Of tables with a row for each job: one of times, and perhaps one of the order of machines."""
    plain = [table for table in grids if not _roles(table) & {*OF_ORDERS}]
    orders = [table for table in grids if _is_machine_order(table)]
    if len(orders) > 1:  # Small times can look like machines' numbers, so the sheets' names decide.
        orders = [table for table in orders if name_of(table).has("machine", "route", "sequence")]
    times = [table for table in (plain if len(plain) > len(orders) else grids) if table not in orders]
    if len(orders) == 1 and times:
        orders[0].kind = "machine order"
    for table in times or grids:
        table.kind = "operations"


def _is_machine_order(table: Table) -> bool:
    """By its cells: names, or in each row the machines' numbers."""
    steps, name = step_columns(table), name_of(table)
    if len(steps) < 2 or name.has("time", "duration", "work"):
        return False
    if not any(column.holds_amounts for column in steps):
        return all(column.meaning.tag for column in steps)
    rows = [[text for text in texts if text] for texts in zip(*(column.texts for column in steps), strict=True)]
    if not all(text.isdecimal() for row in rows for text in row):
        return False
    is_named = name.has("machine", "route", "sequence") or (name.has("job") and "order" in table.grid.name.casefold())
    largest = max((int(text) for row in rows for text in row), default=0)
    return is_named or (largest <= len(steps) and all(len(set(row)) == len(row) for row in rows))


def _several(rivals: list[Table], tables: Sequence[Table]) -> InputError:
    names = ", ".join(quote(table.grid.name) for table in rivals)
    helpers = [table.grid.name for table in tables if table.kind and table not in rivals]
    flags = " or ".join(flag("sheet", ",".join([table.grid.name, *helpers])) for table in rivals[:5])
    problem = f"the sheets {names} each hold a table of operations or their times; name one with {flags}"
    if not any(_roles(table) & {"machine", "operation"} for table in rivals):
        problem = (
            f"the sheets {names} each hold numbers for jobs. If they belong together, call them "
            f'"Times" and "Machine order". If they are different shops, name one with {flags}'
        )
    return InputError("invalid_file", problem)
