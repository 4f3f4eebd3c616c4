"""People and tools: what each option, and each machine's changeover, holds beside the machine.

Which resource is taken for each of an option's holds is one number, its *picks*: 1 plus the places among the choices,
in mixed radix with the first hold lowest. 0 leaves them to the timing rule. Each handover adds a further digit, which
is 1 plus the place of who takes over.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Table, ranges_of, table
from paretoshop.model.numbering import Numbering
from paretoshop.model.tables import HoldRow, OptionRow, ResourceRow
from paretoshop.model.ticks import Ticks
from paretoshop_schemas import Need
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import choices_of, needs_of

MOST_PICKS = 2**62
MOST_HANDOVERS = 40  # of one operation, as its picks have room for no more digits


class _Need(NamedTuple):
    choices: tuple[str, ...]
    amount: int
    first: Number
    hands_over: bool


_Needs = tuple[_Need, ...]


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
        self._choices = [self._able(need.choices, need.amount) for need in needs]
        counts = (count for own, count in uses.items() for _ in own)
        for choices, count in zip(self._choices, counts, strict=True):
            demand[choices] += count / max(1, len(choices))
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
        self.rows["amount"] = [need.amount for need in needs]
        self.rows["first"] = ticks.spans([need.first for need in needs], lambda _: "a need's first")
        self.rows["hands_over"] = [need.hands_over for need in needs]
        self.rows["hands_over"] &= self.rows["end_choice"] > self.rows["first_choice"] + 1
        firsts = dict(zip(uses, ranges_of(np.array(list(map(len, uses)), np.int64))[0].tolist(), strict=True))
        options["first_hold"][: len(by_option)] = [firsts.get(own, 0) for own in by_option]
        options["end_hold"][: len(by_option)] = [firsts.get(own, 0) + len(own) for own in by_option]
        handing_over = np.append(0, np.cumsum(self.rows["hands_over"]))
        options["hands_over"] = handing_over[options["end_hold"]] > handing_over[options["first_hold"]]
        changeovers = options[-len(numbering.machines) :]
        has_setter = changeovers["end_hold"] > changeovers["first_hold"]
        options["needs_setter"] = has_setter[options["machine"]] & (options["duration"] > 0)

    def make_room_for_handovers(self, windows: int) -> None:
        """Work changes hands only where some calendar's window begins or ends."""
        holds = np.flatnonzero(self.rows["hands_over"]).tolist()
        relieving = list({resource for hold in holds for resource in self._choices[hold]})
        bookings = self.resources["most_bookings"]
        bookings[relieving] += np.minimum(windows, MOST_HANDOVERS * bookings[relieving])

    def has_choice(self, option: int) -> bool:
        return any(len(self._choices[hold]) > 1 for hold in self._range(option))

    def picks_of(self, option: int, names: Sequence[str], handovers: Sequence[tuple[int, str]] = ()) -> int:
        """0 if the names do not fit its needs. Each handover has the index of its need, and who takes over."""
        holds, picks, scale = self._range(option), 1, 1
        places = list(map(self._place_of, holds, names))
        if len(names) != len(holds) or -1 in places:
            return 0
        for hold, place in zip(holds, places, strict=True):
            picks += place * scale
            scale *= len(self._choices[hold])
        for need, name in handovers if self._options["hands_over"][option] else ():
            if not 0 <= need < len(holds) or scale * (len(self._choices[holds[need]]) + 1) > MOST_PICKS:
                break
            picks += (self._place_of(holds[need], name) + 1) * scale
            scale *= len(self._choices[holds[need]]) + 1
        return picks

    def setter_picks(self, option: int, names: Sequence[str]) -> int:
        """Likewise for the changeover before the option."""
        changeovers = len(self._options) - len(self._numbering.machines)
        return self.picks_of(changeovers + self._options["machine"][option], names)

    def option_for(self, operation: int, machine: str, place: int | None, names: Sequence[str]) -> int | None:
        """Of several on that machine, one that these resources fit, and at best the one at that place of the list."""
        own = self._numbering.options_on(operation, machine)
        if len(own) < 2:
            return next(iter(own), None)
        return max(own, key=lambda one: (self.picks_of(one, names) > 0, self._numbering.stated_place(one) == place))

    def _place_of(self, hold: int, name: str) -> int:
        resource = self._numbering.resource_numbers.get(name)
        return self._choices[hold].index(resource) if resource in self._choices[hold] else -1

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


def _needs_by_option(numbering: Numbering, options: Table[OptionRow]) -> tuple[list[_Needs], Counter[_Needs]]:
    """Also counts how often each list of needs may be booked. Work that takes no time holds nothing."""
    by_option, shared = list[_Needs](), dict[int, _Needs]()
    owners, takes_time = numbering.option_owners.tolist(), (options["duration"] > 0).tolist()
    for option, owner, is_held in zip(numbering.options, owners, takes_time, strict=False):
        step = numbering.operations[owner]
        if owner not in shared:
            shared[owner] = _read(step.needs)
        needs = _read(needs_of(step, option)) if option.needs else shared[owner]
        by_option.append(needs if is_held else ())
    uses = Counter(needs for _, needs in dict.fromkeys(zip(owners, by_option, strict=True)))
    visits = np.bincount(options["machine"][: len(owners)], minlength=len(numbering.machines)).tolist()
    by_machine = [_read(machine.setup_needs) for machine in numbering.machines]
    for needs, count in zip(by_machine, visits, strict=True):
        uses[needs] += count
    return [*by_option, (), *by_machine], uses


def _read(needs: list[Need]) -> _Needs:
    return tuple(_Need(tuple(choices_of(need)), need.amount, need.first or 0, need.handover) for need in needs)
