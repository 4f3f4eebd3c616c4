"""How much is left of an operation that has begun, and when running work will end."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from paretoshop.model.calendars import Calendar
from paretoshop_schemas import Operation
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import duration_of
from paretoshop_schemas.timeline import Timeline
from paretoshop_service.live.facts.history import Stint
from paretoshop_service.live.facts.records import Progress
from paretoshop_service.live.facts.routing import duration_on, option_on
from paretoshop_service.live.floor.hours import Hours

# An operation that overruns is given this share of its duration more, as often as it takes to get past now.
OVERRUN_SHARE = 0.1


class Expectation(NamedTuple):
    end: int
    sent_at: int  # when the share that is sent ahead is done
    overrun: float  # the time worked past the estimate, over the whole duration


class _Left(NamedTuple):
    """Ticks of work on one machine, or on whichever if that is None. They are negative after an overrun."""

    work: int
    machine: str | None


class Estimate:
    """For one operation."""

    def __init__(
        self,
        step: Operation,
        pieces: Number,
        progress: Progress | None,
        stints: Sequence[Stint],
        timeline: Timeline,
        hours: Hours,
    ) -> None:
        self._step, self._pieces, self._progress, self._stints = step, pieces, progress, stints
        self._timeline, self._hours = timeline, hours

    def expected_end(self, now: int) -> Expectation:
        """Of the last stint, which is running."""
        stint, left = self._stints[-1], self._left_after(self._stints[:-1], self._stints[-1].start.at)
        machine, calendar = stint.start.machine, self._calendar(stint)
        since, work = self._within(stint, left)
        duration, worked = self._duration(machine), calendar.working_time(since, now)
        overrun = worked - work
        if duration and overrun > 0:
            grain = self._timeline.per_thousandth if duration % self._timeline.per_unit else self._timeline.per_unit
            extra = max(1, round(OVERRUN_SHARE * duration / grain)) * grain
            work += (overrun // extra + 1) * extra
        end = max(now, calendar.after_working(since, work))
        kept_back = math.floor((1 - (self._step.send_ahead or 1)) * duration)
        sent_at = calendar.after_working(since, max(0, work - kept_back)) if kept_back else end
        return Expectation(end, sent_at, overrun / duration if duration else 0)

    def reported_durations(self) -> dict[str, int] | None:
        """Of waiting work, by machine. It is planned in full unless the floor has said how far it got."""
        progress, stints = self._progress, self._stints
        if progress is None or (stints and not self._step.resumable and progress.at < (stints[-1].stop or 0)):
            return None
        left = self._left_after(stints, math.inf)
        return {option.machine: self._on(option.machine, left) for option in self._step.options}

    def _left_after(self, stints: Sequence[Stint], until: float) -> _Left | None:
        """None stands for all of it. Only resumable work that was interrupted keeps what a stint has done."""
        left = self._between(-math.inf, stints[0].start.at if stints else until, None, None)
        for stint, following in zip(stints, [*(other.start.at for other in stints[1:]), until], strict=False):
            assert stint.stop is not None
            calendar, (since, work) = self._calendar(stint), self._within(stint, left)
            has_paused = calendar.working_time(stint.start.at, stint.stop) < stint.stop - stint.start.at
            if self._step.resumable and (stint.was_broken_off or has_paused or since > stint.start.at):
                left = _Left(work - calendar.working_time(since, stint.stop), stint.start.machine)
            elif not self._step.resumable and (stint.was_broken_off or since > stint.start.at):
                left = None
            left = self._between(stint.stop, following, stint.start.machine, left)
        return left

    def _between(self, start: float, end: float, machine: str | None, left: _Left | None) -> _Left | None:
        """What is left after a time in which nobody worked on it."""
        progress = self._progress
        return self._reported(progress, machine) if progress and start <= progress.at < end else left

    def _within(self, stint: Stint, left: _Left | None) -> tuple[int, int]:
        """The latest moment of a stint at which the work left is known, and that work."""
        progress, machine = self._progress, stint.start.machine
        if progress and stint.start.at <= progress.at and (stint.stop is None or progress.at < stint.stop):
            return progress.at, self._on(machine, self._reported(progress, machine))
        return stint.start.at, self._on(machine, left)

    def _reported(self, progress: Progress, machine: str | None) -> _Left | None:
        if progress.remaining is not None:
            return _Left(self._timeline.span(progress.remaining), machine)
        if not progress.quantity_done:
            return None
        quantity = self._pieces
        option, pieces = option_on(self._step, machine, quantity), max(0, quantity - progress.quantity_done)
        each = option.duration_per_unit or duration_of(option, quantity) / (quantity or 1)  # A fixed part comes first.
        return _Left(self._timeline.span(each * pieces), option.machine)

    def _on(self, machine: str, left: _Left | None) -> int:
        """On another machine, the same share is left. Work that overran before it was broken off still needs some."""
        duration = self._duration(machine)
        if left is None:
            return duration
        whole = duration if left.machine is None else self._duration(left.machine)
        if left.work < 0:
            return self._timeline.span(OVERRUN_SHARE * duration / self._timeline.per_unit)
        return left.work if whole in (0, duration) else -(-left.work * duration // whole)

    def _duration(self, machine: str) -> int:
        return self._timeline.span(duration_on(self._step, machine, self._pieces))

    def _calendar(self, stint: Stint) -> Calendar:
        """Only resumable work pauses, and only over downtime that began after it did."""
        if not self._step.resumable:
            return Calendar([])
        shifts = self._hours.closed_for(stint.start.machine, stint.start.holds)
        return Calendar([*stint.pauses, *(span for span in shifts if span[0] > stint.start.at)])
