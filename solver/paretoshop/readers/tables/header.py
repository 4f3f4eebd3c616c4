"""Finds a grid's header, and makes a table of it."""

from collections.abc import Sequence

from paretoshop.readers.cells.dates import is_date
from paretoshop.readers.cells.numbers import is_amount
from paretoshop.readers.grids.grid import Grid, Row, check_cells, text_of
from paretoshop.readers.options import FileOptions
from paretoshop.readers.tables.furniture import Furniture, is_rule
from paretoshop.readers.tables.heading import Title, are_one_header, general_measure, titles_at
from paretoshop.readers.tables.table import MOMENTS, Column, Table
from paretoshop.readers.tables.told import same_title
from paretoshop.readers.vocabulary.titles import Meaning, meaning_of, meanings_of, measure_in

MOST_TITLE_ROWS = 100
MOST_TITLES_TRIED = 60  # of each row, in the search for the header


def header_worth(grid: Grid, options: FileOptions) -> tuple[int, int]:
    place = _header_place(grid.rows, options)
    return (-1, 0) if place is None else _worth(grid.rows[place], options)


def find_table(grid: Grid, label: str, options: FileOptions) -> Table | None:
    rows = [row for row in grid.rows[: MOST_TITLE_ROWS + 3] if not is_rule(row)] + grid.rows[MOST_TITLE_ROWS + 3 :]
    if (first := _header_place(rows, options)) is None:
        return None
    if first and are_one_header(rows[first - 1], rows[first]):
        first -= 1
    titles, end = titles_at(rows, first)
    meanings = meanings_of([title.text for title in titles])
    anchors = [at for at, meaning in enumerate(meanings) if meaning.plain_role in ("machine", "operation", "sequence")]
    body, skipped = Furniture(rows[:first], rows[first:end], anchors).sort(rows[end:])
    table = Table(grid, label, rows[first].number, body, skipped=skipped)
    general = general_measure([grid.name * bool(label), *(text_of(cell) for row in rows[:first] for cell in row.cells)])
    strays = {at for _, cells in body if len(cells) > len(titles) for at, cell in enumerate(cells) if cell != ""}
    check_cells(len(strays | set(range(len(titles)))) * len(body))
    for place in sorted(strays | set(range(len(titles)))):
        title, meaning = (titles[place], meanings[place]) if place < len(titles) else (Title(""), Meaning(None))
        measure = meaning.measure.over(title.measure)
        measure = measure.over(general) if meaning.role not in MOMENTS else measure
        role = "per_piece" if meaning.role == "duration" and measure.basis in ("piece", "rate") else meaning.role
        column = Column(table, place, title.text, meaning, role, measure)
        if column.title or not column.is_empty:
            table.columns.append(column)
    return table


def _header_place(rows: Sequence[Row], options: FileOptions) -> int | None:
    """A title may begin with "Job" too, so of the rows that could be the header, the likeliest is taken."""
    top = rows[:MOST_TITLE_ROWS]
    is_list = all(_width(row) == 1 for row in top)
    worths = {place: _worth(row, options) for place, row in enumerate(top) if _width(row) > 1 or is_list}
    if worths and worths[best := max(worths, key=worths.__getitem__)][0] > 1:
        return best
    # With so few known titles, it must span the row below it, and come before the numbers.
    below = [*top[1:], top[-1]] if top else []
    spanning = [at for at in worths if _width(top[at]) + any(map(is_amount, below[at].cells)) >= _width(below[at])]
    numbers = next((place for place in spanning[1:] if any(map(is_amount, top[place].cells))), len(top))
    found = max((place for place in spanning if place < numbers), key=lambda place: worths[place][0], default=None)
    cells = [] if found is None else top[found].cells
    return None if all(map(is_amount, cells)) or any(map(is_date, cells[:1])) else found


def _worth(row: Row, options: FileOptions) -> tuple[int, int]:
    """How many roles its cells name, and then how many cells it has."""
    texts = [cell for cell in row.cells[:MOST_TITLES_TRIED] if isinstance(cell, str) and not is_amount(cell)]
    told = {role for role, title in options.told_roles() if any(same_title(title.split("!")[-1], one) for one in texts)}
    roles = {meaning_of(text).plain_role for text in texts if len(text) > 3 or not measure_in(text)}
    return len((roles | told) - {None}), _width(row)


def _width(row: Row) -> int:
    """An empty corner counts, and a merged cell counts once."""
    return len(set(row.cells[1:]) - {"", row.cells[0]}) + 1
