"""What each machine is set up for. No event reports a changeover, so this rests on what the plans called for.

The one that the last plan had under way is taken to have gone on whenever the machine was really free and working.
Since that is only presumed, a change to any other family allows for each that the machine may be set up for.
"""

from collections.abc import Mapping

from paretoshop.model.calendars import Calendar
from paretoshop_schemas import Machine
from paretoshop_service.live.floor import Floor
from paretoshop_service.live.state import Placement, PresumedSetup, Published


def presumed_setups(floor: Floor, plan: Published | None) -> dict[str, PresumedSetup]:
    """For each machine with nothing running on it."""
    upcoming, busy = _upcoming(floor, plan.placements(0) if plan else {}), {work.machine for work in floor.holding}
    found = {}
    for machine in floor.facts.definition.machines:
        if machine.id not in busy:
            setup = _since_last_work(floor, machine, plan)
            found[machine.id] = (
                _advanced(floor, setup, plan.now, *upcoming[machine.id]) if plan and machine.id in upcoming else setup
            )
    return found


def _upcoming(floor: Floor, planned: Mapping[tuple[str, str], Placement]) -> dict[str, tuple[Placement, str | None]]:
    """Of the waiting work, what the plan has first on each machine, with its family. Cancelled work counts too."""
    found: dict[str, tuple[Placement, str | None]] = {}
    for name, family in floor.waiting_families.items():
        place = planned.get(name)
        if place and (place.machine not in found or (place.start, -place.setup) < _rank(found[place.machine][0])):
            found[place.machine] = place, family
    return found


def _rank(place: Placement) -> tuple[int, int]:
    return place.start, -place.setup


def _since_last_work(floor: Floor, machine: Machine, plan: Published | None) -> PresumedSetup:
    since, family = floor.last_work.get(machine.id, (None, machine.initial_family))
    earlier = plan.presumed.get(machine.id) if plan else None
    return (
        earlier
        if earlier and (earlier.since, earlier.families[0]) == (since, family)
        else PresumedSetup(since, [family])
    )


def _advanced(
    floor: Floor, setup: PresumedSetup, planned_at: int, place: Placement, family: str | None
) -> PresumedSetup:
    """A plan has each changeover as late as it can be."""
    begin = planned_at if setup.since is None else max(planned_at, setup.since)
    shifts = Calendar(floor.shifts[place.machine])
    begin = shifts.after_working(begin, max(0, shifts.working_time(begin, place.start) - place.setup))
    done = min(place.setup, floor.calendar(place.machine).working_time(begin, floor.now))
    if done <= 0:
        return setup
    if family == setup.changing_to or not setup.changed_for:
        return PresumedSetup(setup.since, setup.families, family, setup.changed_for + done)
    return PresumedSetup(setup.since, list(dict.fromkeys([*setup.families, setup.changing_to])), family, done)
