"""How far ahead weekly calendars are written out."""

from collections.abc import Iterable

import numpy as np

from paretoshop.jit.arrays import Floats, Ints
from paretoshop.model.tables import NEVER
from paretoshop_schemas import Instance, Machine, Resource
from paretoshop_schemas.timeline import CENTURY_MS, WEEK_MS, Timeline

# Work that finds no room in this much time without holidays never will: the weeks, and the clocks' changes, repeat.
CYCLE = 54 * WEEK_MS


class Horizon:
    """In ticks. From `settled` on, only the weekly pattern matters. `stretch` multiplies the time past that."""

    def __init__(
        self, instance: Instance, timeline: Timeline, now: int, moments: Iterable[Ints], longest: int, stretch: int
    ) -> None:
        owners: list[Machine | Resource] = [*instance.machines, *instance.resources]
        followed = {owner.calendar for owner in owners}
        used = [one for one in instance.calendars if one.id in followed]
        self.limit = self.settled = self.end = NEVER
        if not any(calendar.weekly for calendar in used):
            return
        self.limit = now + CENTURY_MS
        self.settled = max(int(column[column < self.limit].max(initial=now)) for column in moments)
        # Some work may fit nowhere but into overtime, however far off that is.
        extra_shifts = (timeline.point(window.start) for one in used for window in one.overtime)
        self.settled = max([self.settled, *(start for start in extra_shifts if start < self.limit)])
        lists = [*(owner.unavailable for owner in owners), *(one.closed + one.overtime for one in used)]
        for start, end in sorted((timeline.point(one.start), timeline.point(one.end)) for own in lists for one in own):
            if start < self.settled + CYCLE and end < self.limit:
                self.settled = max(self.settled, end)
        self.end = min(self.limit, self.settled + (CYCLE + min(longest, CENTURY_MS)) * stretch)

    def has_room_for(self, now: int, starts: Floats, ends: Floats, longest_lag: int) -> bool:
        """Whether other schedules, up to twice as long as one that is known, fit too; or it can go no further.

        If the whole shop idles for a cycle, some work has missed its only chance, and more weeks would not help it.
        """
        if self.end == self.limit:
            return True
        order = np.argsort(starts)
        busy_until = np.maximum.accumulate(np.append(self.settled, ends[order]))[:-1]
        idle = starts[order] - busy_until
        length = ends.max() - now - idle[idle > CYCLE + longest_lag].sum()
        return bool(2 * length <= self.end - now)
