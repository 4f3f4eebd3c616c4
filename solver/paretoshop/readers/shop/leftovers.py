"""What was not read. It is refused if it may change the schedule, and otherwise named in a warning."""

from collections.abc import Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.grids.grid import Row, text_of
from paretoshop.readers.shop.kinds import name_of
from paretoshop.readers.tables.table import Column, Table
from paretoshop.readers.vocabulary.titles import own_titles
from paretoshop.readers.vocabulary.words import cell_means
from paretoshop_schemas.errors import quote

MOST_ROWS_NAMED = 5


def refuse_unread(tables: Sequence[Table]) -> None:
    has_due = any(column.use == "due" and column.values for table in tables for column in table.columns)
    for table in tables:
        for column in table.unused:
            if column.role in own_titles() and column.values:
                problem = "is not read in this sheet; `paretoshop template` shows where it belongs"
                raise column.refusal(problem, {"ignore": "it does not count"})
        if not table.kind:
            _refuse_sheet_if_meaningful(table)
        for column in table.unused if table.kind else ():
            if column.is_told and column.role not in ("ignore", "product", "quantity", "group"):
                raise table.error(f"--column gives {column.name} the role {column.role}, which has no place here")
            if column.title and column.values and not column.is_told and not column.is_aside:
                _refuse_if_meaningful(column, has_due)


def _refuse_sheet_if_meaningful(table: Table) -> None:
    if table.rows and name_of(table).has("after", "waits_for"):
        raise table.error("predecessors need the columns job, operation and predecessor")
    if table.offers("from") and table.offers("to") and table.offers("from")[0].holds_dates:
        names = '"Holidays", "Downtime" or "Overtime"'
        raise table.error(f"call this sheet {names} to say what its dates are, or leave it out with --sheet")


def _refuse_if_meaningful(column: Column, has_due: bool) -> None:
    if column.table.kind in ("closures", "overtime") and column.meaning.has("time", "duration"):
        raise column.refusal("is not read, since a window needs the columns from and to", {"ignore": "it has them"})
    if column.table.kind not in ("operations", "orders"):
        return
    is_unclear = not column.role or (column.meaning.unknown and column.role in ("duration", "per_piece"))
    if column.holds_dates and column.role in (None, "date") and not has_due:
        readings = {"due": "jobs should end by then", "release": "they cannot start before", "ignore": "neither holds"}
        raise column.refusal("holds dates", readings)
    if is_unclear and column.meaning.has("time", "duration") and column.holds_amounts and set(column.texts) - {"0", ""}:
        readings = {"setup": "it keeps the machine busy too", "lag": "the job waits that long afterwards"}
        readings = readings if column.table.kind == "operations" else {"due": "jobs should end by then"}
        raise column.refusal("holds times", readings | {"ignore": "it does not count"})


def warn_of_unread(tables: Sequence[Table], account: Account) -> None:
    has_due = any(column.use == "due" for table in tables for column in table.columns)
    for table in tables:
        if not table.kind:
            if table.rows and not name_of(table).has("notes", "aside", "money"):
                account.warn(f"ignored the sheet {quote(table.grid.name)}, since its purpose is unclear")
            continue
        unread = [
            one for one in table.unused if one.role != "ignore" and one.values and (one.title or not one.holds_amounts)
        ]
        hints = {column: _hint(column, has_due) for column in unread}
        if plain := [column.name for column in unread if not hints[column]]:
            account.warn(f"{table.label}ignored the column{'s' * (len(plain) > 1)} {', '.join(plain)}")
        for column in (column for column in unread if hints[column]):
            account.warn(f"{table.label}ignored the column {column.name}; {hints[column]}")
        for row in table.skipped[:MOST_ROWS_NAMED]:
            first = next(text_of(cell) for cell in row.cells if cell != "")
            account.warn(f"{table.label}ignored row {row.number}, {quote(first)}")
        more = table.skipped[MOST_ROWS_NAMED:]
        for rows, why in (
            (more, "of the same kind"),
            (table.repeated, "that only repeat"),
            (table.finished, "of finished work"),
        ):
            if rows:
                account.warn(f"{table.label}ignored rows {why}: {_numbers(rows)}")


def _hint(column: Column, has_due: bool) -> str:
    table, role = column.table, column.role
    if table.kind == "machines" and role == "capacity":
        return f"if it counts identical machines, pass {column.flag('capacity')}"
    if table.kind not in ("operations", "orders") or not column.values:
        return ""
    if role == "quantity":
        times = "--column per_piece=TITLE for their column"
        return f"times are taken for the whole quantity, so if they are for one piece, pass {times}"
    if role == "priority" and column.holds_amounts:
        effect = "" if has_due else ", which counts only with due dates"
        return f"if a higher number makes lateness cost more, pass {column.flag('weight')}{effect}"
    if role == "resource" and table.kind == "operations" and not column.holds_amounts:
        return f"if each can serve only one operation at a time, pass {column.flag('needs')}"
    if role == "status" and "finished" in map(cell_means, set(column.texts)):
        return f"it marks some work as finished, which is planned all the same unless you pass {column.flag('status')}"
    if role in ("start", "end") and column.has_numbers and not (role == "end" and has_due):
        reading = "jobs cannot start before then" if role == "start" else "jobs should end by then"
        return f"if {reading}, pass {column.flag('release' if role == 'start' else 'due')}"
    return ""


def _numbers(rows: Sequence[Row]) -> str:
    more = f" and {len(rows) - MOST_ROWS_NAMED:,} more" if len(rows) > MOST_ROWS_NAMED else ""
    return ", ".join(str(row.number) for row in rows[:MOST_ROWS_NAMED]) + more
