"""The floor's reports in the order of their own times, and which of the old ones are kept."""

import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from msgspec.structs import replace

from paretoshop_service.live.facts import Completed, Down, Facts, Report, Started, Up, Work

# A late report is placed exactly if it is among the shop's latest, or among its machine's.
RECENT_IN_SHOP, RECENT_ON_MACHINE = 500, 10
# At one time a machine is mended, ends its work, begins the next, and fails, in that order.
RANKS = {Up: 0, Completed: 1, Started: 2, Down: 3}


def _key(report: Report) -> tuple[int, int, str, Work]:
    return report.at, RANKS[type(report)], report.machine or "", getattr(report, "work", ("", 0, ""))


def in_order(reports: Iterable[Report]) -> list[Report]:
    return sorted(reports, key=_key)


def record(facts: Facts, report: Report, notes: list[str]) -> Facts:
    """One of the same kind, subject and time as an earlier report corrects that."""
    reports = facts.reports
    place = bisect.bisect_left(reports, _key(report), key=_key)
    later = reports[bisect.bisect_right(reports, _key(report), key=_key) :]
    if len(later) >= RECENT_IN_SHOP and sum(other.machine == report.machine for other in later) >= RECENT_ON_MACHINE:
        notes.append("it came so late that some reports around its time are forgotten, so an estimate may be off")
    facts = replace(facts, reports=[*reports[:place], report, *later])
    return facts if len(facts.reports) <= RECENT_IN_SHOP else replace(facts, reports=_worth_keeping(facts))


def by_machine(reports: Sequence[Report]) -> dict[str, list[Report]]:
    """A completion that named no machine took place where its work was last started."""
    found: dict[str, list[Report]] = defaultdict(list)
    started: dict[Work, Started] = {}
    for report in reports:
        if isinstance(report, Started):
            started[report.work] = report
        elif isinstance(report, Completed) and report.is_inferred and (start := started.get(report.work)):
            report = replace(report, machine=start.machine, takes_time=start.takes_time)
        if report.machine is not None:
            found[report.machine].append(report)
    return found


def _worth_keeping(facts: Facts) -> list[Report]:
    """The recent reports, and the older ones that still bear on the floor. Those of one operation stay together."""
    machines, kept = {machine.id for machine in facts.definition.machines}, facts.reports[-RECENT_IN_SHOP:]
    for name, own in by_machine(facts.reports).items():
        unfinished = [report for report in own if isinstance(report, Started) and facts.is_unfinished(report.work)]
        if name in machines or unfinished:
            work = [report for report in own if isinstance(report, Started | Completed) and report.takes_time]
            kept += [*unfinished, *own[-RECENT_ON_MACHINE:], *work[-2:], *_outage_reports(own, unfinished)]
    works = {report.work for report in kept if isinstance(report, Started | Completed)}
    signals = {report for report in kept if isinstance(report, Up | Down)}
    return [
        report
        for report in facts.reports
        if (report in signals if isinstance(report, Up | Down) else report.work in works)
    ]


def _outage_reports(own: list[Report], unfinished: list[Started]) -> Iterator[Report]:
    """The last breakdown and those that unfinished work has been through, each with what may have ended it."""
    downs = [report.at for report in own if isinstance(report, Down)]
    if not downs:
        return
    since = min([downs[-1], *(start.at for start in unfinished)])
    awaited: set[type] = set()
    for report in own:
        if isinstance(report, Down) and report.at >= since:
            awaited = {Up, Started}
            yield report
        elif type(report) in awaited or (isinstance(report, Up) and report.at in downs):
            awaited.discard(type(report))
            yield report
