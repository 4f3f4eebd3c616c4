"""What a shop forgets, so that its state follows its open work and not its age."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from paretoshop_service.live.facts import reports
from paretoshop_service.live.facts.awaited import awaited_names, awaited_order, lags_end_at
from paretoshop_service.live.facts.history import History, Stint
from paretoshop_service.live.facts.outages import Outage, absences_in, shortages_in
from paretoshop_service.live.facts.outcomes import finished, timed_work
from paretoshop_service.live.facts.records import (
    Away,
    Back,
    Completed,
    Down,
    Facts,
    FinishedOrder,
    OrderFacts,
    Report,
    Started,
    TimedWork,
    Up,
    Work,
)
from paretoshop_service.live.facts.routing import predecessors_of, routings_of, steps_of
from paretoshop_service.live.facts.stocks import carry_forward
from paretoshop_service.live.facts.times import Times

REMEMBERED_ORDERS = 250
RECENT_OF_RESOURCE = 20
OPERATIONS_ON_MACHINE = 3  # Late news may show that a machine's last work was done elsewhere, or is not over.
MOST_PAUSES = 30
MOST_UNTALLIED = 20_000
# A sweep reads the whole history, which is too slow for every event.
REPORTS_BETWEEN_SWEEPS, ABSENCES_BETWEEN_SWEEPS = 50, 20


def forget_the_old(before: Facts, facts: Facts) -> Facts:
    """`before` are the facts before the last event."""
    count = len(facts.reports)
    if (
        count > reports.RECENT_IN_SHOP
        and count // REPORTS_BETWEEN_SWEEPS > len(before.reports) // REPORTS_BETWEEN_SWEEPS
    ):
        facts = _without_old_reports(facts)
    absences = _count_of_absences(facts)
    if absences > _count_of_absences(before) and absences % ABSENCES_BETWEEN_SWEEPS == 0:
        facts = _without_old_absences(facts)
    return facts if facts.closed is before.closed else _without_old_orders(facts)


def _count_of_absences(facts: Facts) -> int:
    return sum(map(len, facts.attendance.values()))


def _without_old_orders(facts: Facts) -> Facts:
    """A closed order stays while it is among the last, is reported on, listed or awaited, or has a lag to come."""
    routings, timeline = routings_of(facts.definition), Times(facts.definition.clock).timeline
    needed = {report.work[:2] for report in facts.reports if isinstance(report, Started | Completed)}
    needed |= {(name, order.placed_at) for name, order in list(facts.closed.items())[-REMEMBERED_ORDERS:]}
    in_products = {name for steps in routings.values() for step in steps for name in step.waits_for}
    needed |= {(name, facts.closed[name].placed_at) for name in in_products & facts.closed.keys()}
    for follower in facts.orders.values():
        for name in awaited_names(follower, steps_of(follower, routings)) & facts.closed.keys():
            awaited = awaited_order(facts, name, follower)
            needed |= {(name, one.placed_at) for one in (awaited, facts.closed[name]) if one}

    def stays(name: str, order: OrderFacts) -> bool:
        if (name, order.placed_at) in needed or (order.listed_at is not None and order.listed_at == facts.synced_at):
            return True
        ready_at = lags_end_at(order, steps_of(order, routings), timeline)
        return ready_at is not None and ready_at > facts.now

    kept = {name: [order for order in own if stays(name, order)] for name, own in facts.namesakes.items()}
    namesakes = {name: own for name, own in kept.items() if own}
    closed = {name: order for name, order in facts.closed.items() if name in namesakes or stays(name, order)}
    placings = [facts.forgotten_at, *(order.placed_at for name, order in facts.closed.items() if name not in closed)]
    forgotten_at = max((at for at in placings if at is not None), default=None)
    smaller = replace(facts, closed=closed, namesakes=namesakes, forgotten_at=forgotten_at)
    gone = [order for name, order in facts.closed_orders() if not smaller.order_of((name, order.placed_at, ""))]
    smaller = carry_forward(smaller, gone)
    return _to_be_tallied(smaller, filter(None, map(finished, gone)))


def _to_be_tallied(facts: Facts, outcomes: Iterable[FinishedOrder | TimedWork]) -> Facts:
    """Weeks need a clock. The limit is for a shop whose plans keep failing."""
    if facts.definition.clock is None:
        return facts
    return replace(facts, untallied=[*facts.untallied, *outcomes][:MOST_UNTALLIED])


def _without_old_absences(facts: Facts) -> Facts:
    history, interruptions = History(facts), set[Outage]()
    for work, stints in history.stints.items():
        if facts.is_unfinished(work):
            interruptions.update(outage for stint in stints for outage in _interruptions(history, stint))
            interruptions.update(outage for stint in stints for outage in _reasons_to_hand_over(history, stint))
    attendance = {name: _still_telling(own, interruptions) for name, own in facts.attendance.items()}
    return replace(facts, attendance=attendance)


def _still_telling(attendance: list[Away | Back], interruptions: set[Outage]) -> list[Away | Back]:
    """The recent reports, and those of each absence that lasted until one of them or that stopped unfinished work."""
    if len(attendance) <= RECENT_OF_RESOURCE:
        return attendance
    since = attendance[-RECENT_OF_RESOURCE].at
    lasting = {one.start for one in shortages_in(attendance) if one.end is None or one.end >= since}
    spans = [(since, math.inf)]
    for outage in absences_in(attendance):
        if outage.end is None or outage.end >= since or outage in interruptions:
            spans.append((outage.start, math.inf if outage.end is None else outage.end))

    def is_telling(report: Away | Back) -> bool:
        if isinstance(report, Away) and report.amount is not None:
            return report.at >= since or report.at in lasting
        return any(start <= report.at <= end for start, end in spans)

    return list(filter(is_telling, attendance))


def _interruptions(history: History, stint: Stint) -> list[Outage]:
    """The first outages over which it paused and those at which it stopped. Work that pauses on and on is overdue."""
    stop = math.inf if stint.stop is None else stint.stop
    within = [one for one in history.outages_for(stint.start) if stint.start.at <= one.start <= stop]
    return [one for place, one in enumerate(within) if place < MOST_PAUSES or one.start == stop]


def _reasons_to_hand_over(history: History, stint: Stint) -> Iterator[Outage]:
    """The first absences of each who may take it over."""
    stop = math.inf if stint.stop is None else stint.stop
    for name in {name for hold in stint.start.holds if hold.rota for name in hold.holders}:
        until_stop = (one for one in history.absences[name] if one.start <= stop)
        yield from [one for one in until_stop if one.end is None or one.end > stint.start.at][:MOST_PAUSES]


def _without_old_reports(facts: Facts) -> Facts:
    """Keeps the recent reports, and the older ones that bear on the floor. Those of one operation stay together."""
    history = History(facts)
    pending, signals, works = list(_needed(facts, history)), set(), set[Work]()
    while pending:
        report = pending.pop()
        if not isinstance(report, Started | Completed):
            signals.add(report)
        elif report.work not in works:
            works.add(report.work)
            for stint in history.stints.get(report.work, ()):
                pending += history.batch_of(stint.start)
                pending += _explaining(facts, history, stint)
    kept = [
        one for one in facts.reports if (one.work in works if isinstance(one, Started | Completed) else one in signals)
    ]
    gone = [work for work in history.stints if work not in works]
    return _to_be_tallied(replace(facts, reports=kept), timed_work(facts, history, gone))


def _needed(facts: Facts, history: History) -> Iterator[Report]:
    recent, past_work = facts.reports[-reports.RECENT_IN_SHOP :], history.past_work()
    yield from recent
    for work, stints in history.stints.items():
        if stints[-1].stop is None or _is_to_be_done(facts, work) or _is_restart(facts, stints[-1].start):
            yield stints[-1].start
    if facts.definition.travel:
        origins = set(_before_unfinished_steps(facts))
        yield from (one for one in facts.reports if isinstance(one, Started | Completed) and one.work in origins)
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


def _before_unfinished_steps(facts: Facts) -> Iterator[Work]:
    """Their reports tell where a lot must be carried from."""
    routings = routings_of(facts.definition)
    for name, order in facts.orders.items():
        for step, predecessors in predecessors_of(steps_of(order, routings)).items():
            if not order.is_done(step):
                yield from ((name, order.placed_at, other) for other in predecessors)


def _is_to_be_done(facts: Facts, work: Work) -> bool:
    order = facts.order_of(work)
    return order is not None and order.withdrawn_at(work[2]) is None and facts.is_unfinished(work)


def _is_restart(facts: Facts, start: Started) -> bool:
    """Plans warn of it while its order is open, and it counts if the operation is reopened."""
    order = facts.orders.get(start.work[0])
    return order is not None and order.placed_at == start.work[1] and order.is_restart(start.work[2], start.at)


def _explaining(facts: Facts, history: History, stint: Stint) -> Iterator[Report]:
    """The reports without which the stint would stop at another time."""
    start, own = stint.start, history.reports[stint.start.machine]
    if any(isinstance(one, Completed) and (one.work, one.at) == (start.work, stint.limit) for one in own):
        return  # Whatever came between, the machine was busy with it until then.
    limit = math.inf if stint.limit is None else stint.limit
    yield from (one for one in own if one.at == limit)
    for outage in _interruptions(history, stint):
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
