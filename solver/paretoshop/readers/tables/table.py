"""A table whose columns have the roles that a mapping gives them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from paretoshop.readers.grids.grid import Cell, Row, text_of
from paretoshop.readers.mapping.model import ColumnMapping, SheetMapping
from paretoshop.readers.mapping.roles import ADDING_UP, NUMERIC
from paretoshop.readers.tables.cells import INFINITE, ColumnCells, is_blank
from paretoshop.readers.tables.titles import folded
from paretoshop.readers.vocabulary.measures import BASES, SECONDS, Measure
from paretoshop.readers.vocabulary.words import own_titles
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote

NO_LIMIT_IF_INFINITE = ("due", "deadline", "max_wait")

Value = TypeVar("Value")


class Column(ColumnCells):
    """`units` is the column that has the unit of each of its times, if there is one. `states` are by word."""

    def __init__(self, table: "Table", place: int, title: str, key: str, mapping: ColumnMapping) -> None:
        super().__init__(table.name, table.label, table.rows, place, title, key)
        self.table = table
        self.mapping = mapping
        self.role = mapping.role
        self.units: Column | None = None
        self.states = {folded(word): state for state, words in table.mapping.status_words.items() for word in words}
        seconds = SECONDS.get("minute" if mapping.unit == "mm:ss" else mapping.unit or "")
        basis = "piece" if mapping.per and mapping.role != "rate" else BASES.get(mapping.role)
        self.measure = Measure(seconds, basis, mapping.per or 1)

    @property
    def field(self) -> str:
        """The key of its cells in a record."""
        if self.role in ADDING_UP:
            return f"{self.role} {self.sheet} {self.key}"
        return "per_piece" if self.role == "rate" else self.role

    @property
    def machine(self) -> str:
        """The machine or the stage that it stands for, in a table with a column for each."""
        return self.mapping.machine or self.title

    def entry(self, line: int) -> "Entry":
        return Entry(self.cells[line], self, line)


class Entry(NamedTuple):
    """A cell, or a part of one, and where to point at it. `line` counts the table's rows from 0."""

    cell: Cell
    column: Column
    line: int

    @property
    def text(self) -> str:
        cell = self.cell
        return cell if type(cell) is str else text_of(cell)

    @property
    def row(self) -> int:
        return self.column.rows[self.line].number

    def read(self, parse: Callable[[Cell], Value]) -> Value:
        """`parse` raises ValueError with the end of a sentence."""
        try:
            return parse(self.cell)
        except ValueError as error:
            raise self.error(str(error)) from None

    def error(self, problem: str) -> InputError:
        return InputError("invalid_file", f"{self.column.label}row {self.row}, column {self.column.name}: {problem}")

    def row_error(self, problem: str) -> InputError:
        return InputError("invalid_file", f"{self.column.label}row {self.row}: {problem}")


Record = dict[str, Entry]  # the filled cells of a row, by their field


@dataclass(eq=False)
class Table:
    """`label` begins a message about it, where there are several.

    Rows that are left out are noted as `skipped` if they are no data, and as `repeated` if they say nothing new.
    """

    name: str
    label: str
    header_row: int
    rows: list[Row]
    mapping: SheetMapping
    delimiter: str | None = None
    columns: list[Column] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)
    repeated: list[Row] = field(default_factory=list)

    @property
    def purpose(self) -> str:
        return self.mapping.purpose

    def error(self, problem: str) -> InputError:
        return InputError("invalid_file", f"{self.label}row {self.header_row}: {problem}")

    def all(self, *roles: str) -> list[Column]:
        """The columns with any of these roles, from left to right. Those of a pair are not among them."""
        return [column for column in self.columns if column.role in roles and column.mapping.pair is None]

    def one(self, *roles: str) -> Column | None:
        columns = self.all(*roles)
        if len(columns) > 1:
            raise self.error(f"only one of the columns {columns[0].name} and {columns[1].name} can give the {roles[0]}")
        return columns[0] if columns else None

    def require(self, *roles: str) -> Column:
        if column := self.one(*roles):
            return column
        raise self.lack(roles[0])

    def lack(self, role: str) -> InputError:
        return self.error(lack_of(role, self.columns))

    def having(self, roles: Iterable[str]) -> list[Column]:
        """The column of each role that it has, or all of them if they add up."""
        found = (self.all(role) if role in ADDING_UP else [self.one(role)] for role in roles)
        return [column for columns in found for column in columns if column]

    def records(self, columns: Iterable[Column]) -> list[Record]:
        records: list[Record] = [{} for _ in self.rows]
        for column in columns:
            key = column.field
            empty = {cell for cell in set(column.cells) if isinstance(cell, str) and _is_left_empty(cell, column.role)}
            for line, cell in enumerate(column.cells):
                if cell not in empty:
                    records[line][key] = Entry(cell, column, line)
        return records

    def full_records(self, needed: Sequence[str], optional: Sequence[str] = ()) -> list[Record]:
        """Each row must have the `needed` roles filled in."""
        columns = [self.require(role) for role in needed]
        records = self.records([*columns, *self.having(optional)])
        for line, record in enumerate(records):
            for column in columns:
                if column.field not in record:
                    raise column.entry(line).error("this must be filled in")
        return records

    def names(self, *roles: str) -> list[Entry]:
        """The name in each row, from the first of the roles that it has. Several columns make one name together."""
        columns = next(filter(None, map(self.all, roles)), None)
        if not columns:
            raise self.lack(roles[0])
        names = columns[0].filled_down
        if len(columns) > 1:
            names = ["/".join(parts) for parts in zip(*(column.filled_down for column in columns), strict=True)]
        if names and not names[0]:
            raise columns[0].entry(0).row_error(f"the {roles[0]}'s name is missing")
        return [Entry(name, columns[0], line) for line, name in enumerate(names)]


def of_purpose(tables: Sequence[Table], *purposes: str) -> list[Table]:
    """Those that have rows."""
    return [table for table in tables if table.purpose in purposes and table.rows]


def lack_of(role: str, columns: Sequence[ColumnCells]) -> str:
    titles = ", ".join(column.name for column in columns[:20])
    retitle = f"call it {quote(own_titles()[role])}, or " if role in own_titles() else ""
    return f"there is no column for the {role} among {titles}; {retitle}name it with --column {role}=TITLE"


def _is_left_empty(cell: str, role: str) -> bool:
    if role == "duration" or role not in NUMERIC:
        return cell == ""
    # An infinite due date is none, but an infinite setup or stock is the opposite of none.
    if cell.casefold() in INFINITE:
        return role in NO_LIMIT_IF_INFINITE or role == "per_piece"
    return is_blank(cell)
