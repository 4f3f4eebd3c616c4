"""What gets no use. It is a question if it may change the schedule, and otherwise named in a warning."""

from collections.abc import Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.guess.purposes import name_of
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.mapping.roles import ROLES_BY_PURPOSE
from paretoshop.readers.vocabulary.words import own_titles
from paretoshop_schemas.errors import quote

WHY_IGNORED = {
    None: "its purpose is unclear",
    "stock": "it lists stock; `paretoshop template` shows how to give the materials that can run out",
    "unneeded": "no operation needs people or tools",
}
# By the role that a title suggests in a sheet of machines: the role that the column may have, and what that means.
MACHINE_HINTS = {
    "capacity": ("capacity", "counts identical machines"),
    "quantity": ("batch_capacity", "is the room for a batch of lots that run together"),
    "release": ("release", "is the time from which the machine is free"),
}


def refuse_unread(table: SheetGuess, has_due: bool) -> None:
    for column in table.unused:
        if column.role in own_titles() and column.values:
            problem = "is not read in this sheet; `paretoshop template` shows where it belongs"
            raise column.refusal(problem, {"ignore": "it does not count"})
    if not table.kind:
        _refuse_sheet_if_meaningful(table)
    for column in table.unused if table.kind in ROLES_BY_PURPOSE else ():
        if column.is_told and column.role not in ("ignore", "product", "quantity", "group"):
            raise table.error(f"--column gives {column.name} the role {column.role}, which has no place here", [column])
        if column.title and column.values and not column.is_told and not column.is_aside:
            _refuse_if_meaningful(column, has_due)


def _refuse_sheet_if_meaningful(table: SheetGuess) -> None:
    if table.rows and name_of(table).has("after", "waits_for"):
        raise table.error("predecessors need the columns job, operation and predecessor")
    if table.offers("from") and table.offers("to") and table.offers("from")[0].holds_dates:
        names = '"Holidays", "Downtime" or "Overtime"'
        raise table.error(f"call this sheet {names} to say what its dates are, or leave it out with --sheet")


def _refuse_if_meaningful(column: ColumnGuess, has_due: bool) -> None:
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


def warn_of_unread(tables: Sequence[SheetGuess], account: Account) -> None:
    has_due = any(column.use == "due" for table in tables for column in table.columns)
    for table in tables:
        if table.kind not in ROLES_BY_PURPOSE:
            if table.kind in WHY_IGNORED and table.rows and not name_of(table).has("notes", "aside", "money"):
                account.warn(f"ignored the sheet {quote(table.grid.name)}, since {WHY_IGNORED[table.kind]}")
            continue
        unread = [
            one for one in table.unused if one.role != "ignore" and one.values and (one.title or not one.holds_amounts)
        ]
        hints = {column: _hint(column, has_due) for column in unread}
        if plain := [column.name for column in unread if not hints[column]]:
            account.warn(f"{table.label}ignored the column{'s' * (len(plain) > 1)} {', '.join(plain)}")
        for column in (column for column in unread if hints[column]):
            account.warn(f"{table.label}ignored the column {column.name}; {hints[column]}")


def _hint(column: ColumnGuess, has_due: bool) -> str:
    table, role = column.table, column.role
    if table.kind == "machines" and column.holds_amounts and role in MACHINE_HINTS:
        told, reading = MACHINE_HINTS[role]
        return f"if it {reading}, pass {column.flag(told)}"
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
    if role == "status":
        return "if it says which work is done, list its words under status_words in a mapping"
    if role in ("start", "end") and column.has_numbers and not (role == "end" and has_due):
        reading = "jobs cannot start before then" if role == "start" else "jobs should end by then"
        return f"if {reading}, pass {column.flag('release' if role == 'start' else 'due')}"
    return ""
