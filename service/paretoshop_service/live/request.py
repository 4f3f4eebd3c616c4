"""`to_request(state)`: a shop's waiting work as an ordinary request. A pure function.

Running operations may overlap, or break any other rule, so the solver never sees them. A pinned stand-in holds each
busy machine, and a window blocks each machine's past.
"""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

from msgspec.structs import replace

from paretoshop.model.calendars import Calendar
from paretoshop_schemas import (
    Baseline,
    BaselineOperation,
    Instance,
    Job,
    Machine,
    Operation,
    Option,
    Pin,
    Request,
    Setup,
    Window,
)
from paretoshop_schemas.errors import quote
from paretoshop_service.live.floor import Floor, Running, Waiting
from paretoshop_service.live.freeze import pin_frozen_work
from paretoshop_service.live.objectives import Aims, aims_for, keeping_the_baseline
from paretoshop_service.live.routing import STAND_IN, as_operation
from paretoshop_service.live.state import ShopState

Placements = Mapping[tuple[str, str], tuple[str, int]]


class Replanning(NamedTuple):
    request: Request
    floor: Floor
    aims: Aims
    warnings: list[str]


def to_request(state: ShopState) -> Replanning:
    floor, definition, warnings = Floor(state.facts), state.facts.definition, list[str]()
    planned = state.plan.placements(0 if state.selected is None else state.selected + 1) if state.plan else {}
    jobs = [_job(floor, waiting, warnings) for waiting in floor.waiting]
    aims = aims_for(definition, jobs, state.held_cost)
    if state.selected is not None:
        aims = keeping_the_baseline(aims)
    rows = [
        BaselineOperation(job.id, step.id, place[0], floor.times.moment(place[1]))
        for job in jobs
        for step in job.operations
        if (place := planned.get((job.id, step.id)))
    ]
    machines, stand_ins = _machines(floor, planned)
    request = Request(
        request_id=definition.shop_id,
        instance=Instance(machines, jobs + stand_ins, definition.clock),
        budget_seconds=definition.budget_seconds,
        objectives=aims.objectives,
        preference=aims.preference,
        max_alternatives=definition.max_alternatives,
        algorithm=definition.algorithm,
        seed=definition.seed,
        max_evaluations=definition.max_evaluations,
        baseline=Baseline(rows, aims.tolerance),
    )
    if definition.freeze and rows:
        pin_frozen_work(request, floor.now - floor.times.zero + floor.times.timeline.span(definition.freeze))
    return Replanning(request, floor, aims, warnings)


def _job(floor: Floor, waiting: Waiting, warnings: list[str]) -> Job:
    times, order, operations = floor.times, waiting.order, []
    for step in waiting.steps:
        operation = as_operation(step, order.quantity)
        operation.options = [option for option in operation.options if option.machine in floor.working]
        if step.pinned and (step.pinned.machine not in floor.working or times.tick(step.pinned.start) < waiting.ready):
            warnings.append(f"order {quote(waiting.order_id)}, operation {quote(step.id)}: its pin cannot hold")
            operation.pinned = None
        operations.append(operation)
    if not operations:  # With all its work running, an order still ends at a time, and may be late.
        end = Pin(next(iter(floor.shifts)), times.moment(waiting.ready))
        operations = [Operation(STAND_IN, [Option(end.machine, 0)], pinned=end)]
    due = None if order.due is None else times.moment(order.due)
    return Job(waiting.order_id, operations, times.moment(waiting.ready), due, order.weight)


def _machines(floor: Floor, planned: Placements) -> tuple[list[Machine], list[Job]]:
    last_running = {running.machine: running for running in sorted(floor.running, key=lambda running: running.end)}
    next_up: dict[str, tuple[int, str | None]] = {}
    for waiting in floor.waiting:
        for step in waiting.steps:
            name, start = planned.get((waiting.order_id, step.id), ("", 0))
            if name not in next_up or start < next_up[name][0]:
                next_up[name] = start, step.family
    free_ids = (name for number in itertools.count() if (name := f"running {number}") not in floor.facts.orders)
    machines, stand_ins = [], []
    for defined in floor.facts.definition.machines:
        machine, operation = _machine(floor, defined, last_running.get(defined.id), next_up.get(defined.id))
        machines.append(machine)
        if operation:
            stand_ins.append(Job(next(free_ids), [operation]))
    return machines, stand_ins


def _machine(
    floor: Floor, defined: Machine, running: Running | None, next_up: tuple[int, str | None] | None
) -> tuple[Machine, Operation | None]:
    times, thousandth, name = floor.times, floor.times.timeline.per_thousandth, defined.id
    now, facts = floor.now, floor.facts.machines.get(name)
    downtime = [(max(start, now), end) for start, end in floor.downtime(name) if end > now]
    calendar = Calendar([(start - now, end - now) for start, end in downtime])
    family = facts.family if facts and facts.worked_at is not None else defined.initial_family
    machine, stand_in, blocked_until = replace(defined, initial_family=family), None, now
    if running and running.end > now:
        # A duration has three decimals, so the stand-in begins that little later which makes it end exactly.
        thousandths, rest = divmod(calendar.working_time(0, running.end - now), thousandth)
        blocked_until = now + calendar.next_open(calendar.after_working(0, rest)) if thousandths else running.end
        if thousandths:
            option = Option(name, times.timeline.number(thousandths * thousandth))
            pin = Pin(name, times.moment(blocked_until))
            stand_in = Operation(STAND_IN, [option], running.step.family, resumable=True, pinned=pin)
        machine.initial_family = None if stand_in else running.step.family
    elif next_up:
        left = calendar.working_time(0, max(0, next_up[0] - now)) // thousandth * thousandth
        _credit_changeover(machine, next_up[1], times.timeline.number(left))
    spans = [(times.zero, blocked_until), *downtime]
    machine.unavailable = [Window(times.moment(start), times.moment(end)) for start, end in spans]
    return machine, stand_in


def _credit_changeover(machine: Machine, planned_family: str | None, time_left: float) -> None:
    """No event tells of a changeover. The one that the plan has under way is taken to be on time."""
    from_now = [setup for setup in machine.setups if setup.from_ == machine.initial_family]
    if any(setup.to == planned_family and setup.duration > time_left for setup in from_now):
        machine.initial_family = STAND_IN
        machine.setups = [setup for setup in machine.setups if setup.from_ != STAND_IN] + [
            Setup(STAND_IN, setup.to, time_left if setup.to == planned_family else setup.duration) for setup in from_now
        ]
