"""Which starts are frozen: those that are planned to come soon, unless they rest on facts since corrected."""

from collections.abc import Iterator

from paretoshop.situation import Commitment
from paretoshop_service.live.facts.awaited import awaited_names
from paretoshop_service.live.facts.routing import duration_on, routings_of, steps_of
from paretoshop_service.live.facts.state import ShopState, Subject
from paretoshop_service.live.planning.baseline import soonest_starts
from paretoshop_service.live.planning.commitments import Rank
from paretoshop_service.live.planning.request import Replanning
from paretoshop_service.live.planning.rows import Name


def frozen_starts(state: ShopState, replanning: Replanning) -> Iterator[Commitment]:
    """Each may slip by the tolerance. A pin takes the place of its operation's freeze."""
    floor, baseline = replanning.floor, replanning.baseline
    if not floor.facts.definition.freeze or not baseline:
        return
    span, zero = floor.times.timeline.span, floor.times.zero
    until, tolerance = floor.now + span(floor.facts.definition.freeze), span(replanning.goals.tolerance)
    falsely_delayed = _falsely_delayed(state, replanning, until, tolerance)
    for remainder in replanning.remainders:
        for step in remainder.steps:
            name = remainder.order.id, step.id
            place = baseline.get(name)
            if place and place.start < until and not step.pinned and name not in falsely_delayed:
                start = place.start - zero
                yield Commitment(*name, Rank.FREEZE, place.machine, max(start, floor.now - zero), start + tolerance)


def _falsely_delayed(state: ShopState, replanning: Replanning, until: int, tolerance: int) -> set[Name]:
    """Work that could now start sooner, and that the plan had behind something about which it was wrong."""
    assert state.plan
    floor = replanning.floor
    subjects = {one.subject for one in state.corrections if one.at < state.plan.now}
    subjects.update(("order", name) for name in _done_unnoticed(replanning, state.plan.now))
    if not subjects:
        return set()
    soonest, found = soonest_starts(replanning), set()
    awaited = {order.id: awaited_names(order.facts, order.steps) for order in floor.orders}
    consumed = {(order.id, step.id): step.consumes for order in floor.orders for step in order.waiting}
    unlimited = {("machine", name) for name, machine in floor.machines.items() if machine.unlimited}
    for name, place in sorted(replanning.baseline.items(), key=lambda entry: entry[1].start):
        own: set[Subject] = {("order", name[0]), ("machine", place.machine)}
        own.update(("resource", resource) for resource in place.resources)
        own.update(("material", use.material) for use in consumed.get(name, ()))
        is_behind = own & subjects or any(("order", other) in subjects for other in awaited.get(name[0], ()))
        if place.start < until and is_behind and (name not in soonest or soonest[name] < place.start - tolerance):
            found.add(name)
            subjects |= {one for one in own if one not in unlimited}
    return found


def _done_unnoticed(replanning: Replanning, planned_at: int) -> Iterator[str]:
    """Orders with work that the plan had waiting, but that must have been under way: its start was never reported."""
    floor = replanning.floor
    routings = routings_of(floor.facts.definition)
    for (order_id, step_id), place in replanning.baseline.items():
        order = floor.facts.orders.get(order_id) or floor.facts.closed.get(order_id)
        if not order or order.placed_at >= planned_at or (done_at := order.done_at(step_id)) is None:
            continue
        if all(stint.start.at >= done_at for stint in floor.stints_of(order_id, order, step_id)):
            steps = (step for step in steps_of(order, routings) if step.id == step_id)
            duration = sum(duration_on(step, place.machine, order.quantity, place.details.option) for step in steps)
            if done_at - floor.times.timeline.span(duration) < planned_at:
                yield order_id
