"""The column that names the jobs. An export often has several, so their cells decide."""

from paretoshop.readers.account import Account
from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.guess.grouping import counts_steps, is_constant_in, is_in_runs
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess


def take_jobs(table: SheetGuess, account: Account, is_row_per_job: bool = False) -> None:
    """Notes the job of each row. Several columns that are told to be the job make one name together."""
    if table.mapping.numbered_jobs:
        table.jobs = [f"J{line + 1}" for line in range(len(table.rows))]
        return
    columns = table.offers("job")
    if not (columns and columns[0].is_told):
        found = [column for column in columns if not column.is_empty and not column.meaning.has("name")] or columns
        columns = [_the_job(found or _stand_ins(table, account), is_row_per_job)]
    for column in columns:
        table.use(column, "job")
    table.job_column = columns[0]
    table.jobs = ["/".join(parts) for parts in zip(*(column.filled_down for column in columns), strict=True)]


def _the_job(columns: list[ColumnGuess], is_row_per_job: bool) -> ColumnGuess:
    """The one that divides the rows most finely, as a job does under a sales order."""
    if len(columns) == 1:
        return columns[0]
    columns = [one for one in columns if not any(counts_steps(one, other.filled_down) for other in columns)] or columns
    finest = [one for one in columns if all(is_constant_in(other.filled_down, one.filled_down) for other in columns)]
    repeating = [one for one in columns if len(set(one.filled_down)) < len(one.cells)]
    if finest and (is_row_per_job or finest[0] in repeating or not repeating):
        return finest[0]
    if len(repeating) == 1 and all(one.meaning.role is None for one in finest):  # The others number the rows.
        return repeating[0]
    in_runs = [one for one in columns if is_in_runs(one.filled_down)]
    if not finest and len(in_runs) == 1 and in_runs[0].role == "job":
        return in_runs[0]
    raise columns[0].table.rivalry(columns, "job")


def _stand_ins(table: SheetGuess, account: Account) -> list[ColumnGuess]:
    """Where no title says "job": a product, a batch, a plain "ID", or else the first column."""
    bare = [
        column
        for column in table.unused[:2]
        if not column.is_told
        and column.meaning.concepts in ({"id"}, {"name"})
        and not column.meaning.unknown
        and (column is table.unused[0] or is_in_runs(column.filled_down))
    ]
    found = [one for one in (*table.offers("product"), *table.offers("batch"), *bare) if not one.is_empty]
    found = [one for one in found if not one.meaning.has("name")] or found
    if len(found) == 1 and found[0] in bare and len(set(found[0].texts)) == len(table.rows):
        # It may only number the rows, which another column groups.
        groups = [one for one in table.unused[:4] if not one.role and 1 < len(one.values) <= len(table.rows) / 2]
        if groups := [one for one in groups if one.meaning.has("id") and is_in_runs(one.filled_down)]:
            raise table.rivalry([*found, *groups], "job")
    return sorted(found, key=lambda column: column.place) or [_column_of_any_title(table, account)]


def _column_of_any_title(table: SheetGuess, account: Account) -> ColumnGuess:
    first = next((column for column in table.unused if column.role != "ignore"), None)
    if first and _may_name_jobs(first):
        if first.title:
            account.warn(f"took the first column, {first.name}, for the job; --column job=TITLE names another")
        return first
    grouping = [column for column in table.unknown if _groups_routes(column)]
    if len(grouping) != 1:
        raise table.lack("job")
    account.warn(f"took the column {grouping[0].name} for the job; --column job=TITLE names another")
    return grouping[0]


def _may_name_jobs(first: ColumnGuess) -> bool:
    table = first.table
    if first.is_told or first.is_empty or first.holds_dates or first.is_one_of_many:
        return False
    if not first.title:
        return True
    has_steps = len(table.offers("operation")) + len(table.offers("sequence")) > 1
    is_free = first.role in (None, "route") or first not in table.offers(first.role)
    is_free |= first.role == "operation" and (has_steps or first.meaning.has("job"))
    numbers = [rough_number(cell) or 0 for cell in first.values] if first.holds_amounts else []
    is_free &= not (numbers and first.meaning.has("process"))
    return is_free and numbers == sorted(numbers) and not first.meaning.has("aside", "money", "customer")


def _groups_routes(column: ColumnGuess) -> bool:
    """Whether it divides the rows into runs, in each of which no operation comes twice on one machine."""
    steps = [*column.table.offers("operation"), *column.table.offers("sequence"), *column.table.offers("machine")]
    rows = list(zip(column.filled_down, *(step.texts for step in steps), strict=True))
    has_runs = is_in_runs(column.filled_down) and 1 < len(column.values) <= len(rows) / 2
    return has_runs and len(steps) > 1 and len(set(rows)) == len(rows) and not column.holds_dates
