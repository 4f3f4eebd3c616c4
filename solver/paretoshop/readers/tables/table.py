"""A table and its columns. Each column that is read is marked as used, so that no other is dropped in silence."""

import functools
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from paretoshop.readers.cells.dates import is_date
from paretoshop.readers.cells.numbers import is_amount
from paretoshop.readers.grids.grid import Cell, Grid, Row, text_of
from paretoshop.readers.options import either, flag
from paretoshop.readers.vocabulary.titles import Meaning, Measure, own_titles
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote

INFINITE = {"inf", "∞"}
BLANKS = {"", "-", "--", "\u2010", "\u2013", "\u2014", "\u2212", "\uff0d", "/", "x", "\xd7", "n/a", "na", *INFINITE}
LENGTHS = {"duration", "per_piece", "setup", "teardown", "lag", "max_wait", "travel_time"}
MOMENTS = {"release", "due", "deadline", "receipt_at"}
PER_UNIT = {"size_per_unit", "consumes_per_unit", "produces_per_unit"}
AMOUNTS = PER_UNIT | {"size", "consumes", "produces", "stock", "receipt_quantity", "batch_capacity", "units_per_cycle"}
FACTORS = {"quantity", "base_quantity", "weight", "earliness_weight", "capacity", "send_ahead"}
NUMERIC = LENGTHS | MOMENTS | AMOUNTS | FACTORS | {"pinned"}
SAMPLE = 300  # of a column's different values, by which its kind is told

Value = TypeVar("Value")


@dataclass(eq=False)
class Column:
    """The `role` is what its title suggests, unless it `is_told` by --column. The `use` is what it was read as."""

    table: "Table"
    place: int
    title: str
    meaning: Meaning
    role: str | None
    measure: Measure
    is_told: bool = False
    use: str | None = None
    units: "Column | None" = None

    @functools.cached_property
    def cells(self) -> list[Cell]:
        place = self.place
        return [cells[place] if place < len(cells) else "" for _, cells in self.table.rows]

    @functools.cached_property
    def texts(self) -> list[str]:
        return list(map({cell: text_of(cell) for cell in set(self.cells)}.__getitem__, self.cells))

    @functools.cached_property
    def filled_down(self) -> list[str]:
        """A name that is left out is that of the row above."""
        last = ""
        return [last := text or last for text in self.texts]

    @functools.cached_property
    def values(self) -> list[Cell]:
        """Each once, and without the marks for an empty cell."""
        return [cell for cell in dict.fromkeys(self.cells) if not is_blank(cell)]

    @property
    def is_empty(self) -> bool:
        return self.cells.count("") == len(self.cells)

    @property
    def is_full(self) -> bool:
        return len(self.values) == len(set(self.cells))

    @functools.cached_property
    def has_numbers(self) -> bool:
        """An error such as #N/A counts, since it stands where a number should."""
        return any(re.match(r"[-+.,#(\[]?\d|#", text_of(cell)) or is_date(cell) for cell in self.values)

    @functools.cached_property
    def holds_amounts(self) -> bool:
        return 2 * sum(map(is_amount, self.values[:SAMPLE])) > len(self.values[:SAMPLE])

    @functools.cached_property
    def holds_dates(self) -> bool:
        return 2 * sum(map(is_date, self.values[:SAMPLE])) > len(self.values[:SAMPLE])

    @property
    def is_aside(self) -> bool:
        """Whether it is known to say nothing about the schedule."""
        if self.is_told or self.role:
            return self.role == "ignore"
        is_label = self.meaning.has("id", "name", "customer", "total", "max") and not self.meaning.has("equipment")
        return self.meaning.has("aside", "money", "kind") or (is_label and not self.meaning.has("machine", "time"))

    @property
    def is_one_of_many(self) -> bool:
        """As "Op 1" or "Saw" is, in a table with a column for each step or machine."""
        return bool(self.meaning.tag) or self.meaning.has("equipment")

    @property
    def name(self) -> str:
        return quote(self.title) if self.title else f"#{self.place + 1}"

    def flag(self, role: str) -> str:
        """The flag that gives it this role."""
        is_unique = [column.title.casefold() for column in self.table.columns].count(self.title.casefold()) == 1
        title = " ".join(self.title.split()) if self.title and is_unique else f"#{self.place + 1}"
        return flag("column", f"{role}={f'{self.table.grid.name}!' * bool(self.table.label)}{title}")

    def entry(self, line: int) -> "Entry":
        return Entry(self.cells[line], self, line)

    def refusal(self, problem: str, readings: Mapping[str, str]) -> InputError:
        """`readings` has what each role would mean."""
        flags = {self.flag(role): reading for role, reading in readings.items()}
        return self.table.error(f"the column {self.name} {problem}. {either(flags)}")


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
        return self.column.table.rows[self.line].number

    def error(self, problem: str) -> InputError:
        place = f"{self.column.table.label}row {self.row}, column {self.column.name}"
        return InputError("invalid_file", f"{place}: {problem}")

    def read(self, parse: Callable[[Cell], Value]) -> Value:
        """`parse` raises ValueError with the end of a sentence."""
        try:
            return parse(self.cell)
        except ValueError as error:
            raise self.error(str(error)) from None

    def row_error(self, problem: str) -> InputError:
        return self.column.table.error(problem, self.row)


Record = dict[str, Entry]  # the filled cells of a row, by their use


@dataclass(eq=False)
class Table:
    """`label` begins a message about it, where there are several. `kind` says what it was read as.

    Rows that are left out are noted as `skipped` if they are no data, else as `repeated` or `finished`.
    """

    grid: Grid
    label: str
    header_row: int
    rows: list[Row]
    columns: list[Column] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)
    repeated: list[Row] = field(default_factory=list)
    finished: list[Row] = field(default_factory=list)
    kind: str | None = None
    is_reshaped: bool = False

    def error(self, problem: str, row: int | None = None) -> InputError:
        return InputError("invalid_file", f"{self.label}row {row or self.header_row}: {problem}")

    @property
    def unused(self) -> list[Column]:
        return [column for column in self.columns if not column.use]

    @property
    def unknown(self) -> list[Column]:
        """The unused columns with cells, whose titles give neither a role nor a reason to ignore them."""
        return [one for one in self.unused if one.title and one.values and not one.role and not one.is_aside]

    def offers(self, *roles: str) -> list[Column]:
        """The unused columns that fit one of the roles best. Those that are told come first, then clear titles."""

        def doubt(column: Column) -> tuple[bool, ...]:
            meaning = column.meaning
            doubts = column.is_empty, meaning.is_fallback, bool(meaning.unknown)
            return (False,) if column.is_told else (True, *doubts)

        fitting = [one for one in self.unused if one.role in roles and (one.is_told or _fits(one))]
        least = min(map(doubt, fitting), default=None)
        return [column for column in fitting if doubt(column) == least]

    def take(self, use: str, *other_roles: str) -> Column | None:
        """The one column for this use. The other roles serve where none has its own."""
        found = self.offers(use) or self.offers(*other_roles)
        found = [column for column in found if not column.meaning.has("name")] or found
        if any(column.cells != found[0].cells for column in found[1:]):
            raise self.rivalry(found, use)
        return self.use(found[0], use) if found else None

    def use(self, column: Column, use: str) -> Column:
        column.use = use
        return column

    def require(self, use: str, *other_roles: str) -> Column:
        if column := self.take(use, *other_roles):
            return column
        raise self.lack(use)

    def rivalry(self, columns: list[Column], role: str) -> InputError:
        names = " and ".join(column.name for column in columns[:5])
        flags = " or ".join(column.flag(role) for column in columns[:5])
        return self.error(f"the columns {names} may each give the {role.replace('_', ' ')}; say which with {flags}")

    def lack(self, role: str, hint: str = "") -> InputError:
        titles = ", ".join(column.name for column in self.columns[:20])
        retitle = f"call it {quote(own_titles()[role])}, or " if role in own_titles() else ""
        advice = f"{retitle}name it with --column {role}=TITLE{hint}"
        return self.error(f"there is no column for the {role} among {titles}; {advice}")

    def records(self, columns: Iterable[Column | None]) -> list[Record]:
        records: list[Record] = [{} for _ in self.rows]
        for column in filter(None, columns):
            assert column.use
            role = column.use.split()[0]
            empty = {cell for cell in set(column.cells) if isinstance(cell, str) and _is_left_empty(cell, role)}
            for line, cell in enumerate(column.cells):
                if cell not in empty:
                    records[line][column.use] = Entry(cell, column, line)
        return records

    def full_records(self, needed: Sequence[str], optional: Sequence[str] = ()) -> list[Record]:
        """Takes the columns for these uses. Each row must have the `needed` ones filled in."""
        columns = {use: self.require(use) for use in needed}
        records = self.records([*columns.values(), *map(self.take, optional)])
        for line, record in enumerate(records):
            for use, column in columns.items():
                if use not in record:
                    raise column.entry(line).error("this must be filled in")
        return records


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in BLANKS


def _is_left_empty(cell: str, role: str) -> bool:
    if role == "duration" or role not in NUMERIC:
        return cell == ""
    # An infinite deadline is no deadline, but an infinite stock or size is the opposite of none.
    if cell.casefold() in INFINITE and role in own_titles():
        return role == "deadline"
    return is_blank(cell)


def _fits(column: Column) -> bool:
    """Whether its cells bear out its title."""
    if column.role not in NUMERIC or column.role in own_titles() or not column.values:
        return True
    if column.meaning.has("id", "name") and column.role not in ("quantity", "capacity", "due", "release"):
        return False
    if column.role in ("release", "due", "pinned"):
        return any(re.search(r"\d", text_of(cell)) for cell in column.values)
    return column.has_numbers and not column.holds_dates
