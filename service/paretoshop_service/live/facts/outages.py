"""When machines and resources were out, by what the floor reported."""

import bisect
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from paretoshop_service.live.facts.records import Away, Back, Down, Facts, Report, Started, Up


class Outage(NamedTuple):
    start: int
    end: int | None
    is_timed: bool  # whether its end was announced, so that paused work is expected to resume by itself
    is_blip: bool = False  # down and up at one time, before any work that began then


class Shortage(NamedTuple):
    """Part of a crew is missing."""

    start: int
    end: int | None
    amount: int


def outages_in(reports: Sequence[Report]) -> list[Outage]:
    """Of one machine. An outage ends at its `until`, or when the machine is up or starts work, whichever is first."""
    found: list[Outage] = []
    for at, group in itertools.groupby(reports, lambda report: report.at):
        kinds = {type(report): report for report in group}
        was_down = bool(found) and (found[-1].end is None or found[-1].end >= at)
        is_mended = Up in kinds or Started in kinds
        if was_down and is_mended:
            found[-1] = found[-1]._replace(end=at)
        if isinstance(down := kinds.get(Down), Down):
            is_timed = down.until is not None
            if Up in kinds and (not was_down or down.until == at):
                found.append(Outage(at, at, is_timed, is_blip=True))
            else:
                found.append(Outage(found.pop().start if was_down and not is_mended else at, down.until, is_timed))
    return found


def record_attendance(facts: Facts, resource: str, report: Away | Back) -> Facts:
    own = list(facts.attendance.get(resource, ()))
    bisect.insort(own, report, key=lambda one: one.at)
    return replace(facts, attendance=facts.attendance | {resource: own})


def absences_in(attendance: Sequence[Away | Back]) -> list[Outage]:
    """When all of a resource was out. The rules are those of a machine."""
    whole = (one for one in attendance if isinstance(one, Back) or one.amount is None)
    return outages_in([Down(one.at, "", one.until) if isinstance(one, Away) else Up(one.at, "") for one in whole])


def in_common(outages: Sequence[Sequence[Outage]]) -> list[Outage]:
    """When all of several resources were out at once. Each list is in order of time."""
    common = list(outages[0])
    for own in outages[1:]:
        common = [both for one in common for other in own if (both := _overlap(one, other))]
    return common


def _overlap(one: Outage, other: Outage) -> Outage | None:
    start = max(one.start, other.start)
    first_to_end = min(one, other, key=lambda outage: math.inf if outage.end is None else outage.end)
    if first_to_end.end is not None and first_to_end.end <= start:
        return None
    return Outage(start, first_to_end.end, first_to_end.is_timed)


def shortages_in(attendance: Sequence[Away | Back]) -> list[Shortage]:
    """Each report is of other members of the crew, so they add up. All are back at the next `Back`."""
    returns = [one.at for one in attendance if isinstance(one, Back)]
    found = []
    for one in attendance:
        if isinstance(one, Away) and one.amount is not None:
            ends = [*returns[bisect.bisect_right(returns, one.at) :][:1], *([] if one.until is None else [one.until])]
            found.append(Shortage(one.at, min(ends, default=None), one.amount))
    return found
