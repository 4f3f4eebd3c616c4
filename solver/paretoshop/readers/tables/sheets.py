"""The tables that a mapping makes of a file's sheets."""

import fnmatch
from collections.abc import Sequence

from paretoshop.readers.grids.grid import Grid
from paretoshop.readers.mapping.model import FileMapping, SheetMapping
from paretoshop.readers.mapping.roles import roles_in
from paretoshop.readers.tables.deriving import derive
from paretoshop.readers.tables.header import table_of
from paretoshop.readers.tables.joining import join_all
from paretoshop.readers.tables.reshaping import side_by_side, transposed
from paretoshop.readers.tables.table import Table
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import did_you_mean, quote

SWAPPED = "with rows and columns swapped, "


def tables_of(grids: Sequence[Grid], mapping: FileMapping) -> list[Table]:
    """All that are read. Raises InputError if the sheets or their columns are not those of the mapping."""
    has_several = sum(bool(grid.rows) and not grid.is_hidden for grid in grids) > 1
    tables = {}
    for name, grid in _paired(grids, mapping).items():
        label = f"sheet {quote(grid.name)}, " if has_several else ""
        tables[name] = _table(grid, label, mapping.sheets[name])
    join_all(tables)
    for table in tables.values():
        _check_roles(table)
    return list(tables.values())


def name_in(mapping: FileMapping, sheet: str, is_alone: bool) -> str | None:
    """The name or the pattern under which the mapping has that sheet. The name of a file's only sheet may change."""
    read = [name for name, one in mapping.sheets.items() if one.purpose != "ignore"]
    if is_alone and len(read) == 1:
        return read[0]
    if sheet in mapping.sheets:
        return sheet
    return next((name for name in mapping.sheets if fnmatch.fnmatchcase(sheet.casefold(), name.casefold())), None)


def reshaped(grid: Grid, sheet: SheetMapping) -> Grid | None:
    if sheet.shape == "plain":
        return grid
    return transposed(grid) if sheet.shape == "transposed" else side_by_side(grid)


def _paired(grids: Sequence[Grid], mapping: FileMapping) -> dict[str, Grid]:
    """The sheets that are to be read, by their names in the mapping."""
    filled = [grid for grid in grids if grid.rows or grid.fault]
    found: dict[str, Grid] = {}
    unknown = []
    for grid in filled:
        name = name_in(mapping, grid.name, is_alone=len(filled) == 1)
        if name is None:
            unknown.append(grid.name)
        elif mapping.sheets[name].purpose != "ignore" and found.setdefault(name, grid) is not grid:
            both = f"{quote(found[name].name)} and {quote(grid.name)}"
            raise InputError("invalid_file", f"the sheets {both} both fit {quote(name)} in the mapping; remove one")
    for name, sheet in mapping.sheets.items():
        if name not in found and sheet.purpose not in ("ignore", "empty"):
            problem = f"the sheet {quote(name)} is missing or empty{did_you_mean(name, unknown)}"
            raise InputError("invalid_file", f"{problem}, but the mapping has it for {sheet.purpose}")
    if unknown:
        advice = 'give it a purpose there, which may be "ignore"'
        raise InputError("invalid_file", f"the sheet {quote(unknown[0])} is not in the mapping; {advice}")
    return found


def _table(grid: Grid, label: str, sheet: SheetMapping) -> Table:
    if grid.fault:
        raise InputError(grid.fault.code, label + grid.fault.message)
    if not (shaped := reshaped(grid, sheet)) or not shaped.rows:
        raise InputError("invalid_file", f"{label}row 1: the sheet is not {sheet.shape}, as the mapping has it")
    table = table_of(shaped, label + SWAPPED if sheet.shape == "transposed" else label, sheet)
    if sheet.purpose == "empty" and table.rows:
        raise table.error("this sheet has rows now, so give it a purpose in the mapping, and its columns their roles")
    derive(table)
    return table


def _check_roles(table: Table) -> None:
    """A role that its sheet has no use for would be dropped in silence."""
    roles = roles_in(table.mapping)
    for column in table.columns if table.purpose not in ("joined", "empty") else ():
        if column.role not in roles:
            place = f"the layout {table.mapping.layout}" if table.mapping.layout else f"a sheet of {table.purpose}"
            raise table.error(f"the column {column.name} has the role {column.role}, which has no place in {place}")
        if column.mapping.pair is not None and table.purpose != "operations":
            raise table.error(f"the column {column.name} is part of a pair, which only the operations can have")
