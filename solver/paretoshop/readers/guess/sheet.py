"""A sheet and its columns during the guess. Each column that gets a use is marked, so that none is overlooked."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from paretoshop.readers.cells.dates import is_date
from paretoshop.readers.cells.numbers import is_amount
from paretoshop.readers.grids.grid import Grid, Row, text_of
from paretoshop.readers.mapping.model import ColumnMapping, SheetMapping
from paretoshop.readers.mapping.roles import NUMERIC
from paretoshop.readers.options import either
from paretoshop.readers.tables.cells import ColumnCells
from paretoshop.readers.tables.table import lack_of
from paretoshop.readers.vocabulary.measures import Measure
from paretoshop.readers.vocabulary.titles import Meaning
from paretoshop.readers.vocabulary.words import own_titles
from paretoshop_schemas import InputError

SAMPLE = 300  # of a column's different values, by which its kind is told


class QuestionError(InputError):
    """What the guess cannot settle about a sheet, or about some of its columns."""

    sheet: "SheetGuess"
    columns: Sequence["ColumnGuess"]


class ColumnGuess(ColumnCells):
    """The `role` is what its title suggests, unless it `is_told` by --column. The `use` is the role that it gets.

    `mapping` collects what else the mapping is to say of it. `plain_title` is the title that the reader will see.
    """

    def __init__(self, table: "SheetGuess", place: int, title: str, key: str, meaning: Meaning) -> None:
        super().__init__(table.grid.name, table.label, table.rows, place, title, key)
        self.table = table
        self.meaning = meaning
        self.plain_title = title
        self.role = meaning.role
        self.measure = Measure()
        self.is_told = False
        self.use: str | None = None
        self.units: ColumnGuess | None = None
        self.mapping = ColumnMapping("ignore")
        self.status_words = table.mapping.status_words  # those of its own sheet, also once that is joined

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
    def numbers_the_rows(self) -> bool:
        """Whether it has a name of its own for each row, under a title that suggests nothing else."""
        return not self.role and not self.holds_dates and len(self.values) == len(self.cells) > 1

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

    def refusal(self, problem: str, readings: Mapping[str, str]) -> InputError:
        """`readings` has what each role would mean."""
        flags = {self.flag(role): reading for role, reading in readings.items()}
        return self.table.error(f"the column {self.name} {problem}. {either(flags)}", [self])


@dataclass(eq=False)
class SheetGuess:
    """`label` begins a message about it, where there are several. `kind` is what it seems to be for.

    `jobs` has the name of each row's job, from the `job_column`. `mapping` collects all but the columns' roles.
    """

    grid: Grid
    label: str
    header_row: int
    rows: list[Row]
    mapping: SheetMapping
    columns: list[ColumnGuess] = field(default_factory=list)
    kind: str | None = None
    jobs: list[str] = field(default_factory=list)
    job_column: ColumnGuess | None = None

    def error(self, problem: str, columns: Sequence[ColumnGuess] = (), row: int | None = None) -> InputError:
        error = QuestionError("invalid_file", f"{self.label}row {row or self.header_row}: {problem}")
        error.sheet = self
        error.columns = columns
        return error

    def used_for(self, *uses: str) -> list[ColumnGuess]:
        return [column for column in self.columns if column.use in uses]

    @property
    def unused(self) -> list[ColumnGuess]:
        return [column for column in self.columns if not column.use]

    @property
    def unknown(self) -> list[ColumnGuess]:
        """The unused columns with cells, whose titles give neither a role nor a reason to ignore them."""
        return [one for one in self.unused if one.title and one.values and not one.role and not one.is_aside]

    def offers(self, *roles: str) -> list[ColumnGuess]:
        """The unused columns that fit one of the roles best. Those that are told come first, then clear titles."""

        def doubt(column: ColumnGuess) -> tuple[bool, ...]:
            meaning = column.meaning
            doubts = column.is_empty, meaning.is_fallback, bool(meaning.unknown)
            return (False,) if column.is_told else (True, *doubts)

        fitting = [one for one in self.unused if one.role in roles and (one.is_told or _fits(one))]
        least = min(map(doubt, fitting), default=None)
        return [column for column in fitting if doubt(column) == least]

    def take(self, use: str, *other_roles: str) -> ColumnGuess | None:
        """The one column for this use. The other roles serve where none has its own."""
        found = self.offers(use) or self.offers(*other_roles)
        found = [column for column in found if not column.meaning.has("name")] or found
        if any(column.cells != found[0].cells for column in found[1:]):
            raise self.rivalry(found, use)
        return self.use(found[0], use) if found else None

    def use(self, column: ColumnGuess, use: str) -> ColumnGuess:
        column.use = use
        return column

    def require(self, use: str, *other_roles: str) -> ColumnGuess:
        if column := self.take(use, *other_roles):
            return column
        raise self.lack(use)

    def rivalry(self, columns: list[ColumnGuess], role: str) -> InputError:
        names = " and ".join(column.name for column in columns[:5])
        flags = " or ".join(column.flag(role) for column in columns[:5])
        return self.error(
            f"the columns {names} may each give the {role.replace('_', ' ')}; say which with {flags}", columns
        )

    def lack(self, role: str, hint: str = "") -> InputError:
        return self.error(lack_of(role, self.columns) + hint)


def _fits(column: ColumnGuess) -> bool:
    """Whether its cells bear out its title."""
    if column.role not in NUMERIC or column.role in own_titles() or not column.values:
        return True
    if column.meaning.has("id", "name") and column.role not in ("quantity", "capacity", "due", "release"):
        return False
    if column.role in ("release", "due", "pinned"):
        return any(re.search(r"\d", text_of(cell)) for cell in column.values)
    return column.has_numbers and not column.holds_dates
