"""When the passing of time alone makes a plan untrue."""

from collections.abc import Iterator

from paretoshop.model.calendars import Calendar
from paretoshop_schemas import Schedule
from paretoshop_service.live.planning.commitments import Rank
from paretoshop_service.live.planning.request import Replanning


def true_until(replanning: Replanning, schedule: Schedule) -> int | None:
    """For the schedule of the waiting work. None if no time would, as in a shop with nothing to do."""
    floor = replanning.floor
    moments = [*_missed_starts(replanning, schedule), *_overruns(replanning), *_ends_of_outages(replanning)]
    # At these times a dropped pin comes to mean "next", and a lot that was to be saved is spoiled.
    limits = [one.earliest for one, _ in replanning.settlement.given_up if one.rank == Rank.PIN]
    limits += [max(latest, replanning.situation.now) + 1 for latest in replanning.situation.latest_starts.values()]
    return min([*moments, *(floor.times.zero + limit for limit in limits)], default=None)


def _missed_starts(replanning: Replanning, schedule: Schedule) -> Iterator[int]:
    times = replanning.floor.times
    if first := min(schedule.operations, key=lambda row: row.start, default=None):
        yield times.tick(first.start_at or first.start) + times.timeline.span(replanning.goals.tolerance)


def _overruns(replanning: Replanning) -> Iterator[int]:
    """Nobody reports while a machine is closed, so work that is due to end then is overdue only when it opens."""
    floor = replanning.floor
    for batch in (batch for batch in floor.batches if not batch.is_broken_off):
        yield Calendar(floor.hours.closed_for(batch.machine, batch.holds)).after_working(batch.end, 1)


def _ends_of_outages(replanning: Replanning) -> Iterator[int]:
    floor = replanning.floor
    ends = [one.end for own in (*floor.outages.values(), *floor.absences.values()) for one in own]
    ends += [one.end for own in floor.shortages.values() for one in own]
    yield from (end for end in ends if end is not None and end > floor.now)
