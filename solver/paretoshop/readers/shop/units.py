"""The unit of each column of times, and the one that the request gets."""

from collections.abc import Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.cells.units import measure_in
from paretoshop.readers.mapping.roles import WORK_TIMES
from paretoshop.readers.tables.table import Column, Entry, Table, of_purpose
from paretoshop.readers.vocabulary.measures import Measure
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Unit
from paretoshop_schemas.timeline import SECONDS_IN

WORK = (*WORK_TIMES, "setup", "teardown", "route")
UNIT_OF: dict[int, Unit] = {1: "second", 60: "minute", 3600: "hour", 86_400: "day", 604_800: "day"}


class Units:
    """`plain` is the unit, in seconds, of numbers that have none: the one `told`, or else that of the work."""

    def __init__(self, tables: Sequence[Table], told: Unit | None, account: Account) -> None:
        columns = (column for table in of_purpose(tables, "operations", "machines") for column in table.columns)
        work = [column for column in columns if column.role in WORK and column.values]
        stated = {seconds for column in work for seconds in _seconds_of(column)}
        plain = [column for column in work if not _seconds_of(column) and any(map(rough_number, column.values))]
        if plain and stated and not told:
            raise plain[0].table.error(
                f"the column {plain[0].name} has no unit, though others have; say which it has with --unit"
            )
        self.plain = SECONDS_IN[told] if told else next(iter(stated)) if len(stated) == 1 else None
        self.are_mixed = len(stated) > 1
        if told and (plain or not stated):
            stated.add(SECONDS_IN[told])
        elif told and SECONDS_IN[told] not in stated:
            account.warn(f"--unit {told} is only for numbers with no unit; {work[0].name} keeps its own")
        # The finest unit keeps every time exact, but seconds would make a plan hard to read.
        self.unit = UNIT_OF[max(min(stated), 60 if len(stated) > 1 else 1)] if stated else None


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
