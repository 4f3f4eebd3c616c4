"""What a shop's plans minimise, and what it takes to move an operation."""

import statistics
from typing import Any, NamedTuple

from paretoshop_schemas import Job, Preference
from paretoshop_schemas.event import ShopDefined
from paretoshop_schemas.request import Number, Objective
from paretoshop_service.shop.state import Published

# The default tolerance follows how far the plan reaches: it is this share of the waiting work for each machine.
TOLERANCE_SHARE = 0.04
MOVE_COST_SHARE = 0.1  # of a waiting operation's mean duration
# So that a moment of a shorter plan counts for less than a moment of lateness.
MAKESPAN_COST_WITH_DUE_DATES = 0.1
HOLDING_MARGIN = 1.5


class Aims(NamedTuple):
    objectives: list[Objective]
    preference: Preference | None
    tolerance: Number


def allowed_objectives(definition: ShopDefined) -> list[Objective]:
    """Those that the definition's preference may name."""
    if definition.objectives is None:
        return ["total_tardiness", "disruption", "makespan"]
    return definition.objectives


def aims_for(definition: ShopDefined, jobs: list[Job], held_cost: float) -> Aims:
    shortest = [min(option.duration for option in step.options) for job in jobs for step in job.operations]
    typical = statistics.fmean([duration for duration in shortest if duration] or [0])
    tolerance = definition.tolerance
    if tolerance is None:
        tolerance = round(TOLERANCE_SHARE * sum(shortest) / len(definition.machines), 3)
    objectives, preference = allowed_objectives(definition), definition.preference or Preference()
    weights = [job.weight for job in jobs if job.due is not None]
    if definition.objectives is None and not weights and definition.preference is None:
        objectives = ["makespan", "disruption"]
    ranks_itself = definition.objectives is not None and definition.move_cost is None
    if ranks_itself or preference.weights or preference.costs or "disruption" not in objectives:
        return Aims(objectives, definition.preference, tolerance)
    move_cost = definition.move_cost
    if move_cost is None:
        move_cost = MOVE_COST_SHARE * typical * statistics.fmean(weights or [1])
    costs = _gains(objectives, bool(weights))
    costs["disruption"] = max(move_cost, held_cost)
    return Aims(objectives, Preference(preference.limits, costs=costs), tolerance)


def keeping_the_baseline(aims: Aims) -> Aims:
    """For the plan that publishes a dispatcher's choice."""
    objectives: list[Objective] = list(dict.fromkeys([*aims.objectives, "disruption"]))
    return Aims(objectives, Preference(costs={"disruption": 1}), aims.tolerance)


def cost_that_holds(plan: Published, schedule: int) -> float:
    """The cost of a move at which none of the plan's other schedules would be worth changing to from this one."""
    own = plan.schedules[schedule]
    gains = _gains(list(own.objectives), bool(own.objectives.get("total_tardiness")))
    cost = 0.0
    for other in plan.schedules:
        gain = sum(price * (own.objectives[name] - other.objectives[name]) for name, price in gains.items())
        rows = zip(own.machines, own.starts, other.machines, other.starts, strict=True)
        # Only these are sure to count as moves: a later start may be within the tolerance.
        moves = sum(machine != new_machine or new_start < start for machine, start, new_machine, new_start in rows)
        cost = max(cost, HOLDING_MARGIN * gain / max(1, moves))
    return cost


def _gains(objectives: list[Any], has_due_dates: bool) -> dict[Objective, Number]:
    """What a unit of each objective is worth, beside the cost of a move."""
    worthy = [name for name in objectives if name != "disruption" and (has_due_dates or name != "total_tardiness")]
    if worthy == ["total_tardiness", "makespan"]:
        return {"total_tardiness": 1, "makespan": MAKESPAN_COST_WITH_DUE_DATES}
    return dict.fromkeys(worthy[:1], 1)
