"""What is left of an order's route, and what the steps that have begun ask of it.

The floor may have done steps out of order. Those that wait keep their order among themselves, also across a step that
has begun. None of them runs beside a begun step that comes before or after it, unless part of the lot is sent ahead.
"""

from typing import NamedTuple

from msgspec.structs import replace

from paretoshop_schemas import Operation
from paretoshop_schemas.routes import in_topological_order, is_chain, overlaps, predecessors_in
from paretoshop_schemas.timeline import Timeline
from paretoshop_service.live.floor.floor import OpenOrder
from paretoshop_service.live.floor.travel import TravelTimes

NO_LIMIT = -(2**62)


class Remainder(NamedTuple):
    """The limits are by step, in the state's ticks. `awaited` has the other order that sets a step's `ready`.

    `ready_on` has the time for each machine of a step, if the travel to them differs.
    """

    order: OpenOrder
    steps: list[Operation]
    ready: dict[str, int]
    earliest_ends: dict[str, int]
    latest_starts: dict[str, int]
    awaited: dict[str, str]
    ready_on: dict[str, dict[str, int]]


def remainder_of(order: OpenOrder, timeline: Timeline, travel: TravelTimes | None) -> Remainder:
    remainder = Remainder(order, order.waiting, {}, {}, {}, {}, {})
    if not order.begun or not order.waiting:
        return remainder
    steps, predecessors = order.steps, predecessors_in(order.steps)
    # The lot is still where a retired step has it.
    retired = [one.step for one in order.facts.retired.values() if one.step.id in order.begun]
    released = max((order.begun[one.id].end + timeline.span(one.lag_after) for one in retired), default=NO_LIMIT)
    route = in_topological_order(predecessors)
    waiting_before: dict[int, list[int]] = {}
    for place in route:
        nearest = (waiting_before[one] if steps[one].id in order.begun else [one] for one in predecessors[place])
        waiting_before[place] = list(dict.fromkeys(one for group in nearest for one in group))

    ready = [max(released, time) for time in _ready_times(order, predecessors, route, timeline)]
    bridged: set[int] = set()
    for place, step in enumerate(steps):
        if step.id not in order.begun:
            if ready[place] > max((ready[one] for one in waiting_before[place]), default=NO_LIMIT):
                remainder.ready[step.id] = ready[place]
            bridged.update(set(waiting_before[place]).difference(predecessors[place]))
            for other in predecessors[place]:
                _note_limits(remainder, steps[other], step, timeline)
            if travel:
                _add_travel(remainder, [steps[other] for other in predecessors[place]], step, timeline, travel)

    places, is_forked = {step.id: place for place, step in enumerate(steps)}, not is_chain(steps)
    left = [
        replace(
            step,
            after=[steps[one].id for one in waiting_before[places[step.id]]] if is_forked else None,
            max_wait_after=None if places[step.id] in bridged else step.max_wait_after,
        )
        for step in order.waiting
    ]
    return remainder._replace(steps=left)


def _ready_times(order: OpenOrder, predecessors: list[list[int]], route: list[int], timeline: Timeline) -> list[int]:
    steps = order.steps
    frees = [
        order.begun[step.id].sent_at + timeline.span(step.lag_after) if step.id in order.begun else NO_LIMIT
        for step in steps
    ]
    from_before, from_after = [NO_LIMIT] * len(steps), [NO_LIMIT] * len(steps)
    for place in route:
        for other in predecessors[place]:
            from_before[place] = max(from_before[place], from_before[other], frees[other])
    for place in reversed(route):
        for other in predecessors[place]:
            if not overlaps(steps[other]):
                from_after[other] = max(from_after[other], from_after[place], frees[place])
    return list(map(max, from_before, from_after))


def _note_limits(remainder: Remainder, before: Operation, step: Operation, timeline: Timeline) -> None:
    if (begun := remainder.order.begun.get(before.id)) is None:
        return
    if overlaps(before):
        arrives = begun.end + timeline.span(before.lag_after)
        remainder.earliest_ends[step.id] = max(arrives, remainder.earliest_ends.get(step.id, arrives))
    if before.max_wait_after is not None:
        latest = begun.end + timeline.span(before.max_wait_after)
        remainder.latest_starts[step.id] = min(latest, remainder.latest_starts.get(step.id, latest))


def _add_travel(
    remainder: Remainder, predecessors: list[Operation], step: Operation, timeline: Timeline, travel: TravelTimes
) -> None:
    """The last of a lot that is sent ahead is given the time to the farthest of the step's machines."""
    arrivals: dict[str, int] = {}
    for before in predecessors:
        if (begun := remainder.order.begun.get(before.id)) is None:
            continue
        for machine in dict.fromkeys(option.machine for option in step.options):
            lag = timeline.span(before.lag_after) + travel.longest(begun.machines, machine)
            arrivals[machine] = max(begun.sent_at + lag, arrivals.get(machine, NO_LIMIT))
            if overlaps(before):
                remainder.earliest_ends[step.id] = max(begun.end + lag, remainder.earliest_ends[step.id])
    if arrivals:
        remainder.ready[step.id] = max(min(arrivals.values()), remainder.ready.get(step.id, NO_LIMIT))
        if max(arrivals.values()) > remainder.ready[step.id]:
            remainder.ready_on[step.id] = arrivals
