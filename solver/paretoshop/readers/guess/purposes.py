"""Tells what each sheet of a workbook, or each file of a folder, is for."""

from collections.abc import Sequence

from paretoshop.readers.guess.routes import step_columns
from paretoshop.readers.guess.sheet import SheetGuess
from paretoshop.readers.mapping.model import UNDECIDED
from paretoshop.readers.mapping.roles import MACHINE_FIELDS, ORDER_FIELDS
from paretoshop.readers.options import flag
from paretoshop.readers.vocabulary.titles import Meaning, meaning_of
from paretoshop.readers.vocabulary.words import mentions, own_titles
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
MAY_BE_EMPTY = ("shifts", "closures", "overtime", "changeovers", "settings", *KINDS_BY_ROLE)


def assign_kinds(tables: Sequence[SheetGuess]) -> None:
    """Exactly one becomes the table of operations. One that fits nothing keeps None."""
    tables = [table for table in tables if table.kind != "joined"]
    if len(tables) == 1:
        tables[0].kind = "operations"
        return
    for table in tables:
        table.kind = _kind_of(table) if table.rows else _kind_of_empty(table)
    grids = of_kind(tables, "grid")
    if not of_kind(tables, "operations"):
        _promote(grids or of_kind(tables, "orders", "details")[:1] or [one for one in tables if not one.kind][:1])
    for table in of_kind(tables, "grid"):
        table.kind = "orders" if _roles(table) & KEYS or not table.columns[0].title else None
    rivals = of_kind(tables, "operations")
    if len(rivals) > 1:
        question = _several(rivals, tables)
        for table in rivals:
            table.kind = UNDECIDED
        raise question
    if not rivals:
        raise InputError("invalid_file", "this is not a shop: no sheet has jobs with their machines and durations")
    _sort_rosters(of_kind(tables, "roster"), rivals[0])


def of_kind(tables: Sequence[SheetGuess], *kinds: str) -> list[SheetGuess]:
    return [table for table in tables if table.kind in kinds]


def lists_lots(table: SheetGuess) -> bool:
    """Whether each row is a lot of some product, though no title says "order"."""
    products = [column for column in table.columns if column.role == "product"]
    come_again = any(len(column.values) < len(column.cells) for column in products)
    return bool(products) and ("batch" in _roles(table) or (come_again and table.columns[0].numbers_the_rows))


def name_of(table: SheetGuess) -> Meaning:
    return meaning_of(table.grid.name)


def _roles(table: SheetGuess) -> set[str]:
    return {column.role for column in table.columns if column.role and (column.is_told or not column.meaning.tag)}


def _kind_of(table: SheetGuess) -> str | None:
    roles, name = _roles(table), name_of(table)
    has_key, has_time = bool(roles & KEYS), bool(roles & {"duration", "per_piece"})
    has_steps = bool(roles & {"operation", "sequence"})
    said = next((kind for word, kind in PLANT_WORDS.items() if name.has(word)), None)
    if {"setting", "value"} <= roles:
        return "settings"
    if not said and _lists_machines(table):
        return "roster"
    has_machines = roles & {"machine", "machines", "route"} or ("group" in roles and has_key)
    if has_time and has_machines and (has_key or has_steps) and "from" not in roles:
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
    if _lists_stock(table):
        return "stock"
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
    if lists_lots(table):
        return "orders"
    if len(steps) > 1 and all(column.has_numbers or column.meaning.tag for column in steps):
        return "grid"
    if roles & {*ORDER_FIELDS, "priority"} or "job" in roles or (name.role in ORDER_FIELDS and len(table.columns) == 2):
        return "orders"
    return None


def _kind_of_empty(table: SheetGuess) -> str:
    """A sheet such as one of downtime may have rows tomorrow."""
    kind = _kind_of(table)
    is_list = kind == "orders" and {"job", "product"} <= _roles(table)
    is_work = _roles(table) & KEYS and _roles(table) & {"duration", "per_piece"}
    return kind if kind and (kind in MAY_BE_EMPTY or is_list or is_work) else "empty"


def _lists_machines(table: SheetGuess) -> bool:
    """Whether it has a row for each machine, whatever further columns such as "Lots per load" suggest."""
    first = table.columns[0]
    if first.role not in ("machine", "group") or len(set(first.texts)) < len(first.texts) or not table.rows:
        return False
    clear = {one.role for one in table.columns if one.is_told or one.meaning.plain_role}
    has_work = clear & {*KEYS, "operation", "sequence"} and _roles(table) & {"duration", "per_piece"}
    has_work = has_work and (clear & KEYS or clear & {"duration", "per_piece"})
    is_of_something_else = clear & {
        "from",
        "to",
        "start",
        "end",
        "days",
        "due",
        *own_titles().keys() - set(MACHINE_FIELDS),
    }
    return not (has_work or is_of_something_else)


def _lists_stock(table: SheetGuess) -> bool:
    """Its quantities are no orders, and its "Min stock" is no time."""
    names = [table.grid.name, *(column.title for column in table.columns if column.holds_amounts)]
    is_told = any(column.is_told and column.role != "ignore" for column in table.columns)
    is_of_work = _roles(table) & {"job", "operation", "sequence", "machine", "resource", "due"}
    return any(mentions(name, "stock") for name in names) and not (is_told or is_of_work)


def _days(table: SheetGuess) -> bool:
    return any(column.meaning.has("day", "weekdays") and not column.holds_amounts for column in table.columns)


def _promote(grids: list[SheetGuess]) -> None:
    """Of tables with a row for each job: one of times, and perhaps one of the order of machines."""
    plain = [table for table in grids if not _roles(table) & {*ORDER_FIELDS}]
    orders = [table for table in grids if _is_machine_order(table)]
    if len(orders) > 1:  # Small times can look like machines' numbers, so the sheets' names decide.
        orders = [table for table in orders if name_of(table).has("machine", "route", "sequence")]
    times = [table for table in (plain if len(plain) > len(orders) else grids) if table not in orders]
    if len(orders) == 1 and times:
        orders[0].kind = "machine order"
    for table in times or grids:
        table.kind = "operations"


def _is_machine_order(table: SheetGuess) -> bool:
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


def _several(rivals: list[SheetGuess], tables: Sequence[SheetGuess]) -> InputError:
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


def _sort_rosters(rosters: Sequence[SheetGuess], operations: SheetGuess) -> None:
    """ "Resources" may be machines or people, so it counts what the operations use them as."""
    needed = [one for one in operations.columns if one.role in ("needs", "option_needs", "resource", "skills")]
    needed += [one for table in rosters for one in table.offers("setup_needs")]
    named = {column.title for column in operations.columns}
    for column in (one for one in operations.columns if one.role in ("machine", "machines", "group")):
        named.update(column.texts)
    for table in rosters:
        first = table.columns[0]
        is_of_people = first.role in ("resource", "needs") or name_of(table).has("person", "tool")
        is_needed = any(name in text for name in first.texts[:20] for one in needed for text in one.texts[:200] if name)
        are_machines = not named.isdisjoint(first.texts) or not (is_of_people or is_needed)
        table.kind = "machines" if are_machines else "resources" if needed else "unneeded"
