"""Work that is under way, and until when. The lots of one batch are expected to end together."""

from collections import defaultdict
from typing import NamedTuple

from paretoshop.model.calendars import Calendar
from paretoshop_schemas import Operation
from paretoshop_schemas.messages.request import Number
from paretoshop_service.live.facts.history import History, Span, Stint
from paretoshop_service.live.facts.records import Hold, Started
from paretoshop_service.live.floor.estimates import Estimate
from paretoshop_service.live.floor.hours import Hours
from paretoshop_service.live.floor.staffing import Staffing, Turn, Use, most_of, until


class Underway(NamedTuple):
    """An operation whose last stint has not stopped by now."""

    step: Operation
    pieces: Number
    stint: Stint
    estimate: Estimate


class Running(NamedTuple):
    """In an oven, `start` is that of the last lot that was loaded."""

    step: Operation
    pieces: Number
    report: Started
    start: int
    end: int
    sent_at: int  # when the share that is sent ahead is done
    overrun: float  # the time worked past its estimate, over its whole duration
    turns: list[Turn]

    @property
    def order_id(self) -> str:
        return self.report.work[0]

    @property
    def machine(self) -> str:
        return self.report.machine


class Batch(NamedTuple):
    """What runs together on a machine. Outside an oven, that is one operation.

    It `is_broken_off` if a what-if has an outage ahead that it cannot pause over. Its work waits again from its end.
    """

    members: list[Running]
    uses: list[Use]
    is_broken_off: bool

    @property
    def machine(self) -> str:
        return self.members[0].machine

    @property
    def end(self) -> int:
        return self.members[0].end

    @property
    def holds(self) -> tuple[Hold, ...]:
        return tuple(dict.fromkeys(hold for work in self.members for hold in work.report.holds))

    @property
    def may_pause(self) -> bool:
        return all(work.step.resumable for work in self.members)


def running_batches(
    underway: list[Underway], history: History, hours: Hours, staffing: Staffing, now: int
) -> list[Batch]:
    """Work that cannot change hands gets its people first. Then the latest start does, since it is the latest news."""
    groups: dict[tuple[Started, int | None], list[Underway]] = defaultdict(list)
    for one in underway:
        groups[history.batch_of(one.stint.start)[-1], one.stint.stop].append(one)

    def priority(key: tuple[Started, int | None]) -> tuple[bool, int]:
        return any(hold.rota for one in groups[key] for hold in one.stint.start.holds), -key[0].at

    batches = {}
    for key in sorted(groups, key=priority):
        batches[key] = _batch(groups[key], key[0].at, hours, staffing, now)
        staffing.book(batches[key].uses)
    return [batches[key] for key in groups]


def _batch(members: list[Underway], start: int, hours: Hours, staffing: Staffing, now: int) -> Batch:
    staffed = [staffing.turns_from(start, one.stint.start.holds) for one in members]
    pauses: list[Span] = []
    # A nightly list calls work running also while its machine is closed.
    if all(one.step.resumable or one.stint.start.listed_at is not None for one in members):
        for one, (_, unattended) in zip(members, staffed, strict=True):
            pauses += [*hours.pauses_in(one.stint), *unattended]
    calendar = Calendar(pauses)
    decisive = max((one.estimate for one in members), key=lambda estimate: estimate.outlook(start))
    stop = members[0].stint.stop
    works = []
    for one, (turns, _) in zip(members, staffed, strict=True):
        if stop is None:
            end, sent_at, overrun = decisive.expected_end(now, start, calendar, one.step.send_ahead)
        else:
            end, sent_at, overrun = stop, stop, 0
        works.append(Running(one.step, one.pieces, one.stint.start, start, end, sent_at, overrun, until(turns, end)))
    return Batch(works, most_of([work.turns for work in works]), stop is not None)
