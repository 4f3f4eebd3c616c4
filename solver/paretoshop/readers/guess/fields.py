"""The columns that any layout may have beside its machines and times."""

from paretoshop.readers.account import Account
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.mapping.roles import OPERATION_FIELDS, OPTION_FIELDS, ORDER_FIELDS
from paretoshop.readers.vocabulary.words import mentions

OF_TIMES = ("setup", "teardown", "lag")
# A word that a title merely shares with one of these, as in "Net weight", must not bind the schedule.
BINDING = ("release", "weight", "lag", "max_wait", "send_ahead", "pinned")


def take_fields(table: SheetGuess, uses: tuple[str, ...], account: Account) -> list[ColumnGuess]:
    taken = [column for use in uses if (column := table.take(use))]
    for column in taken:
        _check_title(column, account)
    return taken


def take_operation_fields(table: SheetGuess, account: Account, has_resources: bool, are_details: bool = False) -> None:
    """A column of operators or tools binds the schedule only where a sheet lists them, or the user says so.

    Rows that `are_details` name no machine, so they have none of an option's fields.
    """
    needs = table.offers("needs")
    if has_resources:
        needs += table.offers("resource") + table.offers("skills")
    elif unlisted := next((column for column in needs if column.values and not column.is_told), None):
        readings = {"needs": "each is one person or tool that is always there", "ignore": "they do not count"}
        raise unlisted.refusal("names people or tools, but no sheet lists them", readings)
    for column in needs:
        table.use(column, "needs")
    for column in table.offers("lag"):
        _check_title(table.use(column, "lag"), account)
    uses = (*ORDER_FIELDS, *OPERATION_FIELDS)
    take_fields(table, uses if are_details else (*uses, *OPTION_FIELDS), account)


def refuse_times_of_no_step(table: SheetGuess) -> None:
    """In a row for a whole job, one setup or wait may be for each step, or a step itself."""
    for column in table.unused:
        if column.role in OF_TIMES and not column.is_told and column.has_numbers:
            readings = {column.role: "each step has it", "duration": "it is a step", "ignore": "it does not count"}
            raise column.refusal("has one time for a whole job", readings)


def _check_title(column: ColumnGuess, account: Account) -> None:
    meaning = column.meaning
    if column.is_told or not column.values:
        return
    is_borne_out = (
        column.holds_dates or meaning.has("lateness", "priority") or (column.use == "lag" and meaning.has("time"))
    )
    may_be_amount = mentions(column.title, "available_time") and "0" not in column.texts
    if column.use in BINDING and (meaning.unknown or may_be_amount) and not is_borne_out:
        role = str(column.use)
        raise column.refusal(f"may be the {role.replace('_', ' ')}", {role: "it is", "ignore": "it does not count"})
    if meaning.unknown:
        account.warn(f"took the column {column.name} for the {column.use}; if it is not, pass {column.flag('ignore')}")
