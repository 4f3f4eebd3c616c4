"""The next plan of a shop. Whatever pins the orders carry, there is one."""

import contextlib
import re
from collections.abc import Callable

from paretoshop.analysis.pin_conflicts import check_pins
from paretoshop.model.model import Model
from paretoshop.situation import Situation
from paretoshop_schemas import InputError, Plan, Request, Result
from paretoshop_service.live.freeze import frozen
from paretoshop_service.live.plan import write_plan
from paretoshop_service.live.request import Replanning, drop_pin, to_request
from paretoshop_service.live.state import Published, ShopState

MOST_PINS_DROPPED_SINGLY = 5

Finisher = Callable[[Result], tuple[Plan, Published]]
Solver = Callable[[Request, Situation, Finisher], Result]


def replan(state: ShopState, solve: Solver) -> tuple[Plan, Published]:
    """`solve` may use the finisher on its results so far."""
    replanning = to_request(state)

    def finish(result: Result) -> tuple[Plan, Published]:
        return write_plan(state, replanning, result)

    for attempt in range(MOST_PINS_DROPPED_SINGLY + 1):
        try:
            return finish(_solve_with_pins(replanning, solve, finish))
        except InputError as error:
            if error.code != "impossible_pin":
                raise
            _drop_pins(replanning, error, singly=attempt < MOST_PINS_DROPPED_SINGLY)
    return finish(_solve_with_pins(replanning, solve, finish))


def _solve_with_pins(replanning: Replanning, solve: Solver, finish: Finisher) -> Result:
    """An order's own pin comes before the freeze horizon."""
    request, situation = replanning.request, replanning.situation
    if replanning.floor.facts.definition.freeze and request.baseline and request.baseline.operations:
        model = Model(request, ["disruption"], situation)
        check_pins(model)
        with contextlib.suppress(InputError):  # Any fault but the frozen work's comes again below.
            return solve(frozen(replanning, model), situation, finish)
        result = solve(request, situation, finish)
        result.warnings.append("no work was frozen in this plan, since that would have broken an order's own pin")
        return result
    return solve(request, situation, finish)


def _drop_pins(replanning: Replanning, error: InputError, singly: bool) -> None:
    jobs = replanning.request.instance.jobs
    if singly:
        job, place = map(int, re.findall(r"\d+", error.path))
        drop_pin(jobs[job].id, jobs[job].operations[place], replanning.warnings)
        return
    replanning.warnings.append("the pins clash with each other or with running work, so none was kept")
    for step in (step for job in jobs for step in job.operations):
        step.pinned = None
