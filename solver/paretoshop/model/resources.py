"""People and tools: what each option holds beside its machine.

Which resource is taken for each of an option's holds is one number, its *picks*: 1 plus the places among the choices,
in mixed radix with the first hold lowest. 0 leaves them to the timing rule.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Indices, Ints, Table, joined, ranges_of, table
from paretoshop.model.numbering import Numbering
from paretoshop.model.operations import usable_options
from paretoshop.model.tables import BookingRow, HoldRow, OptionRow, ResourceRow
from paretoshop.model.ticks import Ticks
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import choices_of, needs_of

_Needs = tuple[tuple[tuple[str, ...], int, Number], ...]  # each one's choices, amount and first


class Hold(NamedTuple):
    resource: int
    amount: int
    first: int


class Holds:
    """Options with equal needs share their rows. Gives each option its range of them."""

    def __init__(self, numbering: Numbering, ticks: Ticks, options: Table[OptionRow]) -> None:
        self._numbering, self._options = numbering, options
        by_option, uses = _needs_by_option(numbering, options) if numbering.resources else ([], Counter[_Needs]())
        needs = [need for own in uses for need in own]
        demand, bookings = np.zeros(len(numbering.resources)), np.zeros(len(numbering.resources), np.int64)
        self._choices = [self._able(names, amount) for names, amount, _ in needs]
        counts = (count for own, count in uses.items() for _ in own)
        for choices, count in zip(self._choices, counts, strict=True):
            demand[choices] += count / len(choices)
            bookings[choices] += count
        self.resources = table(ResourceRow, len(demand))
        self.resources["capacity"] = [resource.capacity for resource in numbering.resources]
        self.resources["most_bookings"] = bookings
        pressure = (demand / self.resources["capacity"]).tolist()
        for choices in self._choices:  # Of two who are free, the one that others need less is taken.
            choices.sort(key=pressure.__getitem__)
        self.choices = np.array([resource for choices in self._choices for resource in choices], np.uint32)

        self.rows = table(HoldRow, len(needs))
        self.rows["first_choice"], self.rows["end_choice"] = ranges_of(
            np.array(list(map(len, self._choices)), np.int64)
        )
        self.rows["amount"] = [amount for _, amount, _ in needs]
        self.rows["first"] = ticks.spans([first for _, _, first in needs], lambda _: "a need's first")
        firsts = dict(zip(uses, ranges_of(np.array(list(map(len, uses)), np.int64))[0].tolist(), strict=True))
        options["first_hold"][: len(by_option)] = [firsts.get(own, 0) for own in by_option]
        options["end_hold"][: len(by_option)] = [firsts.get(own, 0) + len(own) for own in by_option]

    def has_choice(self, option: int) -> bool:
        return any(len(self._choices[hold]) > 1 for hold in self._range(option))

    def picks_of(self, option: int, names: Sequence[str]) -> int:
        """0 if the names do not fit its needs."""
        holds, picks = self._range(option), 0
        if len(names) != len(holds):
            return 0
        for hold, name in zip(reversed(holds), reversed(names), strict=True):
            choices, resource = self._choices[hold], self._numbering.resource_numbers.get(name)
            if resource not in choices:
                return 0
            picks = picks * len(choices) + choices.index(resource)
        return picks + 1

    def fixed_holds(self, option: int) -> list[Hold]:
        """Of an option that has no choice."""
        rows = self.rows[self._range(option).start : self._range(option).stop]
        resources = (self._choices[hold][0] for hold in self._range(option))
        return list(map(Hold, resources, rows["amount"].tolist(), rows["first"].tolist()))

    def _range(self, option: int) -> range:
        return range(self._options["first_hold"][option], self._options["end_hold"][option])

    def _able(self, names: Sequence[str], amount: int) -> list[int]:
        numbers = (self._numbering.resource_numbers[name] for name in dict.fromkeys(names))
        return [number for number in numbers if self._numbering.resources[number].capacity >= amount]


class Timed(NamedTuple):
    """Some operations as they are scheduled."""

    operations: Ints
    options: Table[OptionRow]  # the row of the one that each takes
    picks: Ints
    starts: Ints
    ends: Ints


def bookings_for(holds: Table[HoldRow], choices: Indices, timed: Timed) -> Table[BookingRow]:
    """What the operations hold: all first holds, then all second ones, and so on."""
    first_holds = timed.options["first_hold"]
    counts = timed.options["end_hold"].astype(np.int64) - first_holds
    rest, parts = np.maximum(0, timed.picks - 1), [table(BookingRow, 0)]
    for turn in range(counts.max(initial=0)):
        places = np.flatnonzero(counts > turn)
        own = holds[first_holds[places] + turn]
        rest[places], offsets = np.divmod(rest[places], own["end_choice"] - own["first_choice"])
        first = np.minimum(own["first"], timed.options["duration"][places])
        rows = table(BookingRow, len(places))
        rows["resource"] = choices[own["first_choice"] + offsets]
        rows["operation"] = timed.operations[places]
        rows["amount"] = own["amount"]
        rows["start"] = timed.starts[places]
        rows["end"] = np.where(first > 0, rows["start"] + first, timed.ends[places])
        parts.append(rows)
    return joined(*parts)


def _needs_by_option(numbering: Numbering, options: Table[OptionRow]) -> tuple[list[_Needs], Counter[_Needs]]:
    """Also counts the operations that may have each list of needs. Work that takes no time holds nothing."""
    by_option, uses, takes_time = list[_Needs](), Counter[_Needs](), iter((options["duration"] > 0).tolist())
    for step in numbering.operations:
        shared, first = None, len(by_option)
        for option in usable_options(step):
            if option.needs or shared is None:
                needs = tuple(
                    (tuple(choices_of(need)), need.amount, need.first or 0) for need in needs_of(step, option)
                )
                shared = shared if option.needs else needs
            by_option.append((needs if option.needs else shared or ()) if next(takes_time) else ())
        uses.update(dict.fromkeys(by_option[first:], 1))
    return by_option, uses
