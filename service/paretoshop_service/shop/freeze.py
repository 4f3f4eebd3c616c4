"""Pins the work that is planned to begin soon, as far as that is still possible."""

from paretoshop.shop import Shop, ShopMachine, ShopOperation
from paretoshop_schemas import Pin, Request


def pin_frozen_work(request: Request, now: int, freeze: int) -> None:
    """Changes the request in place. Times are ticks of its timeline.

    In the order of the plan, each operation keeps its machine and its start, or slips within the tolerance if work
    before it runs late. One that cannot is left to the solver, with the rest of its order.
    """
    shop = Shop(request)
    timeline = shop.timeline
    free: dict[str, tuple[int, str | None]] = {
        name: (0, machine.source.initial_family) for name, machine in shop.machines.items()
    }
    next_steps = {job.source.id: (iter(job.operations), job.release) for job in shop.jobs}
    soon = [(place.start, number, place.machine, step) for number, step in enumerate(shop.operations)
            if (place := step.pin or step.baseline) and (step.pin or place.start < now + freeze)]  # fmt: skip
    # A stand-in for running work comes before all that was planned on its machine.
    soon.sort(key=lambda entry: (entry[3].baseline is not None or entry[3].pin is None, *entry[:2]))
    for planned, _, name, step in soon:
        steps, ready = next_steps[step.job]
        if next(steps, None) is not step or name not in step.durations:
            next_steps[step.job] = iter(()), ready
            continue
        machine, duration = shop.machines[name], step.durations[name]
        start = planned if step.pin else max(planned, ready)
        if duration and not step.pin:
            free_at, family = free[name]
            setup = timeline.span(machine.setups.get((family, step.source.family), 0))
            start = machine.next_open(max(start, machine.after_working(free_at, setup)))
        if not step.pin and (start > planned + shop.tolerance or not _fits(machine, step, start, duration)):
            next_steps[step.job] = iter(()), ready
            continue
        end = machine.after_working(start, duration)
        if duration and start < now + freeze + shop.tolerance:
            free[name] = end, step.source.family
        next_steps[step.job] = steps, end + step.lag_after
        if not step.pin:
            step.source.pinned = Pin(name, timeline.timestamp(start) if timeline.origin else timeline.number(start))


def _fits(machine: ShopMachine, step: ShopOperation, start: int, duration: int) -> bool:
    return step.source.resumable or machine.after_working(start, duration) == start + duration
