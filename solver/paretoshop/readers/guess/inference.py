"""The columns of durations and of machines, where no title names them and only the cells can."""

import re

from paretoshop.readers.account import Account
from paretoshop.readers.guess.grouping import is_constant_in
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.layouts.step_order import RANK
from paretoshop.readers.options import either
from paretoshop.readers.vocabulary.titles import meaning_of


def infer_time(table: SheetGuess, account: Account) -> ColumnGuess:
    """The one column of numbers that is left."""
    numeric = [column for column in table.unknown if column.holds_amounts]
    timed = [column for column in numeric if column.meaning.has("time")] or numeric
    if len(timed) != 1:
        raise table.lack("duration", ", or with --column per_piece=TITLE if it is the time for one piece")
    account.warn(f"took the column {timed[0].name} for the duration; --column duration=TITLE names another")
    return table.use(timed[0], "duration")


def possible_machine_columns(table: SheetGuess) -> list[ColumnGuess]:
    """Those whose titles are unknown, but whose words come back in other jobs and change within one."""
    names = table.jobs
    return [
        column
        for column in table.unknown
        if column.is_full
        and not (column.holds_amounts or column.holds_dates)
        and len(set(zip(names, column.texts, strict=True))) > len(column.values)
        and (not is_constant_in(column.texts, names) or len(set(names)) == len(names))
    ]


def infer_machine(table: SheetGuess, account: Account) -> ColumnGuess | None:
    """None if the table is of one machine, which it need not name."""
    others = [one for one in table.unused if not one.is_told and one.is_full and not one.holds_dates]
    words = [one for one in others if not one.holds_amounts and (one.role in (None, "group", "resource"))]
    likely = (
        [one for one in words if all(map(_looks_like_machine, set(one.texts[:100])))]
        or [one for one in words if one.role == "group" or one.meaning.has("tool")]
        or possible_machine_columns(table)
    )
    if len(likely) == 1 and (table.job_column is None or table.job_column.role):
        account.warn(f"took the column {likely[0].name} for the machine; --column machine=TITLE names another")
        return table.use(likely[0], "machine")
    steps = [column for column in table.columns if column.use in ("operation", "sequence")]
    open_columns = [one for one in others if one in words or one in table.unknown]
    open_columns = [one for one in open_columns if not one.meaning.has("name", "customer", "aside", "money")]
    is_one_step = len(set(table.jobs)) == len(table.jobs) and not steps
    if is_one_step and not open_columns:
        account.warn("no column names a machine, so all jobs are taken to run on one")
        return None
    process = next((column for column in steps if not column.holds_amounts), None)
    if process and _is_own_machine(process, open_columns):
        account.warn(f"no column names the machines, so each process under {process.name} is taken to be one")
        return table.use(process, "machine")
    readings = {column.flag("machine"): f"{column.name} names them" for column in open_columns[:4]}
    if is_one_step:
        readings[" ".join(column.flag("ignore") for column in open_columns)] = "there is just one"
    elif process:
        readings[process.flag("machine")] = "each operation is named after its machine"
    if not readings:
        raise table.lack("machine")
    raise table.error(f"no title says which column has the machines. {either(readings)}", open_columns)


def _is_own_machine(process: ColumnGuess, open_columns: list[ColumnGuess]) -> bool:
    """Whether jobs share its few names, and no other column can tell where each step of a job runs."""
    jobs = process.table.jobs
    is_shared = 2 * len(process.values) <= len(set(zip(jobs, process.texts, strict=True)))
    are_of_jobs = all(column.holds_amounts and is_constant_in(column.filled_down, jobs) for column in open_columns)
    return (
        is_shared
        and are_of_jobs
        and process.is_full
        and not process.is_told
        and not all(map(RANK.fullmatch, process.texts))
    )


def _looks_like_machine(text: str) -> bool:
    return meaning_of(text).has("machine", "equipment") or bool(re.match(r"M[- _]?\d", text))
