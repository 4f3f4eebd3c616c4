"""Where a shop stands at its now: what is running and until when, what is waiting, and what cannot be done."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from paretoshop.model.calendars import Calendar
from paretoshop_schemas import Operation, Option
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.plan import UnscheduledOrder
from paretoshop_service.live.estimates import Estimate
from paretoshop_service.live.facts import Facts, OrderFacts
from paretoshop_service.live.history import History, Span, Stint
from paretoshop_service.live.routing import routings_of, steps_of
from paretoshop_service.live.times import Times

LONG_OVERRUN = 1  # of its own duration


class Running(NamedTuple):
    order_id: str
    step: Operation
    machine: str
    start: int
    end: int
    takes_time: bool


class Remainder(NamedTuple):
    """What is left of an order. `ready` has the earliest starts that its running and completed steps set."""

    order_id: str
    order: OrderFacts
    steps: list[Operation]
    ready: dict[str, int]
    running_until: int | None
    has_begun: bool


class Floor:
    """A function of the facts alone. All times are the state's ticks."""

    def __init__(self, facts: Facts) -> None:
        self.facts, self.times, history = facts, Times(facts.definition.clock), History(facts)
        self.now = max(facts.now, self.times.zero)
        self.shifts = {
            machine.id: [(self.times.tick(window.start), self.times.tick(window.end)) for window in machine.unavailable]
            for machine in facts.definition.machines
        }
        self.outages = {name: history.outages[name] for name in self.shifts}
        self.working = {name for name, outages in self.outages.items() if not outages or outages[-1].end is not None}
        self.last_work = {name: (past[-1].at, past[-1].report.family) for name, past in history.past_work().items()}
        self._stints = history.stints
        self.running: list[Running] = []
        self.remainders: list[Remainder] = []
        self.unscheduled: list[UnscheduledOrder] = []
        self.waiting_families: dict[tuple[str, str], str | None] = {}  # also of orders that are not planned
        self.warnings: list[str] = []
        routings = routings_of(facts.definition)
        cancelled = [(name, order) for name, order in facts.closed.items() if order.cancelled_at is not None]
        for name, order in [*cancelled, *facts.orders.items()]:
            self._sort_out(name, order, steps_of(order, routings))
        self.warnings += self._double_bookings()

    @property
    def holding(self) -> list[Running]:
        """The running work that holds one of the shop's machines."""
        return [work for work in self.running if work.takes_time and work.machine in self.shifts]

    def downtime(self, machine: str) -> list[Span]:
        """Its shifts and its outages. One with no end is left out."""
        return [*self.shifts[machine], *((one.start, one.end) for one in self.outages[machine] if one.end is not None)]

    def calendar(self, machine: str) -> Calendar:
        """An outage with no end lasts until now."""
        open_ended = [(outage.start, self.now) for outage in self.outages[machine] if outage.end is None]
        return Calendar([*self.downtime(machine), *open_ended])

    def _sort_out(self, name: str, order: OrderFacts, steps: list[Operation]) -> None:
        ends, waiting, first_running = dict(order.completed), [], len(self.running)
        for place, step in enumerate(steps):
            stints = self._stints.get((name, order.placed_at, step.id), [])
            if step.id in order.completed:
                continue
            estimate = Estimate(order, step, stints, self.times.timeline, self.shifts)
            if stints and stints[-1].stop is None:
                done_after = next((later.id for later in steps[place:] if later.id in order.completed), None)
                ends[step.id] = self._note_running(name, step, stints[-1], estimate, done_after)
            else:
                waiting.append(self._as_left(step, estimate))
        self.waiting_families |= {(name, step.id): step.family for step in waiting}
        if order.cancelled_at is not None:
            return
        if stuck := next((step for step in waiting if not any(o.machine in self.working for o in step.options)), None):
            self.unscheduled.append(self._obstacle(name, stuck))
            return
        span = self.times.timeline.span
        after_begun = [ends[step.id] + span(step.lag_after) for step in steps if step.id in ends]
        ready = {waiting[0].id: max(after_begun)} if waiting and after_begun else {}
        running_until = max((work.end for work in self.running[first_running:]), default=None)
        self.remainders.append(Remainder(name, order, waiting, ready, running_until, bool(ends)))

    def _note_running(
        self, name: str, step: Operation, stint: Stint, estimate: Estimate, done_after: str | None
    ) -> int:
        end, overrun = estimate.expected_end(self.now)
        self.running.append(Running(name, step, stint.start.machine, stint.start.at, end, stint.start.takes_time))
        if done_after or overrun > LONG_OVERRUN:
            sign = f"the later operation {quote(done_after)} is completed" if done_after else "it is long overdue"
            self.warnings.append(
                f"{name_of(name, step)} still holds machine {quote(stint.start.machine)}, "
                f"though {sign}: send operation_completed if it is done, or else operation_progress"
            )
        return end

    def _as_left(self, step: Operation, estimate: Estimate) -> Operation:
        if (durations := estimate.reported_durations()) is None:
            return step
        number = self.times.timeline.number
        left: list[Option] = [
            replace(option, duration=number(durations[option.machine]), duration_per_unit=None)
            for option in step.options
        ]
        return replace(step, options=left)

    def _double_bookings(self) -> Iterator[str]:
        holders: dict[str, Running] = {}
        for work in sorted(self.holding, key=lambda work: (work.start, work.order_id, work.step.id)):
            if (first := holders.setdefault(work.machine, work)) is not work:
                both = " and ".join(name_of(one.order_id, one.step) for one in (first, work))
                yield f"machine {quote(work.machine)} has two operations running, as neither is completed: {both}"

    def _obstacle(self, name: str, step: Operation) -> UnscheduledOrder:
        options = [option.machine for option in step.options]
        down = [machine for machine in options if machine in self.shifts]
        listed = ", ".join(map(quote, down or options))
        state = "down with no end given" if down else "no longer in machines"
        message = f"{name_of(name, step)}: each machine that can run it is {state}: {listed}"
        return UnscheduledOrder(name, step.id, "machine_down" if down else "machine_removed", down or options, message)


def name_of(order_id: str, step: Operation) -> str:
    return f"order {quote(order_id)}, operation {quote(step.id)}"
