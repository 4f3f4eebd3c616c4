"""The next plan of a shop. Whatever its orders ask for, there is one."""

import functools
from collections.abc import Callable

from msgspec.structs import replace

from paretoshop.analysis.alone import first_chances
from paretoshop.analysis.pin_conflicts import check_pins
from paretoshop.analysis.refusals import check_operations
from paretoshop.model.model import Model
from paretoshop.situation import Situation
from paretoshop.solving.run import Controls, run
from paretoshop.solving.stopping import StoppedError
from paretoshop_schemas import InputError, Plan, Request, Result
from paretoshop_service.live.facts.state import Published, ShopState
from paretoshop_service.live.planning.concessions import Concessions, is_about_pin
from paretoshop_service.live.planning.freeze import frozen
from paretoshop_service.live.planning.plan import write_plan
from paretoshop_service.live.planning.request import Replanning, to_request

# A longest wait that cannot be kept would have the search use up the budget, in every plan. A trial finds it sooner.
TRIAL_SHARE, LONGEST_TRIAL_SECONDS = 0.1, 0.3

Finisher = Callable[[Result], tuple[Plan, Published]]
Solver = Callable[[Request, Situation, Finisher], Result]


def replan(state: ShopState, solve: Solver, should_stop: Callable[[], bool] = lambda: False) -> tuple[Plan, Published]:
    """`solve` may use the finisher on its results so far. Raises StoppedError if stopped before there is any."""
    concessions = Concessions()
    while True:
        replanning = to_request(state, concessions)
        finish = functools.partial(write_plan, state, replanning)
        try:
            if not _give_up_missed_waits(replanning, concessions):
                _try_longest_waits(replanning, should_stop)
                return finish(_solve_with_pins(replanning, solve, finish))
        except StoppedError:
            raise
        except InputError as error:
            concessions.make(error, replanning.request.instance.jobs, replanning.situation)
        if should_stop():  # There may be an attempt to come for each order.
            raise StoppedError


def _give_up_missed_waits(replanning: Replanning, concessions: Concessions) -> bool:
    """Those after begun work that could not be kept even with nothing else to do."""
    limits = replanning.situation.latest_starts
    if not limits:
        return False
    model = Model(replanning.request, ["makespan"], replanning.situation)
    check_operations(model)
    starts = first_chances(model)[0]
    missed = [name for name, latest in limits.items() if starts[model.numbering.numbers[name]] * model.grid > latest]
    concessions.give_up_waits(missed, is_proven=True)
    return bool(missed)


def _try_longest_waits(replanning: Replanning, should_stop: Callable[[], bool]) -> None:
    request, situation = replanning.request, replanning.situation
    steps = [step for job in request.instance.jobs for step in job.operations]
    if situation.latest_starts or any(step.max_wait_after is not None for step in steps):
        seconds = min(LONGEST_TRIAL_SECONDS, TRIAL_SHARE * request.budget_seconds)
        try:
            run(
                replace(request, budget_seconds=seconds, max_alternatives=0),
                Controls(should_stop=should_stop, takes_first=True),
                situation,
            )
        except InputError as error:
            if not is_about_pin(error):  # A pin is worth the whole budget.
                raise


def _solve_with_pins(replanning: Replanning, solve: Solver, finish: Finisher) -> Result:
    """An order's own pins and longest waits come before the freeze horizon."""
    request, situation = replanning.request, replanning.situation
    if replanning.floor.facts.definition.freeze and request.baseline and request.baseline.operations:
        model = Model(request, ["disruption"], situation)
        check_operations(model)
        check_pins(model)
        try:
            return solve(frozen(replanning, model), situation, finish)
        except StoppedError:
            raise
        except InputError as error:  # Any fault but the frozen work's comes again below.
            reason = "that would have broken an order's own pin"
            if error.code == "no_schedule_found":
                reason = "no schedule was found that also keeps the orders' own pins and longest waits"
        result = solve(request, situation, finish)
        result.warnings.append(f"no work was frozen in this plan, since {reason}")
        return result
    return solve(request, situation, finish)
