"""Orders to the jobs of a request."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from paretoshop.readers.account import Account
from paretoshop.readers.layouts.lines import Way, check_ways
from paretoshop.readers.layouts.routes import Step
from paretoshop.readers.shop.links import Predecessors
from paretoshop.readers.shop.materials import Materials
from paretoshop.readers.shop.options import IncompleteError, OptionBuilder, added_up, for_the_lot
from paretoshop.readers.shop.orders import Order
from paretoshop.readers.shop.progress import is_cancelled, is_withdrawn, running_way
from paretoshop.readers.shop.times import Times, When, as_moment
from paretoshop.readers.tables.cells import is_blank
from paretoshop.readers.tables.table import Entry, Record, Table
from paretoshop.readers.vocabulary.words import cell_means
from paretoshop.readers.work_left import without_operations
from paretoshop_schemas import InputError, Job, MaterialUse, Operation, Pin
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number

Value = TypeVar("Value")


@dataclass
class JobBuilder:
    """Builds each order's whole route, and notes in the account how far it has come."""

    operations: Table
    times: Times
    options: OptionBuilder
    materials: Materials
    predecessors: Predecessors
    account: Account
    _option_count: int = 0

    def jobs(self, orders: Sequence[Order]) -> list[Job]:
        releases, dues, deadlines = (self._moments(orders, use) for use in ("release", "due", "deadline"))
        jobs = []
        for order in orders:
            quantity = next(map(self.times.positive, order.entries("quantity")), None)
            job = Job(order.name, self._route(order, quantity), quantity=quantity or 1)
            job.release = as_moment(the_one(order.entries("release"), releases.__getitem__) or 0)
            if (due := the_one(order.entries("due"), dues.__getitem__)) is not None:
                job.due = as_moment(due)
            if (deadline := the_one(order.entries("deadline"), deadlines.__getitem__)) is not None:
                job.deadline = as_moment(deadline)
            if (weight := the_one(order.entries("weight"), self.times.amount)) is not None:
                job.weight = weight
            if (weight := the_one(order.entries("earliness_weight"), self.times.amount)) is not None:
                job.earliness_weight = weight
            job.waits_for = [
                name for use in ("waits_for", "after") for name in self.predecessors.jobs_in(order.rows, use)
            ]
            jobs.append(job)
        if not dues and any(order.entries("weight") for order in orders):
            self.account.warn("the weights have no effect on lateness, because no job has a due date")
        return jobs

    def _moments(self, orders: Sequence[Order], use: str) -> dict[Entry, When]:
        entries = [one for order in orders for one in order.entries(use)]
        return self.times.column_of_moments(entries, are_ends=use != "release")

    def _route(self, order: Order, quantity: Number | None) -> list[Operation]:
        """Without cancelled steps, and without the stages of a flow shop that the job skips."""
        operations = []
        left_out = set()
        for place, step in enumerate(order.route.steps):
            operation = Operation(step.name, [])
            operation.after, operation.waits_for = self.predecessors.of(order.route, place)
            operations.append(operation)
            is_skipped = self.operations.mapping.layout == "flow" and not self._ways(step)
            if is_skipped or is_withdrawn(step) or not self._fill(operation, order, step, quantity):
                left_out.add(step.name)
        return without_operations(operations, left_out)

    def _ways(self, step: Step) -> list[Way]:
        return [way for way in step.ways if self.options.durations.can_run(way) and not is_cancelled(way)]

    def _fill(self, operation: Operation, order: Order, step: Step, quantity: Number | None) -> bool:
        """False for a finished step whose row no longer says what it took."""
        progress = order.progress.get(step)
        ways = self._ways(step)
        try:
            self._add_options(operation, order, step, ways, quantity)
        except InputError:
            if progress and progress.status == "done":
                return False
            raise
        _share_needs(operation)
        operation.needs += [need for row in step.details for need in self.options.resources.needs_in(row)]
        self._add_fields(operation, step)
        own = self.options.quantity_of(ways[0], quantity)
        self._add_amounts(operation, step, own, quantity)
        if progress:
            if progress.quantity_done and own and quantity and own != quantity:  # The job's pieces are what counts.
                progress.quantity_done *= quantity / own
            if (way := running_way(step)) and len(machines := self.options.machines.named(way.machine.text)) == 1:
                progress.machine = machines[0]
            self.account.progress.setdefault(order.name, []).append(progress)
        return True

    def _add_options(
        self, operation: Operation, order: Order, step: Step, ways: list[Way], quantity: Number | None
    ) -> None:
        def fault(where: Entry, problem: str) -> InputError:
            return where.row_error(f"job {quote(order.name)}, operation {quote(step.name)}{problem}")

        if not ways:
            raise fault(step.where, ": no machine can run it")
        for way in ways:
            try:
                operation.options += self.options.options(way, quantity)
            except IncompleteError as lack:
                raise fault(way.machine, f": the {lack} is missing") from None
            if "pinned" in way.row:
                operation.pinned = Pin(operation.options[-1].machine, as_moment(self.times.when(way.row["pinned"])))
        if self.operations.mapping.repeated_rows == "add":
            operation.options = added_up(operation.options)
        self._option_count += len(operation.options)
        check_ways(self._option_count)
        may_repeat = any("option_needs" in way.row for way in ways)
        named = [(option.machine, repr(option.needs) if may_repeat else "") for option in operation.options]
        if len(named) > len(set(named)):
            machine, _ = max(named, key=named.count)
            raise fault(step.where, f" is on {quote(machine)} twice{' with the same needs' if may_repeat else ''}")

    def _add_amounts(self, operation: Operation, step: Step, own: Number | None, of_job: Number | None) -> None:
        """Its size in a batch, and its materials. `own` is the quantity that it works on."""

        def amounts(rows: Sequence[Record], use: str) -> tuple[Number | None, Number | None]:
            per_piece = [row[f"{use}_per_unit"] for row in rows if f"{use}_per_unit" in row]
            if per_piece and own is None:
                raise per_piece[0].error("this is per piece, but no quantity is given for the job")
            lot = the_one([row[use] for row in rows if use in row], self.times.amount, "operation")
            each = the_one(per_piece, self.times.amount, "operation")
            return (lot, each) if own == of_job else (for_the_lot(lot, each, own or 1), None)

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
