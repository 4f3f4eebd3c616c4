"""What a shop's plans minimise, and what it takes to move an operation."""

import statistics
from typing import NamedTuple

from paretoshop_schemas import Job, Machine, Operation, Option, Preference
from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_schemas.messages.request import Number, Objective
from paretoshop_schemas.routes import duration_of, size_of
from paretoshop_service.live.facts.validation import DEFAULT_OBJECTIVES, allowed_objectives

# The default tolerance follows how far the plan reaches: it is this share of the waiting work for each machine.
TOLERANCE_SHARE = 0.04
MOVE_COST_SHARE = 0.07  # of a waiting operation's mean duration, at the mean weight
MAKESPAN_COST = 0.1  # beside 1 for tardiness
# Machine time that one order wastes makes those late that have yet to come, and a steady plan does not win it back.
# Its cost grows with the queues, up to this share of the mean weight at this many operations for each machine.
MACHINE_TIME_COST, LONG_QUEUE = 0.9, 40


class Goals(NamedTuple):
    """`costs` are those of a unit of each objective but disruption. They are empty if the shop chooses its own way."""

    objectives: list[Objective]
    preference: Preference | None
    tolerance: Number
    costs: dict[Objective, Number]


def goals_for(definition: ShopDefined, jobs: list[Job], held_cost: float) -> Goals:
    shared = {one.id: one for one in definition.machines if one.unlimited or one.batch_capacity}
    shortest = [
        min(_machine_time(shared.get(option.machine), step, option, job.quantity) for option in step.options)
        for job in jobs
        for step in job.operations
    ]
    tolerance = definition.tolerance
    machines = max(1, sum(not one.unlimited for one in definition.machines))
    if tolerance is None:
        tolerance = round(TOLERANCE_SHARE * sum(shortest) / machines, 3)
    weights = [job.weight for job in jobs if job.due is not None]
    objectives, preference = _objectives(definition, bool(weights)), definition.preference or Preference()
    ranks_itself = definition.objectives is not None and definition.move_cost is None
    if ranks_itself or preference.weights or preference.costs or "disruption" not in objectives:
        return Goals(objectives, definition.preference, tolerance, {})

    weight = statistics.fmean(weights or [1])
    gainful = [name for name in objectives if name != "disruption" and (weights or name != "total_tardiness")]
    costs: dict[Objective, Number] = dict.fromkeys(gainful[:1], 1)
    if weights and definition.objectives is None:
        machine_time = MACHINE_TIME_COST * weight * min(1, len(shortest) / machines / LONG_QUEUE)
        costs |= {name: MAKESPAN_COST * min(1, weight) if name == "makespan" else machine_time for name in gainful[1:]}
    move_cost = definition.move_cost
    if move_cost is None:
        move_cost = MOVE_COST_SHARE * weight * statistics.fmean([duration for duration in shortest if duration] or [0])
    with_moves = Preference(preference.limits, costs={**costs, "disruption": max(move_cost, held_cost)})
    return Goals(objectives, with_moves, tolerance, costs)


def _machine_time(shared: Machine | None, step: Operation, option: Option, quantity: Number) -> float:
    """`shared` is its machine, if that runs several at once. A lot takes a share of an oven, and none of a supplier."""
    duration = duration_of(option, quantity)
    if shared is None:
        return duration
    return duration * min(1, size_of(step, quantity) / shared.batch_capacity) if shared.batch_capacity else 0


def _objectives(definition: ShopDefined, has_due_dates: bool) -> list[Objective]:
    if definition.objectives is not None or definition.preference is not None:
        return allowed_objectives(definition)
    if not has_due_dates:
        return ["makespan", "disruption"]
    has_setups = any(machine.setups or machine.setup_table for machine in definition.machines)
    return [name for name in DEFAULT_OBJECTIVES if has_setups or name != "total_setup"]


def keeping_the_baseline(goals: Goals) -> Goals:
    """For the plan that publishes a dispatcher's choice."""
    objectives: list[Objective] = list(dict.fromkeys([*goals.objectives, "disruption"]))
    return goals._replace(objectives=objectives, preference=Preference(costs={"disruption": 1}))
