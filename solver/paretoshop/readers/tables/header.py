"""Finds the header that a mapping describes, and refuses one whose columns have changed."""

import re
from collections.abc import Sequence

from paretoshop.readers.cells.units import measure_in
from paretoshop.readers.grids.grid import Grid, Row, check_cells, text_of
from paretoshop.readers.mapping.model import ColumnMapping, SheetMapping
from paretoshop.readers.tables.furniture import Furniture
from paretoshop.readers.tables.table import Column, Table
from paretoshop.readers.tables.titles import MOST_TITLE_ROWS, folded, keys_of, places_of, rows_of, titles_of
from paretoshop_schemas.errors import did_you_mean, quote, some_of


def table_of(grid: Grid, label: str, sheet: SheetMapping) -> Table:
    """The grid must have a row."""
    rows = rows_of(grid) or grid.rows
    first = _header_place(rows, sheet)
    end = first + sheet.header_rows + sheet.units_row
    titles = titles_of(rows[first : first + sheet.header_rows])
    titles += [""] * (max(len(row.cells) for row in rows) - len(titles))
    keys = keys_of(titles)
    by_key = {folded(key): column for key, column in sheet.columns.items()}
    mapped = [by_key.get(folded(key)) for key in keys]

    anchors = [place for place, one in enumerate(mapped) if one and _is_anchor(one)]
    body, skipped = Furniture(rows[:first], rows[first:end], anchors).sort(rows[end:])
    table = Table(grid.name, label, rows[first].number, body, sheet, grid.delimiter, skipped=skipped)
    places = sorted({*places_of(titles, body), *(place for place, one in enumerate(mapped) if one)})
    check_cells(len(places) * len(body))
    _check_unchanged(table, keys, [place for place in places if not mapped[place]], titles)
    for place in places:
        mapping = mapped[place] or ColumnMapping(sheet.other_columns or "ignore")
        table.columns.append(Column(table, place, titles[place], keys[place], mapping))
    if sheet.units_row and end <= len(rows):
        _check_units(table, rows[end - 1])
    return table


def header_worth(grid: Grid, sheet: SheetMapping) -> tuple[int, int]:
    """How many of the mapping's titles its header has, and then how many cells."""
    rows = rows_of(grid)
    return _worth(rows, _header_place(rows, sheet), sheet) if rows else (-1, 0)


def _header_place(rows: Sequence[Row], sheet: SheetMapping) -> int:
    """The first of the rows that have most of the titles, since the lines above a header may vary."""
    if not sheet.header_rows:
        return 0
    return max(range(min(len(rows), MOST_TITLE_ROWS)), key=lambda place: _worth(rows, place, sheet)[0])


def _worth(rows: Sequence[Row], place: int, sheet: SheetMapping) -> tuple[int, int]:
    wanted = {folded(key) for key in sheet.columns if not _is_place(key)}
    titles = titles_of(rows[place : place + sheet.header_rows])
    return len(wanted.intersection(map(folded, keys_of(titles)))), len(rows[place].cells)


def _is_place(key: str) -> bool:
    return bool(re.fullmatch(r"#\d+", key))


def _is_anchor(column: ColumnMapping) -> bool:
    return column.role in ("machine", "operation", "sequence") and column.pair is None


def _check_unchanged(table: Table, keys: list[str], unmapped: list[int], titles: list[str]) -> None:
    present = set(map(folded, keys))
    new = [keys[place] for place in unmapped if not table.mapping.other_columns or not titles[place]]
    gone = [
        key
        for key, column in table.mapping.columns.items()
        if folded(key) not in present and not (_is_place(key) and column.role == "ignore")
    ]
    findings = []
    if gone:
        findings.append(f"it lacks {some_of(gone)}{did_you_mean(gone[0], new)}")
    if new:
        findings.append(f"the mapping has no role for {some_of(new)}")
    if findings:
        raise table.error(f"the columns have changed: {', and '.join(findings)}. Mend the export or the mapping")


def _check_units(table: Table, units: Row) -> None:
    for column in table.columns:
        text = text_of(units.at(column.place))
        stated = measure_in(text)
        if stated and column.measure.seconds not in (None, stated.seconds):
            problem = (
                f"the unit under {column.name} is {quote(text)}, but the column is taken in {column.mapping.unit}s"
            )
            raise table.error(problem)
