"""What the solver must know of the floor beside the request. Its ticks count from the clock's origin."""

from collections.abc import Iterator

from paretoshop.model.calendars import Calendar
from paretoshop.situation import Blame, Booking, MachineState, Situation
from paretoshop_service.live.facts.history import Span
from paretoshop_service.live.facts.state import PresumedSetup
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.floor.remainders import Remainder
from paretoshop_service.live.floor.running import Batch


def situation_of(floor: Floor, remainders: list[Remainder], presumed: dict[str, PresumedSetup]) -> Situation:
    zero = floor.times.zero
    situation = Situation(floor.now - zero, max((work.end - zero for work in floor.running), default=0))
    for name, setup in presumed.items():
        situation.machines[name] = MachineState(situation.now, setup.families, setup.changing_to, setup.changed_for)
    for batch in floor.holding:
        situation.machines[batch.machine] = _state_after(floor, batch, situation.machines.get(batch.machine))
    for order, _, ready, earliest_ends, _, awaited, ready_on in remainders:
        situation.awaited |= {(order.id, step): name for step, name in awaited.items()}
        situation.ready |= {(order.id, step): tick - zero for step, tick in ready.items()}
        situation.earliest_ends |= {(order.id, step): max(0, tick - zero) for step, tick in earliest_ends.items()}
        for step, arrivals in ready_on.items():
            situation.ready_on[order.id, step] = {name: max(0, tick - zero) for name, tick in arrivals.items()}
        if order.running_until is not None:
            situation.job_ends[order.id] = order.running_until - zero
    waiting = {(remainder.order.id, step.id) for remainder in remainders for step in remainder.steps}
    broken_off = (work for batch in floor.batches if batch.is_broken_off for work in batch.members)
    for work in (work for work in broken_off if (work.order_id, work.step.id) in waiting):
        key = work.order_id, work.step.id
        situation.ready[key] = max(work.end - zero, situation.ready.get(key, 0))
        situation.pauses[work.order_id] = [(Blame("downtime", work.machine), work.end - floor.now)]
    for batch in sorted(floor.batches, key=lambda batch: batch.end):  # Of an order's work, the last to end counts.
        if not batch.is_broken_off:
            pauses = list(_pauses_ahead(floor, batch)) if batch.may_pause else []
            situation.pauses |= {work.order_id: pauses for work in batch.members}
    situation.bookings = [one for one in _bookings(floor) if one.end > one.start and floor.capacities.get(one.resource)]
    return situation


def _state_after(floor: Floor, batch: Batch, before: MachineState | None) -> MachineState:
    """`before` is the machine's state after the work that ends sooner."""
    left = floor.calendar(batch.machine).working_time(floor.now, batch.end)
    if floor.machines[batch.machine].unlimited:
        return MachineState(floor.now - floor.times.zero, [None], load=left + (before.load if before else 0))
    families = list(dict.fromkeys(work.step.family for work in batch.members))
    return MachineState(batch.end - floor.times.zero, families, load=left)


def _bookings(floor: Floor) -> Iterator[Booking]:
    now, zero = floor.now - floor.times.zero, floor.times.zero
    for batch in floor.batches:
        for use in batch.uses:
            yield Booking(use.resource, max(now, use.start - zero), use.end - zero, use.amount)
    for name, shortages in floor.shortages.items():
        for one in shortages:
            if one.end is not None:
                yield Booking(name, max(now, one.start - zero), one.end - zero, one.amount, True)


def _pauses_ahead(floor: Floor, batch: Batch) -> Iterator[tuple[Blame, int]]:
    """Each stretch counts once, for the first of these that covers it."""
    machine = batch.machine
    causes = [(Blame("closed", machine), floor.hours.closed_for(machine, batch.holds, with_windows=False))]
    if machine in floor.machines:
        causes.append((Blame("downtime", machine), floor.calendar(machine).spans))
    for work in batch.members:
        for need, name, since, until, _ in work.turns:
            if work.report.holds[need].first is None:
                absences = [(one.start, one.end) for one in floor.absences[name] if one.end is not None]
                closed = [span for span in (*absences, *floor.hours.of_resource(name)) if span[0] > work.start]
                own = [(max(since, start), min(until, end)) for start, end in closed]
                causes.append((Blame("resource", resource=name), own))
    spans, working = list[Span](), batch.end - floor.now
    for blame, own in causes:
        spans += [span for span in own if span[0] > batch.members[0].start]
        before, working = working, Calendar(spans).working_time(floor.now, batch.end)
        if working < before:
            yield blame, before - working
