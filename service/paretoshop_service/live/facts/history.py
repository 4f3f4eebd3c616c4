"""What the reports say has happened: when each operation was worked on, and what stopped it."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from paretoshop_service.live.facts.batches import batches_in
from paretoshop_service.live.facts.outages import Outage, absences_in, in_common, outages_in
from paretoshop_service.live.facts.records import Completed, Facts, Report, Started, Work
from paretoshop_service.live.facts.reports import by_machine
from paretoshop_service.live.facts.routing import routings_of, step_of

Span = tuple[int, int]


class Stint(NamedTuple):
    """A stretch of work on an operation, from a start until it was completed, begun anew, or broken off."""

    start: Started
    stop: int | None  # None while it runs
    pauses: list[Span]
    was_broken_off: bool
    limit: int | None  # when it stopped at the latest, had no outage broken it off


class PastWork(NamedTuple):
    """A machine stopped working on what the report names."""

    at: int
    began: int
    report: Started | Completed


class History:
    def __init__(self, facts: Facts) -> None:
        if any(map(_is_listed, facts.reports)):
            facts = replace(facts, reports=_believed(facts))
        self._facts, self._routings = facts, routings_of(facts.definition)
        self._machines = {machine.id: machine for machine in facts.definition.machines}
        self.reports = by_machine(facts.reports)
        self.outages = defaultdict(list, {name: outages_in(own) for name, own in self.reports.items()})
        self.absences = defaultdict(list, {name: absences_in(own) for name, own in facts.attendance.items()})
        self._batches = {start: batch for batch in batches_in(facts, self.reports) for start in batch}
        starts: dict[Work, list[Started]] = defaultdict(list)
        self._completed_at: dict[Work, list[int]] = defaultdict(list)
        for report in facts.reports:
            if isinstance(report, Started):
                starts[report.work].append(report)
            elif isinstance(report, Completed):
                self._completed_at[report.work].append(report.at)
        self.stints = {work: list(self._stints(work, own)) for work, own in starts.items()}

    def batch_of(self, start: Started) -> list[Started]:
        """The starts that make up its batch, in order of time. Outside an oven, each is a batch by itself."""
        return self._batches.get(start) or [start]

    @functools.cached_property
    def last_machines(self) -> dict[Work, str]:
        """Where each operation was last started or completed, if a report tells."""
        found = {}
        for report in self._facts.reports:
            if isinstance(report, Started | Completed) and report.machine and not report.is_inferred:
                found[report.work] = report.machine
        return found

    def past_work(self) -> dict[str, list[PastWork]]:
        """By machine, in the order in which it stopped. Of two that stopped at once, the one begun later is last."""
        stints = itertools.chain.from_iterable(self.stints.values())
        reports = itertools.chain.from_iterable(self.reports.values())
        found = [PastWork(one.at, self._began(one), one) for one in reports if isinstance(one, Completed)]
        found += [PastWork(one.stop, one.start.at, one.start) for one in stints if one.stop is not None]
        past = defaultdict(list)
        for one in sorted(found, key=lambda one: (one.at, one.began, one.report.work)):
            if one.report.machine and one.report.takes_time:
                past[one.report.machine].append(one)
        return past

    def next_other_start(self, start: Started, since: int) -> Started | None:
        """The first other work that took the machine after this start, from `since` on."""
        if start.machine in self._machines and self._machines[start.machine].unlimited:
            return None
        batch = self.batch_of(start)
        starts = (one for one in self.reports[start.machine] if isinstance(one, Started) and one.takes_time)
        later = (one for one in starts if one.at > start.at and one.at >= since)
        return next((one for one in later if one.work != start.work and one not in batch), None)

    def outages_for(self, start: Started) -> list[Outage]:
        """Those of its machine, and of what its batch holds throughout, unless somebody else can take over."""
        members = {one.work: one for one in self.batch_of(start)} | {start.work: start}
        needs = dict.fromkeys(hold.holders for one in members.values() for hold in one.holds if hold.first is None)
        absences = (outage for holders in needs for outage in in_common([self.absences[name] for name in holders]))
        return sorted([*self.outages[start.machine], *absences], key=lambda outage: outage.start)

    def admits(self, listed: Started, others: list[Started]) -> bool:
        """Whether the reports allow for a start that a full list implies. `others` are those admitted so far."""
        time = listed.at if listed.listed_at is None else listed.listed_at
        order = self._facts.order_of(listed.work)
        done_at = order.done_at(listed.work[2]) if order else time
        if done_at is not None and done_at <= time:
            return False
        rework = order.rework(listed.work[2]) if order else None
        starts = [stint.start for stint in self.stints.get(listed.work, ())] + others
        starts = [
            one for one in starts if one.work == listed.work and one.at <= time and not (rework and one.at < rework.at)
        ]
        if any(listed.is_inferred or one.machine == listed.machine for one in starts):
            return False
        if any(
            one.start <= listed.at and (one.end is None or listed.at < one.end) for one in self.outages[listed.machine]
        ):
            return False
        machine = self._machines.get(listed.machine)
        if machine and (machine.unlimited or machine.batch_capacity):
            return True
        return not any(
            self._runs_at(one, time)
            for one in (*self.reports[listed.machine], *others)
            if isinstance(one, Started) and one.machine == listed.machine and one.takes_time
        )

    def _runs_at(self, start: Started, time: int) -> bool:
        reported = [stint.start for stint in self.stints.get(start.work, ()) if stint.start.at > start.at]
        stop = next(self._stints(start.work, [start, *reported])).stop
        return start.at <= time and (stop is None or stop > time)

    def _began(self, completion: Completed) -> int:
        """Work with no reported start is taken to have been brief."""
        stints = self.stints.get(completion.work)
        return stints[-1].start.at if stints else completion.at - 1

    def _stints(self, work: Work, starts: list[Started]) -> Iterator[Stint]:
        for start, following in itertools.zip_longest(starts, starts[1:]):
            limits = [following.at] if following else []
            limits += self._completion_after(start)[:1]
            limits += self._heard_of_after_withdrawal(start)[:1]
            yield self._stint(start, min(limits, default=None))

    def _completion_after(self, start: Started) -> list[int]:
        """Work that is done and has none was started too late to matter, and so ends as it begins."""
        order, step = self._facts.order_of(start.work), start.work[2]
        times = [*self._completed_at[start.work], *(order.implied_done(step) if order else ())]
        is_rework = order is not None and any(one.at == start.at for one in order.reopened.get(step, ()))
        later = sorted(at for at in times if at > start.at or (at == start.at and not is_rework))
        return later if later or self._facts.is_unfinished(start.work) else [start.at]

    def _heard_of_after_withdrawal(self, start: Started) -> list[int]:
        """Nobody need report the end of work that is no longer wanted, so the machine's next news ends it."""
        order = self._facts.order_of(start.work)
        if order is None or (withdrawn_at := order.withdrawn_at(start.work[2])) is None:
            return []
        is_gone_from_list = order.is_unlisted or (order.listed_at is not None and withdrawn_at <= order.listed_at)
        if is_gone_from_list or start.listed_at is not None:  # A list leaves out what is done.
            return [max(start.at, withdrawn_at)]
        own = self.reports[start.machine]
        return [report.at for report in own[own.index(self.batch_of(start)[-1]) + 1 :] if report.at >= withdrawn_at]

    def _stint(self, start: Started, limit: int | None) -> Stint:
        struck = [
            outage
            for outage in self.outages_for(start)
            if outage.start - outage.is_blip >= start.at and (limit is None or outage.start < limit)
        ]
        pauses: list[Span] = []
        for outage, following in itertools.zip_longest(struck, struck[1:]):
            if (
                outage.end is None
                or not (outage.is_timed and self._can_resume(start))
                or self._was_displaced(start, outage, following.start if following else limit, limit)
            ):
                return Stint(start, outage.start, pauses, True, limit)
            pauses.append((outage.start, outage.end))
        return Stint(start, limit, pauses, False, limit)

    def _can_resume(self, start: Started) -> bool:
        steps = (step_of(self._facts, member.work, self._routings) for member in self.batch_of(start))
        return start.machine in self._machines and all(step and step.resumable for step in steps)

    def _was_displaced(self, start: Started, outage: Outage, until: int | None, limit: int | None) -> bool:
        """Other work by `until` shows that paused work did not go on, unless that made progress in the same stint."""
        other, order = self.next_other_start(start, outage.start), self._facts.order_of(start.work)
        if other is None or (until is not None and other.at > until):
            return False
        progress = order.progress.get(start.work[2]) if order else None
        if progress is None or outage.end is None:
            return True
        return progress.at <= outage.end or (limit is not None and progress.at >= limit)


def _is_listed(report: Report) -> bool:
    return isinstance(report, Started) and report.listed_at is not None


def _believed(facts: Facts) -> list[Report]:
    """A system calls work "in progress" from its start to its end, also while it lies beside a busy or broken machine.

    So a start from a list counts only if the work had not begun, and its machine was free and working.
    """
    reported = History(replace(facts, reports=[report for report in facts.reports if not _is_listed(report)]))
    listed = [report for report in facts.reports if isinstance(report, Started) and _is_listed(report)]
    admitted: list[Started] = []
    for start in sorted(listed, key=lambda one: (one.listed_at, one.is_inferred, -one.at, one.work)):
        if reported.admits(start, admitted):
            admitted.append(start)
    refused = set(listed).difference(admitted)
    return [report for report in facts.reports if report not in refused]
