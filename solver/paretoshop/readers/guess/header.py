"""Finds a grid's header by the words in it."""

from collections.abc import Sequence

from paretoshop.readers.cells.dates import is_date
from paretoshop.readers.cells.numbers import is_amount
from paretoshop.readers.cells.units import measure_in
from paretoshop.readers.grids.grid import Grid, Row, check_cells, text_of
from paretoshop.readers.guess.heading import Title, are_one_header, general_measure, heading_at
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.mapping.model import UNDECIDED, SheetMapping
from paretoshop.readers.mapping.roles import MOMENTS
from paretoshop.readers.options import FileOptions, names_column
from paretoshop.readers.tables.cells import mark_twins
from paretoshop.readers.tables.furniture import Furniture
from paretoshop.readers.tables.titles import MOST_TITLE_ROWS, keys_of, places_of, rows_of, titles_of
from paretoshop.readers.vocabulary.titles import Meaning, meaning_of, meanings_of

MOST_TITLES_TRIED = 60  # of each row, in the search for the header


def header_worth(grid: Grid, options: FileOptions) -> tuple[int, int]:
    place = _header_place(grid.rows, options)
    return (-1, 0) if place is None else _worth(grid.rows[place], options)


def find_table(grid: Grid, label: str, options: FileOptions) -> SheetGuess | None:
    """None if it has no header."""
    rows = rows_of(grid)
    if (first := _header_place(rows, options)) is None:
        return None
    if first and are_one_header(rows[first - 1], rows[first]):
        first -= 1
    titles, header_rows, has_units = heading_at(rows, first)
    end = first + header_rows + has_units
    meanings = meanings_of([title.text for title in titles])
    anchors = [at for at, meaning in enumerate(meanings) if meaning.plain_role in ("machine", "operation", "sequence")]
    body, _ = Furniture(rows[:first], rows[first:end], anchors).sort(rows[end:])
    mapping = SheetMapping(UNDECIDED, header_rows=header_rows, units_row=has_units, encoding=grid.code_page)
    table = SheetGuess(grid, label, rows[first].number, body, mapping)
    general = general_measure([grid.name * bool(label), *(text_of(cell) for row in rows[:first] for cell in row.cells)])
    plain_titles = titles_of(rows[first : first + header_rows])
    places = places_of(plain_titles, body)
    check_cells(len(places) * len(body))
    plain_titles += [""] * (max(places, default=0) + 1 - len(plain_titles))
    keys = keys_of(plain_titles)
    for place in places:
        title, meaning = (titles[place], meanings[place]) if place < len(titles) else (Title(""), Meaning(None))
        column = ColumnGuess(table, place, title.text, keys[place], meaning)
        column.plain_title = plain_titles[place]
        column.measure = meaning.measure.over(title.measure)
        if meaning.role not in MOMENTS:
            column.measure = column.measure.over(general)
        if meaning.role == "duration" and column.measure.basis in ("piece", "rate"):
            column.role = "per_piece"
        table.columns.append(column)
    mark_twins(table.columns)
    return table if table.columns else None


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
    told = {role for role, title in options.told_roles() if names_column(title.split("!")[-1], "", texts)}
    roles = {meaning_of(text).plain_role for text in texts if len(text) > 3 or not measure_in(text)}
    return len((roles | told) - {None}), _width(row)


def _width(row: Row) -> int:
    """An empty corner counts, and a merged cell counts once."""
    return len(set(row.cells[1:]) - {"", row.cells[0]}) + 1
