"""The unit of each column of times, and the one that the request gets."""

from collections.abc import Sequence
from statistics import median

from paretoshop.readers.account import Account
from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.tables.table import LENGTHS, MOMENTS, Column, Entry, Table
from paretoshop.readers.vocabulary.titles import Measure, measure_in, name_and_unit
from paretoshop.readers.vocabulary.words import key_of
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Unit
from paretoshop_schemas.timeline import SECONDS_IN

WORK = ("duration", "per_piece", "setup", "teardown", "route")
# The amounts of each group are compared with each other as they stand.
COMPARED_AMOUNTS = (
    ("batch_capacity", "size", "size_per_unit"),
    ("stock", "receipt_quantity", "consumes", "consumes_per_unit", "produces", "produces_per_unit"),
)
UNIT_OF: dict[int, Unit] = {1: "second", 60: "minute", 3600: "hour", 86_400: "day", 604_800: "day"}


class Units:
    """A title or a column of units always holds. --unit is for the numbers that have neither."""

    def __init__(self, operations: Table, tables: Sequence[Table], told: Unit | None, account: Account) -> None:
        for table in tables:
            _attach_units(table)
        timed = [one for table in tables for one in table.columns if use_of(one) in LENGTHS | MOMENTS]
        work = [one for one in operations.columns if one.use in WORK and one.values]
        for column in timed:
            if column.meaning.has("vague_unit") and column.holds_amounts:
                raise column.table.error(f"the column {column.name} counts working days; give it hours or dates")
        stated = {seconds for column in work for seconds in _seconds_of(column)}
        plain = [column for column in work if not _seconds_of(column) and any(map(rough_number, column.values))]
        if not told and plain and (sources := [one for one in (work if stated else timed) if _seconds_of(one)]):
            stated = stated or _seconds_of(sources[0])
            _check_shared_unit(plain[0], sources[0], account)
        self.plain = SECONDS_IN[told] if told else next(iter(stated)) if len(stated) == 1 else None
        self.are_mixed = len(stated) > 1
        if told and (plain or not stated):
            stated.add(SECONDS_IN[told])
        elif told and SECONDS_IN[told] not in stated:
            account.warn(f"--unit {told} is only for numbers with no unit; {work[0].name} keeps its own")
        # The finest unit keeps every time exact, but seconds would make a plan hard to read.
        self.unit = UNIT_OF[max(min(stated), 60 if len(stated) > 1 else 1)] if stated else None


def refuse_unlike_amounts(tables: Sequence[Table]) -> None:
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


def _bracketed(column: Column) -> str:
    return key_of(name_and_unit(column.title)[1])


def use_of(column: Column) -> str:
    """Without the number that tells columns of one use apart."""
    return (column.use or "").partition(" ")[0]


def measure_of(entry: Entry) -> Measure:
    column = entry.column
    if not column.units:
        return column.measure
    unit = column.units.entry(entry.line)
    if measure := measure_in(unit.text):
        return measure.over(column.measure)
    if not rough_number(entry.cell):
        return column.measure
    raise unit.error(f"{quote(unit.text)} is not a unit of time, such as h or min")


def _seconds_of(column: Column) -> set[int]:
    measures = [measure_in(text) for text in set(column.units.texts)] if column.units else [column.measure]
    return {measure.seconds for measure in measures if measure and measure.seconds}


def _attach_units(table: Table) -> None:
    """A column of units goes with the time that its title names, else the one to its left, else all that lack one."""
    units = [
        column
        for column in table.unused
        if (column.role == "unit" or (not column.role and not column.is_told))
        and column.values
        and (column.is_told or (all if not column.role else any)(map(measure_in, set(column.texts[:200]) - {""})))
    ]
    times = [one for one in table.columns if use_of(one) in LENGTHS and not one.measure.seconds]
    for unit in sorted(units, key=lambda column: -len(_subjects(column))):
        free = [time for time in times if not time.units]
        named = [time for time in free if _subjects(unit) and _subjects(unit) <= time.meaning.concepts]
        left = [time for time in free if time.place == unit.place - 1]
        is_general = len(units) == 1 and not _subjects(unit) - {"duration", "work"} and unit.role
        for time in free if is_general else named or left:
            time.units = table.use(unit, "unit")


def _subjects(unit: Column) -> frozenset[str]:
    return unit.meaning.concepts - {"unit", "id", "name", "filler", "time"}


def _check_shared_unit(plain: Column, source: Column, account: Account) -> None:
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
