"""The next plan of a shop. Whatever pins the orders carry, there is one."""

import re
from collections.abc import Callable

from paretoshop_schemas import InputError, Plan, Request, Result
from paretoshop_schemas.errors import quote
from paretoshop_service.live.plan import write_plan
from paretoshop_service.live.request import Replanning, to_request
from paretoshop_service.live.routing import STAND_IN
from paretoshop_service.live.state import Published, ShopState

MOST_PINS_DROPPED_SINGLY = 5

Finisher = Callable[[Result], tuple[Plan, Published]]


def replan(state: ShopState, solve: Callable[[Request, Finisher], Result]) -> tuple[Plan, Published]:
    """`solve` may use the finisher on its results so far."""
    replanning = to_request(state)

    def finish(result: Result) -> tuple[Plan, Published]:
        return write_plan(state, replanning, result)

    for attempt in range(MOST_PINS_DROPPED_SINGLY + 1):
        try:
            return finish(solve(replanning.request, finish))
        except InputError as error:
            if error.code != "impossible_pin":
                raise
            _drop_pins(replanning, error, singly=attempt < MOST_PINS_DROPPED_SINGLY)
    return finish(solve(replanning.request, finish))


def _drop_pins(replanning: Replanning, error: InputError, singly: bool) -> None:
    jobs = replanning.request.instance.jobs
    job, place = map(int, re.findall(r"\d+", error.path))
    step = jobs[job].operations[place]
    if singly and step.id != STAND_IN:
        step.pinned = None
        replanning.warnings.append(f"order {quote(jobs[job].id)}, operation {quote(step.id)}: its pin cannot hold")
        return
    replanning.warnings.append("the pins clash with each other or with running work, so none was kept")
    for step in (step for job in jobs for step in job.operations if step.id != STAND_IN):
        step.pinned = None
