"""When machines and resources are closed by the shop's definition. All times are the state's ticks."""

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
        self._machines = {machine.id: machine for machine in definition.machines}
        self._resources = {resource.id: resource for resource in definition.resources}
        self.machines = {machine.id: self._closed(machine) for machine in definition.machines}

    def of_resource(self, name: str) -> list[Span]:
        return self._closed(self._resources[name]) if name in self._resources else []

    def closed_for(self, machine: str, holds: tuple[Hold, ...]) -> list[Span]:
        """When the machine is closed, or something that its work holds throughout."""
        return [span for owner in self._owners(machine, holds) for span in self._closed(owner)]

    def closed_by_calendar(self, machine: str, holds: tuple[Hold, ...]) -> list[Span]:
        """Likewise, without their own windows."""
        return [span for owner in self._owners(machine, holds) for span in self._of_calendar(owner.calendar)]

    def _owners(self, machine: str, holds: tuple[Hold, ...]) -> list[Machine | Resource]:
        held = (self._resources.get(hold.resource) for hold in holds if hold.first is None)
        return [owner for owner in (self._machines.get(machine), *held) if owner]

    def _closed(self, owner: Machine | Resource) -> list[Span]:
        own, shared = windows_of(owner, self._times), self._of_calendar(owner.calendar)
        return own + shared if own else shared

    def _of_calendar(self, name: str | None) -> list[Span]:
        if name not in self._by_calendar:
            zero = self._times.zero
            self._by_calendar[name] = [(start + zero, end + zero) for start, end in self._shifts.named(name).spans]
        return self._by_calendar[name]


def windows_of(owner: Machine | Resource, times: Times) -> list[Span]:
    return [(times.tick(window.start), times.tick(window.end)) for window in owner.unavailable]
