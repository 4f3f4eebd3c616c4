"""The cells of one column, in the forms that both the guess and the reader need."""

import functools
from collections import Counter
from collections.abc import Sequence

from paretoshop.readers.grids.grid import Cell, Row, text_of
from paretoshop.readers.options import flag
from paretoshop_schemas.errors import quote

INFINITE = {"inf", "∞"}
BLANKS = {"", "-", "--", "\u2010", "\u2013", "\u2014", "\u2212", "\uff0d", "/", "x", "\xd7", "n/a", "na", *INFINITE}


class ColumnCells:
    """The `key` names the column in a mapping. `label` begins a message about its sheet, where there are several."""

    def __init__(self, sheet: str, label: str, rows: Sequence[Row], place: int, title: str, key: str) -> None:
        self.sheet = sheet
        self.label = label
        self.rows = rows
        self.place = place
        self.title = title
        self.key = key
        self.is_unique = True  # whether no other column of its sheet has its title

    @functools.cached_property
    def cells(self) -> list[Cell]:
        place = self.place
        return [cells[place] if place < len(cells) else "" for _, cells in self.rows]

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
    def name(self) -> str:
        return quote(self.title) if self.title else self.key

    def flag(self, role: str) -> str:
        """The flag that gives it this role."""
        sheet = f"{self.sheet}!" if self.label else ""
        return flag("column", f"{role}={sheet}{self.key if self.is_unique else f'#{self.place + 1}'}")

    def replace_cells(self, cells: list[Cell]) -> None:
        """Also forgets all that was worked out from the old ones."""
        for name in list(vars(self)):
            if isinstance(getattr(type(self), name, None), functools.cached_property):
                delattr(self, name)
        self.cells = cells

    def keep(self, lines: Sequence[int], fill_down: bool = False) -> None:
        """Leaves it with these lines, in this order. One may come several times."""
        cells = self.filled_down if fill_down else self.cells
        self.rows = [self.rows[line] for line in lines]
        self.replace_cells([cells[line] for line in lines])


def mark_twins(columns: Sequence[ColumnCells]) -> None:
    """A title that several columns have would name them all, so a flag must name each by its place."""
    counts = Counter(column.title.casefold() for column in columns)
    for column in columns:
        column.is_unique = counts[column.title.casefold()] == 1


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in BLANKS
