"""Cells that list alternative machines."""

import re
from collections.abc import Mapping

from paretoshop.readers.cells.lists import OR, parts
from paretoshop.readers.mapping.roles import WORK_TIMES
from paretoshop.readers.tables.table import Entry
from paretoshop_schemas.errors import quote

LIST_MARKS = rf"[,;|\n\uff0c\uff1b、]|\s/\s|{OR}"
TOGETHER = r"[+&>]|\sand\s"


def lists_in(cells: Mapping[str, Entry], listed: set[str]) -> dict[str, list[str]]:
    """The parts of each text that is a list. `listed` are the names in tables of machines, which stay whole."""
    cells = {text: cell for text, cell in cells.items() if _may_be_list(cell) and text not in listed}
    known = listed | cells.keys()
    found = {}
    for text, cell in cells.items():
        if re.search(r"\w ?(?:->|→) ?\w", text):
            raise cell.error(f"{quote(text)} looks like a route, but each of its steps needs a time of its own")
        if len(together := parts(text, TOGETHER)) > 1 and known.issuperset(together):
            raise cell.error(f'{quote(text)} names several machines at once; give each a row, or write "or" between')
        if len(names := marked_parts(text)) > 1 and cell.column.mapping.lists:
            found[text] = names
        elif len(names) > 1 and (known.issuperset(names) or re.search(LIST_MARKS, text)):
            advice = "give the column lists = true in the mapping, or else put this name among its whole_names"
            raise cell.error(f"{quote(text)} may list several machines; {advice}")
    known |= {name for names in found.values() for name in names}
    for text in cells.keys() - found.keys():
        if len(names := parts(text, " ")) > 1 and known.issuperset(names):
            found[text] = names
    return found


def marked_parts(text: str) -> list[str]:
    """A slash separates only in a cell that has no plainer mark."""
    names = parts(text, LIST_MARKS)
    return names if len(names) > 1 else parts(text, "/")


def _may_be_list(cell: Entry) -> bool:
    column = cell.column
    return column.role not in (*WORK_TIMES, "can_run") and cell.text not in column.mapping.whole_names
