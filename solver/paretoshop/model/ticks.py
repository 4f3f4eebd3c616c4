"""Turns a request's numbers into whole ticks, and remembers what had to be rounded."""

from collections.abc import Callable, Sequence

import numpy as np

from paretoshop.jit.arrays import Ints
from paretoshop_schemas.messages.request import Moment, Number
from paretoshop_schemas.timeline import Timeline, has_three_decimals

Owner = Callable[[int], str]  # names the job or machine that the value at a place belongs to

ROUNDED_DURATIONS = "durations with more than three decimals were rounded up"
ROUNDED_TIMES = "times with more than three decimals were rounded"


class Ticks:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self._rounded: dict[str, tuple[int, str]] = {}

    def spans(self, durations: Sequence[Number], owner: Owner) -> Ints:
        return self._convert(durations, self.timeline.span, ROUNDED_DURATIONS, owner)

    def points(self, moments: Sequence[Moment], owner: Owner) -> Ints:
        return self._convert(moments, self.timeline.point, ROUNDED_TIMES, owner)

    def warnings(self) -> list[str]:
        return [
            f"{what} ({count} in all, the first in {first})" for what, (count, first) in sorted(self._rounded.items())
        ]

    def _convert(self, values: Sequence[Moment], convert: Callable[..., int], what: str, owner: Owner) -> Ints:
        if not any(values):
            return np.zeros(len(values), np.int64)
        if set(map(type, values)) <= {int}:
            return np.array(values, np.int64) * self.timeline.per_unit
        fine = [at for at, value in enumerate(values) if isinstance(value, float) and not has_three_decimals(value)]
        if fine:
            count, first = self._rounded.get(what) or (0, owner(fine[0]))
            self._rounded[what] = count + len(fine), first
        ticks = {value: convert(value) for value in set(values)}
        return np.array([ticks[value] for value in values], np.int64)
