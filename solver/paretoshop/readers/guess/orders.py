"""Tells how sheets of orders, and of further details, belong to the operations."""

from collections.abc import Collection, Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.guess.fields import take_fields, take_operation_fields
from paretoshop.readers.guess.job_columns import take_jobs
from paretoshop.readers.guess.operation_columns import take_operation
from paretoshop.readers.guess.progress import take_quantities_done, take_status
from paretoshop.readers.guess.purposes import lists_lots, name_of
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.mapping.roles import ORDER_FIELDS
from paretoshop_schemas.errors import quote


def take_orders(operations: SheetGuess, tables: Sequence[SheetGuess], account: Account) -> None:
    """One of the `tables` may order the products whose routes the operations are. The others add to jobs."""
    routes = dict.fromkeys(operations.jobs)
    jobs: Collection[str] = routes
    main = None
    if operations.job_column and operations.job_column.role != "job":
        keyed = [(table, key) for table in tables if (key := _key_column(table, routes, "product")) and key.title]
        if lists := [(table, key) for table, key in keyed if _may_order_products(table)]:
            main, key = max(lists, key=lambda pair: bool(pair[0].offers("job")))
            jobs = _take_list_of_products(operations, main, key, account)
    for table in tables:
        if table is not main:
            _take_further_fields(operations, table, jobs, routes if main else (), account)


def take_details(table: SheetGuess, has_resources: bool, account: Account) -> None:
    """Of a sheet that says more of operations, or gives their materials."""
    take_jobs(table, account)
    if not take_operation(table, account) and not table.take("operation"):
        raise table.lack("operation")
    if table.kind == "details":
        if table.offers("machine"):
            raise table.lack("duration")
        take_quantities_done(table, [table])
        take_operation_fields(table, account, has_resources, are_details=True)
        take_status(table, account)


def _may_order_products(table: SheetGuess) -> bool:
    return bool(table.offers("job") or table.offers("quantity")) or lists_lots(table)


def _key_column(table: SheetGuess, names: Collection[str], role: str) -> ColumnGuess | None:
    """The column that has most of the names."""
    keys = [one for one in table.unused if one.role in ("job", "product", "batch", "route", None)]
    matches = {
        column: len(set(column.texts).intersection(names))
        for column in keys
        if not column.meaning.has("aside", "money", "customer")
    }
    fitting = [
        column
        for column, count in matches.items()
        if (count or (not table.rows and column.role == role))
        and (column.role or not column.holds_amounts or column is table.columns[0])
    ]
    return max(fitting, key=lambda one: (one.is_told, one.role == role, matches[one]), default=None)


def _take_list_of_products(
    operations: SheetGuess, table: SheetGuess, key: ColumnGuess, account: Account
) -> Collection[str]:
    """Gives the names of its orders."""
    if quantity := next((column for column in operations.used_for("quantity") if not column.is_told), None):
        readings = {"base_quantity": "the times are for so many pieces", "ignore": "it does not count"}
        raise quantity.refusal("has a quantity, but so may each order", readings)
    table.use(key, "product")
    for column in operations.used_for("job"):
        column.use = "product"
    if table.offers("job") or table.offers("batch") or table.columns[0] is not key:
        take_jobs(table, account, is_row_per_job=True)
    _take_fields(table, account)
    return dict.fromkeys(table.jobs or key.texts)


def _take_further_fields(
    operations: SheetGuess, table: SheetGuess, jobs: Collection[str], products: Collection[str], account: Account
) -> None:
    if not table.rows:
        table.kind = "empty"
        return
    if key := _key_column(table, jobs, "job"):
        table.use(key, "job")
    elif key := _key_column(table, products, "product"):
        table.use(key, "product")
    else:
        has_named_jobs = operations.job_column is not None and operations.job_column.role == "job"
        is_of_something_else = (
            has_named_jobs
            and not products
            and not (table.offers("job") or table.offers("due"))
            and table.offers("product")
        )
        if any(table.offers(use) for use in ORDER_FIELDS) and not is_of_something_else:
            raise table.error(f"no column here has the jobs of the operations, such as {quote(next(iter(jobs), ''))}")
        table.kind = None
        return
    if len(table.unused) == 1 and not table.unused[0].role and name_of(table).role in ORDER_FIELDS:
        table.unused[0].role = name_of(table).role
    _take_fields(table, account)
    has_fields = any(column.use and column is not key and column.values for column in table.columns)
    if not has_fields and (numbers := [one for one in table.unknown if one.has_numbers]):
        readings = {"due": "it is the due date", "quantity": "it is the quantity", "ignore": "it does not count"}
        raise numbers[0].refusal("has a number for each job, but its title does not say what", readings)


def _take_fields(table: SheetGuess, account: Account) -> None:
    is_of_orders = bool(table.used_for("job") or table.offers("quantity"))  # A product's status is no progress.
    if is_of_orders:
        take_quantities_done(table, [table])
    take_fields(table, ORDER_FIELDS, account)
    if is_of_orders:
        take_status(table, account)
