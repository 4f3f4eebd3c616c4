"""Sheets that have a column for each job, or a block of columns, become ones with rows for the jobs."""

import itertools
from collections.abc import Sequence

from paretoshop.readers.cells.numbers import is_amount
from paretoshop.readers.grids.grid import Grid, Row, check_cells, filled, text_of
from paretoshop.readers.tables.titles import MOST_TITLE_ROWS, folded, rows_of

JOB_TITLE = "Job"


def transposed(grid: Grid) -> Grid | None:
    """Its header is the first of its widest rows. None if no row has two cells."""
    rows = [row for row in rows_of(grid) if len(set(row.cells) - {""}) > 1]
    if not rows:
        return None
    widths = [len(row.cells[1:]) - row.cells[1:].count("") for row in rows[:MOST_TITLE_ROWS]]
    header, *body = rows[widths.index(max(widths)) :]
    width = max(len(row.cells) for row in rows)
    check_cells(width * len(rows))
    first, *others = filled(Row(place + 1, [row.at(place) for row in (header, *body)]) for place in range(width))
    return grid._replace(rows=[Row(first.number, [JOB_TITLE, *first.cells[1:]]), *others])


def side_by_side(grid: Grid) -> Grid | None:
    """One row names the jobs, and the next has the same titles under each. None if there are no such rows."""
    rows = rows_of(grid)
    for place, (upper, lower) in enumerate(itertools.pairwise(rows[:MOST_TITLE_ROWS])):
        if blocks := _blocks(upper, lower):
            return grid._replace(rows=_stacked(blocks, lower, rows[place + 2 :]))
    return None


def _blocks(upper: Row, lower: Row) -> dict[str, list[int]]:
    """The places of each job's columns. Those that all jobs share have the name ""."""
    titles = {place: folded(text_of(cell)) for place, cell in enumerate(lower.cells) if cell != ""}
    order = list(dict.fromkeys(titles.values()))
    if len(order) == len(titles) or any(map(is_amount, lower.cells)):  # A row with numbers is data.
        return {}
    places = list(titles)
    size = len(order) - order.index(titles[places[len(order)]])
    shared = places[: len(order) - size]
    blocks = {"": shared}
    for start in range(len(shared), len(places), size):
        own = places[start : start + size]
        names = {text_of(upper.at(place)) for place in own} - {""}
        if len(names) != 1 or not names.isdisjoint(blocks) or [titles[place] for place in own] != order[len(shared) :]:
            return {}
        blocks[names.pop()] = own
    return blocks


def _stacked(blocks: dict[str, list[int]], titles: Row, body: Sequence[Row]) -> list[Row]:
    shared = blocks.pop("")
    check_cells(len(blocks) * len(body) * (len(shared) + 1))
    rows = [Row(titles.number, [JOB_TITLE, *map(titles.at, [*shared, *next(iter(blocks.values()))])])]
    for job, places in blocks.items():
        own = (row for row in body if any(row.at(place) not in ("", "-") for place in places))
        rows += [Row(row.number, [job, *map(row.at, [*shared, *places])]) for row in own]
    return rows
