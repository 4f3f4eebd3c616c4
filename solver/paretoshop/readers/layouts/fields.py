"""The columns that any layout may have beside its machines and times."""

from paretoshop.readers.account import Account
from paretoshop.readers.tables.table import Column, Table

OF_ORDERS = ("release", "due", "weight", "quantity", "family", "waits_for", "after", "deadline", "earliness_weight")
OF_TIMES = ("setup", "teardown", "lag")
OF_OPERATIONS = ("base_quantity", "max_wait", "send_ahead", "resumable", "pinned", "size", "size_per_unit")
OF_OPTIONS = ("units_per_cycle", "option_needs")


def take_fields(table: Table, uses: tuple[str, ...], account: Account) -> list[Column]:
    taken = [column for use in uses if (column := table.take(use))]
    for column in taken:
        if column.meaning.unknown and column.values and not column.is_told:
            account.warn(
                f"took the column {column.name} for the {column.use}; if it is not, pass {column.flag('ignore')}"
            )
    return taken


def take_operation_fields(
    table: Table, account: Account, has_resources: bool, are_details: bool = False
) -> list[Column]:
    """A column of operators or tools binds the schedule only where a sheet lists them, or the user says so.

    Rows that `are_details` name no machine, so they have none of an option's fields.
    """
    needs = table.offers("needs")
    if has_resources:
        needs += table.offers("resource") + table.offers("skills")
    elif unlisted := next((column for column in needs if column.values and not column.is_told), None):
        readings = {"needs": "each is one person or tool that is always there", "ignore": "they do not count"}
        raise unlisted.refusal("names people or tools, but no sheet lists them", readings)
    lags = table.offers("lag")
    # Several such columns add up, so each has a use of its own.
    taken = [table.use(column, f"needs {column.place}") for column in needs]
    taken += [table.use(column, f"lag {column.place}") for column in lags]
    taken += [table.use(column, "status") for column in table.offers("status") if column.is_told]
    uses = (*OF_ORDERS, "setup", "teardown", *OF_OPERATIONS)
    return taken + take_fields(table, uses if are_details else (*uses, *OF_OPTIONS), account)


def refuse_times_of_no_step(table: Table) -> None:
    """In a row for a whole job, one setup or wait may be for each step, or a step itself."""
    for column in table.unused:
        if column.role in OF_TIMES and not column.is_told and column.has_numbers:
            readings = {column.role: "each step has it", "duration": "it is a step", "ignore": "it does not count"}
            raise column.refusal("has one time for a whole job", readings)
