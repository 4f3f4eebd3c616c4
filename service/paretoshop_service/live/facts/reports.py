"""The floor's reports in the order of their own times."""

import bisect
from collections import defaultdict
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from paretoshop_service.live.facts.records import Completed, Down, Facts, Report, Started, Up, Work

# A late report is placed exactly if it is among the shop's latest, or among its machine's.
RECENT_IN_SHOP, RECENT_ON_MACHINE = 500, 10
# At one time a machine is mended, ends its work, begins the next, and fails, in that order.
RANKS = {Up: 0, Completed: 1, Started: 2, Down: 3}


def _key(report: Report) -> tuple[object, ...]:
    """Time, kind and subject. The subject of a start or a completion is the operation, on whichever machine."""
    return report.at, RANKS[type(report)], report.machine if isinstance(report, Up | Down) else report.work


def in_order(reports: Iterable[Report]) -> list[Report]:
    return sorted(reports, key=_key)


def record(facts: Facts, report: Report, notes: list[str]) -> Facts:
    """One of the same kind, subject and time as an earlier report corrects that."""
    reports = facts.reports
    place = bisect.bisect_left(reports, _key(report), key=_key)
    later = reports[bisect.bisect_right(reports, _key(report), key=_key) :]
    if len(later) >= RECENT_IN_SHOP and sum(other.machine == report.machine for other in later) >= RECENT_ON_MACHINE:
        notes.append("it came so late that some reports around its time are forgotten, so an estimate may be off")
    return replace(facts, reports=[*reports[:place], report, *later])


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
