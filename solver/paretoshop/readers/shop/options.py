"""The options of an operation: its machines, each with its time and its needs."""

import math
from dataclasses import dataclass

from paretoshop.readers.cells.numbers import whole
from paretoshop.readers.layouts.lines import Way
from paretoshop.readers.shop.durations import Durations
from paretoshop.readers.shop.machines import Machines
from paretoshop.readers.shop.resources import Resources
from paretoshop.readers.shop.times import Times
from paretoshop_schemas import Option
from paretoshop_schemas.messages.request import Number


class IncompleteError(Exception):
    """Its argument names what a row lacks."""


@dataclass
class OptionBuilder:
    times: Times
    durations: Durations
    machines: Machines
    resources: Resources

    def quantity_of(self, way: Way, of_job: Number | None) -> Number | None:
        """A row may have another quantity than its job, as where scrap is allowed for."""
        return self.times.positive(way.row["quantity"]) if "quantity" in way.row else of_job

    def options(self, way: Way, of_job: Number | None) -> list[Option]:
        """One for each machine that the way names. `of_job` is the job's quantity."""
        if not way.machine.text:
            raise IncompleteError("machine")
        return [self._option(way, machine, of_job) for machine in self.machines.named(way.machine.text)]

    def _option(self, way: Way, machine: str, of_job: Number | None) -> Option:
        if of_machine := self.machines.times_of(machine):
            has_own_time = way.time or "per_piece" in way.row
            lent = {field: one for field, one in of_machine.items() if field in ("setup", "speed") or not has_own_time}
            way = Way(way.machine, way.time or lent.get("duration"), lent | way.row)
        quantity = self.quantity_of(way, of_job)
        lot, each = self.durations.of(way, quantity)
        if (lot, each) == (None, None):
            raise IncompleteError("duration")
        if each is not None and quantity is None:
            raise IncompleteError("quantity")
        at_once = self.durations.pieces_at_once(way)
        needs = self.resources.needs_in(way.row)
        if quantity == of_job:
            return Option(machine, lot, each, needs, at_once)
        cycles = math.ceil(round((quantity or 1) / at_once, 9)) if at_once else quantity or 1
        return Option(machine, for_the_lot(lot, each, cycles), None, needs)


def added_up(options: list[Option]) -> list[Option]:
    """With one option for each machine, whose times are the sums of all that it had."""
    sums: dict[str, Option] = {}
    for option in options:
        if (first := sums.setdefault(option.machine, option)) is not option:
            first.duration = _sum(first.duration, option.duration)
            first.duration_per_unit = _sum(first.duration_per_unit, option.duration_per_unit)
            first.needs += [need for need in option.needs if need not in first.needs]
    return list(sums.values())


def for_the_lot(lot: Number | None, each: Number | None, count: Number) -> Number | None:
    return lot if each is None else _sum(lot, each * count)


def _sum(one: Number | None, other: Number | None) -> Number | None:
    return None if one is None and other is None else whole(round((one or 0) + (other or 0), 9))
