"""When machines and resources are closed by the shop's definition. All times are the state's ticks."""

from paretoshop.model.calendars import Calendar
from paretoshop.model.shifts import Shifts
from paretoshop.model.ticks import Ticks
from paretoshop_schemas import Machine, Resource
from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_service.live.facts.history import Span, Stint
from paretoshop_service.live.facts.records import Hold
from paretoshop_service.live.facts.times import Times

FOREVER = 2**60


class Hours:
    """Each one's own windows, and the closed time of its calendar from `since` to `until`."""

    def __init__(self, definition: ShopDefined, times: Times, since: int, until: int) -> None:
        self._times, self._by_calendar = times, dict[str | None, list[Span]]({None: []})
        self._shifts = Shifts(definition.calendars, Ticks(times.timeline), since - times.zero, until - times.zero)
        self._in_common: dict[tuple[tuple[str, ...], bool], list[Span]] = {}
        self._machines = {machine.id: machine for machine in definition.machines}
        self._resources = {resource.id: resource for resource in definition.resources}
        self.machines = {machine.id: self._closed(machine) for machine in definition.machines}

    def of_resource(self, name: str) -> list[Span]:
        return self._closed(self._resources[name]) if name in self._resources else []

    def closed_for(self, machine: str, holds: tuple[Hold, ...], with_windows: bool = True) -> list[Span]:
        """When the machine is closed, or all who may meet a need that its work holds throughout."""
        spans = list(self._spans_of(self._machines.get(machine), with_windows))
        for hold in holds:
            if hold.rota:
                spans += self._all_closed(hold.holders, with_windows)
            elif hold.first is None:
                spans += self._spans_of(self._resources.get(hold.resource), with_windows)
        return spans

    def pauses_in(self, stint: Stint) -> list[Span]:
        """Of resumable work. It pauses only over downtime that begins after it did."""
        closed = self.closed_for(stint.start.machine, stint.start.holds)
        is_listed = stint.start.listed_at is not None  # Then the time of its start shows no work outside the shifts.
        return [*stint.pauses, *(span for span in closed if span[0] > stint.start.at or is_listed)]

    def _all_closed(self, names: tuple[str, ...], with_windows: bool) -> list[Span]:
        if (names, with_windows) not in self._in_common:
            owners = (self._resources[name] for name in names if name in self._resources)
            open_spans = [span for one in owners for span in _gaps_in(self._spans_of(one, with_windows))]
            self._in_common[names, with_windows] = _gaps_in(open_spans) if open_spans else []
        return self._in_common[names, with_windows]

    def _spans_of(self, owner: Machine | Resource | None, with_windows: bool) -> list[Span]:
        if owner is None:
            return []
        return self._closed(owner) if with_windows else self._of_calendar(owner.calendar)

    def _closed(self, owner: Machine | Resource) -> list[Span]:
        own, shared = windows_of(owner, self._times), self._of_calendar(owner.calendar)
        return own + shared if own else shared

    def _of_calendar(self, name: str | None) -> list[Span]:
        if name not in self._by_calendar:
            zero = self._times.zero
            self._by_calendar[name] = [(start + zero, end + zero) for start, end in self._shifts.named(name).spans]
        return self._by_calendar[name]


def _gaps_in(spans: list[Span]) -> list[Span]:
    return [(start, end) for start, end in Calendar(spans).open_spans(-FOREVER, FOREVER).tolist()]


def windows_of(owner: Machine | Resource, times: Times) -> list[Span]:
    return [(times.tick(window.start), times.tick(window.end)) for window in owner.unavailable]
