"""A workbook's sheet, as either library gives it."""

from typing import NamedTuple

from paretoshop.readers.grids.grid import Grid, Row, check_cells, filled
from paretoshop_schemas import InputError
from paretoshop_schemas.codec import limits

# CSV may have more, since it takes far less time and memory to read.
MOST_ROWS, MOST_FILLED_CELLS = 250_000, 3_000_000

Corner = tuple[int, int]  # a row and a column, from 0


class Sheet(NamedTuple):
    name: str
    is_visible: bool
    rows: list[Row]
    merged: list[tuple[Corner, Corner]]
    fault: InputError | None = None

    def grid(self) -> Grid:
        """Each cell of a merged range has its value, as far as the sheet has anything in that row and column."""
        rows, spread = {row.number - 1: row for row in filled(self.rows)}, 0
        height, width = max(rows, default=0) + 1, max((len(row.cells) for row in rows.values()), default=0)
        for (top, left), (bottom, right) in self.merged:
            if top in rows and (value := rows[top].at(left)) != "":
                numbers, end = range(top, min(bottom + 1, height)), min(right + 1, width)
                check_cells(spread := spread + len(numbers) * (end - left))
                for cells in (rows[number].cells for number in numbers if number in rows):
                    cells += [""] * (end - len(cells))
                    cells[left:end] = [value] * (end - left)
        return Grid(self.name, list(rows.values()), self.fault, is_hidden=not self.is_visible)


def check_size(rows: int, filled_cells: int) -> None:
    for count, most, what in ((rows, MOST_ROWS, "rows"), (filled_cells, MOST_FILLED_CELLS, "filled cells")):
        if count > most:
            raise limits.too_large(f"the workbook has too many {what} (a CSV file may have more)", most)
