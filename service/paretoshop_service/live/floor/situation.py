"""What the solver must know of the floor beside the request. Its ticks count from the clock's origin."""

from collections.abc import Iterator

from paretoshop.model.calendars import Calendar
from paretoshop.situation import Blame, Booking, MachineState, Situation
from paretoshop_service.live.facts.history import Span
from paretoshop_service.live.facts.state import PresumedSetup
from paretoshop_service.live.floor.floor import Floor, Running
from paretoshop_service.live.floor.remainders import Remainder


def situation_of(floor: Floor, remainders: list[Remainder], presumed: dict[str, PresumedSetup]) -> Situation:
    zero = floor.times.zero
    situation = Situation(floor.now - zero, max((work.end - zero for work in floor.running), default=0))
    for name, setup in presumed.items():
        situation.machines[name] = MachineState(situation.now, setup.families, setup.changing_to, setup.changed_for)
    for work in sorted(floor.holding, key=lambda work: (work.end, work.start, work.order_id, work.step.id)):
        left = floor.calendar(work.machine).working_time(floor.now, work.end)
        situation.machines[work.machine] = MachineState(work.end - zero, [work.step.family], load=left)
    for order, _, ready, earliest_ends, _, awaited in remainders:
        situation.awaited |= {(order.id, step): name for step, name in awaited.items()}
        situation.ready |= {(order.id, step): tick - zero for step, tick in ready.items()}
        situation.earliest_ends |= {(order.id, step): max(0, tick - zero) for step, tick in earliest_ends.items()}
        if order.running_until is not None:
            situation.job_ends[order.id] = order.running_until - zero
    planned = {remainder.order.id for remainder in remainders}
    for work in (work for work in floor.to_be_broken_off if work.order_id in planned):
        key = work.order_id, work.step.id
        situation.ready[key] = max(work.end - zero, situation.ready.get(key, 0))
        situation.pauses[work.order_id] = [(Blame("downtime", work.machine), work.end - floor.now)]
    for work in sorted(floor.running, key=lambda work: work.end):  # Of an order's work, the last to end counts.
        situation.pauses[work.order_id] = list(_pauses_ahead(floor, work)) if work.step.resumable else []
    situation.bookings = [one for one in _bookings(floor) if one.end > one.start and floor.capacities.get(one.resource)]
    return situation


def _bookings(floor: Floor) -> Iterator[Booking]:
    now, zero = floor.now - floor.times.zero, floor.times.zero
    for work in (*floor.running, *floor.to_be_broken_off):
        for hold in work.holds:
            end = work.end if hold.first is None else min(work.end, work.start + hold.first)
            yield Booking(hold.resource, now, end - zero, hold.amount)
    for name, shortages in floor.shortages.items():
        for one in shortages:
            if one.end is not None:
                yield Booking(name, max(now, one.start - zero), one.end - zero, one.amount, True)


def _pauses_ahead(floor: Floor, work: Running) -> Iterator[tuple[Blame, int]]:
    """Each stretch counts once, for the first of these that covers it."""
    held = [hold.resource for hold in work.holds if hold.first is None]
    causes = [(Blame("closed", work.machine), floor.hours.closed_by_calendar(work.machine, work.holds))]
    if work.machine in floor.shifts:
        causes.append((Blame("downtime", work.machine), floor.calendar(work.machine).spans))
    for name in held:
        absences = [(one.start, one.end) for one in floor.absences[name] if one.end is not None]
        causes.append((Blame("resource", resource=name), [*absences, *floor.hours.of_resource(name)]))
    spans, working = list[Span](), work.end - floor.now
    for blame, own in causes:
        spans += [span for span in own if span[0] > work.start]
        before, working = working, Calendar(spans).working_time(floor.now, work.end)
        if working < before:
            yield blame, before - working
