"""Checks that each operation of a schedule has the people and tools that it needs, and that none is overbooked."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from paretoshop.verify.hours import working_time
from paretoshop.verify.reading import Reading, Run
from paretoshop_schemas import Need
from paretoshop_schemas.errors import quote


class Holdings:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._changes: dict[str, list[tuple[int, int, Run | None]]] = defaultdict(list)
        for booking in reading.situation.bookings:
            self._hold(booking.resource, booking.start, booking.end, booking.amount, None)

    def take(self, run: Run, needs: Sequence[Need], names: Sequence[str]) -> Iterator[str]:
        """Adds to the run's hours those of what it holds throughout. Yields faults."""
        reading, timeline = self._reading, self._reading.timeline
        if len(names) != len(needs) or any(
            name not in (need.any_of or [need.resource or ""]) for need, name in zip(needs, names, strict=True)
        ):
            wanted = ", ".join(" or ".join(map(quote, need.any_of or [need.resource or ""])) for need in needs)
            yield f"{run.name} needs the resources {wanted}, but has {', '.join(map(quote, names)) or 'none'}"
            return
        run.hours += [reading.resource_hours[name] for need, name in zip(needs, names, strict=True) if not need.first]
        for need, name in zip(needs, names, strict=True):
            until = run.start + min(timeline.span(need.first), run.duration) if need.first else run.end
            self._hold(name, run.start, until, need.amount, run)
            hours = [*run.hours, reading.resource_hours[name]]
            if need.first and working_time(hours, run.start, until) < until - run.start - reading.slack:
                yield f"{run.name} does not have resource {quote(name)} for its first {need.first} without a break"

    def faults(self) -> Iterator[str]:
        """Work that is running may overbook a resource, but then no more may join it."""
        for name, changes in self._changes.items():
            used, holders = 0, dict[int, tuple[Run, int]]()
            for time, change, run in sorted(changes, key=lambda entry: entry[:2]):
                used += change
                if run and (amount := holders.pop(id(run), (run, 0))[1] + change):
                    holders[id(run)] = run, amount
                if change > 0 and holders and used > self._reading.capacities[name]:
                    names = " and ".join(holder.name for holder, _ in list(holders.values())[-3:])
                    excess = f"{used} of resource {quote(name)} are held at {self._reading.timeline.number(time)}"
                    yield f"{excess}, but its capacity is {self._reading.capacities[name]}: by {names}"
                    break

    def _hold(self, name: str, start: int, end: int, amount: int, run: Run | None) -> None:
        if end - self._reading.slack > start:
            self._changes[name] += [(start, amount, run), (end - self._reading.slack, -amount, run)]
