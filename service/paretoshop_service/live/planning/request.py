"""`to_request(state)`: a shop's waiting work as a request, and the situation that it starts from. A pure function."""

from typing import NamedTuple

from msgspec.structs import replace

from paretoshop.situation import Situation
from paretoshop_schemas import Baseline, BaselineOperation, Instance, Job, Machine, Request, Resource, Window
from paretoshop_schemas.messages.plan import DroppedPin, UnscheduledOrder
from paretoshop_schemas.messages.request import Moment
from paretoshop_service.live.facts.outages import Outage
from paretoshop_service.live.facts.routing import name_of
from paretoshop_service.live.facts.state import PresumedSetup, ShopState
from paretoshop_service.live.floor.backlog import Backlog
from paretoshop_service.live.floor.changeovers import presumed_setups
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.floor.hours import windows_of
from paretoshop_service.live.floor.obstacles import as_possible
from paretoshop_service.live.floor.remainders import Remainder
from paretoshop_service.live.floor.situation import situation_of
from paretoshop_service.live.planning.concessions import PIN_WARNINGS, Concessions
from paretoshop_service.live.planning.objectives import Goals, goals_for, keeping_the_baseline


class Replanning(NamedTuple):
    request: Request
    situation: Situation
    floor: Floor
    unscheduled: list[UnscheduledOrder]
    presumed: dict[str, PresumedSetup]
    goals: Goals
    warnings: list[str]
    dropped_pins: list[DroppedPin]


def to_request(state: ShopState, concessions: Concessions | None = None) -> Replanning:
    floor, definition, concessions = Floor(state.facts), state.facts.definition, concessions or Concessions()
    backlog, presumed = Backlog(floor, concessions.left_out), presumed_setups(floor, state.plan)
    warnings, planned = [*floor.warnings, *concessions.warnings], state.placements
    jobs = [_job(floor, backlog, remainder) for remainder in backlog.remainders]
    dropped = [
        pin
        for job, remainder in zip(jobs, backlog.remainders, strict=True)
        for pin in _drop_pins(floor, job, remainder, concessions, warnings)
    ]
    goals = goals_for(definition, jobs, state.held_cost)
    if state.selected is not None:
        goals = keeping_the_baseline(goals)
    rows = [
        BaselineOperation(job.id, step.id, place.machine, floor.times.moment(place.start), resources=place.resources)
        for job in jobs
        for step in job.operations
        if (place := planned.get((job.id, step.id)))
    ]
    request = Request(
        request_id=definition.shop_id,
        instance=_instance(floor, jobs),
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
    for name in concessions.longest_waits:
        situation.latest_starts.pop(name, None)
    return Replanning(request, situation, floor, backlog.unscheduled, presumed, goals, warnings, dropped)


def _job(floor: Floor, backlog: Backlog, remainder: Remainder) -> Job:
    times, name, order = floor.times, remainder.order.id, remainder.order.facts
    operations = [as_possible(floor, step, order.quantity) for step in remainder.steps]
    release: Moment = 0
    if order.release is not None:  # An order that has begun was evidently released.
        release = times.moment(min(order.release, floor.now) if remainder.order.begun else order.release)
    due = None if order.due is None else times.moment(order.due)
    return Job(name, operations, release, due, order.weight, order.quantity, backlog.awaited_by_whole(remainder.order))


def _drop_pins(
    floor: Floor, job: Job, remainder: Remainder, concessions: Concessions, warnings: list[str]
) -> list[DroppedPin]:
    """Takes from the job those that were given up, and those that time or a breakdown has overtaken."""
    dropped = []
    for step in job.operations:
        if not (pin := step.pinned):
            continue
        cause, ready = concessions.pins.get((job.id, step.id)), max(floor.now, remainder.ready.get(step.id, floor.now))
        if floor.times.tick(pin.start) < ready or all(option.machine != pin.machine for option in step.options):
            cause = "impossible_pin"
            warnings.append(f"{name_of(job.id, step)}: {PIN_WARNINGS[cause]}")
        if cause:
            step.pinned = None
            dropped.append(DroppedPin(job.id, step.id, cause))
    return dropped


def _instance(floor: Floor, jobs: list[Job]) -> Instance:
    definition = floor.facts.definition
    machines = [replace(one, unavailable=_ahead(floor, one, floor.outages[one.id])) for one in definition.machines]
    resources = [
        replace(one, capacity=floor.capacities[one.id], unavailable=_ahead(floor, one, floor.absences[one.id]))
        for one in definition.resources
        if floor.capacities[one.id]
    ]
    return Instance(machines, jobs, definition.clock, definition.calendars, resources, definition.setup_tables)


def _ahead(floor: Floor, owner: Machine | Resource, outages: list[Outage]) -> list[Window]:
    spans = [*windows_of(owner, floor.times), *((one.start, one.end) for one in outages if one.end is not None)]
    moment = floor.times.moment
    return [Window(moment(max(start, floor.now)), moment(end)) for start, end in spans if end > floor.now]
