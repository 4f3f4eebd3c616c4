"""How much is left of an operation that has begun, and when running work will end."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from paretoshop.model.calendars import Calendar
from paretoshop_schemas import Operation, Option
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import duration_left, duration_of
from paretoshop_schemas.timeline import Timeline
from paretoshop_service.live.facts.history import Stint
from paretoshop_service.live.facts.records import Progress
from paretoshop_service.live.facts.routing import option_on
from paretoshop_service.live.floor.hours import Hours

# An operation that overruns is given this share of its duration more, as often as it takes to get past now.
OVERRUN_SHARE = 0.1


class Expectation(NamedTuple):
    end: int
    sent_at: int  # when the share that is sent ahead is done
    overrun: float  # the time worked past the estimate, over the whole duration


class _Left(NamedTuple):
    """Ticks of work with one option, or with whichever if that is None. They are negative after an overrun."""

    work: int
    option: Option | None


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

    def outlook(self, loaded_at: int) -> tuple[float, int]:
        """The greatest in a running batch decides its end: the latest progress since loading, or the most work."""
        _, work = self._running_left()
        progress = self._progress
        return progress.at if progress and progress.at >= loaded_at else -math.inf, work

    def expected_end(self, now: int, loaded_at: int, calendar: Calendar, send_ahead: Number | None) -> Expectation:
        """Of the last stint, which is running. No work is done before its whole batch is loaded."""
        since, work = self._running_left()
        since = max(since, loaded_at)
        duration = self._duration(self._option_of(self._stints[-1]))
        overrun = calendar.working_time(since, now) - work
        if duration and overrun > 0:
            grain = self._timeline.per_thousandth if duration % self._timeline.per_unit else self._timeline.per_unit
            extra = max(1, round(OVERRUN_SHARE * duration / grain)) * grain
            work += (overrun // extra + 1) * extra
        end = max(now, calendar.after_working(since, work))
        kept_back = math.floor((1 - (send_ahead or 1)) * duration)
        sent_at = calendar.after_working(since, max(0, work - kept_back)) if kept_back else end
        return Expectation(end, sent_at, overrun / duration if duration else 0)

    def reported_durations(self) -> list[int] | None:
        """Of waiting work, for each option. It is planned in full unless the floor has said how far it got."""
        progress, stints = self._progress, self._stints
        if progress is None or (stints and not self._step.resumable and progress.at < (stints[-1].stop or 0)):
            return None
        left = self._left_after(stints, math.inf)
        return [self._with(option, left) for option in self._step.options]

    def _running_left(self) -> tuple[int, int]:
        *earlier, stint = self._stints
        return self._within(stint, self._left_after(earlier, stint.start.at))

    def _left_after(self, stints: Sequence[Stint], until: float) -> _Left | None:
        """None stands for all of it. Only resumable work that was interrupted keeps what a stint has done."""
        left = self._between(-math.inf, stints[0].start.at if stints else until, None, None)
        for stint, following in zip(stints, [*(other.start.at for other in stints[1:]), until], strict=False):
            assert stint.stop is not None
            calendar = Calendar(self._hours.pauses_in(stint) if self._step.resumable else [])
            since, work = self._within(stint, left)
            has_paused = calendar.working_time(stint.start.at, stint.stop) < stint.stop - stint.start.at
            if self._step.resumable and (stint.was_broken_off or has_paused or since > stint.start.at):
                left = _Left(work - calendar.working_time(since, stint.stop), self._option_of(stint))
            elif not self._step.resumable and (stint.was_broken_off or since > stint.start.at):
                left = None
            left = self._between(stint.stop, following, self._option_of(stint), left)
        return left

    def _between(self, start: float, end: float, option: Option | None, left: _Left | None) -> _Left | None:
        """What is left after a time in which nobody worked on it."""
        progress = self._progress
        return self._reported(progress, option) if progress and start <= progress.at < end else left

    def _within(self, stint: Stint, left: _Left | None) -> tuple[int, int]:
        """The latest moment of a stint at which the work left is known, and that work."""
        progress, option = self._progress, self._option_of(stint)
        if progress and stint.start.at <= progress.at and (stint.stop is None or progress.at < stint.stop):
            return progress.at, self._with(option, self._reported(progress, option))
        return stint.start.at, self._with(option, left)

    def _reported(self, progress: Progress, option: Option | None) -> _Left | None:
        if progress.remaining is not None:
            return _Left(self._timeline.span(progress.remaining), option)
        if not progress.quantity_done:
            return None
        option = option or option_on(self._step, None, self._pieces)
        work = duration_left(option, self._pieces, progress.quantity_done)
        return _Left(self._timeline.span(work), option)

    def _with(self, option: Option, left: _Left | None) -> int:
        """With another option, the same share is left. Work that overran before it was broken off still needs some."""
        duration = self._duration(option)
        if left is None:
            return duration
        whole = duration if left.option is None else self._duration(left.option)
        if left.work < 0:
            return self._timeline.span(OVERRUN_SHARE * duration / self._timeline.per_unit)
        return left.work if whole in (0, duration) else -(-left.work * duration // whole)

    def _option_of(self, stint: Stint) -> Option:
        return option_on(self._step, stint.start.machine, self._pieces, stint.start.option)

    def _duration(self, option: Option) -> int:
        return self._timeline.span(duration_of(option, self._pieces))
