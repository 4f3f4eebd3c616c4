"""Finds a table's header, and what each column holds."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import NamedTuple

from paretoshop.readers.grid import Cell, Grid, Row, text_of
from paretoshop.readers.options import unreadable
from paretoshop.readers.quantities import UNITS
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Unit

MOST_TITLE_ROWS = 100
NAMES = {
    "job": "job jobs order workorder productionorder auftrag 工件 订单 工单 作业",
    "operation": "operation operations op task activity vorgang arbeitsgang 工序",
    "sequence": "sequence seq step position pos 顺序",
    "machine": "machine machines resource workcenter workcentre workstation station maschine 机器 设备 机床",
    "duration": "duration time processingtime processtime proctime runtime dauer bearbeitungszeit 加工时间 时间 工时",
    "release": "release releasedate releasetime ready earlieststart arrival freigabe 释放时间 到达时间",
    "due": "due duedate duetime deadline termin liefertermin 交货期 交期",
    "weight": "weight gewicht 权重",
    "family": "family setupfamily familie 族 产品族",
    "start": "start",
    "end": "end",
    # These hold numbers that must not pass for a machine's.
    "other": "quantity qty amount menge 数量 priority setup setuptime total sum min max average cost price id no nr "
    "row index 序号 customer product part note notes comment comments remark remarks description 备注",
}
MEANINGS = {name: meaning for meaning, names in NAMES.items() for name in names.split()}
SUFFIX = re.compile(r"(id|name|number|no|nr|nummer|号|编号|名称)$")


class Header(NamedTuple):
    """`columns` has the place of each meaning, and `rest` the title of every other column that has one."""

    row: int
    columns: dict[str, int]
    rest: dict[int, str]
    titles: list[str]
    unit: Unit | None
    body: list[Row]


def meaning_of(cell: Cell) -> tuple[str | None, Unit | None]:
    """Letter case, spaces and punctuation count for nothing. A unit may follow, as in "Duration (min)"."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text_of(cell)).casefold())
    if words[:1] == ["unnamed"] or (cell and not words):  # As pandas and people title a column of row numbers.
        return "other", None
    if len(words) == 1 and len(words[0]) > 3 and words[0] in UNITS:
        return "duration", UNITS[words[0]]
    unit = UNITS.get(words[-1]) if len(words) > 1 else None
    name = "".join(word for word in words[: -1 if unit else None] if word != "in")
    return MEANINGS.get(name) or MEANINGS.get(SUFFIX.sub("", name)), unit


def find_table(grids: Iterable[Grid], is_workbook: bool, needed: Collection[str] = ("job",)) -> tuple[Grid, Header]:
    """The one sheet, or the one way to split the text, that has a header."""
    found = [(grid, place) for grid in grids if (place := _header_place(grid, needed)) is not None]
    if not found:
        raise InputError(
            "invalid_file",
            f"row 1: no header was found. It needs the columns {', '.join(needed)}"
            + (", operation, and either machine and duration or one for each machine" if len(needed) == 1 else ""),
        )
    if is_workbook and len(found) > 1:
        names = ", ".join(quote(grid.name) for grid, _ in found)
        raise InputError("invalid_file", f"the sheets {names} each hold a table; name one with --sheet")
    grid, place = max(found, key=lambda entry: _worth(entry[0].rows[entry[1]]))
    if grid.fault:
        raise grid.fault
    return grid, _read_header(grid.rows[place:])


def _header_place(grid: Grid, needed: Collection[str]) -> int | None:
    """A title may begin with "Job" too, so of the rows that could be the header, the likeliest is taken."""
    places = [
        place
        for place, row in enumerate(grid.rows[:MOST_TITLE_ROWS])
        if len(set(row.cells) - {""}) > 1 and {meaning_of(cell)[0] for cell in row.cells} >= set(needed)
    ]
    return max(places, key=lambda place: _worth(grid.rows[place]), default=None)


def _worth(row: Row) -> tuple[int, int]:
    return len({meaning_of(cell)[0] for cell in row.cells} - {None, "other"}), len(set(row.cells))


def _read_header(rows: list[Row]) -> Header:
    top, *body = rows
    cells = list(top.cells)
    if body and _names_machines(body[0], top):
        lower, *body = body
        cells = [lower.at(place) if lower.at(place) != "" else top.at(place) for place in range(_width(top, lower))]
    columns: dict[str, int] = {}
    rest, titles = {}, list(map(text_of, cells))
    for place, cell in enumerate(cells):
        meaning = meaning_of(cell)[0]
        if meaning == "machine" and not _is_long(Row(0, cells)) and len(titles[place].split()) > 1:
            meaning = None  # "Machine D" is one of a matrix's machines, and not in days.
        if meaning in columns and meaning != "other":
            problem = (
                f"the columns {quote(titles[columns[meaning]])} and {quote(titles[place])} both give the {meaning}"
            )
            raise unreadable(top.number, f"{problem}; rename one")
        if meaning and meaning != "other":
            columns[meaning] = place
        elif cell != "":
            rest[place] = titles[place]
    timed = (meaning_of(cell) for cell in top.cells)
    unit = next((unit for meaning, unit in timed if unit and meaning == "duration"), None)
    return Header(top.number, columns, rest, titles, unit, [row for row in body if row.cells != top.cells])


def _names_machines(row: Row, top: Row) -> bool:
    """Whether the row is the header's second, under one title such as "Machines"."""
    meanings = [meaning_of(cell)[0] for cell in top.cells]
    unknown = {cell for cell, meaning in zip(top.cells, meanings, strict=True) if meaning is None} - {""}
    own = [place for place, meaning in enumerate(meanings) if meaning not in (None, "machine", "duration")]
    continues = all(row.at(place) in ("", top.at(place)) for place in own)
    return continues and len(unknown) <= 1 and row.cells != top.cells and not _is_long(top)


def _is_long(row: Row) -> bool:
    return {meaning_of(cell)[0] for cell in row.cells} >= {"machine", "duration"}


def _width(*rows: Row) -> int:
    return max(len(row.cells) for row in rows)
