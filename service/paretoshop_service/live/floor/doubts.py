"""Warnings about reports that do not fit together. Each stays in the plans until the floor puts it right."""

from collections import defaultdict
from collections.abc import Iterator

from paretoshop_schemas.errors import quote, rounded
from paretoshop_schemas.routes import QUANTITY_NOISE, size_of
from paretoshop_service.live.facts.clock import jump_warnings
from paretoshop_service.live.facts.operations import RESTARTED
from paretoshop_service.live.facts.routing import name_of, predecessors_of
from paretoshop_service.live.floor.floor import Floor, OpenOrder
from paretoshop_service.live.floor.running import Batch, Running

LONG_OVERRUN = 1  # of its own duration


def doubts_about(floor: Floor) -> list[str]:
    found, done_after = jump_warnings(floor.facts), dict[tuple[str, str], str]()
    for order in floor.orders:
        found += order.lot.warnings(order.id)
        if order.begun:
            completed = _first_successors(order, set(filter(order.facts.is_done, order.begun)))
            done_after |= {(order.id, step): later for step, later in completed.items()}
            found += [*_skipped(floor, order), *_restarted(floor, order)]
    for work in floor.running:
        found += _never_completed(work, done_after.get((work.order_id, work.step.id)))
        found += _pinned_too_late(floor, work)
    for batch in floor.holding:
        found += _misloaded(floor, batch)
    return [*found, *_double_bookings(floor), *_overheld_resources(floor), *floor.supplies.warnings()]


def _first_successors(order: OpenOrder, among: set[str]) -> dict[str, str]:
    """For each step that one of these had to wait for, the first of them in the order's list."""
    predecessors, found = predecessors_of(order.steps), dict[str, str]()
    for later in (step.id for step in order.steps if step.id in among):
        pending = list(predecessors[later])
        while pending:
            if (step := pending.pop()) not in found:
                found[step] = later
                pending += predecessors[step]
    return found


def _skipped(floor: Floor, order: OpenOrder) -> Iterator[str]:
    begun_after = _first_successors(order, set(order.begun))
    for step in order.waiting:
        is_untouched = not floor.stints_of(order.id, order.facts, step.id) and not order.facts.rework(step.id)
        if step.id in begun_after and is_untouched:
            yield (
                f"{name_of(order.id, step)}: it is still planned, though the later operation "
                f"{quote(begun_after[step.id])} has begun: send operation_completed if it is done, or turn on backflush"
            )


def _restarted(floor: Floor, order: OpenOrder) -> Iterator[str]:
    for step in order.steps:
        stints = floor.stints_of(order.id, order.facts, step.id)
        if stints and order.facts.is_restart(step.id, stints[-1].start.at):
            yield f"{name_of(order.id, step)}: {RESTARTED}"


def _never_completed(work: Running, done_after: str | None) -> Iterator[str]:
    if done_after or work.overrun > LONG_OVERRUN:
        sign = f"the later operation {quote(done_after)} is completed" if done_after else "it is long overdue"
        yield (
            f"{name_of(work.order_id, work.step)} still holds machine {quote(work.machine)}, "
            f"though {sign}: send operation_completed if it is done, or else operation_progress"
        )


def _pinned_too_late(floor: Floor, work: Running) -> Iterator[str]:
    order = floor.facts.orders.get(work.order_id)
    if order and (pinning := order.pins.get(work.step.id)) and pinning.machine and pinning.at > work.report.at:
        yield f"{name_of(work.order_id, work.step)}: it was pinned after it had started, so the pin does not move it"


def _misloaded(floor: Floor, batch: Batch) -> Iterator[str]:
    if (room := floor.machines[batch.machine].batch_capacity) is None:
        return
    subject = f"machine {quote(batch.machine)} runs a batch"
    advice = "if one of them is not in it, report its completion, or its start on the right machine"
    names = " and ".join(name_of(work.order_id, work.step) for work in batch.members)
    if len({work.step.family for work in batch.members}) > 1:
        yield f"{subject} of different families: {names}; {advice}"
    if (size := sum(size_of(work.step, work.pieces) for work in batch.members)) > room + QUANTITY_NOISE:
        yield f"{subject} of the size {rounded(size)}, but has a batch_capacity of {room}: {names}; {advice}"


def _double_bookings(floor: Floor) -> Iterator[str]:
    holders: dict[str, Running] = {}
    works = (batch.members[0] for batch in floor.holding if not floor.machines[batch.machine].unlimited)
    for work in sorted(works, key=lambda work: (work.start, work.order_id, work.step.id)):
        if (first := holders.setdefault(work.machine, work)) is not work:
            both = " and ".join(name_of(one.order_id, one.step) for one in (first, work))
            yield f"machine {quote(work.machine)} has two operations running, as neither is completed: {both}"


def _overheld_resources(floor: Floor) -> Iterator[str]:
    holders: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for batch in (batch for batch in floor.batches if not batch.is_broken_off):
        work = batch.members[0]
        for use in batch.uses:
            if use.start <= floor.now < use.end:
                holders[use.resource].append((use.amount, name_of(work.order_id, work.step)))
    for name, capacity in floor.stated_capacities.items():
        if (held := sum(amount for amount, _ in holders[name])) > capacity:
            works = " and ".join(sorted({work for _, work in holders[name]}))
            yield f"resource {quote(name)} has a capacity of {capacity}, but running work holds {held}: {works}"
