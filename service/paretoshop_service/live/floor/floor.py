"""Where a shop stands at its now: what is running and until when, what is waiting, and what is out."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from paretoshop.model.calendars import Calendar
from paretoshop.model.horizon import CYCLE
from paretoshop_schemas import MaterialUse, Operation, Pin
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import duration_of, size_of
from paretoshop_schemas.timeline import CENTURY_MS
from paretoshop_service.live.facts.awaited import ended_at
from paretoshop_service.live.facts.history import History, Span, Stint
from paretoshop_service.live.facts.materials import Flows, flows_of, record_of
from paretoshop_service.live.facts.outages import shortages_in
from paretoshop_service.live.facts.quantities import Lot
from paretoshop_service.live.facts.records import Facts, OrderFacts, Progress
from paretoshop_service.live.facts.routing import known_steps, longest_work, routings_of, steps_of
from paretoshop_service.live.facts.times import Times
from paretoshop_service.live.floor.estimates import Estimate
from paretoshop_service.live.floor.hours import Hours
from paretoshop_service.live.floor.running import Batch, Underway, running_batches
from paretoshop_service.live.floor.setters import families_without_changeover, lacking_for
from paretoshop_service.live.floor.staffing import Staffing
from paretoshop_service.live.floor.supplies import Supplies

LEAST_OPEN_SHARE = 1 / 200  # Calendars are written out far enough for running work if they are open this much.


class Begun(NamedTuple):
    """When a step that runs or is completed ends, and when its successors may start, lags aside.

    `machines` has the one that did it, or else all that may have.
    """

    end: int
    sent_at: int
    machines: list[str]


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
    `unchangeable` has the machines that nobody can change over, each with the families that it can still run.
    """

    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.times = Times(facts.definition.clock)
        self.now = max(facts.now, self.times.zero)
        self._history = history = History(facts)
        self._stints = history.stints
        self._routings = routings_of(facts.definition)
        self._materials = {material.id for material in facts.definition.materials}
        self.machines = {machine.id: machine for machine in facts.definition.machines}
        self.has_ovens = any(machine.batch_capacity for machine in facts.definition.machines)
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

        withdrawn = [(name, one) for name, one in facts.closed_orders() if one.cancelled_at is not None or one.retired]
        orders = [*withdrawn, *facts.orders.items()]
        staffing = Staffing(self.hours, self.stated_capacities, self.absences, self.shortages)
        self.batches = running_batches(list(self._underway(orders)), history, self.hours, staffing, self.now)
        self.running = [work for batch in self.batches if not batch.is_broken_off for work in batch.members]
        self._running = {work.report.work: work for work in self.running}
        self.supplies = Supplies(facts, self.now, self._outputs())
        self.orders: list[OpenOrder] = []
        self.waiting_families: dict[tuple[str, str], str | None] = {}  # also of orders that are not planned
        for name, order in orders:
            self._sort_out(name, order, steps_of(order, self._routings))
        self.unchangeable = {
            name: self._families_left_to(name)
            for name, machine in self.machines.items()
            if lacking_for(machine.setup_needs, self.capacities)
        }

    @property
    def holding(self) -> list[Batch]:
        """Those that hold one of the shop's machines, in the order in which they will end."""
        own = (one for one in self.batches if one.members[0].report.takes_time and one.machine in self.machines)
        return sorted(own, key=lambda batch: (batch.end, batch.members[0].start, batch.members[0].report.work))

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
        since, longest = self.now, 0.0
        for work, stints in self._stints.items() if self.facts.definition.calendars else ():
            if self.facts.is_unfinished(work) and (order := self.facts.order_of(work)):
                steps = [step for step in known_steps(order, self._routings) if step.id == work[2]]
                since, longest = min(since, stints[0].start.at), max(longest, longest_work(steps, order.quantity))
        ahead = CYCLE + self.times.timeline.span(longest / LEAST_OPEN_SHARE)
        return max(since - CYCLE, self.now - CENTURY_MS), self.now + min(ahead, CENTURY_MS)

    def _present(self, resource: str, capacity: int) -> int:
        if any(outage.end is None for outage in self.absences[resource]):
            return 0
        return max(0, capacity - sum(one.amount for one in self.shortages.get(resource, ()) if one.end is None))

    def _underway(self, orders: list[tuple[str, OrderFacts]]) -> Iterator[Underway]:
        def goes_on(stints: list[Stint]) -> bool:
            return bool(stints) and (stints[-1].stop is None or stints[-1].stop > self.now)

        active = {work[:2] for work, stints in self._stints.items() if goes_on(stints)}
        for name, order in orders:
            if (name, order.placed_at) not in active:
                continue
            lot = Lot(order, steps_of(order, self._routings))
            for step in known_steps(order, self._routings):
                stints = self.stints_of(name, order, step.id)
                if goes_on(stints) and not order.is_done(step.id):
                    pieces = lot.pieces_for(step.id)
                    yield Underway(step, pieces, stints[-1], self._estimate(name, order, step, pieces))

    def _estimate(self, name: str, order: OrderFacts, step: Operation, pieces: Number) -> Estimate:
        stints = self.stints_of(name, order, step.id)
        return Estimate(step, pieces, _progress_of(order, step.id), stints, self.times.timeline, self.hours)

    def _outputs(self) -> Iterator[tuple[int, MaterialUse]]:
        """Of running work. Nobody need finish what is no longer wanted."""
        for work in self.running if self._materials else ():
            order = self.facts.order_of(work.report.work)
            if order and order.withdrawn_at(work.step.id) is None:
                flows = self._flows(order, Lot(order, steps_of(order, self._routings)), work.step)
                yield from ((work.end, use) for use in flows.to_produce)

    def _flows(self, order: OrderFacts, lot: Lot, step: Operation) -> Flows:
        """A step keeps the materials that it had when it began, though the shop may have dropped some since."""
        flows = flows_of(order, lot, step.id, record_of(order, step))
        if step.id not in order.materials:
            return flows
        return flows._replace(
            to_consume=[use for use in flows.to_consume if use.material in self._materials],
            to_produce=[use for use in flows.to_produce if use.material in self._materials],
        )

    def _sort_out(self, name: str, order: OrderFacts, steps: list[Operation]) -> None:
        lot = Lot(order, steps)
        begun = {}
        waiting = []
        running_ends = []
        for step in known_steps(order, self._routings):
            work = name, order.placed_at, step.id
            if (end := ended_at(order, step, self.times.timeline)) is not None:
                begun[step.id] = self._completed(
                    step, lot.pieces_for(step.id), end, self._history.last_machines.get(work)
                )
            elif running := self._running.get(work):
                begun[step.id] = Begun(running.end, running.sent_at, [running.machine])
                running_ends.append(running.end)
            elif step.id not in order.retired:
                left = self._with_materials_left(order, lot, self._as_left(name, order, step, lot.pieces_for(step.id)))
                waiting.append(self._as_pinned(order, left, self._stints.get(work, [])))
        self.waiting_families |= {(name, step.id): step.family for step in waiting}
        if self.facts.orders.get(name) is order:
            self.orders.append(OpenOrder(name, order, steps, begun, waiting, max(running_ends, default=None), lot))

    def _completed(self, step: Operation, pieces: Number, end: int, machine: str | None) -> Begun:
        shortest = self.times.timeline.span(min(duration_of(option, pieces) for option in step.options))
        machines = [machine] if machine else [option.machine for option in step.options]
        return Begun(end, end - math.floor((1 - (step.send_ahead or 1)) * shortest), machines)

    def _as_left(self, name: str, order: OrderFacts, step: Operation, pieces: Number) -> Operation:
        """With durations and a size of its own, if it is partly done or is not for the order's whole quantity."""
        if (reported := self._estimate(name, order, step, pieces).reported_durations()) is not None:
            durations = [self.times.timeline.number(ticks) for ticks in reported]
        elif pieces != order.quantity:
            durations = [duration_of(option, pieces) for option in step.options]
        else:
            return step
        options = [
            replace(option, duration=left, duration_per_unit=None, units_per_cycle=None)
            for option, left in zip(step.options, durations, strict=True)
        ]
        size = step.size if step.size_per_unit is None else size_of(step, pieces)
        return replace(step, options=options, size=size, size_per_unit=None)

    def _with_materials_left(self, order: OrderFacts, lot: Lot, step: Operation) -> Operation:
        if not (step.consumes or step.produces or step.id in order.materials):
            return step
        flows = self._flows(order, lot, step)
        return replace(step, consumes=flows.to_consume, produces=flows.to_produce)

    def _families_left_to(self, name: str) -> set[str | None]:
        machine = self.machines[name]
        families = [machine.initial_family]
        if name in self.last_work:
            families.append(self.last_work[name][1])
        families += [batch.members[0].step.family for batch in self.holding if batch.machine == name]
        steps = (step for order in self.orders for step in order.waiting)
        wanted = (step.family for step in steps if any(option.machine == name for option in step.options))
        return families_without_changeover(self.facts.definition, machine, families[-1], wanted)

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
