"""What the reports say has happened: when each machine was down, and when each operation was worked on."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from paretoshop_service.live.facts import Completed, Down, Facts, Report, Started, Up, Work
from paretoshop_service.live.reports import by_machine
from paretoshop_service.live.routing import routings_of, steps_of

Span = tuple[int, int]


class Outage(NamedTuple):
    start: int
    end: int | None
    is_timed: bool  # whether its end was announced, so that paused work is expected to resume by itself
    is_blip: bool = False  # down and up at one time, before any work that began then


class Stint(NamedTuple):
    """A stretch of work on an operation, from a start until it was completed, begun anew, or broken off."""

    start: Started
    stop: int | None  # None while it runs
    pauses: list[Span]
    was_broken_off: bool


class History:
    def __init__(self, facts: Facts) -> None:
        self._facts, self._routings = facts, routings_of(facts.definition)
        self._machines = {machine.id for machine in facts.definition.machines}
        self._reports = by_machine(facts.reports)
        self.outages = defaultdict(list, {name: outages_in(own) for name, own in self._reports.items()})
        starts: dict[Work, list[Started]] = defaultdict(list)
        self._completed_at: dict[Work, int] = {}
        for report in facts.reports:
            if isinstance(report, Started):
                starts[report.work].append(report)
            elif isinstance(report, Completed):
                self._completed_at[report.work] = report.at
        self.stints = {work: list(self._stints(work, own)) for work, own in starts.items()}

    def last_work(self) -> dict[str, tuple[int, str | None]]:
        """When each machine last stopped working, and on which family."""
        ends = [
            (stint.stop, stint.start.at, 1, stint.start)
            for stint in itertools.chain.from_iterable(self.stints.values())
            if stint.stop is not None
        ]
        sightings: list[tuple[int, int, int, Started | Completed]] = list(ends)
        for own in self._reports.values():
            sightings += [(one.at, self._began(one), 0, one) for one in own if isinstance(one, Completed)]
        sightings.sort(key=lambda sighting: (*sighting[:3], sighting[3].work))
        return {one.machine: (at, one.family) for at, _, _, one in sightings if one.machine and one.takes_time}

    def _began(self, completion: Completed) -> int:
        """Work with no reported start is taken to have begun before any other that stopped at the same time."""
        stints = self.stints.get(completion.work)
        return stints[-1].start.at if stints else completion.at - 1

    def _stints(self, work: Work, starts: list[Started]) -> Iterator[Stint]:
        for start, following in itertools.zip_longest(starts, starts[1:]):
            limits = [following.at] if following else []
            if not self._facts.is_unfinished(work):
                limits.append(max(start.at, self._completed_at.get(work, start.at)))
            limits += self._heard_of_after_cancellation(start)[:1]
            yield self._stint(start, min(limits, default=None))

    def _heard_of_after_cancellation(self, start: Started) -> list[int]:
        """Nobody need report the end of cancelled work, so the machine's next news ends it."""
        order = self._facts.order_of(start.work)
        if order is None or order.cancelled_at is None:
            return []
        own = self._reports[start.machine]
        return [report.at for report in own[own.index(start) + 1 :] if report.at >= order.cancelled_at]

    def _stint(self, start: Started, limit: int | None) -> Stint:
        struck = [
            outage
            for outage in self.outages[start.machine]
            if outage.start - outage.is_blip >= start.at and (limit is None or outage.start < limit)
        ]
        pauses: list[Span] = []
        for outage, following in itertools.zip_longest(struck, struck[1:]):
            if outage.end is None or not self._resumes(start, outage, following.start if following else limit):
                return Stint(start, outage.start, pauses, True)
            pauses.append((outage.start, outage.end))
        return Stint(start, limit, pauses, False)

    def _resumes(self, start: Started, outage: Outage, until: int | None) -> bool:
        """Resumable work is expected to go on after a timed outage. Other work on its machine shows that it did not."""
        order = self._facts.order_of(start.work)
        if order is None or outage.end is None or not outage.is_timed or start.machine not in self._machines:
            return False
        if not any(step.resumable for step in steps_of(order, self._routings) if step.id == start.work[2]):
            return False
        if (progress := order.progress.get(start.work[2])) and progress.at > outage.end:
            return True
        return not any(
            isinstance(other, Started) and other.work != start.work and other.takes_time
            for other in self._reports[start.machine]
            if other.at > start.at and other.at >= outage.start and (until is None or other.at <= until)
        )


def outages_in(reports: Sequence[Report]) -> list[Outage]:
    """Of one machine. An outage ends at its `until`, or when the machine is up or starts work, whichever is first."""
    found: list[Outage] = []
    was_reported_down = False
    for at, group in itertools.groupby(reports, lambda report: report.at):
        kinds = {type(report): report for report in group}
        is_down = bool(found) and (found[-1].end is None or found[-1].end >= at)
        if is_down and (Up in kinds or Started in kinds):
            found[-1], is_down = found[-1]._replace(end=at), False
        if isinstance(down := kinds.get(Down), Down):
            if Up in kinds and (not was_reported_down or down.until == at):
                found.append(Outage(at, at, down.until is not None, is_blip=True))
            else:
                found.append(Outage(found.pop().start if is_down else at, down.until, down.until is not None))
        if kinds.keys() - {Completed}:
            was_reported_down = Down in kinds and not found[-1].is_blip
    return found
