"""What the solver must know of the floor beside the request. Its ticks count from the clock's origin."""

from collections.abc import Iterator

from paretoshop.situation import Booking, MachineState, Situation
from paretoshop_service.live.facts.state import PresumedSetup
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.floor.remainders import Remainder


def situation_of(floor: Floor, remainders: list[Remainder], presumed: dict[str, PresumedSetup]) -> Situation:
    zero = floor.times.zero
    situation = Situation(floor.now - zero, max((work.end - zero for work in floor.running), default=0))
    for name, setup in presumed.items():
        situation.machines[name] = MachineState(situation.now, setup.families, setup.changing_to, setup.changed_for)
    for work in sorted(floor.holding, key=lambda work: (work.end, work.start, work.order_id, work.step.id)):
        left = floor.calendar(work.machine).working_time(floor.now, work.end)
        situation.machines[work.machine] = MachineState(work.end - zero, [work.step.family], load=left)
    for order, _, ready, earliest_ends, _ in remainders:
        situation.ready |= {(order.id, step): tick - zero for step, tick in ready.items()}
        situation.earliest_ends |= {(order.id, step): max(0, tick - zero) for step, tick in earliest_ends.items()}
        if order.running_until is not None:
            situation.job_ends[order.id] = order.running_until - zero
    situation.bookings = [one for one in _bookings(floor) if one.end > one.start and floor.capacities.get(one.resource)]
    return situation


def _bookings(floor: Floor) -> Iterator[Booking]:
    now, zero = floor.now - floor.times.zero, floor.times.zero
    for work in floor.running:
        for hold in work.holds:
            end = work.end if hold.first is None else min(work.end, work.start + hold.first)
            yield Booking(hold.resource, now, end - zero, hold.amount)
    for name, shortages in floor.shortages.items():
        for one in shortages:
            if one.end is not None:
                yield Booking(name, max(now, one.start - zero), one.end - zero, one.amount, True)
