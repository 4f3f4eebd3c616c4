"""What the events about one operation do to its order, and to the floor's reports."""

from msgspec.structs import replace

from paretoshop_schemas import InputError, Operation
from paretoshop_schemas.errors import did_you_mean, quote
from paretoshop_schemas.messages.event import (
    OperationCompleted,
    OperationPinned,
    OperationProgress,
    OperationReopened,
    OperationStarted,
    OperationUnpinned,
)
from paretoshop_schemas.routes import overlaps
from paretoshop_service.live.facts.holds import holds_at_start, option_at_start
from paretoshop_service.live.facts.materials import with_material_report
from paretoshop_service.live.facts.orders import order_at, with_order
from paretoshop_service.live.facts.quantities import scrap_of
from paretoshop_service.live.facts.records import Completed, Facts, OrderFacts, Pieces, Pinning, Progress, Started
from paretoshop_service.live.facts.reports import record
from paretoshop_service.live.facts.routing import duration_on, name_of, predecessors_of, routings_of, steps_of
from paretoshop_service.live.facts.state import Placement
from paretoshop_service.live.facts.times import Times

FloorEvent = OperationStarted | OperationCompleted | OperationProgress
OperationEvent = FloorEvent | OperationReopened | OperationPinned | OperationUnpinned

RESTARTED = "it was started again after it was completed; if it is being done again, send operation_reopened"


def update(facts: Facts, event: OperationEvent, at: int, planned: Placement | None, notes: list[str]) -> Facts:
    """`planned` is where the plan has the operation."""
    order = order_at(facts, event.order_id, at)
    steps = steps_of(order, routings_of(facts.definition))
    if step := _step_named(order, steps, event):
        notes += [f"{name_of(event.order_id, step)}: {note}" for note in _doubts(order, event, at)]
        order = _changed(order, step, event, at, Times(facts.definition.clock))
    if isinstance(event, OperationStarted | OperationCompleted):
        report: Started | Completed
        if isinstance(event, OperationStarted):
            report = start_report(facts, order, step, event, at, planned, notes)
        else:
            report = _completion_report(facts, order, step, event, at)
        facts = record(facts, report, notes)
        if step:
            order = with_material_report(order, step, report)
        if facts.definition.backflush:
            order = _backflushed(order, steps, event, at)
    facts = with_order(facts, event.order_id, order, notes, may_reopen=isinstance(event, OperationReopened))
    if facts.orders.get(event.order_id) is not order and isinstance(event, OperationStarted | OperationCompleted):
        # While an order is open, each plan has these warnings.
        notes += [f"{name}: {RESTARTED}" for name in _restarted(facts, event.order_id, order, steps)]
        if isinstance(event, OperationCompleted) and order.cancelled_at is None and (scrap := scrap_of(order)):
            notes.append(f"order {quote(event.order_id)} is finished, but is short after the scrap of {scrap}")
    return facts


def start_report(
    facts: Facts,
    order: OrderFacts,
    step: Operation | None,
    event: OperationStarted,
    at: int,
    planned: Placement | None,
    notes: list[str],
) -> Started:
    """With the option that was taken, and the people and tools that it holds."""
    work = (event.order_id, order.placed_at, event.operation)
    if step is None:
        return Started(at, event.machine, work, takes_time=False)
    option = option_at_start(step, event, planned, notes)
    takes_time = duration_on(step, event.machine, order.quantity, option) > 0
    holds = holds_at_start(facts, step, option, event, planned, notes) if takes_time else ()
    return Started(at, event.machine, work, step.family, takes_time, holds, option)


def _step_named(order: OrderFacts, steps: list[Operation], event: OperationEvent) -> Operation | None:
    """None for a closed order of which an earlier release has forgotten the routing."""
    known = {step.id: step for step in steps} | {name: one.step for name, one in order.retired.items()}
    if event.operation in known or not (steps or isinstance(event, OperationReopened)):
        return known.get(event.operation)
    problem = f"it has no operation {quote(event.operation)}{did_you_mean(event.operation, known)}"
    if not steps:
        problem = "it was finished so long ago that its operations are forgotten; place an order for the rework"
    raise InputError("unknown_operation", f"order {quote(event.order_id)}: {problem}", "operation")


def _doubts(order: OrderFacts, event: OperationEvent, at: int) -> list[str]:
    """Why the event will not do what its sender may expect."""
    done_at = order.done_at(event.operation)
    if event.operation in order.retired:
        return ["it is no longer in the order's route, so it is not planned"]
    if isinstance(event, OperationProgress | OperationPinned) and done_at is not None and at > done_at:
        return ["it is completed, so this changes nothing unless operation_reopened follows"]
    if isinstance(event, OperationReopened) and order.last_completed_at(event.operation) is None:
        return ["it is not known as completed, so it stays as it is until a completion is reported"]
    return []


def _changed(order: OrderFacts, step: Operation, event: OperationEvent, at: int, times: Times) -> OrderFacts:
    name = step.id
    if isinstance(event, OperationPinned | OperationUnpinned):
        pinning = _pinning(step, event, at, times)
        return replace(order, pins=order.pins | {name: pinning}) if at >= order.pins.get(name, pinning).at else order
    if isinstance(event, OperationProgress) and at >= order.progress.get(name, Progress(at)).at:
        return replace(order, progress=order.progress | {name: Progress(at, event.remaining, event.quantity_done)})
    if isinstance(event, OperationReopened):
        return replace(order, reopened=_with_entry(order.reopened, name, Pieces(at, event.quantity)))
    if isinstance(event, OperationCompleted):
        if event.quantity_scrapped is not None:
            order = replace(order, scrapped=_with_entry(order.scrapped, name, Pieces(at, event.quantity_scrapped)))
        last = order.completed.get(name, at)
        if (first := min(at, last, order.first_completed.get(name, at))) < max(at, last):
            order = replace(order, first_completed=order.first_completed | {name: first})
        return replace(order, completed=order.completed | {name: max(at, last)})
    return order


def _with_entry(lists: dict[str, list[Pieces]], name: str, entry: Pieces) -> dict[str, list[Pieces]]:
    """It corrects an entry of the same time."""
    others = [one for one in lists.get(name, ()) if one.at != entry.at]
    return lists | {name: sorted([*others, entry], key=lambda one: one.at)}


def _pinning(step: Operation, event: OperationPinned | OperationUnpinned, at: int, times: Times) -> Pinning:
    if isinstance(event, OperationUnpinned):
        return Pinning(at)
    machines = dict.fromkeys(option.machine for option in step.options)
    if event.machine not in machines:
        problem = f"cannot run on machine {quote(event.machine)}, only on {', '.join(map(quote, machines))}"
        raise InputError("impossible_pin", f"{name_of(event.order_id, step)} {problem}", "machine")
    return Pinning(at, event.machine, times.tick(event.start))


def _backflushed(
    order: OrderFacts, steps: list[Operation], event: OperationStarted | OperationCompleted, at: int
) -> OrderFacts:
    """A start does not complete a step that sends part of its lot ahead, since that may still be running."""
    predecessors, by_id = predecessors_of(steps), {step.id: step for step in steps}
    pending = [(name, isinstance(event, OperationCompleted)) for name in predecessors.get(event.operation, ())]
    seen, times = set(), dict(order.backflushed)
    while pending:
        name, is_successor_done = entry = pending.pop()
        if entry not in seen:
            seen.add(entry)
            if is_done := is_successor_done or not overlaps(by_id[name]):
                times[name] = sorted({*times.get(name, ()), at})
                order = with_material_report(order, by_id[name], None)
            pending += [(other, is_done) for other in predecessors[name]]
    return replace(order, backflushed=times)


def _restarted(facts: Facts, order_id: str, order: OrderFacts, steps: list[Operation]) -> list[str]:
    reported = (one for one in facts.reports if isinstance(one, Started) and one.listed_at is None)
    starts = {one.work: one.at for one in reported if one.work[0] == order_id}
    return [
        name_of(order_id, step)
        for step in steps
        if order.is_restart(step.id, starts.get((order_id, order.placed_at, step.id)))
    ]


def _completion_report(
    facts: Facts, order: OrderFacts, step: Operation | None, event: OperationCompleted, at: int
) -> Completed:
    work, family = (event.order_id, order.placed_at, event.operation), step.family if step else None
    machines = {option.machine for option in step.options} if step else set()
    machine = event.machine or (machines.pop() if len(machines) == 1 else None)
    takes_time = step is not None and duration_on(step, machine, order.quantity) > 0
    known = [machine.id for machine in facts.definition.machines]
    if event.machine and event.machine not in known and all(event.machine != one.machine for one in facts.reports):
        message = f"machine {quote(event.machine)} is not in machines{did_you_mean(event.machine, known)}"
        raise InputError("unknown_machine", message, "machine")
    return Completed(at, machine, work, family, takes_time, is_inferred=not event.machine)
