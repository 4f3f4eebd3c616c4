"""Joins the tables of orders to the routes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from paretoshop.readers.account import Account, counted
from paretoshop.readers.layouts.fields import OF_ORDERS, take_fields, take_operation_fields
from paretoshop.readers.layouts.job_columns import take_jobs
from paretoshop.readers.layouts.lines import check_steps
from paretoshop.readers.layouts.operation_columns import take_operation
from paretoshop.readers.layouts.routes import Route, RouteBuilder, Step
from paretoshop.readers.shop.kinds import name_of
from paretoshop.readers.shop.materials import USES
from paretoshop.readers.tables.table import Column, Entry, Record, Table
from paretoshop.readers.vocabulary.words import cell_means
from paretoshop_schemas.errors import did_you_mean, quote


@dataclass(eq=False)
class Order:
    """`rows` are its own, from tables of orders. Several orders may share a route."""

    name: str
    route: Route
    rows: list[Record] = field(default_factory=list)

    def entries(self, use: str) -> list[Entry]:
        return [row[use] for rows in (self.rows, self.route.rows) for row in rows if use in row]


def join_orders(built: RouteBuilder, tables: Sequence[Table], account: Account) -> list[Order]:
    """Routes of products are made once for each order. Any other table adds to the jobs that it names."""
    routes, tables = built.routes, list(tables)
    orders = {name: Order(name, route) for name, route in routes.items()}
    if routes and next(iter(routes.values())).where.column.role != "job":
        keyed = [(table, key) for table in tables if (key := _key_column(table, routes, "product")) and key.title]
        if lists := [(table, key) for table, key in keyed if table.offers("job") or table.offers("quantity")]:
            table, key = max(lists, key=lambda pair: bool(pair[0].offers("job")))
            tables.remove(table)
            orders = _orders_of_products(table, key, routes, account)
    for table in tables:
        _add_fields(table, orders, built.finished, account)
    check_steps(sum(len(order.route.steps) for order in orders.values()))
    return list(orders.values())


def join_details(routes: dict[str, Route], table: Table, has_resources: bool, account: Account) -> None:
    """A table that says more of operations, such as their predecessors or their tools."""
    steps = _steps_named(routes, table, account)
    rows = table.records(take_operation_fields(table, account, has_resources, are_details=True))
    for (route, step), row in zip(steps, rows, strict=True):
        step.rows.append(row)
        step.details.append(row)
        route.rows.append(row)


def join_materials(routes: dict[str, Route], table: Table, account: Account) -> None:
    """A table with a row for each material that an operation consumes or produces."""
    rows = table.full_records(["material"], USES)
    for (_, step), row in zip(_steps_named(routes, table, account), rows, strict=True):
        if row.keys().isdisjoint(USES):
            raise row["material"].row_error("the amount is missing")
        step.materials.append(row)


def _steps_named(routes: dict[str, Route], table: Table, account: Account) -> list[tuple[Route, Step]]:
    """The operation that each row of the table is about."""
    jobs = take_jobs(table, account)
    key = next(iter(take_operation(table, jobs, account)), None)
    if not key:
        raise table.lack("operation")
    if table.kind == "details" and table.offers("machine"):
        raise table.lack("duration")
    named = []
    for job in jobs:
        steps = routes[job.text].steps if job.text in routes else []
        name = key.texts[job.line]
        if not (step := next((step for step in steps if name in (step.name, step.sequence)), None)):
            raise job.row_error(f"no job {quote(job.text)} has an operation {quote(name)}")
        named.append((routes[job.text], step))
    return named


def _key_column(table: Table, names: dict[str, Route] | dict[str, Order], role: str) -> Column | None:
    """The column that has most of the names."""
    keys = [one for one in table.unused if one.role in ("job", "product", "batch", "route", None)]
    matches = {
        column: len(names.keys() & column.texts)
        for column in keys
        if not column.meaning.has("aside", "money", "customer")
    }
    fitting = [
        column
        for column, count in matches.items()
        if count and (column.role or not column.holds_amounts or column is table.columns[0])
    ]
    return max(fitting, key=lambda one: (one.is_told, one.role == role, matches[one]), default=None)


def _orders_of_products(table: Table, key: Column, routes: dict[str, Route], account: Account) -> dict[str, Order]:
    first = next(iter(routes.values())).where.column.table
    if quantity := next((column for column in first.columns if column.use == "quantity" and not column.is_told), None):
        readings = {"base_quantity": "the times are for so many pieces", "ignore": "it does not count"}
        raise quantity.refusal("has a quantity, but so may each order", readings)
    table.use(key, "product")
    next(iter(routes.values())).where.column.use = "product"
    has_ids = any(table.offers(role) for role in ("job", "batch")) or table.columns[0] is not key
    names = [job.text for job in take_jobs(table, account, is_row_per_job=True)] if has_ids else key.texts
    rows, orders = _records(table, account), dict[str, Order]()
    counts, seen = Counter(name for name, _ in set(zip(names, key.texts, strict=True))), dict[tuple[object, ...], int]()
    for line, (name, product, row) in enumerate(zip(names, key.texts, rows, strict=True)):
        if "quantity" not in row and any(one.use == "quantity" and one.values for one in table.columns):
            raise key.entry(line).row_error("the quantity is missing")
        if product not in routes:
            raise key.entry(line).error(f"there is no route for {quote(product)}{did_you_mean(product, routes)}")
        name = f"{name}/{product}" if counts[name] > 1 else name
        if _is_finished(row):
            table.finished.append(table.rows[line])
        elif has_ids and seen.setdefault(tuple(table.rows[line].cells), line) != line:
            table.repeated.append(table.rows[line])
        else:
            if name in orders:
                account.warn(f"{table.label}{quote(name)} comes again, and each of its rows is planned as a job")
                name = f"{name} (row {table.rows[line].number})"
            orders[name] = Order(name, routes[product], [row])
    if unordered := len(routes) - len({order.route for order in orders.values()}):
        account.details.append(f"Left out the routes of {counted(unordered, 'product')} with no order.")
    return orders


def _add_fields(table: Table, orders: dict[str, Order], finished: set[str], account: Account) -> None:
    key = _key_column(table, orders, "job")
    by_route = key is None
    if not (key := key or _key_column(table, {order.route.name: order.route for order in orders.values()}, "product")):
        if any(table.offers(use) for use in OF_ORDERS):
            raise table.error(f"no column here has the jobs of the operations, such as {quote(next(iter(orders), ''))}")
        table.kind = None
        return
    table.use(key, "product" if by_route else "job")
    if len(table.unused) == 1 and not table.unused[0].role and name_of(table).role in OF_ORDERS:
        table.unused[0].role = name_of(table).role
    rows, named = _records(table, account), dict[str, list[Order]]()
    if not any(rows) and (numbers := [one for one in table.unknown if one.has_numbers]):
        readings = {"due": "it is the due date", "quantity": "it is the quantity", "ignore": "it does not count"}
        raise numbers[0].refusal("has a number for each job, but its title does not say what", readings)
    for order in orders.values():
        named.setdefault(order.route.name if by_route else order.name, []).append(order)
    for line, (name, row) in enumerate(zip(key.texts, rows, strict=True)):
        if name not in named and not by_route and name not in finished and not _is_finished(row):
            raise key.entry(line).error(f"job {quote(name)} has no operations{did_you_mean(name, orders)}")
        for order in named.get(name, ()):
            order.rows.append(row)
            if _is_finished(row) and order.name in orders:
                del orders[order.name]
                table.finished.append(table.rows[line])
    if any(rows) and not by_route and (missing := sorted(named.keys() - set(key.texts))):
        account.warn(f"{table.label}there is no row for job {quote(missing[0])}, which is planned all the same")


def _records(table: Table, account: Account) -> list[Record]:
    told = [table.use(column, "status") for column in table.offers("status") if column.is_told]
    return table.records(told + take_fields(table, OF_ORDERS, account))


def _is_finished(row: Record) -> bool:
    return "status" in row and cell_means(row["status"].text) == "finished"
