"""When machines and resources are closed by the shop's definition. All times are the state's ticks."""

from msgspec.structs import replace

from paretoshop.model.shifts import Shifts
from paretoshop.model.ticks import Ticks
from paretoshop_schemas import Machine, Resource
from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_service.live.facts.history import Span
from paretoshop_service.live.facts.records import Hold
from paretoshop_service.live.facts.times import Times


class Hours:
    """Each one's own windows, and the closed time of its calendar from `since` to `until`."""

    def __init__(self, definition: ShopDefined, times: Times, since: int, until: int) -> None:
        self._times, self._by_calendar = times, dict[str | None, list[Span]]({None: []})
        self._shifts = Shifts(definition.calendars, Ticks(times.timeline), since - times.zero, until - times.zero)
        self.machines = {machine.id: self._closed(machine) for machine in definition.machines}
        self._resources = {resource.id: resource for resource in definition.resources}

    def closed_for(self, machine: str, holds: tuple[Hold, ...]) -> list[Span]:
        names = (hold.resource for hold in holds if hold.first is None)
        held = [self._resources[name] for name in names if name in self._resources]
        return [*self.machines.get(machine, []), *(span for one in held for span in self._closed(one))]

    def _closed(self, owner: Machine | Resource) -> list[Span]:
        if owner.calendar not in self._by_calendar:
            spans, zero = self._shifts.calendar_of(replace(owner, unavailable=[])).spans, self._times.zero
            self._by_calendar[owner.calendar] = [(start + zero, end + zero) for start, end in spans]
        own, shared = windows_of(owner, self._times), self._by_calendar[owner.calendar]
        return own + shared if own else shared


def windows_of(owner: Machine | Resource, times: Times) -> list[Span]:
    return [(times.tick(window.start), times.tick(window.end)) for window in owner.unavailable]
