"""The time to carry a lot on from work that has begun."""

from collections.abc import Iterable

from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_schemas.routes import location_of
from paretoshop_schemas.timeline import Timeline
from paretoshop_service.live.floor.pair_times import PairTimes


class TravelTimes:
    def __init__(self, definition: ShopDefined, timeline: Timeline) -> None:
        self._times = PairTimes(definition.travel)
        self._locations = {machine.id: location_of(machine) for machine in definition.machines}
        self._timeline = timeline

    def longest(self, sources: Iterable[str], target: str) -> int:
        """The ticks to a machine from the farthest of those at which the lot may be."""
        destination = self._location(target)
        durations = (self._times.between(self._location(source), destination) for source in sources)
        return self._timeline.span(max(durations, default=0))

    def _location(self, machine: str) -> str:
        """Of one that is no longer in the definition, only the id is known."""
        return self._locations.get(machine, machine)
