"""Where a shop stands at its now: what is running and until when, what is waiting, and what cannot be done."""

from typing import NamedTuple

from paretoshop.model.calendars import Calendar
from paretoshop_schemas import Machine
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import RoutingStep
from paretoshop_schemas.messages.plan import UnscheduledOrder
from paretoshop_service.live import machines
from paretoshop_service.live.routing import duration_on, routings_of, steps_of
from paretoshop_service.live.state import Facts, OpenOrder, Start
from paretoshop_service.live.times import Times

# An operation that overruns is given this share of its duration more, as often as it takes to get past now.
OVERRUN_SHARE = 0.1

Span = tuple[int, int]


class Running(NamedTuple):
    order_id: str
    step: RoutingStep
    machine: str
    start: int
    end: int


class Waiting(NamedTuple):
    """An order's steps that have yet to start, and when the first of them may."""

    order_id: str
    order: OpenOrder
    steps: list[RoutingStep]
    ready: int


class Floor:
    """All times are the state's ticks."""

    def __init__(self, facts: Facts) -> None:
        self.facts, self.times = facts, Times(facts.definition.clock)
        self.now = max(facts.now, self.times.zero)
        self.shifts = {machine.id: self._shifts(machine) for machine in facts.definition.machines}
        self.working = {name for name in self.shifts if not machines.is_out(facts, name)}
        self.running: list[Running] = []
        self.waiting: list[Waiting] = []
        self.unscheduled: list[UnscheduledOrder] = []
        routings = routings_of(facts.definition)
        for name, order in facts.orders.items():
            self._sort_out(name, order, steps_of(order, routings))

    def downtime(self, machine: str) -> list[Span]:
        outages = machines.outages(self.facts, machine)
        return [*self.shifts[machine], *((start, end) for start, end in outages if end is not None)]

    def _shifts(self, machine: Machine) -> list[Span]:
        return [(self.times.tick(window.start), self.times.tick(window.end)) for window in machine.unavailable]

    def _sort_out(self, name: str, order: OpenOrder, steps: list[RoutingStep]) -> None:
        ends, waiting = dict(order.completed), []
        for step in steps:
            start = order.started.get(step.id)
            if start and self._goes_on(order, step, start):
                ends[step.id] = self._expected_end(order, step, start)
                self.running.append(Running(name, step, start.machine, start.at, ends[step.id]))
            elif step.id not in order.completed:
                waiting.append(step)
        if order.is_cancelled:
            return
        for step in waiting:
            if not any(option.machine in self.working for option in step.options):
                self.unscheduled.append(self._obstacle(name, step))
                return
        span = self.times.timeline.span
        ready = [ends[step.id] + (span(step.lag_after) if waiting else 0) for step in steps if step.id in ends]
        if order.release is not None and not ends:  # An order that has begun was evidently released.
            ready.append(order.release)
        self.waiting.append(Waiting(name, order, waiting, max([self.now, *ready])))

    def _goes_on(self, order: OpenOrder, step: RoutingStep, start: Start) -> bool:
        """A breakdown sends an operation back to waiting, unless it can resume at a known time."""
        if order.is_cancelled:
            return machines.is_still_at(self.facts, start)
        struck = machines.outages(self.facts, start.machine, after=start)
        return not struck or (step.resumable and all(end is not None for _, end in struck))

    def _expected_end(self, order: OpenOrder, step: RoutingStep, start: Start) -> int:
        """Only a resumable operation pauses, and only over downtime that began after it did."""
        pauses = [span for span in self.shifts.get(start.machine, ()) if span[0] > start.at]
        pauses += [(at, end) for at, end in machines.outages(self.facts, start.machine, start) if end is not None]
        calendar = Calendar([(begin - start.at, end - start.at) for begin, end in pauses if step.resumable])
        timeline, duration = self.times.timeline, duration_on(step, start.machine, order.quantity)
        work, worked = timeline.span(duration), calendar.working_time(0, self.now - start.at)
        if work and calendar.after_working(0, work) < self.now - start.at:
            grain = timeline.per_unit if isinstance(duration, int) else timeline.per_thousandth
            extra = max(1, round(OVERRUN_SHARE * work / grain)) * grain
            work += ((worked - work) // extra + 1) * extra
        return max(self.now, start.at + calendar.after_working(0, work))

    def _obstacle(self, name: str, step: RoutingStep) -> UnscheduledOrder:
        options = [option.machine for option in step.options]
        down = [machine for machine in options if machine in self.shifts]
        listed = ", ".join(map(quote, down or options))
        state = "down with no end given" if down else "no longer in machines"
        message = f"order {quote(name)}, operation {quote(step.id)}: each machine that can run it is {state}: {listed}"
        return UnscheduledOrder(name, step.id, "machine_down" if down else "machine_removed", down or options, message)
