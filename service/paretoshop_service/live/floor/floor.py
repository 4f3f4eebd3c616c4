"""Where a shop stands at its now: what is running and until when, what is waiting, and what is out."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from paretoshop.model.calendars import Calendar
from paretoshop.model.horizon import CYCLE
from paretoshop_schemas import Operation, Option, Pin
from paretoshop_schemas.errors import quote
from paretoshop_schemas.routes import duration_of
from paretoshop_schemas.timeline import CENTURY_MS
from paretoshop_service.live.facts.history import History, Span, Stint
from paretoshop_service.live.facts.outages import shortages_in
from paretoshop_service.live.facts.records import Facts, Hold, OrderFacts
from paretoshop_service.live.facts.routing import longest_work, name_of, routings_of, steps_of
from paretoshop_service.live.facts.times import Times
from paretoshop_service.live.floor.estimates import Estimate
from paretoshop_service.live.floor.hours import Hours

LONG_OVERRUN = 1  # of its own duration
LEAST_OPEN_SHARE = 1 / 200  # Calendars are written out far enough for running work if they are open this much.


class Running(NamedTuple):
    order_id: str
    step: Operation
    machine: str
    start: int
    end: int
    takes_time: bool
    holds: tuple[Hold, ...]


class Begun(NamedTuple):
    """When a step that runs or is completed ends, and when its successors may start, lags aside."""

    end: int
    sent_at: int


class OpenOrder(NamedTuple):
    """Each of its `steps` has `begun`, or is `waiting` with what is left of it."""

    id: str
    facts: OrderFacts
    steps: list[Operation]
    begun: dict[str, Begun]
    waiting: list[Operation]
    running_until: int | None


class Floor:
    """A function of the facts alone. All times are the state's ticks.

    `capacities` are what is there of each resource, once what is missing with no end given is taken off.
    """

    def __init__(self, facts: Facts) -> None:
        self.facts, self.times, history = facts, Times(facts.definition.clock), History(facts)
        self.now, self._stints = max(facts.now, self.times.zero), history.stints
        self._hours = Hours(facts.definition, self.times, *self._time_in_view())
        self.shifts = self._hours.machines
        self.outages = {name: history.outages[name] for name in self.shifts}
        self.working = {name for name, outages in self.outages.items() if not outages or outages[-1].end is not None}
        self.last_work = {name: (past[-1].at, past[-1].report.family) for name, past in history.past_work().items()}
        self.absences = history.absences
        self.shortages = {name: shortages_in(own) for name, own in facts.attendance.items()}
        self.stated_capacities = {resource.id: resource.capacity for resource in facts.definition.resources}
        self.capacities = {name: self._present(name, stated) for name, stated in self.stated_capacities.items()}
        self.has_all_resources = self.capacities == self.stated_capacities and not facts.former_resources
        self.running: list[Running] = []
        self.orders: list[OpenOrder] = []
        self.waiting_families: dict[tuple[str, str], str | None] = {}  # also of orders that are not planned
        self.warnings: list[str] = []
        routings = routings_of(facts.definition)
        cancelled = [(name, order) for name, order in facts.closed.items() if order.cancelled_at is not None]
        for name, order in [*cancelled, *facts.orders.items()]:
            self._sort_out(name, order, steps_of(order, routings))
        self.warnings += [*self._double_bookings(), *self._overheld_resources()]

    @property
    def holding(self) -> list[Running]:
        """The running work that holds one of the shop's machines."""
        return [work for work in self.running if work.takes_time and work.machine in self.shifts]

    def calendar(self, machine: str) -> Calendar:
        """With its outages. One with no end lasts until now."""
        outages = [(one.start, self.now if one.end is None else one.end) for one in self.outages[machine]]
        return Calendar([*self.shifts[machine], *outages])

    def _time_in_view(self) -> Span:
        """All in which a calendar may bear on work that has begun."""
        routings, since, longest = routings_of(self.facts.definition), self.now, 0.0
        for work, stints in self._stints.items() if self.facts.definition.calendars else ():
            if self.facts.is_unfinished(work) and (order := self.facts.order_of(work)):
                steps = [step for step in steps_of(order, routings) if step.id == work[2]]
                since, longest = min(since, stints[0].start.at), max(longest, longest_work(steps, order.quantity))
        ahead = CYCLE + self.times.timeline.span(longest / LEAST_OPEN_SHARE)
        return max(since - CYCLE, self.now - CENTURY_MS), self.now + min(ahead, CENTURY_MS)

    def _present(self, resource: str, capacity: int) -> int:
        if any(outage.end is None for outage in self.absences[resource]):
            return 0
        return max(0, capacity - sum(one.amount for one in self.shortages.get(resource, ()) if one.end is None))

    def _sort_out(self, name: str, order: OrderFacts, steps: list[Operation]) -> None:
        begun, waiting, first_running = {}, [], len(self.running)
        for place, step in enumerate(steps):
            stints = self._stints.get((name, order.placed_at, step.id), [])
            estimate = Estimate(order, step, stints, self.times.timeline, self._hours)
            if step.id in order.completed:
                begun[step.id] = self._completed(order, step)
            elif stints and stints[-1].stop is None:
                done_after = _completed_successor(order, steps, place)
                begun[step.id] = self._note_running(name, step, stints[-1], estimate, done_after)
            else:
                waiting.append(self._as_pinned(order, self._as_left(step, estimate)))
        self.waiting_families |= {(name, step.id): step.family for step in waiting}
        if order.cancelled_at is None:
            running_until = max((work.end for work in self.running[first_running:]), default=None)
            self.orders.append(OpenOrder(name, order, steps, begun, waiting, running_until))

    def _completed(self, order: OrderFacts, step: Operation) -> Begun:
        shortest = self.times.timeline.span(min(duration_of(option, order.quantity) for option in step.options))
        end = order.completed[step.id]
        return Begun(end, end - math.floor((1 - (step.send_ahead or 1)) * shortest))

    def _note_running(
        self, name: str, step: Operation, stint: Stint, estimate: Estimate, done_after: str | None
    ) -> Begun:
        (end, sent_at, overrun), start = estimate.expected_end(self.now), stint.start
        self.running.append(Running(name, step, start.machine, start.at, end, start.takes_time, start.holds))
        if done_after or overrun > LONG_OVERRUN:
            sign = f"the later operation {quote(done_after)} is completed" if done_after else "it is long overdue"
            self.warnings.append(
                f"{name_of(name, step)} still holds machine {quote(start.machine)}, "
                f"though {sign}: send operation_completed if it is done, or else operation_progress"
            )
        return Begun(end, sent_at)

    def _as_left(self, step: Operation, estimate: Estimate) -> Operation:
        if (durations := estimate.reported_durations()) is None:
            return step
        number = self.times.timeline.number
        left: list[Option] = [
            replace(option, duration=number(durations[option.machine]), duration_per_unit=None)
            for option in step.options
        ]
        return replace(step, options=left)

    def _as_pinned(self, order: OrderFacts, step: Operation) -> Operation:
        if (pin := order.pins.get(step.id)) is None:
            return step
        return replace(step, pinned=Pin(pin.machine, self.times.moment(pin.start)) if pin.machine else None)

    def _double_bookings(self) -> Iterator[str]:
        holders: dict[str, Running] = {}
        for work in sorted(self.holding, key=lambda work: (work.start, work.order_id, work.step.id)):
            if (first := holders.setdefault(work.machine, work)) is not work:
                both = " and ".join(name_of(one.order_id, one.step) for one in (first, work))
                yield f"machine {quote(work.machine)} has two operations running, as neither is completed: {both}"

    def _overheld_resources(self) -> Iterator[str]:
        holders: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for work in self.running:
            for hold in work.holds:
                if hold.first is None or work.start + hold.first > self.now:
                    holders[hold.resource].append((hold.amount, name_of(work.order_id, work.step)))
        for name, capacity in self.stated_capacities.items():
            if (held := sum(amount for amount, _ in holders[name])) > capacity:
                works = " and ".join(sorted({work for _, work in holders[name]}))
                yield f"resource {quote(name)} has a capacity of {capacity}, but running work holds {held}: {works}"


def _completed_successor(order: OrderFacts, steps: list[Operation], place: int) -> str | None:
    """A completed step that had to wait for the one at this place."""
    reached, previous = {steps[place].id}, None
    for step in steps:
        if reached.intersection([previous] if step.after is None else step.after):
            if step.id in order.completed:
                return step.id
            reached.add(step.id)
        previous = step.id
    return None
