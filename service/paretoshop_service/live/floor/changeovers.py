"""What each machine is set up for. No event reports a changeover, so this rests on what the plans called for.

The one that the last plan had under way is taken to have gone on whenever the machine was really free and working.
Since that is only presumed, a change to any other family allows for each that the machine may be set up for.
"""

from collections.abc import Mapping

from paretoshop.model.calendars import Calendar
from paretoshop_schemas import Machine
from paretoshop_service.live.facts.state import Placement, PresumedSetup, Published
from paretoshop_service.live.floor.floor import Floor


def presumed_setups(
    floor: Floor, plan: Published | None, planned: Mapping[tuple[str, str], Placement]
) -> dict[str, PresumedSetup]:
    """For each machine with nothing running on it. `planned` has the rows of the plan."""
    upcoming, busy = _upcoming(floor, planned), {batch.machine for batch in floor.holding}
    found = {}
    for machine in floor.facts.definition.machines:
        if machine.id not in busy:
            found[machine.id] = _at_last_plan(floor, machine, plan)
            if plan and machine.id in upcoming:
                found[machine.id] = _advanced(floor, found[machine.id], plan.now, *upcoming[machine.id])
    return found


def _upcoming(floor: Floor, planned: Mapping[tuple[str, str], Placement]) -> dict[str, tuple[Placement, str | None]]:
    """Of the waiting work, what the plan has first on each machine, with its family. Cancelled work counts too."""
    waiting = [(planned[name], family) for name, family in floor.waiting_families.items() if name in planned]
    waiting.sort(key=lambda entry: (entry[0].start, -entry[0].setup), reverse=True)
    return {place.machine: (place, family) for place, family in waiting}


def _free_from(floor: Floor, machine: str, time: int) -> int:
    return max(time, floor.last_work[machine][0]) if machine in floor.last_work else time


def _at_last_plan(floor: Floor, machine: Machine, plan: Published | None) -> PresumedSetup:
    """What that plan presumed, less the time in which the machine has since turned out to be busy or down."""
    family = floor.last_work[machine.id][1] if machine.id in floor.last_work else machine.initial_family
    if plan and (earlier := plan.presumed.get(machine.id)) and earlier.families[0] == family:
        since = _free_from(floor, machine.id, earlier.since)
        if since < plan.now:
            possible = floor.calendar(machine.id).working_time(since, plan.now)
            return PresumedSetup(since, earlier.families, earlier.changing_to, min(earlier.changed_for, possible))
    return PresumedSetup(floor.now, [family])


def _advanced(
    floor: Floor, setup: PresumedSetup, planned_at: int, place: Placement, family: str | None
) -> PresumedSetup:
    begin, done = _presumed_work(floor, place, _free_from(floor, place.machine, planned_at))
    if done <= 0:
        return setup
    if not setup.changed_for:
        return PresumedSetup(begin, setup.families, family, done)
    if family == setup.changing_to:
        return PresumedSetup(setup.since, setup.families, family, setup.changed_for + done)
    return PresumedSetup(begin, list(dict.fromkeys([*setup.families, setup.changing_to])), family, done)


def _presumed_work(floor: Floor, place: Placement, free: int) -> tuple[int, int]:
    """When the changeover before the row began, and the working time that it has had.

    One that needs people goes on only while the plan had them at it. A plan has any other as late as it can be.
    """
    calendar = floor.calendar(place.machine)
    if place.details.changeover is None:
        shifts = Calendar(floor.shifts[place.machine])
        begin = shifts.after_working(free, max(0, shifts.working_time(free, place.start) - place.setup))
        return begin, min(place.setup, calendar.working_time(begin, floor.now))
    start, end, setters = place.details.changeover
    closed = [span for name in setters for span in floor.hours.of_resource(name)]
    away = [(one.start, floor.now if one.end is None else one.end) for name in setters for one in floor.absences[name]]
    begin = max(free, start)
    worked = Calendar([*calendar.spans, *closed, *away]).working_time(begin, min(end, floor.now))
    return begin, min(place.setup, worked)
