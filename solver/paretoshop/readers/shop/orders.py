"""Gives each order its route, and each operation what further sheets say of it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from paretoshop.readers.account import Account, counted
from paretoshop.readers.layouts.lines import are_repeats, check_steps
from paretoshop.readers.layouts.routes import Route, Step
from paretoshop.readers.mapping.roles import DETAILS, JOB_NAMES, MATERIAL_USES, ORDER_FIELDS, PROGRESS_FIELDS
from paretoshop.readers.shop.progress import ProgressReader, is_over, is_withdrawn
from paretoshop.readers.tables.table import Entry, Record, Table
from paretoshop_schemas.errors import did_you_mean, quote
from paretoshop_schemas.messages.event import ListedProgress


@dataclass(eq=False)
class Order:
    """`rows` are its own, from tables of orders. Several orders may share a route."""

    name: str
    route: Route
    rows: list[Record] = field(default_factory=list)
    progress: dict[Step, ListedProgress] = field(default_factory=dict)

    def entries(self, use: str) -> list[Entry]:
        return [row[use] for rows in (self.rows, self.route.rows) for row in rows if use in row]


class Orders:
    """Routes of products are made once for each order. Any other table of orders adds to the jobs that it names.

    `finished` has the names of those that are done or cancelled, and `open` has the others.
    """

    def __init__(self, operations: Table, routes: dict[str, Route], tables: Sequence[Table], account: Account) -> None:
        self._routes = routes
        self._account = account
        self.finished: set[str] = set()
        orders = {name: Order(name, route) for name, route in routes.items()}
        lists = [] if operations.all("job") else [table for table in tables if table.all("product")]
        main = max(lists, key=lambda table: (bool(table.all("job")), bool(table.all("quantity"))), default=None)
        if main:
            orders = self._of_products(main)
        for table in tables:
            if table is not main and table.rows:
                self._add_fields(table, orders)
        self.finished |= {name for name, order in orders.items() if is_over(order.route.rows, "order_status")}
        self.open = [order for name, order in orders.items() if name not in self.finished]
        check_steps(sum(len(order.route.steps) for order in self.open))

    def read_progress(self, reader: ProgressReader) -> None:
        """An order with no step left counts as finished too."""
        for order in self.open:
            quantity = next(iter(order.entries("quantity")), None)
            steps = [step for step in order.route.steps if not is_withdrawn(step)]
            order.progress = {step: found for step in steps if (found := reader.of(step, order.rows, quantity))}
            if sum(one.status == "done" for one in order.progress.values()) == len(steps):
                self.finished.add(order.name)
        self.open = [order for order in self.open if order.name not in self.finished]

    def _of_products(self, table: Table) -> dict[str, Order]:
        if not table.rows:
            raise table.error("there is no row below the header")
        products = table.names("product")
        names = [entry.text for entry in table.names(*JOB_NAMES)]
        counts = Counter(name for name, _ in set(zip(names, (product.text for product in products), strict=True)))
        has_quantities = any(column.values for column in table.all("quantity"))
        orders: dict[str, Order] = {}
        first_lines: dict[str, int] = {}
        for name, product, row in zip(names, products, _records(table), strict=True):
            name = f"{name}/{product.text}" if counts[name] > 1 else name
            if is_over([row]):
                self.finished.add(name)
                continue
            if has_quantities and "quantity" not in row:
                raise product.row_error("the quantity is missing")
            if product.text not in self._routes or not product.column.texts[product.line]:
                text = product.column.texts[product.line] and product.text
                raise product.error(f"there is no route for {quote(text)}{did_you_mean(text, self._routes)}")
            if (first := first_lines.setdefault(name, product.line)) != product.line:
                if table.all("job") and are_repeats(table, first, product.line):
                    table.repeated.append(table.rows[product.line])
                    continue
                self._account.warn(f"{table.label}{quote(name)} comes again, and each of its rows is planned as a job")
                self._account.unstable_names.add("job")
                name = f"{name} (row {product.row})"
            orders[name] = Order(name, self._routes[product.text], [row])
        self.finished -= orders.keys()
        if unordered := len(self._routes) - len({order.route for order in orders.values()}):
            self._account.details.append(f"Left out the routes of {counted(unordered, 'product')} with no order.")
        return orders

    def _add_fields(self, table: Table, orders: dict[str, Order]) -> None:
        is_by_job = bool(table.all("job"))
        named: dict[str, list[Order]] = {}
        for order in orders.values():
            named.setdefault(order.name if is_by_job else order.route.name, []).append(order)
        keys = table.names(*JOB_NAMES)
        rows = _records(table)
        for key, row in zip(keys, rows, strict=True):
            if is_over([row]):
                self.finished |= {order.name for order in named.get(key.text, ())} if not is_by_job else {key.text}
            elif is_by_job and key.text not in named and key.text not in self.finished:
                raise key.error(f"job {quote(key.text)} has no operations{did_you_mean(key.text, orders)}")
            for order in named.get(key.text, ()):
                order.rows.append(row)
        if any(rows) and is_by_job and (missing := sorted(named.keys() - {key.text for key in keys})):
            self._account.warn(
                f"{table.label}there is no row for job {quote(missing[0])}, which is planned all the same"
            )


def add_details(routes: dict[str, Route], table: Table) -> None:
    """From a table that says more of operations, such as their predecessors or their tools."""
    for (route, step), row in zip(_steps_named(routes, table), table.records(table.having(DETAILS)), strict=True):
        step.rows.append(row)
        step.details.append(row)
        route.rows.append(row)


def add_materials(routes: dict[str, Route], table: Table) -> None:
    """From a table with a row for each material that an operation consumes or produces."""
    for (_, step), row in zip(
        _steps_named(routes, table), table.full_records(["material"], MATERIAL_USES), strict=True
    ):
        if row.keys().isdisjoint(MATERIAL_USES):
            raise row["material"].row_error("the amount is missing")
        step.materials.append(row)


def _steps_named(routes: dict[str, Route], table: Table) -> Iterator[tuple[Route, Step]]:
    """The operation that each row of the table is about."""
    key = table.one("operation") or table.require("operation", "sequence")
    for job in table.names(*JOB_NAMES):
        steps = routes[job.text].steps if job.text in routes else []
        name = key.texts[job.line]
        if not (step := next((step for step in steps if name in (step.name, step.sequence)), None)):
            raise job.row_error(f"no job {quote(job.text)} has an operation {quote(name)}")
        yield routes[job.text], step


def _records(table: Table) -> list[Record]:
    return table.records(table.having((*ORDER_FIELDS, *PROGRESS_FIELDS)))
