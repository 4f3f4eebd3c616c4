"""The titles of a header, and the keys by which a mapping names them."""

import unicodedata
from collections.abc import Sequence

from paretoshop.readers.grids.grid import Grid, Row, text_of
from paretoshop.readers.tables.furniture import is_rule

MOST_TITLE_ROWS = 100


def rows_of(grid: Grid) -> list[Row]:
    """Without the lines of dashes that may stand around a header."""
    top = MOST_TITLE_ROWS + 3
    return [row for row in grid.rows[:top] if not is_rule(row)] + grid.rows[top:]


def titles_of(header: Sequence[Row]) -> list[str]:
    """In a header of two rows, a title that wraps is joined. One that spans several columns is no part of theirs."""
    if len(header) < 2:
        return [text_of(cell) for row in header for cell in row.cells]
    upper, lower = header
    titles = []
    for place in range(max(len(upper.cells), len(lower.cells))):
        above = text_of(upper.at(place))
        below = text_of(lower.at(place))
        spans_on = upper.at(place + 1) in ("", upper.at(place)) and lower.at(place + 1) != ""
        if below in ("", above):
            titles.append(above)
        elif spans_on or above in ("", text_of(upper.at(place - 1))):
            titles.append(below)
        else:
            titles.append(f"{above} {below}")
    return titles


def keys_of(titles: Sequence[str]) -> list[str]:
    """The second column with one title is "TITLE #2", and an untitled third column is "#3"."""
    keys = []
    counts: dict[str, int] = {}
    for place, title in enumerate(titles, 1):
        key = stem = " ".join(title.split()) or f"#{place}"
        while folded(key) in counts:
            counts[folded(stem)] += 1
            key = f"{stem} #{counts[folded(stem)]}"
        counts[folded(key)] = 1
        keys.append(key)
    return keys


def folded(title: str) -> str:
    """Letter case and the amount of space do not tell titles apart."""
    return " ".join(unicodedata.normalize("NFKC", title).casefold().split())


def places_of(titles: Sequence[str], body: Sequence[Row]) -> list[int]:
    """Those of the columns that have a title or a cell."""
    untitled = {place for place, title in enumerate(titles) if not title}
    filled = {place for place in untitled if any(row.at(place) != "" for row in body)}
    for _, cells in body:
        if len(cells) > len(titles):
            filled.update(place for place in range(len(titles), len(cells)) if cells[place] != "")
    return sorted(filled | (set(range(len(titles))) - untitled))
