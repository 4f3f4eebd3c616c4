"""Pins the work that is planned to begin soon, as far as that is still possible."""

from paretoshop.model.shop import Placement, Shop, ShopOperation
from paretoshop_schemas import Pin, Request
from paretoshop_service.live.routing import STAND_IN


def pin_frozen_work(request: Request, now: int, freeze: int) -> None:
    """Changes the request in place. Times are ticks of its timeline.

    In the order of the plan, each operation keeps its machine and its start, or slips within the tolerance if work
    before it runs late. One that cannot is left to the solver, with the rest of its order.
    """
    shop = Shop(request)
    timeline, machines = shop.timeline, _Machines(shop)
    frontier = {job.source.id: (iter(job.operations), job.release) for job in shop.jobs}
    places = [(step, place) for step in shop.operations if (place := step.pin or step.baseline)]
    soon = [(step, place) for step, place in places if place.start < now + freeze or step.source.id == STAND_IN]
    # A stand-in for running work comes before all that was planned on its machine.
    for step, place in sorted(soon, key=lambda entry: (entry[0].source.id != STAND_IN, entry[1].start)):
        steps, ready = frontier.pop(step.job, (iter(()), 0))
        start = place.start if step.pin else machines.slot(step, place, ready) if next(steps, None) is step else None
        if start is None:
            continue
        end = machines.occupy(step, place.machine, start)
        if not step.pin:
            moment = timeline.timestamp(start) if timeline.origin else timeline.number(start)
            step.source.pinned = Pin(place.machine, moment)
        if not step.pin or next(steps, None) is step:
            frontier[step.job] = steps, end + step.lag_after


class _Machines:
    """When each machine is through with the work pinned so far, and what it is then set up for."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._free = {name: (0, machine.source.initial_family) for name, machine in shop.machines.items()}

    def slot(self, step: ShopOperation, planned: Placement, ready: int) -> int | None:
        """The start nearest to the planned one, if there is one within the tolerance."""
        if planned.machine not in step.durations:
            return None
        machine, duration = self._shop.machines[planned.machine], step.durations[planned.machine]
        start, (free, family) = max(planned.start, ready), self._free[planned.machine]
        if duration:
            setup = self._shop.timeline.span(machine.setups.get((family, step.source.family), 0))
            start = machine.next_open(max(start, machine.after_working(free, setup)))
        fits = step.source.resumable or machine.after_working(start, duration) == start + duration
        return start if fits and start <= planned.start + self._shop.tolerance else None

    def occupy(self, step: ShopOperation, name: str, start: int) -> int:
        """Gives the end."""
        end = self._shop.machines[name].after_working(start, step.durations[name])
        if end > max(start, self._free[name][0]):
            self._free[name] = end, step.source.family
        return end
