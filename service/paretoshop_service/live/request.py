"""`to_request(state)`: a shop's waiting work as a request, and the situation that it starts from. A pure function."""

from typing import NamedTuple

from msgspec.structs import replace

from paretoshop.situation import MachineState, Situation
from paretoshop_schemas import Baseline, BaselineOperation, Instance, Job, Machine, Operation, Request, Window
from paretoshop_service.live.changeovers import presumed_setups
from paretoshop_service.live.floor import Floor, Remainder, name_of
from paretoshop_service.live.objectives import Goals, goals_for, keeping_the_baseline
from paretoshop_service.live.state import PresumedSetup, ShopState


class Replanning(NamedTuple):
    request: Request
    situation: Situation
    floor: Floor
    presumed: dict[str, PresumedSetup]
    goals: Goals
    warnings: list[str]


def to_request(state: ShopState) -> Replanning:
    floor, definition = Floor(state.facts), state.facts.definition
    warnings, presumed = list(floor.warnings), presumed_setups(floor, state.plan)
    planned = state.plan.placements(0 if state.selected is None else state.selected + 1) if state.plan else {}
    jobs = [_job(floor, remainder, warnings) for remainder in floor.remainders]
    goals = goals_for(definition, jobs, state.held_cost)
    if state.selected is not None:
        goals = keeping_the_baseline(goals)
    rows = [
        BaselineOperation(job.id, step.id, place.machine, floor.times.moment(place.start))
        for job in jobs
        for step in job.operations
        if (place := planned.get((job.id, step.id)))
    ]
    request = Request(
        request_id=definition.shop_id,
        instance=Instance([_machine(floor, machine) for machine in definition.machines], jobs, definition.clock),
        budget_seconds=definition.budget_seconds,
        objectives=goals.objectives,
        preference=goals.preference,
        max_alternatives=definition.max_alternatives,
        algorithm=definition.algorithm,
        seed=definition.seed,
        max_evaluations=definition.max_evaluations,
        baseline=Baseline(rows, goals.tolerance),
    )
    return Replanning(request, _situation(floor, presumed), floor, presumed, goals, warnings)


def drop_pin(job: str, step: Operation, warnings: list[str]) -> None:
    step.pinned = None
    warnings.append(f"{name_of(job, step)}: its pin cannot hold")


def _job(floor: Floor, remainder: Remainder, warnings: list[str]) -> Job:
    """Its operations are copies, so that their pins can change."""
    times, order, operations = floor.times, remainder.order, []
    for step in remainder.steps:
        operations.append(replace(step, options=[one for one in step.options if one.machine in floor.working]))
        ready = max(floor.now, remainder.ready.get(step.id, floor.now))
        if step.pinned and (step.pinned.machine not in floor.working or times.tick(step.pinned.start) < ready):
            drop_pin(remainder.order_id, operations[-1], warnings)
    # An order that has begun was evidently released.
    release = 0 if order.release is None or remainder.has_begun else times.moment(order.release)
    due = None if order.due is None else times.moment(order.due)
    return Job(remainder.order_id, operations, release, due, order.weight, order.quantity)


def _machine(floor: Floor, machine: Machine) -> Machine:
    moment, ahead = floor.times.moment, [span for span in floor.downtime(machine.id) if span[1] > floor.now]
    return replace(machine, unavailable=[Window(moment(max(start, floor.now)), moment(end)) for start, end in ahead])


def _situation(floor: Floor, presumed: dict[str, PresumedSetup]) -> Situation:
    zero = floor.times.zero
    situation = Situation(floor.now - zero, max((work.end - zero for work in floor.running), default=0))
    for name, setup in presumed.items():
        situation.machines[name] = MachineState(situation.now, setup.families, setup.changing_to, setup.changed_for)
    for work in sorted(floor.holding, key=lambda work: (work.end, work.start, work.order_id, work.step.id)):
        left = floor.calendar(work.machine).working_time(floor.now, work.end)
        situation.machines[work.machine] = MachineState(work.end - zero, [work.step.family], load=left)
    for remainder in floor.remainders:
        situation.ready |= {(remainder.order_id, step): tick - zero for step, tick in remainder.ready.items()}
        if remainder.running_until is not None:
            situation.job_ends[remainder.order_id] = remainder.running_until - zero
    return situation
