"""Notices a schedule that runs past the last of a regular list of windows, where the sender meant them to go on."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from operator import attrgetter

from paretoshop_schemas import Machine, Resource, ScheduledOperation
from paretoshop_schemas.errors import quote
from paretoshop_schemas.timeline import Timeline

FEWEST_WINDOWS = 3


def calendar_end_warnings(
    machines: Sequence[Machine], resources: Sequence[Resource], timeline: Timeline, rows: Sequence[ScheduledOperation]
) -> list[str]:
    owners: list[Machine | Resource] = [*machines, *resources]
    candidates = [one for one in owners if len(one.unavailable) >= FEWEST_WINDOWS and not one.calendar]
    by_end = sorted(rows, key=attrgetter("end")) if candidates else []
    machine_ends = {row.machine: row.end for row in by_end}
    resource_ends = {name: row.end for row in by_end for name in row.resources}
    passed = []
    for owner in candidates:
        spans = sorted({(timeline.point(window.start), timeline.point(window.end)) for window in owner.unavailable})
        last, is_machine = max(end for _, end in spans), isinstance(owner, Machine)
        if timeline.point((machine_ends if is_machine else resource_ends).get(owner.id, 0)) > last and _repeats(spans):
            passed.append((f"{'machine' if is_machine else 'resource'} {quote(owner.id)}", last))
    if not passed:
        return []
    (name, last), others = passed[0], f" (and of {len(passed) - 1} more)" * (len(passed) > 1)
    return [
        f"the schedule runs past the last unavailable window of {name}{others}, which ends at {timeline.number(last)}; "
        "from then on it counts as always open. If the windows should go on, give it a weekly calendar (see calendars)"
    ]


def _repeats(spans: list[tuple[int, int]]) -> bool:
    """Whether windows of one length mostly follow each other at one interval, as nights or breaks do."""
    starts_by_length = defaultdict(list)
    for start, end in spans:
        starts_by_length[end - start].append(start)
    for starts in starts_by_length.values():
        intervals = Counter(later - earlier for earlier, later in pairwise(starts))
        if max(intervals.values(), default=0) >= max(FEWEST_WINDOWS - 1, (len(starts) - 1) / 3):
            return True
    return False
