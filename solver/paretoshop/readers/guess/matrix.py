"""Tells the columns of machines or stages, in a table that has one for each."""

import re
from statistics import fmean

from paretoshop.readers.account import Account
from paretoshop.readers.cells.numbers import is_amount, rough_number
from paretoshop.readers.guess.grouping import is_constant_in
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.mapping.roles import NUMERIC
from paretoshop.readers.options import either
from paretoshop.readers.tables.cells import is_blank

AS_FLOW = "each job passes all the columns from left to right, as in a flow shop"
AS_MATRIX = "each job runs on just one of them"
ALIKE = 4  # The times of one operation on its machines seldom differ by more than this factor.
MOST_ROWS_COMPARED = 200


def time_columns(table: SheetGuess) -> list[ColumnGuess]:
    """Those that may hold the times of a machine or a stage."""
    columns = [column for column in table.unused if _may_hold_times(column)]
    # A total or a minimum beside them is their summary.
    parts = [one for one in columns if one.is_told or not (one.meaning.has("total") or one.title.casefold() == "min")]
    return parts or columns


def with_hidden_machines(table: SheetGuess, columns: list[ColumnGuess], operation: ColumnGuess) -> list[ColumnGuess]:
    """Adds those whose title says something else, but which have the only time of some operation."""
    others = [one for one in table.unused if one not in columns and not one.is_told and not one.is_full]
    hidden = set[ColumnGuess]()
    for line, name in enumerate(operation.texts if others else ()):
        if name and all(is_blank(column.cells[line]) for column in columns):
            filled = [one for one in others if is_amount(one.cells[line])]
            hidden.update(filled if len(filled) == 1 and filled[0].role not in ("due", "release", "weight") else ())
    return sorted([*columns, *hidden], key=lambda column: column.place)


def is_flow_shop(table: SheetGuess, columns: list[ColumnGuess], account: Account) -> bool:
    """For a table with one row for each job. Titles that name processes or stages make it one."""
    names = ", ".join(column.name for column in columns[:6])
    stages, machines = sum(map(names_stage, columns)), sum(map(names_machine, columns))
    is_full = all(column.is_full and "0" not in column.texts for column in columns)
    if stages > len(columns) / 2 > machines and (is_full or stages == len(columns)):
        account.warn(f"took {names} for the stages of a flow shop; if {AS_MATRIX}, pass --layout matrix")
        return True
    is_plain = not stages and not any(column.meaning.has("time") and not names_machine(column) for column in columns)
    if (
        is_plain
        and table.mapping.shape == "plain"
        and not table.mapping.numbered_jobs
        and (machines > len(columns) / 2 or not is_full)
    ):
        if is_full or not machines:
            account.warn(f"took {names} for alternative machines; if {AS_FLOW}, pass --layout flow")
        return False
    readings = either({"--layout flow": AS_FLOW, "--layout matrix": AS_MATRIX})
    raise table.error(f"the columns {names} may be stages or alternative machines. {readings}")


def check_machines(table: SheetGuess, columns: list[ColumnGuess], is_flow: bool, account: Account) -> None:
    """A column of numbers whose title is not a machine's or a stage's must look like the others."""
    known = [one for one in columns if one.is_told or names_machine(one) or names_stage(one) or not one.is_full]
    names = table.jobs
    for column in (column for column in columns if column not in known and len(columns) > 1):
        others = known or [one for one in columns if one is not column]
        is_of_job = len(set(names)) < len(names) and is_constant_in(column.texts, names)
        # Where the others have many gaps, a machine that can run everything is unlikely.
        filled = fmean(not is_blank(cell) for other in others for cell in other.cells[:MOST_ROWS_COMPARED])
        is_alone = len(known) == len(columns) - 1 and filled ** len(names) < 0.02
        if _has_only_time(column, [one for one in columns if one is not column]):
            continue
        if is_of_job or not _is_like(column, others, 3 * ALIKE if is_flow else ALIKE) or (is_alone and not is_flow):
            readings = {"duration": f"it is a {'stage' if is_flow else 'machine'}", "ignore": "it is something else"}
            raise column.refusal("holds numbers, but its title and cells are unlike a machine's", readings)
        if known:
            account.warn(f"took the column {column.name} for a machine; if it is not, pass {column.flag('ignore')}")


def check_none_is_dropped(table: SheetGuess, columns: list[ColumnGuess]) -> None:
    """A column whose title seems to say something else may still have the gaps and the times of a machine."""
    for column in table.unused:
        has_marks = any(is_blank(cell) and cell != "" for cell in set(column.cells))
        is_doubtful = column.is_aside and not column.is_told and not column.meaning.has("money", "total", "max")
        if is_doubtful and has_marks and column.holds_amounts and _is_like(column, columns, ALIKE):
            raise column.refusal("looks like a machine's", {"duration": "it is one", "ignore": "it is something else"})


def check_due_is_no_stage(table: SheetGuess, stages: list[ColumnGuess]) -> None:
    """A title such as "Shipping" may be either, but a due date lies beyond the job's work."""
    for due in table.offers("due"):
        is_clear = due.is_told or re.search("due|deadline|date", due.title.casefold())
        if due.holds_amounts and not is_clear and _is_like(due, stages, ALIKE / 2):
            raise due.refusal("may be a stage or the due date", {"duration": "it is a stage", "due": "it is due"})


def _may_hold_times(column: ColumnGuess) -> bool:
    if column.is_told:
        return column.role in ("duration", "per_piece")
    if not column.title or column.is_aside or column.holds_dates or (column.values and not column.has_numbers):
        return False
    if column.role in (None, "machine", "duration", "per_piece"):
        return True
    return column.role not in NUMERIC and not column.meaning.plain_role


def names_stage(column: ColumnGuess) -> bool:
    meaning = column.meaning
    if meaning.has("machine", "equipment") and not any(word.endswith("ing") for word in meaning.unknown):
        return meaning.has("sequence")
    is_gerund = any(re.fullmatch(r"\w{3,}(ing|ung|ción|cion|cao|tion|agem|age)", word) for word in meaning.unknown)
    is_stage = meaning.has("process", "sequence", "operation", "work") or is_gerund
    return is_stage and not meaning.has("machine", "equipment")


def names_machine(column: ColumnGuess) -> bool:
    """By a word for one, or by a code such as "M1" or "DMU 50"."""
    meaning = column.meaning
    is_code = bool(meaning.tag) and not names_stage(column) and not _is_numbered_time(column)
    return (meaning.has("machine", "equipment", "person", "place") and not meaning.has("sequence")) or is_code


def _is_numbered_time(column: ColumnGuess) -> bool:
    """As "Time 1" and "T1" are, unlike "Time M1"."""
    meaning = column.meaning
    return (meaning.role in ("duration", "per_piece") and meaning.tag.isdigit()) or bool(
        re.fullmatch(r"[tT]\d+", column.title)
    )


def _has_only_time(column: ColumnGuess, others: list[ColumnGuess]) -> bool:
    lines = range(min(len(column.cells), MOST_ROWS_COMPARED))
    return any(all(is_blank(other.cells[line]) for other in others) for line in lines)


def _is_like(column: ColumnGuess, others: list[ColumnGuess], factor: float) -> bool:
    alike = []
    for line, cell in enumerate(column.cells[:MOST_ROWS_COMPARED]):
        own = rough_number(cell)
        beside = [number for other in others if (number := rough_number(other.cells[line]))]
        if own is not None and beside:
            alike.append(any(other / factor <= own <= other * factor for other in beside))
    return sum(alike) >= 0.8 * len(alike)


def is_plain_time(column: ColumnGuess) -> bool:
    """Whether it has the time of its row, unlike "Time 2" or "Machining", which stand beside others of their kind."""
    meaning, columns = column.meaning, time_columns(column.table)
    others = [one for one in columns if one is not column]
    if column.is_told:
        return not _is_of_matrix(column) and not any(
            one.is_told or _is_of_matrix(one) or not one.is_full for one in others
        )
    is_summary = meaning.has("total") or column.title.casefold() == "min"
    return bool(meaning.plain_role) and meaning.has("time", "duration") and not (is_summary and others)


def _is_of_matrix(column: ColumnGuess) -> bool:
    meaning = column.meaning
    is_numbered = any(letter.isdigit() for letter in meaning.tag)
    return not meaning.plain_role and (is_numbered or meaning.has("machine", "equipment") or names_stage(column))
