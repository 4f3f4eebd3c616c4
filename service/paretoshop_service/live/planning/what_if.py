"""The answer to a `what_if`: the plan of a copy of the shop, beside that of the same shop at the same moment.

The copy's search may find gains that owe nothing to the events. So its schedule is carried back to the real shop, and
where that beats the real shop's own plan, it is what the answer is compared with.
"""

import functools
import time
from collections.abc import Callable
from typing import NamedTuple

from msgspec.structs import replace

from paretoshop.situation import Commitment, Situation
from paretoshop_schemas import Plan, Request, Result
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import WhatIf
from paretoshop_schemas.messages.plan import Change
from paretoshop_schemas.messages.request import Number
from paretoshop_service.live.facts.records import OrderFacts
from paretoshop_service.live.facts.state import Placements, Published, ShopState
from paretoshop_service.live.facts.times import Times
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.planning.baseline import soonest_starts
from paretoshop_service.live.planning.commitments import Rank
from paretoshop_service.live.planning.objectives import Goals, keeping_the_baseline
from paretoshop_service.live.planning.plan import changes_of
from paretoshop_service.live.planning.replan import Finisher, replan
from paretoshop_service.live.planning.request import Replanning, to_request

REFERENCE_SHARE, REPAIR_SHARE, LEAST_TRIAL_SHARE = 0.35, 0.15, 0.3  # of the budget

# Like the solver of `replan`, but it has nothing to report along the way unless it is given a finisher.
Solver = Callable[[Request, Situation, Finisher | None], Result]


class Outcome(NamedTuple):
    plan: Plan
    published: Published


class Comparison:
    """`copy` is the `real` shop after the question's events."""

    def __init__(
        self, question: WhatIf, real: ShopState, copy: ShopState, solve: Solver, should_stop: Callable[[], bool]
    ) -> None:
        self._question, self._real, self._copy = question, real, copy
        self._solve, self._should_stop = solve, should_stop
        self._without = replace(real, facts=replace(real.facts, now=copy.facts.now), notes=[])

    def answer(self, seconds: float) -> Outcome:
        """The `published` part is that of the copy."""
        began, real, copy = time.monotonic(), self._real, self._copy
        stands = real.plan and not real.needs_plan and (real.plan.now == copy.facts.now or self._question.protect)
        reference = self._plan(self._without, REFERENCE_SHARE * seconds, _repair_only if stands else _unchanged)
        overhead = time.monotonic() - began if stands else REPAIR_SHARE * seconds / 2
        has_same_facts = replace(copy.facts, schema_version=real.facts.schema_version) == self._without.facts
        if has_same_facts and copy.selected == real.selected:
            warnings = [*(note for _, note in copy.notes), *reference.plan.warnings]
            return self._as_answer(
                reference._replace(plan=replace(_with_changes(reference.plan, []), warnings=warnings)), reference
            )

        followed = copy.placements if copy.selected != real.selected else None
        self._copy = replace(copy.with_plan(reference.published), adopted=None, quotes=[])
        self._without = self._without.with_plan(reference.published)
        left = max(LEAST_TRIAL_SHARE * seconds, seconds - (time.monotonic() - began) - 2 * overhead)
        if followed is None and self._question.protect:
            followed = self._protected(reference, left).published.placements(0)
        if followed is not None:
            trial = self._plan(self._copy, REPAIR_SHARE * seconds, _keeping_all, followed)
            return self._as_answer(trial._replace(plan=_with_changes(trial.plan, trial.plan.changes)), reference)
        trial = self._trial(reference, left)
        if not any(change.kind == "moved" for change in trial.plan.changes):
            return self._as_answer(trial, reference)
        return self._as_answer(*self._without_gains_of_search(trial, reference, REPAIR_SHARE * seconds))

    def _plan(
        self,
        state: ShopState,
        seconds: float,
        adjust: Callable[[Replanning], Replanning],
        followed: Placements | None = None,
    ) -> Outcome:
        def solve(request: Request, situation: Situation, _: Finisher) -> Result:
            return self._solve(request, situation, None)

        return Outcome(*replan(state, solve, self._should_stop, seconds, adjust, followed))

    def _trial(self, reference: Outcome, seconds: float) -> Outcome:
        def solve(request: Request, situation: Situation, write: Finisher) -> Result:
            return self._solve(request, situation, lambda best: self._as_answer(Outcome(*write(best)), reference))

        return Outcome(*replan(self._copy, solve, self._should_stop, seconds))

    def _protected(self, reference: Outcome, seconds: float) -> Outcome:
        orders, ends = self._real.facts.orders, reference.published.ends
        deadlines = {name: _latest_end(orders[name], end) for name, end in ends.items()}
        placed = self._copy.facts.orders.keys() - orders.keys()
        return self._plan(self._copy, seconds, functools.partial(_protecting, deadlines, placed))

    def _without_gains_of_search(self, trial: Outcome, reference: Outcome, seconds: float) -> tuple[Outcome, Outcome]:
        """The trial, and the better of the reference and the trial's own sequence without the events."""
        rows = reference.published.placements(0) | trial.published.placements(0)
        with_events, without = (to_request(one, Floor(one.facts), {}, rows) for one in (self._copy, self._without))
        delayed, undelayed = soonest_starts(with_events), soonest_starts(without)
        for name in delayed.keys() & undelayed.keys() & rows.keys():
            if delayed[name] > undelayed[name]:
                rows[name] = rows[name].sooner_by(delayed[name] - undelayed[name])
        carried = self._plan(self._without, seconds, _repair_only, rows)
        if _cost(carried.plan, without.goals) >= _cost(reference.plan, without.goals):
            return trial, reference
        compared = with_events._replace(previous=carried.published.placements(0))
        changes = changes_of(self._copy, compared, trial.published)
        return trial._replace(plan=_with_changes(trial.plan, changes)), carried

    def _as_answer(self, trial: Outcome, reference: Outcome) -> Outcome:
        plan, real, ends = trial.plan, self._real, reference.published.ends
        number, were_late = Times(self._copy.facts.definition.clock).number, reference.plan.late_orders
        late_anyway = {order.order_id for order in were_late}
        answer = replace(
            plan,
            schema_version=self._copy.facts.schema_version,
            request_id=self._question.event_id,
            revision=real.plan.revision if real.plan else 0,
            last_event_id=real.last_event_id,
            warnings=[*plan.warnings, *self._harm(trial, reference)],
            orders=[
                replace(one, previous_end=number(ends[one.order_id])) if one.order_id in ends else one
                for one in plan.orders
            ],
            becomes_late=[order.order_id for order in plan.late_orders if order.order_id not in late_anyway],
        )
        return trial._replace(plan=answer)

    def _harm(self, trial: Outcome, reference: Outcome) -> list[str]:
        """Events such as a breakdown may delay orders whatever is done."""
        orders, ends = self._real.facts.orders, trial.published.ends
        harmed = [
            name
            for name, end in reference.published.ends.items()
            if self._question.protect and name in self._copy.facts.orders
            if name not in ends or ends[name] > _latest_end(orders[name], end)
        ]
        if not harmed:
            return []
        names = ", ".join(map(quote, harmed))
        return [f"no schedule was found that protects every order; these end later, or not at all: {names}"]


def _latest_end(order: OrderFacts, planned_end: int) -> int:
    """That `protect` allows. A deadline that holds now must go on holding."""
    latest = planned_end if order.due is None else max(planned_end, order.due)
    return latest if order.deadline is None else min(latest, max(planned_end, order.deadline))


def _with_changes(plan: Plan, changes: list[Change]) -> Plan:
    """Against another plan than its solve began from. The alternatives go, since their moves count from that one."""
    moves = sum(change.kind == "moved" for change in changes)
    objectives = {name: moves if name == "disruption" else value for name, value in plan.chosen.objectives.items()}
    bounds = {name: 0 if name == "disruption" else bound for name, bound in plan.lower_bounds.items()}
    chosen = replace(plan.chosen, objectives=objectives)
    return replace(plan, changes=changes, chosen=chosen, alternatives=[], lower_bounds=bounds)


def _unchanged(replanning: Replanning) -> Replanning:
    return replanning


def _repair_only(replanning: Replanning) -> Replanning:
    return replanning._replace(situation=replace(replanning.situation, repairs_only=True))


def _keeping_all(replanning: Replanning) -> Replanning:
    """For a baseline that was made for this very request."""
    goals = keeping_the_baseline(replanning.goals)
    request = replace(replanning.request, objectives=goals.objectives, preference=goals.preference)
    return _repair_only(replanning._replace(request=request, goals=goals))


def _protecting(deadlines: dict[str, int], placed: set[str], replanning: Replanning) -> Replanning:
    """The new orders are due now, so the least tardiness is their earliest end.

    The others are due at their limits, so that one whose limit cannot hold still ends as soon as it can.
    """
    request, floor, now = replanning.request, replanning.floor, replanning.situation.now
    limits = deadlines | dict.fromkeys(placed, floor.now)
    jobs = [
        replace(job, due=floor.times.moment(limits[job.id]) if job.id in limits else None, weight=job.weight or 1)
        for job in request.instance.jobs
    ]
    commitments = [
        Commitment(job.id, None, Rank.PROTECTION, None, now, deadlines[job.id] - floor.times.zero)
        for job in jobs
        if job.id in deadlines
    ]
    instance = replace(request.instance, jobs=jobs)
    return replanning._replace(
        request=replace(
            request,
            instance=instance,
            objectives=["total_tardiness", "disruption"],
            preference=None,
            max_alternatives=0,
        ),
        situation=replace(replanning.situation, commitments=commitments),
    )


def _cost(plan: Plan, goals: Goals) -> list[Number]:
    """To compare plans of one shop by, whatever they move."""
    values = plan.chosen.objectives | {"disruption": 0}
    if goals.preference and goals.preference.costs:
        return [sum(cost * values.get(name, 0) for name, cost in goals.preference.costs.items())]
    return [values.get(name, 0) for name in goals.objectives]
