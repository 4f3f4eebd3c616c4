"""A shop's waiting work as a request, and the situation that it starts from."""

from collections.abc import Mapping
from typing import NamedTuple

from msgspec.structs import replace

from paretoshop.situation import Situation
from paretoshop.solving.concessions import Settlement
from paretoshop_schemas import Baseline, Instance, Job, Machine, Material, Request, Resource, Window
from paretoshop_schemas.messages.plan import UnscheduledOrder
from paretoshop_schemas.messages.request import Moment
from paretoshop_service.live.facts.outages import Outage
from paretoshop_service.live.facts.routing import repeats_a_machine
from paretoshop_service.live.facts.state import Placements, PresumedSetup, ShopState
from paretoshop_service.live.floor.backlog import Backlog
from paretoshop_service.live.floor.changeovers import presumed_setups
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.floor.hours import windows_of
from paretoshop_service.live.floor.obstacles import as_possible, possible_options, present
from paretoshop_service.live.floor.remainders import Remainder
from paretoshop_service.live.floor.situation import situation_of
from paretoshop_service.live.planning.objectives import Goals, goals_for
from paretoshop_service.live.planning.rows import Name, Offer, baseline_row

# A row that is as in the chosen schedule costs next to nothing once compressed, and any other about 30 bytes in every
# plan and state. So a large shop gets alternatives that are near its plan, which are also those that it could follow.
DIFFERENCES_PER_ALTERNATIVE, USUAL_ALTERNATIVES = 250, 10


class Replanning(NamedTuple):
    """The request has no pins until the `settlement` says which are kept, and its jobs have no deadlines.

    `previous` is the last plan. `baseline` is what to stay near: the same, a selected alternative, or nothing.
    """

    request: Request
    situation: Situation
    floor: Floor
    remainders: list[Remainder]
    unscheduled: list[UnscheduledOrder]
    previous: Placements
    baseline: Placements
    presumed: dict[str, PresumedSetup]
    goals: Goals
    settlement: Settlement
    offers: dict[Name, Offer]


def to_request(
    state: ShopState, floor: Floor, left_out: Mapping[str, UnscheduledOrder], followed: Placements | None = None
) -> Replanning:
    """`left_out` are the orders that the solver has refused. `followed` takes the place of the state's baseline."""
    definition, backlog = state.facts.definition, Backlog(floor, left_out)
    jobs = [_job(floor, backlog, remainder) for remainder in backlog.remainders]
    goals = goals_for(definition, jobs, state.held_cost)
    # A plan for a time that has been taken back would hold all work at that time.
    is_void = state.plan is not None and state.plan.now > floor.now + floor.times.timeline.span(goals.tolerance)
    previous = state.plan.placements(0) if state.plan else {}
    if followed is None:
        followed = {} if is_void else state.placements if state.has_choice else previous
    presumed = presumed_setups(floor, None if is_void else state.plan, previous)
    offers = _offers(floor, backlog.remainders)
    rows = [
        baseline_row(floor.times, (job.id, step.id), place, offers.get((job.id, step.id)))
        for job in jobs
        for step in job.operations
        if (place := followed.get((job.id, step.id)))
    ]
    request = Request(
        request_id=definition.shop_id,
        instance=_instance(floor, jobs, backlog.materials),
        budget_seconds=definition.budget_seconds,
        objectives=goals.objectives,
        preference=goals.preference,
        max_alternatives=definition.max_alternatives,
        algorithm=definition.algorithm,
        seed=definition.seed,
        max_evaluations=definition.max_evaluations,
        baseline=Baseline(rows, goals.tolerance),
    )
    situation = situation_of(floor, backlog.remainders, presumed)
    situation.most_differences = DIFFERENCES_PER_ALTERNATIVE * max(USUAL_ALTERNATIVES, definition.max_alternatives)
    unsettled = Settlement([], [], {})
    return Replanning(
        request,
        situation,
        floor,
        backlog.remainders,
        backlog.unscheduled,
        previous,
        followed,
        presumed,
        goals,
        unsettled,
        offers,
    )


def _offers(floor: Floor, remainders: list[Remainder]) -> dict[Name, Offer]:
    return {
        (remainder.order.id, step.id): Offer(step, possible_options(floor, step, remainder.order.facts.quantity))
        for remainder in remainders
        for step in remainder.steps
        if repeats_a_machine(step)
    }


def _job(floor: Floor, backlog: Backlog, remainder: Remainder) -> Job:
    times, name, order = floor.times, remainder.order.id, remainder.order.facts
    operations = [as_possible(floor, step, order.quantity) for step in remainder.steps]
    release: Moment = 0
    if order.release is not None:  # An order that has begun was evidently released.
        release = times.moment(min(order.release, floor.now) if remainder.order.begun else order.release)
    awaited = backlog.awaited_by_whole(remainder.order)
    job = Job(name, operations, release, weight=order.weight, quantity=order.quantity, waits_for=awaited)
    if order.due is not None:
        return replace(job, due=times.moment(order.due), earliness_weight=order.earliness_weight)
    if order.deadline is not None:  # If that cannot hold, the order must still be as little late as it can.
        return replace(job, due=times.moment(order.deadline), earliness_weight=0)
    return job


def _instance(floor: Floor, jobs: list[Job], materials: list[Material]) -> Instance:
    definition = floor.facts.definition
    machines = [_machine(floor, one) for one in definition.machines]
    resources = [
        replace(one, capacity=floor.capacities[one.id], unavailable=_ahead(floor, one, floor.absences[one.id]))
        for one in definition.resources
        if floor.capacities[one.id]
    ]
    return Instance(
        machines,
        jobs,
        definition.clock,
        definition.calendars,
        resources,
        definition.setup_tables,
        definition.travel,
        materials,
    )


def _machine(floor: Floor, machine: Machine) -> Machine:
    """One that nobody can change over is offered only work that needs no changeover."""
    machine = replace(machine, unavailable=_ahead(floor, machine, floor.outages[machine.id]))
    if machine.id in floor.unchangeable:
        return replace(machine, setups=[], setup_table=None, setup_needs=[])
    return replace(machine, setup_needs=present(floor, machine.setup_needs))


def _ahead(floor: Floor, owner: Machine | Resource, outages: list[Outage]) -> list[Window]:
    spans = [*windows_of(owner, floor.times), *((one.start, one.end) for one in outages if one.end is not None)]
    moment = floor.times.moment
    return [Window(moment(max(start, floor.now)), moment(end)) for start, end in spans if end > floor.now]
