"""Joins one sheet to another by key columns, as a database would."""

from collections import defaultdict
from collections.abc import Sequence

from paretoshop.readers.grids.grid import Row, check_cells
from paretoshop.readers.mapping.roles import JOB_NAMES
from paretoshop.readers.tables.cells import ColumnCells
from paretoshop.readers.tables.deriving import keep_lines
from paretoshop.readers.tables.table import Column, Table
from paretoshop.readers.tables.titles import folded
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import did_you_mean, quote


def join_all(tables: dict[str, Table]) -> None:
    """`tables` are by their names in the mapping. A joined one leaves its columns to the one that it is joined to."""
    wholes = {name: table for name, table in tables.items() if table.purpose != "joined"}
    pending = [name for name in tables if name not in wholes]
    while pending:
        name = next((name for name in pending if tables[name].mapping.join_to in wholes), None)
        if name is None:
            problem = f"sheet {quote(pending[0])} is joined to one that is not read, or to itself by way of others"
            raise InputError("invalid_mapping", f"the mapping: {problem}")
        target = tables[name].mapping.join_to or ""
        wholes[name] = wholes[target]
        _join(wholes[target], tables[target].name, tables[name])
        pending.remove(name)


def key_text(text: str) -> str:
    """One sheet may have 0010 where another has 10."""
    return text.lstrip("0") or text[:1] if text.isdecimal() else text


def matching_lines(keys: Sequence[Sequence[str]], others: Sequence[ColumnCells]) -> list[list[int]]:
    """For each line of the `keys`, which are the texts of some columns, the lines of the other sheet that have them."""
    lines = defaultdict(list)
    for line, key in enumerate(zip(*(column.filled_down for column in others), strict=True)):
        lines[tuple(map(key_text, key))].append(line)
    return [lines.get(tuple(map(key_text, key)), []) for key in zip(*keys, strict=True)]


def _join(whole: Table, target: str, other: Table) -> None:
    """Each row of the whole comes once for each row of the other that matches it."""
    own_keys = [_column(whole.columns, target, title) for title in other.mapping.join_on.values()]
    other_keys = [_column(other.columns, other.name, title) for title in other.mapping.join_on]
    texts = [column.filled_down if column.role in JOB_NAMES else column.texts for column in own_keys]
    matches = matching_lines(texts, other_keys)
    check_cells(sum(map(len, matches)) * (len(whole.columns) + len(other.columns)))
    for line in (line for line, found in enumerate(matches) if not found and not other.mapping.join_is_optional):
        key = ", ".join(quote(own[line]) for own in texts)
        raise own_keys[0].entry(line).error(f"{key} is not in the sheet {quote(other.name)}")

    no_match = len(other.rows)
    other.rows = [*other.rows, Row(other.header_row, [])]
    for column in other.columns:
        column.replace_cells([*column.cells, ""])
        column.rows = other.rows
    pairs = [(line, match) for line, found in enumerate(matches) for match in found or [no_match]]
    keep_lines(whole, [line for line, _ in pairs])
    keep_lines(other, [match for _, match in pairs])
    whole.rows = [Row(own.number, own.cells + more.cells) for own, more in zip(whole.rows, other.rows, strict=True)]
    for column in other.columns:
        column.table = whole
        if column in other_keys:
            column.role = "key"
    whole.columns += other.columns


def _column(columns: Sequence[Column], sheet: str, title: str) -> Column:
    by_key = {folded(column.key): column for column in columns if column.sheet == sheet}
    if folded(title) not in by_key:
        problem = f"join_on names {quote(title)}, which is no column of sheet {quote(sheet)}"
        raise InputError("invalid_mapping", f"the mapping: {problem}{did_you_mean(title, by_key)}")
    return by_key[folded(title)]
