"""What a shop forgets, so that its state follows its open work and not its age."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from msgspec.structs import replace

from paretoshop_service.live.facts import reports
from paretoshop_service.live.facts.history import History, Stint
from paretoshop_service.live.facts.outages import Outage, absences_in, shortages_in
from paretoshop_service.live.facts.records import (
    Away,
    Back,
    Completed,
    Down,
    Facts,
    OrderFacts,
    Report,
    Started,
    Up,
    Work,
)
from paretoshop_service.live.facts.routing import awaited_by_open_orders

REMEMBERED_ORDERS = 250
RECENT_OF_RESOURCE = 20
OPERATIONS_ON_MACHINE = 3  # Late news may show that a machine's last work was done elsewhere, or is not over.
REPORTS_BETWEEN_SWEEPS = 50  # A sweep reads the whole history, which is too slow for every event.


def forget_the_old(before: Facts, facts: Facts) -> Facts:
    """`before` are the facts before the last event."""
    count = len(facts.reports)
    if count > max(len(before.reports), reports.RECENT_IN_SHOP) and count % REPORTS_BETWEEN_SWEEPS == 0:
        facts = replace(facts, reports=_worth_keeping(facts))
    if facts.attendance is not before.attendance:
        facts = _without_old_absences(facts)
    return facts if facts.closed is before.closed else _without_old_orders(facts)


def _without_old_orders(facts: Facts) -> Facts:
    """An order stays whole while it is reported on or awaited. Work on a cancelled one may be reported yet."""
    told_of = {report.work[0] for report in facts.reports if isinstance(report, Started | Completed)}
    told_of |= awaited_by_open_orders(facts)
    forgotten = set(list(facts.closed)[:-REMEMBERED_ORDERS]) - told_of
    placings = [facts.forgotten_at, *(facts.closed[name].placed_at for name in forgotten)]
    closed = {
        name: order if name in told_of or order.cancelled_at is not None else OrderFacts(order.placed_at, steps=[])
        for name, order in facts.closed.items()
        if name not in forgotten
    }
    return replace(facts, closed=closed, forgotten_at=max((at for at in placings if at is not None), default=None))


def _without_old_absences(facts: Facts) -> Facts:
    starts = (one.at for one in facts.reports if isinstance(one, Started) and facts.is_unfinished(one.work))
    since = min(starts, default=facts.now)
    return replace(facts, attendance={name: _still_telling(own, since) for name, own in facts.attendance.items()})


def _still_telling(attendance: list[Away | Back], since: int) -> list[Away | Back]:
    """The recent reports, and the beginning of each absence that lasted until one of them or until `since`."""
    if len(attendance) <= RECENT_OF_RESOURCE:
        return attendance
    since = min(since, attendance[-RECENT_OF_RESOURCE].at)
    spans = [one[:2] for one in (*absences_in(attendance), *shortages_in(attendance))]
    lasting = {start for start, end in spans if end is None or end >= since}
    whole_since = min([since, *(one.start for one in absences_in(attendance) if one.start in lasting)])
    return [one for one in attendance if one.at >= whole_since or one.at in lasting]


def _worth_keeping(facts: Facts) -> list[Report]:
    """The recent reports, and the older ones that still bear on the floor. Those of one operation stay together."""
    history = History(facts)
    pending, signals, works = list(_needed(facts, history)), set(), set[Work]()
    while pending:
        report = pending.pop()
        if not isinstance(report, Started | Completed):
            signals.add(report)
        elif report.work not in works:
            works.add(report.work)
            for stint in history.stints.get(report.work, ()):
                pending += _explaining(facts, history, stint)
    return [
        report
        for report in facts.reports
        if (report.work in works if isinstance(report, Started | Completed) else report in signals)
    ]


def _needed(facts: Facts, history: History) -> Iterator[Report]:
    recent, past_work = facts.reports[-reports.RECENT_IN_SHOP :], history.past_work()
    yield from recent
    for work, stints in history.stints.items():
        if stints[-1].stop is None or _is_to_be_done(facts, work):
            yield stints[-1].start
    for machine in facts.definition.machines:
        if own := history.reports.get(machine.id):
            latest = own[-reports.RECENT_ON_MACHINE :]
            yield from latest
            outages, since = history.outages[machine.id], min(latest[0].at, recent[0].at)
            for outage in outages:
                if outage is outages[-1] or outage.end is None or outage.end >= since:
                    yield from _of_outage(history, machine.id, outage)
            operations = {one.report.work: one.report for one in reversed(past_work.get(machine.id, []))}
            yield from list(operations.values())[:OPERATIONS_ON_MACHINE]


def _is_to_be_done(facts: Facts, work: Work) -> bool:
    order = facts.order_of(work)
    return order is not None and order.cancelled_at is None and facts.is_unfinished(work)


def _explaining(facts: Facts, history: History, stint: Stint) -> Iterator[Report]:
    """The reports without which the stint would stop at another time."""
    start, own = stint.start, history.reports[stint.start.machine]
    if any(isinstance(one, Completed) and (one.work, one.at) == (start.work, stint.limit) for one in own):
        return  # Whatever came between, the machine was busy with it until then.
    limit = math.inf if stint.limit is None else stint.limit
    yield from (one for one in own if one.at == limit)
    for outage in history.outages_for(start):
        if start.at <= outage.start <= limit:
            if outage in history.outages[start.machine]:
                yield from _of_outage(history, start.machine, outage)
            if other := history.next_other_start(start, outage.start):
                yield other


def _of_outage(history: History, machine: str, outage: Outage) -> Iterator[Report]:
    """If it begins with the machine both up and down, the outage before it decides whether it is a blip."""
    outages = history.outages[machine]
    place = outages.index(outage)
    while True:
        yield from (found := _making_up(history.reports[machine], outages[place]))
        start = outages[place].start
        if not place or outages[place - 1].end != start or Up(start, machine) not in found:
            return
        place -= 1


def _making_up(own: list[Report], outage: Outage) -> list[Report]:
    """After a breakdown with no end, only the last repetition tells anything."""
    end = math.inf if outage.end is None else outage.end
    within = own[bisect_left(own, outage.start, key=_time) : bisect_right(own, end, key=_time)]
    downs = [one for one in within if isinstance(one, Down) and (one.at < end or one.at == outage.start)]
    if downs[0].until is None:
        del downs[1:-1]
    return [*downs, *(one for one in within if isinstance(one, Up | Started))]


def _time(report: Report) -> int:
    return report.at
