"""Where a shop stands at its now: what is running and until when, what is waiting, and what is out."""

import math
from typing import NamedTuple

from msgspec.structs import replace

from paretoshop.model.calendars import Calendar
from paretoshop.model.horizon import CYCLE
from paretoshop_schemas import Operation, Pin
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import duration_of
from paretoshop_schemas.timeline import CENTURY_MS
from paretoshop_service.live.facts.awaited import ended_at
from paretoshop_service.live.facts.history import History, Span, Stint
from paretoshop_service.live.facts.outages import shortages_in
from paretoshop_service.live.facts.quantities import Lot
from paretoshop_service.live.facts.records import Facts, Hold, OrderFacts, Progress
from paretoshop_service.live.facts.routing import known_steps, longest_work, routings_of, steps_of
from paretoshop_service.live.facts.times import Times
from paretoshop_service.live.floor.estimates import Estimate
from paretoshop_service.live.floor.hours import Hours

LEAST_OPEN_SHARE = 1 / 200  # Calendars are written out far enough for running work if they are open this much.


class Running(NamedTuple):
    order_id: str
    step: Operation
    machine: str
    start: int
    end: int
    takes_time: bool
    holds: tuple[Hold, ...]
    overrun: float  # the time worked past its estimate, over its whole duration


class Begun(NamedTuple):
    """When a step that runs or is completed ends, and when its successors may start, lags aside."""

    end: int
    sent_at: int


class OpenOrder(NamedTuple):
    """Each of its `steps` has `begun`, or is `waiting` with what is left of it. A retired step may have begun too."""

    id: str
    facts: OrderFacts
    steps: list[Operation]
    begun: dict[str, Begun]
    waiting: list[Operation]
    running_until: int | None
    lot: Lot


class Floor:
    """A function of the facts alone. All times are the state's ticks.

    `capacities` are what is there of each resource, once what is missing with no end given is taken off.
    """

    def __init__(self, facts: Facts) -> None:
        self.facts, self.times, history = facts, Times(facts.definition.clock), History(facts)
        self.now, self._stints = max(facts.now, self.times.zero), history.stints
        self.hours = Hours(facts.definition, self.times, *self._time_in_view())
        self.shifts = self.hours.machines
        self.outages = {name: history.outages[name] for name in self.shifts}
        self.working = {name for name, outages in self.outages.items() if not outages or outages[-1].end is not None}
        self.last_work = {name: (past[-1].at, past[-1].report.family) for name, past in history.past_work().items()}
        self.absences = history.absences
        self.shortages = {name: shortages_in(own) for name, own in facts.attendance.items()}
        self.stated_capacities = {resource.id: resource.capacity for resource in facts.definition.resources}
        self.capacities = {name: self._present(name, stated) for name, stated in self.stated_capacities.items()}
        self.has_all_resources = self.capacities == self.stated_capacities and not facts.former_resources
        self.running: list[Running] = []
        self.to_be_broken_off: list[Running] = []  # by an outage that a what-if has ahead; it waits again from its end
        self.orders: list[OpenOrder] = []
        self.waiting_families: dict[tuple[str, str], str | None] = {}  # also of orders that are not planned
        routings = routings_of(facts.definition)
        withdrawn = [(name, one) for name, one in facts.closed_orders() if one.cancelled_at is not None or one.retired]
        for name, order in [*withdrawn, *facts.orders.items()]:
            self._sort_out(name, order, steps_of(order, routings))

    @property
    def holding(self) -> list[Running]:
        """The running work that holds one of the shop's machines."""
        return [
            work for work in (*self.running, *self.to_be_broken_off) if work.takes_time and work.machine in self.shifts
        ]

    def calendar(self, machine: str) -> Calendar:
        """With its outages. One with no end lasts until now."""
        outages = [(one.start, self.now if one.end is None else one.end) for one in self.outages[machine]]
        return Calendar([*self.shifts[machine], *outages])

    def stints_of(self, name: str, order: OrderFacts, step: str) -> list[Stint]:
        """Of a step that is to be done again, only those since it was last completed."""
        stints, rework = self._stints.get((name, order.placed_at, step), []), order.rework(step)
        if rework is None:
            return stints
        return [one for one in stints if one.start.at >= rework.at and one.limit != rework.at]

    def _time_in_view(self) -> Span:
        """All in which a calendar may bear on work that has begun."""
        routings, since, longest = routings_of(self.facts.definition), self.now, 0.0
        for work, stints in self._stints.items() if self.facts.definition.calendars else ():
            if self.facts.is_unfinished(work) and (order := self.facts.order_of(work)):
                steps = [step for step in known_steps(order, routings) if step.id == work[2]]
                since, longest = min(since, stints[0].start.at), max(longest, longest_work(steps, order.quantity))
        ahead = CYCLE + self.times.timeline.span(longest / LEAST_OPEN_SHARE)
        return max(since - CYCLE, self.now - CENTURY_MS), self.now + min(ahead, CENTURY_MS)

    def _present(self, resource: str, capacity: int) -> int:
        if any(outage.end is None for outage in self.absences[resource]):
            return 0
        return max(0, capacity - sum(one.amount for one in self.shortages.get(resource, ()) if one.end is None))

    def _sort_out(self, name: str, order: OrderFacts, steps: list[Operation]) -> None:
        begun, waiting, first_running, lot = {}, [], len(self.running), Lot(order, steps)
        for step in [*steps, *(one.step for one in order.retired.values())]:
            stints, pieces = self.stints_of(name, order, step.id), lot.pieces_for(step.id)
            estimate = Estimate(step, pieces, _progress_of(order, step.id), stints, self.times.timeline, self.hours)
            if (end := ended_at(order, step, self.times.timeline)) is not None:
                begun[step.id] = self._completed(step, pieces, end)
            elif stints and stints[-1].stop is None:
                begun[step.id] = self._note_running(name, step, stints[-1], estimate)
            elif step.id not in order.retired:
                if stints and (stop := stints[-1].stop) is not None and stop > self.now:
                    start = stints[-1].start
                    work = Running(name, step, start.machine, start.at, stop, start.takes_time, start.holds, 0)
                    self.to_be_broken_off.append(work)
                left = self._as_left(step, estimate, pieces, order.quantity)
                waiting.append(self._as_pinned(order, left, self._stints.get((name, order.placed_at, step.id), [])))
        self.waiting_families |= {(name, step.id): step.family for step in waiting}
        if self.facts.orders.get(name) is order:
            running_until = max((work.end for work in self.running[first_running:]), default=None)
            self.orders.append(OpenOrder(name, order, steps, begun, waiting, running_until, lot))

    def _completed(self, step: Operation, pieces: Number, end: int) -> Begun:
        shortest = self.times.timeline.span(min(duration_of(option, pieces) for option in step.options))
        return Begun(end, end - math.floor((1 - (step.send_ahead or 1)) * shortest))

    def _note_running(self, name: str, step: Operation, stint: Stint, estimate: Estimate) -> Begun:
        (end, sent_at, overrun), start = estimate.expected_end(self.now), stint.start
        self.running.append(Running(name, step, start.machine, start.at, end, start.takes_time, start.holds, overrun))
        return Begun(end, sent_at)

    def _as_left(self, step: Operation, estimate: Estimate, pieces: Number, quantity: Number) -> Operation:
        """With durations of its own, if it is partly done or is not for the order's whole quantity."""
        if (reported := estimate.reported_durations()) is not None:
            durations = [self.times.timeline.number(reported[option.machine]) for option in step.options]
        elif pieces != quantity:
            durations = [duration_of(option, pieces) for option in step.options]
        else:
            return step
        pairs = zip(step.options, durations, strict=True)
        return replace(step, options=[replace(one, duration=left, duration_per_unit=None) for one, left in pairs])

    def _as_pinned(self, order: OrderFacts, step: Operation, stints: list[Stint]) -> Operation:
        """A pin is spent once its time has come and the work has started, though that may have to be done again."""
        pin, pinned_at = step.pinned, order.placed_at
        if pinning := order.pins.get(step.id):
            pin = Pin(pinning.machine, self.times.moment(pinning.start)) if pinning.machine else None
            pinned_at = pinning.at
        if pin and self.times.tick(pin.start) <= self.now:
            reported = [order.last_completed_at(step.id), *(stint.start.at for stint in stints)]
            pin = None if any(at is not None and at >= pinned_at for at in reported) else pin
        return step if pin == step.pinned else replace(step, pinned=pin)


def _progress_of(order: OrderFacts, step: str) -> Progress | None:
    """What was reported before a completion says nothing of the rework."""
    progress, rework = order.progress.get(step), order.rework(step)
    return None if progress and rework and progress.at <= rework.at else progress
