"""Tells the unit of each column of times."""

from collections.abc import Sequence
from statistics import median

from paretoshop.readers.account import Account
from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.cells.units import measure_in
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.mapping.roles import LENGTHS, MOMENTS
from paretoshop.readers.shop.units import WORK
from paretoshop.readers.tables.deriving import serial_date
from paretoshop.readers.vocabulary.titles import name_and_unit
from paretoshop.readers.vocabulary.words import key_of

# The amounts of each group are compared with each other as they stand.
COMPARED_AMOUNTS = (
    ("batch_capacity", "size", "size_per_unit"),
    ("stock", "receipt_quantity", "consumes", "consumes_per_unit", "produces", "produces_per_unit"),
)
# A spreadsheet's numbers for the dates from 2017 to 2036, and how many days the dates of one export may span.
SERIAL_DATES = range(43_000, 50_000)
LONGEST_SPAN = 800


def take_serial_dates(tables: Sequence[SheetGuess], account: Account) -> None:
    """A date that has lost its format is a number such as 46100. Times that are meant as numbers spread far wider."""
    for column in (one for table in tables for one in table.used_for(*MOMENTS) if not one.measure.seconds):
        days = {int(rough_number(cell) or 0) for cell in column.values}
        are_close = len(days) > 1 and max(days) - min(days) <= LONGEST_SPAN
        if are_close and all(day in SERIAL_DATES for day in days) and any(day % 10 for day in days):
            column.mapping.serial_dates = True
            column.replace_cells([serial_date(cell) for cell in column.cells])
            account.warn(f"{column.label}took the numbers under {column.name} for a spreadsheet's dates")


def settle_units(tables: Sequence[SheetGuess], is_told: bool, account: Account) -> None:
    """Times of work that have no unit take that of another column, unless --unit or a setting `is_told`."""
    timed = [column for table in tables for column in table.columns if column.use in LENGTHS | MOMENTS]
    for column in timed:
        if column.meaning.has("vague_unit") and column.holds_amounts:
            raise column.table.error(f"the column {column.name} counts working days; give it hours or dates", [column])
    columns = (one for table in tables if table.kind in ("operations", "machines") for one in table.columns)
    work = [column for column in columns if column.use in WORK and column.values]
    plain = [column for column in work if not _seconds_of(column) and any(map(rough_number, column.values))]
    sources = list(filter(_seconds_of, work)) or list(filter(_seconds_of, timed))[:1]
    if plain and sources and not is_told:
        _check_shared_unit(plain[0], sources[0], account)
        seconds, *others = set().union(*map(_seconds_of, sources))
        for column in () if others else plain:
            column.measure = column.measure._replace(seconds=seconds)


def refuse_unlike_amounts(tables: Sequence[SheetGuess]) -> None:
    """Only times are converted, so an oven's room in kg does not go with sizes in g."""
    for uses in COMPARED_AMOUNTS:
        columns = [one for table in tables for one in table.columns if one.use in uses and one.values]
        stated = [column for column in columns if _bracketed(column)]
        for column in stated[1:]:
            if _bracketed(column) != _bracketed(stated[0]):
                raise column.table.error(
                    f"the column {column.name} names another unit than {stated[0].name}. Amounts are not converted, "
                    "so give both in one unit, and write it alike"
                )


def _bracketed(column: ColumnGuess) -> str:
    return key_of(name_and_unit(column.title)[1])


def _seconds_of(column: ColumnGuess) -> set[int]:
    measures = [measure_in(text) for text in set(column.units.texts)] if column.units else [column.measure]
    return {measure.seconds for measure in measures if measure and measure.seconds}


def attach_units(table: SheetGuess) -> None:
    """A column of units goes with the time that its title names, else the one to its left, else all that lack one."""
    units = [
        column
        for column in table.unused
        if (column.role == "unit" or (not column.role and not column.is_told))
        and column.values
        and (column.is_told or (all if not column.role else any)(map(measure_in, set(column.texts[:200]) - {""})))
    ]
    times = [one for one in table.columns if one.use in LENGTHS and not one.measure.seconds]
    for unit in sorted(units, key=lambda column: -len(_subjects(column))):
        free = [time for time in times if not time.units]
        named = [time for time in free if _subjects(unit) and _subjects(unit) <= time.meaning.concepts]
        left = [time for time in free if time.place == unit.place - 1]
        is_general = len(units) == 1 and not _subjects(unit) - {"duration", "work"} and unit.role
        for time in free if is_general else named or left:
            time.units = table.use(unit, "unit")


def _subjects(unit: ColumnGuess) -> frozenset[str]:
    return unit.meaning.concepts - {"unit", "id", "name", "filler", "time"}


def _check_shared_unit(plain: ColumnGuess, source: ColumnGuess, account: Account) -> None:
    """Numbers with no unit take that of another column, unless their sizes speak against it."""
    sizes = {one.use: median([rough_number(cell) or 0 for cell in one.values] or [0]) for one in (plain, source)}
    duration = sizes.get("duration", 0)
    is_whole = not any(one.use == "quantity" for one in plain.table.columns)
    if (is_whole and sizes.get("setup", 0) > 3 * duration > 0) or duration > sizes.get("due", duration):
        raise plain.table.error(
            f"the column {plain.name} has no unit, and that of {source.name} does not seem to fit it; "
            "say which it has with --unit minute, --unit hour or --unit day"
        )
    if plain.use != source.use:
        account.warn(f"the column {plain.name} is taken in the unit of {source.name}; --unit names another")
