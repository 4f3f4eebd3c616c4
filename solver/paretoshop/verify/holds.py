"""Checks that each operation of a schedule has the people and tools that it needs, and that none is overbooked."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from paretoshop.verify.handovers import handover_faults, hours_of, turns_of
from paretoshop.verify.hours import working_time
from paretoshop.verify.reading import Hold, Reading, Run, may_meet
from paretoshop_schemas import Need
from paretoshop_schemas.errors import quote


def unmet(needs: Sequence[Need], names: Sequence[str]) -> str | None:
    """The end of a sentence about what should hold these, if the names are not one for each need."""
    if len(names) == len(needs) and all(map(may_meet, needs, names)):
        return None
    wanted = ", ".join(" or ".join(map(quote, need.any_of or [need.resource or ""])) for need in needs)
    return f"needs the resources {wanted}, but has {', '.join(map(quote, names)) or 'none'}"


class Holdings:
    """Collects what is held, and adds what is wrong with it to `faults`."""

    def __init__(self, reading: Reading, faults: list[str]) -> None:
        self._reading = reading
        self._faults = faults
        self._changes: dict[str, list[tuple[int, int, Run | None]]] = defaultdict(list)
        for booking in reading.situation.bookings:
            self.book(Hold(booking.resource, booking.start, booking.end, booking.amount), None)

    def held_throughout(self, run: Run) -> list[Hold]:
        """Also adds their hours to the run's. A run whose row does not meet its needs is left with none."""
        reading = self._reading
        if run.needs and (problem := unmet(run.needs, run.row.resources)):
            self._faults.append(f"{run.name} {problem}")
            run.needs = ()
        holds = []
        for index, need in enumerate(run.needs):
            if run.row.handovers and len(turns := turns_of(reading, run, index, need)) > 1:
                if faults := list(handover_faults(reading, run, need, turns)):
                    self._faults += faults
                else:
                    holds += turns
                    run.hours.append(hours_of(reading, turns))
            elif not need.first:
                name = run.row.resources[index]
                holds.append(Hold(name, run.start, run.end, need.amount))
                run.hours.append(reading.resource_hours[name])
        return holds

    def held_at_first(self, run: Run) -> list[Hold]:
        """For a run whose hours and duration are complete."""
        reading = self._reading
        holds = []
        for index, need in enumerate(run.needs):
            if need.first:
                name = run.row.resources[index]
                length = min(reading.timeline.span(need.first), run.duration)
                holds.append(Hold(name, run.start, run.start + length, need.amount))
                hours = [*run.hours, reading.resource_hours[name]]
                if working_time(hours, run.start, run.start + length) < length - reading.slack:
                    lack = f"does not have resource {quote(name)} for its first {need.first} without a break"
                    self._faults.append(f"{run.name} {lack}")
        return holds

    def book(self, hold: Hold, run: Run | None) -> None:
        if (end := hold.end - self._reading.slack) > hold.start:
            self._changes[hold.resource] += [(hold.start, hold.amount, run), (end, -hold.amount, run)]

    def check_capacities(self) -> None:
        """Work that is running may overbook a resource, but then no more may join it."""
        for name, changes in self._changes.items():
            capacity = self._reading.capacities.get(name, 0)
            used = 0
            holders: dict[int, tuple[Run, int]] = {}
            for time, change, run in sorted(changes, key=itemgetter(0, 1)):
                used += change
                if run and (amount := holders.pop(id(run), (run, 0))[1] + change):
                    holders[id(run)] = run, amount
                if change > 0 and holders and used > capacity:
                    names = " and ".join(holder.name for holder, _ in list(holders.values())[-3:])
                    excess = f"{used} of resource {quote(name)} are held at {self._reading.timeline.number(time)}"
                    self._faults.append(f"{excess}, but its capacity is {capacity}: by {names}")
                    break


def most_of(members: Sequence[Sequence[Hold]]) -> Iterator[Hold]:
    """What a batch holds: of each resource and at each time, the most that one member holds."""
    changes: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for member, holds in enumerate(members):
        for hold in holds:
            if hold.start < hold.end:
                changes[hold.resource] += [(hold.start, hold.amount, member), (hold.end, -hold.amount, member)]
    for resource, own in changes.items():
        amounts = [0] * len(members)
        members_with = Counter(amounts)
        since = most = 0
        for time, at_once in groupby(sorted(own), key=itemgetter(0)):
            for _, change, member in at_once:
                members_with[amounts[member]] -= 1
                amounts[member] += change
                members_with[amounts[member]] += 1
            if most:
                yield Hold(resource, since, time, most)
            since = time
            most = max(+members_with)
