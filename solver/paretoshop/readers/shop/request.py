"""A request from tables, step by step."""

import unicodedata
from collections.abc import Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.layouts.choice import LayoutReader
from paretoshop.readers.layouts.lines import Lines, Way
from paretoshop.readers.layouts.routes import RouteBuilder
from paretoshop.readers.options import FileOptions
from paretoshop.readers.shop import leftovers, telling
from paretoshop.readers.shop.basis import settle_basis
from paretoshop.readers.shop.calendars import Calendars, keep_idle_until
from paretoshop.readers.shop.changeovers import families_of, give_families, read_changeovers
from paretoshop.readers.shop.closures import read_closures
from paretoshop.readers.shop.durations import Durations
from paretoshop.readers.shop.jobs import JobBuilder
from paretoshop.readers.shop.kinds import assign_kinds, name_of, of_kind
from paretoshop.readers.shop.machine_fields import add_machine_fields
from paretoshop.readers.shop.machines import Machines
from paretoshop.readers.shop.materials import Materials
from paretoshop.readers.shop.orders import Order, join_details, join_materials, join_orders
from paretoshop.readers.shop.resources import Resources
from paretoshop.readers.shop.settings import read_settings
from paretoshop.readers.shop.times import Times
from paretoshop.readers.shop.travel import read_travel, travel_rows
from paretoshop.readers.shop.units import Units, refuse_unlike_amounts
from paretoshop.readers.tables.table import PER_UNIT, Entry, Table
from paretoshop.readers.vocabulary.titles import own_titles
from paretoshop_schemas import Clock, InputError, Instance, Request
from paretoshop_schemas.errors import quote


def request_of(tables: Sequence[Table], request_id: str, options: FileOptions, account: Account) -> Request:
    # 1. What each table is about.
    if options.layout and options.layout not in telling.LAYOUTS:
        raise InputError("invalid_value", f"--layout {options.layout} is for benchmarks, but this is a table")
    assign_kinds(tables)
    for table in tables:
        if table.kind and table.grid.fault:
            raise table.grid.fault
    options, fields = read_settings(of_kind(tables, "settings"), options, account)
    (operations,) = of_kind(tables, "operations")
    _sort_rosters(of_kind(tables, "roster"), operations)

    # 2. Which cells belong to which job and operation.
    has_resources = bool(of_kind(tables, "resources"))
    machine_order = next(iter(of_kind(tables, "machine order")), None)
    lines = LayoutReader(operations, options.layout, has_resources, account).lines(machine_order)
    routes = RouteBuilder(lines, bool(options.layout), account)
    for table in of_kind(tables, "details"):
        join_details(routes.routes, table, has_resources, account)
    for table in of_kind(tables, "uses of materials"):
        join_materials(routes.routes, table, account)
    orders = join_orders(routes, of_kind(tables, "orders"), account)
    journeys = travel_rows(of_kind(tables, "travel"))

    # 3. What their numbers mean.
    times = Times(tables, Units(operations, tables, options.unit, account), options, account)
    lists = [table for table in of_kind(tables, "orders") if any(one.use == "product" for one in table.columns)]
    has_amounts_per_piece = any(one.use in PER_UNIT and one.values for table in tables for one in table.columns)
    settle_basis(operations, orders, lists, has_amounts_per_piece, account)
    durations, planned = Durations(times, options.cannot), {order.route.name for order in orders}
    ways = [way for line in lines.lines if line.job.text in planned for way in line.ways]
    durations.check_marks(ways, is_matrix=lines.layout == "matrix")

    # 4. The shop.
    machines = Machines(_machine_cells(lines, ways, operations), of_kind(tables, "machines"), times, account)
    resources = Resources(of_kind(tables, "resources"), times)
    add_machine_fields(machines, resources, times)
    materials = Materials(of_kind(tables, "materials"), of_kind(tables, "receipts"), times)
    travel = read_travel(journeys, machines, times)
    jobs = JobBuilder(times, durations, machines, resources, materials, lines.layout == "flow", account).jobs(orders)
    setup_tables = read_changeovers(of_kind(tables, "changeovers"), machines, times)
    give_families(jobs, orders, machines, setup_tables, of_kind(tables, "changeovers"), account)
    calendars = Calendars(of_kind(tables, "shifts"), machines, resources, account)
    for table in of_kind(tables, "closures", "overtime"):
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

    # 5. What was left, and how it was all taken.
    refuse_unlike_amounts(tables)
    leftovers.refuse_unread(tables)
    leftovers.warn_of_unread(tables, account)
    locations = list(dict.fromkeys(machine.location for machine in instance.machines if machine.location))
    for names in ([job.id for job in jobs], list(machines.by_id), families_of(instance), locations, resources.skills):
        _warn_of_twins(names, account)
    _warn_of_sizes_with_no_oven(instance, account)
    account.summary.append(telling.summary_of(tables, lines.layout))
    account.details[:0] = [line for table in tables for line in telling.details_of(table)]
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


def _sort_rosters(rosters: Sequence[Table], operations: Table) -> None:
    """ "Resources" may be machines or people, so it counts what the operations use them as."""
    needed = [one for one in operations.columns if one.role in ("needs", "option_needs", "resource", "skills")]
    needed += [one for table in rosters for one in table.offers("setup_needs")]
    named = {column.title for column in operations.columns}
    for column in (one for one in operations.columns if one.role in ("machine", "machines", "group")):
        named.update(column.texts)
    for table in rosters:
        first = table.columns[0]
        is_of_people = first.role in ("resource", "needs") or name_of(table).has("person", "tool")
        is_needed = any(name in text for name in first.texts[:20] for one in needed for text in one.texts[:200] if name)
        are_machines = not named.isdisjoint(first.texts) or not (is_of_people or is_needed)
        table.kind = "machines" if are_machines else "resources" if needed else "unneeded people and tools"


def _machine_cells(lines: Lines, ways: Sequence[Way], table: Table) -> list[Entry]:
    """A machine with a column of its own is one even if it can run nothing."""
    titled = [Entry(one.title, one, 0) for one in table.columns if one.title in lines.machines and one.use]
    return titled + [way.machine for way in ways]


def _warn_of_twins(names: Sequence[str], account: Account) -> None:
    firsts: dict[str, str] = {}
    for name in names:
        if (first := firsts.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)) != name:
            account.warn(f"{quote(first)} and {quote(name)} are taken as two different names")
            return
