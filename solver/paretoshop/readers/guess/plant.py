"""Tells the columns of the sheets of people, shifts, closed time, changeovers, travel, materials and settings."""

from collections.abc import Collection

from paretoshop.readers.grids.grid import text_of
from paretoshop.readers.guess.machines import id_column
from paretoshop.readers.guess.purposes import name_of
from paretoshop.readers.guess.sheet import SheetGuess
from paretoshop.readers.mapping.roles import MATERIAL_USES
from paretoshop.readers.vocabulary.titles import meaning_of
from paretoshop.readers.vocabulary.words import words_of

# The roles that each of these sheets needs, and those that it may have.
OWN_ROLES = {
    "travel": (["travel_time"], ["travel_from", "travel_to"]),
    "materials": (["material"], ["stock"]),
    "receipts": (["material", "receipt_at", "receipt_quantity"], []),
    "uses of materials": (["material"], list(MATERIAL_USES)),
    "settings": (["setting", "value"], []),
}


def take_own_roles(table: SheetGuess) -> None:
    needed, optional = OWN_ROLES[str(table.kind)]
    for use in needed:
        table.require(use)
    for use in optional:
        table.take(use)


def take_resource_columns(table: SheetGuess) -> None:
    table.use(id_column(table, "resource", "needs", "machine"), "resource")
    table.take("capacity", "quantity")
    table.take("calendar")
    table.take("skills")


def take_shift_columns(table: SheetGuess) -> None:
    names = [table.grid.name, *table.columns[0].texts, *(column.title for column in table.unknown)]
    if any(meaning_of(name).has("break") for name in set(names)):
        raise table.error("breaks are not read; give the working hours before and after each a row of their own")
    if not table.take("machine", "resource"):
        table.take("calendar")
    if not table.take("days"):
        if not (named := [one for one in table.unused if one.meaning.has("day") and not one.is_told]):
            raise table.lack("days", ", or add one with days such as Mon-Fri")
        table.use(named[0], "days")
    table.require("from", "start")
    table.require("to", "end")


def take_window_columns(table: SheetGuess, known: Collection[str]) -> None:
    """Of holidays, downtime or overtime. `known` are the names of calendars, machines, people and tools."""
    if name_of(table).has("closed") and name_of(table).has("overtime"):
        raise table.error("closed time and overtime need a sheet each")
    for use in ("calendar", "machine", "resource"):
        table.take(use)
    for column in table.unused:
        if not column.is_told and any(text in known for text in set(column.texts)):
            table.use(column, "resource")
    dated = [column for column in table.unknown if column.holds_dates]
    day = table.take("date") or (table.use(dated[0], "date") if len(dated) == 1 else None)
    start = table.take("from", "start")
    table.take("to", "end")
    if not (day or start):
        raise table.lack("date", ", or name the columns from and to")


def take_changeover_columns(table: SheetGuess, machines: Collection[str], setup_tables: Collection[str]) -> None:
    """`machines` are the names of machines and of their groups, and `setup_tables` those that machines give."""
    if not (table.take("setup_table") or table.take("machine", "group")) and (
        owner := _owner_of(table, machines, setup_tables)
    ):
        table.mapping.constants["machine" if owner in machines else "setup_table"] = owner
    before = table.take("from", "after")
    if table.take("to"):
        if not before:
            table.require("from")
        table.require("setup", "duration")
        return
    if not (before := before or next(iter(table.unused), None)):
        raise table.lack("from")
    ends = [word.concept for word in words_of(before.title) if word.concept in ("from", "to")]
    table.use(before, "to" if ends == ["to", "from"] else "from")  # The corner may say that rows are changed to.
    times = [table.use(column, "setup") for column in table.unused if column.title and column.role != "ignore"]
    if not {column.title for column in times} & set(before.texts):
        raise table.lack("to", ", or give a matrix with the same families down its side and across its top")


def _owner_of(table: SheetGuess, machines: Collection[str], setup_tables: Collection[str]) -> str:
    """The machine or the table that the sheet's name, a line above its header or its corner names."""
    above = [text_of(cell) for row in table.grid.rows if row.number < table.header_row for cell in row.cells]
    text = f" {' '.join([table.grid.name, *above, table.columns[0].title]).replace('_', ' ').casefold()} "
    if found := [
        name for name in sorted({*machines, *setup_tables}) if f" {name.replace('_', ' ').casefold()} " in text
    ]:
        return max(found, key=len)
    name = name_of(table)
    if name.has("setup") and (name.unknown or name.tag or name.has("equipment")):
        problem = "the name of this sheet seems to be that of a machine, but of none that is used"
        raise table.error(f'{problem}; call it "Changeovers" if it is for all')
    return next(iter(setup_tables)) if len(setup_tables) == 1 else ""
