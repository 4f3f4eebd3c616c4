"""The grids of a spreadsheet, or of a folder of them."""

from pathlib import Path

from paretoshop.readers.account import Account
from paretoshop.readers.grids.delimited import delimited_grid
from paretoshop.readers.grids.encodings import decode_text
from paretoshop.readers.grids.grid import Grid, check_cells
from paretoshop.readers.grids.workbook import workbook_sheets
from paretoshop.readers.guess import header as guessed_header
from paretoshop.readers.mapping.model import FileMapping
from paretoshop.readers.options import FileOptions
from paretoshop.readers.source import TABLE_SUFFIXES, Source
from paretoshop.readers.tables import header as mapped_header
from paretoshop.readers.tables.sheets import name_in, reshaped
from paretoshop_schemas import InputError
from paretoshop_schemas.codec import limits
from paretoshop_schemas.errors import quote, some_of

MOST_SHEETS = 200


def grids_in(source: Source | Path, options: FileOptions, mapping: FileMapping | None, account: Account) -> list[Grid]:
    """A folder has a sheet for each file, under its name, and for each sheet of a workbook with several."""
    if isinstance(source, Path):
        grids = _folder_grids(source, options, mapping, account)
    else:
        grids = file_grids(source, mapping, account, is_alone=True)
    if not (count := sum(bool(grid.rows or grid.fault) for grid in grids)):
        raise InputError("empty", "the file is empty")
    if count > MOST_SHEETS:
        raise limits.too_large(f"there are {count:,} sheets", MOST_SHEETS)
    return grids


def file_grids(source: Source, mapping: FileMapping | None, account: Account, is_alone: bool) -> list[Grid]:
    """With a mapping, a text file has its sheet's encoding, and the delimiter that gives its sheet's titles."""
    if source.kind == "workbook":
        return [sheet.grid() for sheet in workbook_sheets(source.data, account)]
    name = source.path.stem
    sheet = mapping.sheets.get(name_in(mapping, name, is_alone) or "") if mapping else None
    if sheet and sheet.purpose == "ignore":
        return []

    def worth(grid: Grid) -> tuple[int, int]:
        if sheet:
            return mapped_header.header_worth(reshaped(grid, sheet) or grid, sheet)
        return guessed_header.header_worth(grid, source.options)

    text, code_page = decode_text(
        source.data, source.options.encoding, account, (sheet.encoding or "utf-8") if sheet else None
    )
    grid = delimited_grid(name, text, worth)._replace(code_page=code_page)
    if not text.endswith(("\n", "\r")):
        account.lacks_last_line_end = True
        widths = [len(row.cells) for row in grid.rows[-20:]]
        if text.endswith("\0") or (len(widths) > 2 and len(set(widths[:-1])) == 1 and widths[-1] < widths[-2]):
            account.damage.append(f"{source.path.name} ends in the middle of a row")
    return [grid]


def _folder_grids(folder: Path, options: FileOptions, mapping: FileMapping | None, account: Account) -> list[Grid]:
    try:
        files = sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError("unreadable_file", f"cannot read {folder}: {error.strerror}") from None
    grids: dict[str, Grid] = {}
    size = 0
    for path in (path for path in files if path.suffix.lower() in TABLE_SUFFIXES):
        source = Source(path, options, limits.MOST_BYTES)
        if (size := size + len(source.data)) > limits.MOST_BYTES:
            raise limits.too_large(f"the tables in {folder} have too many bytes", limits.MOST_BYTES)
        for grid in _filled_grids(source, mapping, account):
            name = f"{grid.name} ({path.name})" if grid.name in grids else grid.name
            grids[name] = grid._replace(name=name)
        check_cells(sum(len(grid.rows) * len(grid.rows[0].cells) for grid in grids.values() if grid.rows))
    if not grids:
        raise InputError(
            "invalid_file", f"the folder {folder} has no table: no {', '.join(TABLE_SUFFIXES)} file with a row"
        )
    others = [path.name for path in files if path.suffix.lower() not in (*TABLE_SUFFIXES, ".toml")]
    if others and not mapping:
        account.warn(f"ignored the files that are no tables: {some_of(others)}")
    return list(grids.values())


def _filled_grids(source: Source, mapping: FileMapping | None, account: Account) -> list[Grid]:
    try:
        grids = file_grids(source, mapping, account, is_alone=False)
    except InputError as error:
        raise InputError(error.code, f"{source.path.name}: {error.message}") from None
    filled = [grid for grid in grids if (grid.rows or grid.fault) and not grid.is_hidden]
    if grids and not filled and not mapping:
        account.warn(f"ignored the file {quote(source.path.name)}, which is empty")
        account.damage.append(f"{source.path.name} is empty")
    return [filled[0]._replace(name=source.path.stem)] if len(filled) == 1 else filled
