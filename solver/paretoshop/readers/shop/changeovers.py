"""Changeover times, as a list or as a matrix, and the families that they are between."""

from collections.abc import Callable, Iterator, Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.grids.grid import text_of
from paretoshop.readers.shop.jobs import the_one
from paretoshop.readers.shop.machines import Machines
from paretoshop.readers.shop.orders import Order
from paretoshop.readers.shop.times import Times
from paretoshop.readers.tables.cells import INFINITE, is_blank
from paretoshop.readers.tables.table import Entry, Table
from paretoshop_schemas import Instance, Job, Operation, Setup, SetupTable
from paretoshop_schemas.errors import did_you_mean, quote

ANY = {"", "*", "any", "all", "other"}
FORBIDDEN = {"x", "\xd7", *INFINITE}


def read_changeovers(tables: Sequence[Table], machines: Machines, times: Times) -> list[SetupTable]:
    """Rows that name no machine and no table are for all machines."""
    shared: dict[str, SetupTable] = {}
    for table in tables:
        owner = table.one("setup_table") or table.one("machine")
        for before, after, time in _changes(table):
            name = owner.filled_down[time.line] if owner else ""
            setup = Setup(_family(before), _family(after), times.length(time))
            if not owner or not name or owner.role == "setup_table":
                shared.setdefault(name, SetupTable(name or table.name, [])).setups.append(setup)
                continue
            if not any(one in machines.by_id or one in machines.rows for one in machines.named(name)):
                raise time.row_error(f"there is no machine {quote(name)}{did_you_mean(name, machines.by_id)}")
            for one in machines.by_id.keys() & machines.named(name):
                machines.by_id[one].setups.append(setup)
    for name, machine in machines.by_id.items():
        row = machines.rows.get(name, {})
        machine.initial_family = row["initial_family"].text if "initial_family" in row else None
        if (own := row.get("setup_table")) and own.text not in shared:
            raise own.error(f"no changeovers are given for {quote(own.text)}{did_you_mean(own.text, shared)}")
        for_all = shared[""].id if "" in shared and not machine.unlimited else None
        machine.setup_table = own.text if own else for_all
    if (unused := shared.keys() - {""}) and not any("setup_table" in row for row in machines.rows.values()):
        raise tables[0].error(f'no machine has {quote(min(unused))} in a column "Changeover table"')
    return list(shared.values())


def families_of(instance: Instance) -> list[str]:
    setups = [setup for machine in instance.machines for setup in machine.setups]
    setups += [setup for table in instance.setup_tables for setup in table.setups]
    names = [family for setup in setups for family in (setup.from_, setup.to)]
    names += [machine.initial_family for machine in instance.machines]
    if setups or any(machine.batch_capacity for machine in instance.machines):
        names += [step.family for job in instance.jobs for step in job.operations]
    return list(filter(None, dict.fromkeys(names)))


def give_families(
    jobs: Sequence[Job],
    orders: Sequence[Order],
    machines: Machines,
    shared: Sequence[SetupTable],
    tables: Sequence[Table],
    account: Account,
) -> None:
    """An order's family is that of its operations on machines with changeovers or batches.

    With no families at all, changeovers may be between products, jobs or operations.
    """
    changing = {name for name, machine in machines.by_id.items() if machine.setups or machine.setup_table}
    ovens = {name for name, machine in machines.by_id.items() if machine.batch_capacity}
    steps = _steps_on(changing, jobs, orders)
    for order, step in steps + _steps_on(ovens, jobs, orders):
        step.family = step.family or the_one(
            [row["family"] for row in order.rows if "family" in row], lambda one: one.text
        )
    setups = [setup for machine in machines.by_id.values() for setup in machine.setups]
    setups += [setup for table in shared for setup in table.setups]
    named = {family for setup in setups for family in (setup.from_, setup.to) if family}
    if given := {step.family for _, step in steps if step.family}:
        starts = {machine.initial_family for machine in machines.by_id.values() if machine.initial_family}
        for family in sorted((named | starts) - given - (named & starts))[:3]:
            account.warn(f"no operation has the family {quote(family)}{did_you_mean(family, given)}")
    if given or not steps:
        return
    sources: list[Callable[[Order, Operation], str]] = [
        lambda order, _: order.name,
        lambda order, _: order.route.name,
        lambda _, step: step.id,
    ]
    source = next((one for one in sources if any(one(*pair) in named for pair in steps)), None)
    if not source:
        example = f", such as {quote(min(named))}" if named else ""
        raise tables[0].error(
            f"no operation has a family of these changeovers{example}; name their column with --column family=TITLE"
        )
    for order, step in steps:
        step.family = source(order, step)


def _steps_on(machines: set[str], jobs: Sequence[Job], orders: Sequence[Order]) -> list[tuple[Order, Operation]]:
    return [
        (order, step)
        for job, order in zip(jobs, orders, strict=True)
        for step in (job.operations if machines else ())
        if any(option.machine in machines for option in step.options)
    ]


def _family(text: str) -> str | None:
    return None if text.casefold() in ANY else text


def _changes(table: Table) -> Iterator[tuple[str, str, Entry]]:
    """A list has both families in each row. In a matrix, the title above a time names the one that the row does not."""
    before = table.one("from")
    after = table.one("to") if before else table.require("to")
    is_list = before and after
    for time in [table.require("setup")] if is_list else table.all("setup") or [table.require("setup")]:
        for line, cell in enumerate(time.cells):
            if is_list and cell == "":
                raise time.entry(line).row_error("the changeover's time is missing")
            source, target = (column.texts[line] if column else time.title for column in (before, after))
            if text_of(cell).casefold() in FORBIDDEN and source != target:
                raise time.entry(line).error("a change cannot be forbidden; give it a long time instead")
            if not is_blank(cell):
                yield source, target, time.entry(line)
