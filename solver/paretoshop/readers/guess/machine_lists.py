"""Tells cells that list alternative machines. A name may have a comma or a slash too, so the parts must show it."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from paretoshop.readers.account import Account
from paretoshop.readers.cells.lists import parts
from paretoshop.readers.guess.sheet import ColumnGuess
from paretoshop.readers.shop.machine_lists import LIST_MARKS, marked_parts
from paretoshop.readers.vocabulary.titles import meaning_of
from paretoshop_schemas.errors import quote

CODE = re.compile(r"[^\W\d]*[-_ ]?\d+[A-Za-z]?|\w")

Lists = dict[str, list[str]]  # the parts of each text


class MachineCell(NamedTuple):
    """The first place where the operations name a machine in some way."""

    text: str
    column: ColumnGuess
    row: int


def take_lists(cells: Mapping[str, MachineCell], listed: set[str], account: Account) -> set[str]:
    """Marks the columns that have lists, and gives all names. `listed` are those in the sheets of machines."""
    found = _lists({text: cell for text, cell in cells.items() if text not in listed}, listed, account)
    columns = {cell.column for cell in cells.values()}
    for column in columns:
        column.mapping.lists = bool(found) or column.role == "machines"
        column.mapping.whole_names = [
            text for text in cells if text not in found and text not in listed and marked_parts(text)[1:]
        ]
    return {name for text in cells for name in found.get(text, [text])}


def _lists(cells: Mapping[str, MachineCell], listed: set[str], account: Account) -> Lists:
    known = listed | cells.keys()
    found = _with_marks(cells, known, account)
    known |= {part for names in found.values() for part in names}
    for text, names in _split(cells, "/").items():
        # Unlike in "Press 20/40", all the parts of a list are numbers, or none is.
        is_alike = len({name.isdecimal() for name in names}) == 1
        if text not in found and (_says_lists(cells[text]) or (is_alike and _are_machines(names, known))):
            found[text] = names
        elif text not in found and known.intersection(names):
            _warn_of_one(cells[text], account)
    return found


def _with_marks(cells: Mapping[str, MachineCell], known: set[str], account: Account) -> Lists:
    """One cell that is plainly a list shows that the others with such marks are too."""
    lists = _split(cells, LIST_MARKS)
    if any(_says_lists(cells[text]) or _are_machines(names, known) for text, names in lists.items()):
        return lists
    firsts = {names[0] for names in lists.values()}
    for text, (first, *others) in lists.items():
        cell, is_description = cells[text], not first.islower() and all(map(str.islower, others))  # "Lathe, large"
        if cell.column.is_told:
            continue
        if not is_description or first in known or any(name in known or name in firsts for name in others):
            problem = f"has {quote(text)} in row {cell.row}, which may list several machines"
            raise cell.column.refusal(problem, {"machines": "they are alternatives", "machine": "it is one name"})
        _warn_of_one(cell, account)
    return {}


def _split(cells: Mapping[str, MachineCell], separator: str) -> Lists:
    return {text: names for text in cells if len(names := parts(text, separator)) > 1}


def _says_lists(cell: MachineCell) -> bool:
    return cell.column.role == "machines" or cell.column.meaning.has("eligible", "alternative")


def _are_machines(names: list[str], known: set[str]) -> bool:
    return all(name in known or CODE.fullmatch(name) or meaning_of(name).has("equipment", "machine") for name in names)


def _warn_of_one(cell: MachineCell, account: Account) -> None:
    account.warn(f"took {quote(cell.text)} for one machine; if it lists several, pass {cell.column.flag('machines')}")
