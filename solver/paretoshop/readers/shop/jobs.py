"""Orders to the jobs of a request."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from paretoshop.readers.account import Account
from paretoshop.readers.cells.numbers import whole
from paretoshop.readers.layouts.lines import Way, check_ways
from paretoshop.readers.layouts.routes import Step
from paretoshop.readers.shop.durations import Durations
from paretoshop.readers.shop.links import Links, Predecessors
from paretoshop.readers.shop.machines import Machines
from paretoshop.readers.shop.materials import Materials
from paretoshop.readers.shop.orders import Order
from paretoshop.readers.shop.resources import Resources
from paretoshop.readers.shop.times import Times, When, as_moment
from paretoshop.readers.tables.table import Entry, Record, is_blank
from paretoshop.readers.vocabulary.words import cell_means
from paretoshop_schemas import InputError, Job, MaterialUse, Operation, Option, Pin
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number

Value = TypeVar("Value")


@dataclass
class JobBuilder:
    """If steps `may_be_skipped`, as in a flow shop, one that no machine can run is left out."""

    times: Times
    durations: Durations
    machines: Machines
    resources: Resources
    materials: Materials
    may_be_skipped: bool
    account: Account
    _options: int = 0
    _has_quantities: bool = False

    def jobs(self, orders: Sequence[Order]) -> list[Job]:
        releases, dues, deadlines = (self._moments(orders, use) for use in ("release", "due", "deadline"))
        self._has_quantities = any(order.entries("quantity") for order in orders)
        routes = list(dict.fromkeys(order.route for order in orders))
        predecessors, jobs = Predecessors(routes, {order.name for order in orders}, self.account), []
        for order in orders:
            quantity = self._quantity(order.entries("quantity"))
            operations = [
                self._operation(order, step, quantity, predecessors.of(order.route, place))
                for place, step in enumerate(order.route.steps)
                if not self.may_be_skipped or any(map(self.durations.can_run, step.ways))
            ]
            job = Job(order.name, operations, as_moment(the_one(order.entries("release"), releases.__getitem__) or 0))
            if (due := the_one(order.entries("due"), dues.__getitem__)) is not None:
                job.due = as_moment(due)
            if (deadline := the_one(order.entries("deadline"), deadlines.__getitem__)) is not None:
                job.deadline = as_moment(deadline)
            if (weight := the_one(order.entries("weight"), self.times.amount)) is not None:
                job.weight = weight
            if (weight := the_one(order.entries("earliness_weight"), self.times.amount)) is not None:
                job.earliness_weight = weight
            job.quantity = quantity or 1
            job.waits_for = [name for use in ("waits_for", "after") for name in predecessors.jobs_in(order.rows, use)]
            jobs.append(job)
        if not dues and any(order.entries("weight") for order in orders):
            self.account.warn("the weights have no effect on lateness, because no job has a due date")
        return jobs

    def _moments(self, orders: Sequence[Order], use: str) -> dict[Entry, When]:
        entries = [one for order in orders for one in order.entries(use)]
        return self.times.column_of_moments(entries, are_ends=use != "release")

    def _quantity(self, entries: list[Entry]) -> Number | None:
        """None also where nothing is per piece, so that the column was left unused."""
        return self.times.positive(entries[0]) if entries and entries[0].column.use else None

    def _own_quantity(self, way: Way, of_job: Number | None) -> Number | None:
        """A row may have another quantity than its job, as where scrap is allowed for."""
        return self._quantity([way.row["quantity"]]) if "quantity" in way.row else of_job

    def _operation(self, order: Order, step: Step, quantity: Number | None, links: Links) -> Operation:
        def fault(where: Entry, problem: str) -> InputError:
            return where.row_error(f"job {quote(order.name)}, operation {quote(step.name)}{problem}")

        operation = Operation(step.name, [], after=links.after, waits_for=links.waits_for)
        if not (ways := list(filter(self.durations.can_run, step.ways))):
            raise fault(step.where, ": no machine can run it")
        for way in ways:
            own = self._own_quantity(way, quantity)
            lot, each = self.durations.of(way, own)
            if not way.machine.text or (lot, each) == (None, None):
                raise fault(way.machine, f": the {'duration' if way.machine.text else 'machine'} is missing")
            if each is not None and own is None and self._has_quantities:
                raise fault(way.machine, ": the quantity is missing")
            at_once = self.durations.pieces_at_once(way)
            if own != quantity:
                cycles = math.ceil(round((own or 1) / at_once, 9)) if at_once else own or 1
                lot, each = _for_the_lot(lot, each, cycles), None
                at_once = None
            needs = self.resources.needs_in(way.row)
            for machine in self.machines.named(way.machine.text):
                operation.options.append(Option(machine, lot, each, list(needs), at_once))
            if "pinned" in way.row:
                operation.pinned = Pin(operation.options[-1].machine, as_moment(self.times.when(way.row["pinned"])))
        self._options += len(operation.options)
        check_ways(self._options)
        may_repeat = any("option_needs" in way.row for way in ways)
        named = [(option.machine, repr(option.needs) if may_repeat else "") for option in operation.options]
        if len(named) > len(set(named)):
            machine, _ = max(named, key=named.count)
            raise fault(step.where, f" is on {quote(machine)} twice{' with the same needs' if may_repeat else ''}")
        _share_needs(operation)
        operation.needs += [need for row in step.details for need in self.resources.needs_in(row)]
        self._add_fields(operation, step)
        self._add_amounts(operation, step, self._own_quantity(ways[0], quantity), quantity)
        return operation

    def _add_amounts(self, operation: Operation, step: Step, own: Number | None, of_job: Number | None) -> None:
        """Its size in a batch, and its materials. `own` is the quantity that it works on."""

        def amounts(rows: Sequence[Record], use: str) -> tuple[Number | None, Number | None]:
            per_piece = [row[f"{use}_per_unit"] for row in rows if f"{use}_per_unit" in row]
            if per_piece and own is None:
                raise per_piece[0].error("this is per piece, but no quantity is given for the job")
            lot = the_one([row[use] for row in rows if use in row], self.times.amount, "operation")
            each = the_one(per_piece, self.times.amount, "operation")
            return (lot, each) if own == of_job else (_for_the_lot(lot, each, own or 1), None)

        operation.size, operation.size_per_unit = amounts(step.rows, "size")
        for row in step.materials:
            material = self.materials.named(row["material"]).id
            for uses, use in ((operation.consumes, "consumes"), (operation.produces, "produces")):
                if any(given := amounts([row], use)):
                    uses.append(MaterialUse(material, *given))

    def _add_fields(self, operation: Operation, step: Step) -> None:
        def value(use: str, read: Callable[[Entry], Value]) -> Value | None:
            return the_one([row[use] for row in step.rows if use in row], read, "operation")

        for use in dict.fromkeys(use for row in step.rows for use in row):
            if use == "family":
                operation.family = value(use, lambda entry: entry.text)
            elif use == "max_wait":
                operation.max_wait_after = value(use, self.times.length)
            elif use == "send_ahead":
                operation.send_ahead = value(use, self._share) or None
            elif use == "resumable":
                operation.resumable = bool(value(use, is_yes))
            elif use.startswith("lag "):
                operation.lag_after += value(use, self.times.length) or 0

    def _share(self, entry: Entry) -> Number:
        is_percent = entry.text.endswith("%")
        share = self.times.number(entry._replace(cell=entry.text.rstrip("% ")) if is_percent else entry)
        share = share / 100 if is_percent or (share > 1 and "%" in entry.column.title) else share
        if not 0 <= share <= 1:
            raise entry.error(f"{quote(entry.text)} is not a share of the lot, such as 0.25 or 25%")
        return share


def the_one(entries: Sequence[Entry], read: Callable[[Entry], Value], owner: str = "job") -> Value | None:
    """A value may stand in any of its owner's rows, or in all."""
    values = list(map(read, entries))
    for entry, value in zip(entries, values, strict=True):
        if value != values[0]:
            first = f"{quote(entries[0].text)} in row {entries[0].row}"
            raise entry.error(f"{quote(entry.text)} differs from the same {owner}'s {first}")
    return values[0] if values else None


def _for_the_lot(lot: Number | None, each: Number | None, count: Number) -> Number | None:
    return lot if each is None else whole(round((lot or 0) + each * count, 9))


def _share_needs(operation: Operation) -> None:
    """What all its options need, the operation needs."""
    first, *others = operation.options
    if first.needs and all(option.needs == first.needs for option in others):
        operation.needs = first.needs
        for option in operation.options:
            option.needs = []


def is_yes(entry: Entry) -> bool:
    if (meaning := cell_means(entry.text)) not in ("yes", "no") and not is_blank(entry.cell):
        raise entry.error(f"{quote(entry.text)} is neither yes nor no")
    return meaning == "yes"
