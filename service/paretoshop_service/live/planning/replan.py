"""The next plan of a shop. Whatever its orders ask for, there is one."""

import functools
import time
from collections.abc import Callable

from msgspec.structs import replace

from paretoshop.analysis.refusals import ImpossibleOperationsError
from paretoshop.collector import uncollected
from paretoshop.situation import Situation
from paretoshop.solving.concessions import GivenUp, settle
from paretoshop.solving.run import Controls, run
from paretoshop_schemas import InputError, Job, Plan, Request, Result
from paretoshop_schemas.messages.plan import Obstacle, UnscheduledOrder
from paretoshop_service.live.facts.state import Placements, Published, ShopState
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.floor.obstacles import places_in
from paretoshop_service.live.planning.baseline import following_the_choice
from paretoshop_service.live.planning.commitments import SEARCH_SHARES, deadlines, longest_waits, pins, settled
from paretoshop_service.live.planning.freeze import frozen_starts
from paretoshop_service.live.planning.plan import write_plan
from paretoshop_service.live.planning.request import Replanning, to_request

LEAST_SECONDS = 0.001

Finisher = Callable[[Result], tuple[Plan, Published]]
Solver = Callable[[Request, Situation, Finisher], Result]


def replan(
    state: ShopState,
    solve: Solver,
    should_stop: Callable[[], bool] = lambda: False,
    seconds: float | None = None,
    adjust: Callable[[Replanning], Replanning] = lambda replanning: replanning,
    followed: Placements | None = None,
) -> tuple[Plan, Published]:
    """`solve` may use the finisher on its results so far. `seconds` replaces the shop's budget.

    `adjust` may change the request and add commitments, and `followed` replaces the baseline. Raises StoppedError if
    stopped before there is any result.
    """
    deadline = time.monotonic() + (state.facts.definition.budget_seconds if seconds is None else seconds)
    with uncollected():
        floor = Floor(state.facts)
    left_out: dict[str, UnscheduledOrder] = {}
    in_vain: set[str] = set()  # the orders whose commitments are given up untried

    def in_time_left(request: Request) -> Request:
        return replace(request, budget_seconds=max(LEAST_SECONDS, deadline - time.monotonic()))

    # Orders that cannot be planned are found before any search, and all at once. So this comes round seldom, and soon.
    while True:
        with uncollected():
            replanning = adjust(following_the_choice(state, to_request(state, floor, left_out, followed)))
            commitments = [*longest_waits(replanning), *pins(replanning), *deadlines(replanning)]
            commitments += frozen_starts(state, replanning)
        commitments += replanning.situation.commitments
        untried = [GivenUp(one, is_proven=False) for one in commitments if one.job in in_vain]
        situation = replace(replanning.situation, commitments=[one for one in commitments if one.job not in in_vain])
        try:
            settlement = settle(in_time_left(replanning.request), situation, SEARCH_SHARES, should_stop)
            replanning = settled(replanning, settlement._replace(given_up=settlement.given_up + untried))
            finish = functools.partial(write_plan, state, replanning)
            return finish(solve(in_time_left(replanning.request), replanning.situation, finish))
        except ImpossibleOperationsError as refusal:
            left_out |= _unscheduled(refusal.all, replanning.request.instance.jobs)
        except InputError as error:
            if error.code not in ("impossible_pin", "impossible_deadline", "no_schedule_found"):
                raise
            # A last resort, since work that found room alone, or beside what is kept, may find none among the rest.
            blamed = _unscheduled([error], replanning.request.instance.jobs)
            if any(one.job in blamed for one in replanning.settlement.kept):
                in_vain |= blamed.keys()
            else:
                left_out |= blamed


def as_request(state: ShopState) -> tuple[Request, Situation, list[str]]:
    """The waiting work with all that a plan keeps as hard limits, and warnings about the orders that it lacks."""
    solved: list[tuple[Request, Situation]] = []

    def solve(request: Request, situation: Situation, _: Finisher) -> Result:
        solved.append((request, situation))
        return run(replace(request, budget_seconds=LEAST_SECONDS), Controls(), situation)

    plan, _ = replan(state, solve)
    return *solved[-1], [f"left out: {order.message}" for order in plan.unscheduled]


def _unscheduled(errors: list[InputError], jobs: list[Job]) -> dict[str, UnscheduledOrder]:
    found = {}
    for error in errors:
        place, step, *_ = *places_in(error), 0  # The path of a deadline names no operation.
        job, message = jobs[place], f"order {error.message.removeprefix('job ')}"
        cause: Obstacle = "no_schedule_found" if error.code == "no_schedule_found" else "impossible"
        found[job.id] = UnscheduledOrder(
            job.id, job.operations[min(step, len(job.operations) - 1)].id, cause, [], message
        )
    return found
