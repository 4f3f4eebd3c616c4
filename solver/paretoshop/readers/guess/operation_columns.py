"""The columns that name and number operations. An export often has several, so their cells decide."""

from collections.abc import Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.guess.grouping import by_job, counts_steps, is_constant_in, is_in_runs, is_numbered
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess


def take_operation(table: SheetGuess, account: Account) -> list[ColumnGuess]:
    """The column with the operation's id and the one with its place in the job, as far as there are such."""
    names = table.jobs
    operation, sequence = map(_single, _candidates(table, names), ("operation", "sequence"), [names] * 2)
    is_ordered = (sequence and not is_constant_in(sequence.texts, names)) or (operation and is_numbered(operation))
    hidden = (one for one in table.unused if one is not operation and _is_hidden_sequence(one, names, operation))
    if not is_ordered and (found := next(hidden, None)):
        sequence = found
        account.warn(f"took {found.name} for the order of each job's steps; if it is not, pass {found.flag('ignore')}")
    return [table.use(column, use) for column, use in ((operation, "operation"), (sequence, "sequence")) if column]


def _candidates(table: SheetGuess, jobs: Sequence[str]) -> tuple[list[ColumnGuess], list[ColumnGuess]]:
    operations, sequences = (
        [one for one in table.offers(role) if one.is_told or not (one.is_empty or one.is_one_of_many)]
        for role in ("operation", "sequence")
    )
    # A second column that is titled like the job, as "Order" or "Work order" may be, can count or name its steps.
    others = [one for one in table.offers("job") if one.values and not is_constant_in(one.filled_down, jobs)]
    sequences = sequences or [one for one in others if counts_steps(one, jobs)]
    operations = operations or [one for one in others if one not in sequences]
    if len(operations) > 1 and not operations[0].is_told:
        ids = [one for one in operations if not one.meaning.has("name")] or operations
        numbered = [one for one in ids if is_numbered(one)]
        has_both = len(numbered) == 1 < len(ids)
        operations = [one for one in ids if one not in numbered][:1] if has_both else ids
        sequences = sequences or numbered * has_both
    if len(sequences) > 1 and not sequences[0].is_told:
        operations = operations or [one for one in sequences if not is_numbered(one)]
        varying = [one for one in sequences if is_numbered(one) and not is_constant_in(one.filled_down, jobs)]
        sequences = varying or [one for one in sequences if one not in operations][:1]
    return operations, sequences


def _single(columns: list[ColumnGuess], role: str, jobs: Sequence[str]) -> ColumnGuess | None:
    """The first, if the others say the same."""
    steps = [list(zip(jobs, column.filled_down, strict=True)) for column in columns if len(columns) > 1]
    for column, own in zip(columns[1:], steps[1:], strict=True):
        groups_alike = is_constant_in(own, steps[0]) and is_constant_in(steps[0], own)
        if not groups_alike or (role == "sequence" and column.cells != columns[0].cells):
            raise column.table.rivalry(columns, role)
    return columns[0] if columns else None


def _is_hidden_sequence(column: ColumnGuess, jobs: Sequence[str], operation: ColumnGuess | None) -> bool:
    """Whether, under any title, it counts the steps of each job and tells more than the order of the rows."""
    is_free = not column.is_told and column.role in (None, "group", "route") and not column.is_one_of_many
    if not is_free or column.meaning.has("money", "time") or not column.is_full or not counts_steps(column, jobs):
        return False
    routes = [[rough_number(text) or 0 for text in own] for own in by_job(column, jobs)]
    name_comes_back = operation is not None and not all(map(is_in_runs, by_job(operation, jobs)))
    tells_more = name_comes_back or any(route != sorted(route) for route in routes)
    steps = list(zip(jobs, column.texts, strict=True))
    fits = is_constant_in(operation.filled_down if operation else range(len(jobs)), steps)
    return tells_more and fits and sum(len(set(route)) > 1 for route in routes) > 1
