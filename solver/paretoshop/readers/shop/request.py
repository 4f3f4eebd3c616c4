"""A request from tables, step by step."""

import unicodedata
from collections.abc import Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.layouts.lines import Way, title_of
from paretoshop.readers.layouts.reading import lines_of
from paretoshop.readers.layouts.routes import ROW_FOR_EACH_STEP, RouteBuilder
from paretoshop.readers.mapping.roles import PROGRESS_FIELDS, WORK_TIMES
from paretoshop.readers.options import FileOptions, LiveDefaults
from paretoshop.readers.shop import telling
from paretoshop.readers.shop.calendars import Calendars, keep_idle_until
from paretoshop.readers.shop.changeovers import families_of, give_families, read_changeovers
from paretoshop.readers.shop.closures import read_closures
from paretoshop.readers.shop.durations import Durations
from paretoshop.readers.shop.jobs import JobBuilder
from paretoshop.readers.shop.links import Predecessors
from paretoshop.readers.shop.machine_fields import add_machine_fields
from paretoshop.readers.shop.machines import Machines
from paretoshop.readers.shop.materials import Materials
from paretoshop.readers.shop.options import OptionBuilder
from paretoshop.readers.shop.orders import Order, Orders, add_details, add_materials
from paretoshop.readers.shop.progress import ProgressReader
from paretoshop.readers.shop.resources import Resources
from paretoshop.readers.shop.settings import read_settings
from paretoshop.readers.shop.times import Times
from paretoshop.readers.shop.travel import read_travel
from paretoshop.readers.shop.units import Units
from paretoshop.readers.tables.table import Entry, Table, of_purpose
from paretoshop.readers.vocabulary.words import own_titles
from paretoshop_schemas import Clock, Instance, Request
from paretoshop_schemas.errors import quote


def request_of(
    tables: Sequence[Table], request_id: str, options: FileOptions, live: LiveDefaults | None, account: Account
) -> Request:
    """It has the whole route of each open order. The account says how far each has come."""
    options, fields = read_settings(of_purpose(tables, "settings"), options, account)
    (operations,) = (table for table in tables if table.purpose == "operations")
    layout = operations.mapping.layout
    times = Times(tables, Units(tables, options.unit, account), options, live, account)

    # 1. Which cells belong to which job and operation.
    lines = lines_of(operations, next(iter(of_purpose(tables, "machine order")), None))
    routes = RouteBuilder(operations, lines, account).routes
    for table in of_purpose(tables, "details"):
        add_details(routes, table)
    for table in of_purpose(tables, "uses of materials"):
        add_materials(routes, table)
    book = Orders(operations, routes, [table for table in tables if table.purpose == "orders"], account)
    if any(table.all(*PROGRESS_FIELDS) for table in tables):
        book.read_progress(ProgressReader(times, are_of_steps=layout in ROW_FOR_EACH_STEP))
    orders = book.open
    planned = {order.route.name for order in orders}
    ways = [way for line in lines if line.job.text in planned for way in line.ways]
    durations = Durations(times, options.cannot)
    durations.check_marks(ways, is_matrix=layout == "matrix")

    # 2. The shop.
    machines = Machines(_machine_cells(ways, operations), of_purpose(tables, "machines"), times, account)
    resources = Resources(of_purpose(tables, "resources"), times)
    add_machine_fields(machines, resources, times)
    materials = Materials(of_purpose(tables, "materials"), of_purpose(tables, "receipts"), times)
    travel = read_travel(of_purpose(tables, "travel"), machines, times)
    option_builder = OptionBuilder(times, durations, machines, resources)
    predecessors = Predecessors(book, options.unlisted or ("finished" if live else None), account)
    jobs = JobBuilder(operations, times, option_builder, materials, predecessors, account).jobs(orders)
    setup_tables = read_changeovers(of_purpose(tables, "changeovers"), machines, times)
    give_families(jobs, orders, machines, setup_tables, of_purpose(tables, "changeovers"), account)
    calendars = Calendars(of_purpose(tables, "shifts"), machines, resources, account)
    for table in of_purpose(tables, "closures", "overtime"):
        read_closures(table, calendars, times)
    followed = calendars.followed()
    clock = _clock(orders, machines, times, bool(followed))
    instance = Instance(
        machines=list(machines.by_id.values()),
        jobs=jobs,
        clock=clock,
        calendars=followed,
        resources=list(resources.by_id.values()),
        setup_tables=setup_tables,
        travel=travel,
        materials=list(materials.by_id.values()),
    )

    # 3. What the user should know.
    telling.warn_of_rows_left_out(tables, book.finished, account)
    locations = list(dict.fromkeys(machine.location for machine in instance.machines if machine.location))
    for names in ([job.id for job in jobs], list(machines.by_id), families_of(instance), locations, resources.skills):
        _warn_of_twins(names, account)
    _warn_of_sizes_with_no_oven(instance, account)
    account.finished_jobs = book.finished
    account.machine_states = machines.states()
    account.stated |= {table.purpose for table in tables} | {one.role for table in tables for one in table.columns}
    account.stated |= {name for name in ("start", "timezone") if getattr(options, name)}
    if layout != "flow" and any(
        not step.rows[0].keys() & {"operation", "sequence"} for one in orders for step in one.route.steps
    ):
        account.unstable_names.add("operation")
    if operations.mapping.numbered_jobs:
        account.unstable_names.add("job")
    account.unit = times.unit
    return Request(request_id=request_id, instance=instance, **fields)


def _warn_of_sizes_with_no_oven(instance: Instance, account: Account) -> None:
    has_sizes = any(step.size or step.size_per_unit for job in instance.jobs for step in job.operations)
    if has_sizes and not any(machine.batch_capacity for machine in instance.machines):
        title = quote(own_titles()["batch_capacity"])
        account.warn(f"the room that lots take has no effect, since no machine has a number under {title}")


def _clock(orders: Sequence[Order], machines: Machines, times: Times, has_shifts: bool) -> Clock | None:
    """A machine that becomes available later is down until then."""
    free = {name: times.when(row["release"]) for name, row in machines.rows.items() if "release" in row}
    releases, dues, deadlines = (
        [times.when(one) for order in orders for one in order.entries(use)] for use in ("release", "due", "deadline")
    )
    clock = times.clock(releases, dues + deadlines, all(order.entries("release") for order in orders), has_shifts)
    for name in free.keys() & machines.by_id.keys():
        keep_idle_until(machines.by_id[name], free[name], clock)
    return clock


def _machine_cells(ways: Sequence[Way], table: Table) -> list[Entry]:
    """A machine with a column of its own is one even if it can run nothing."""
    columns = table.all(*WORK_TIMES) if table.mapping.layout == "matrix" else table.all("can_run")
    return [title_of(column, 0) for column in columns] + [way.machine for way in ways]


def _warn_of_twins(names: Sequence[str], account: Account) -> None:
    firsts: dict[str, str] = {}
    for name in names:
        if (first := firsts.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)) != name:
            account.warn(f"{quote(first)} and {quote(name)} are taken as two different names")
            return
