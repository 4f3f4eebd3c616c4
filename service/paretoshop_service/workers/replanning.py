"""A shop's state in, its next plan out."""

import time
from collections.abc import Callable

from paretoshop.search.cores import Cores
from paretoshop.situation import Situation
from paretoshop_schemas import Plan, Request, Result, encode
from paretoshop_service.live.replan import Finisher, replan
from paretoshop_service.live.state import Published
from paretoshop_service.live.storage import decode_state
from paretoshop_service.runtime.effort import Effort
from paretoshop_service.workers.child import Reporter
from paretoshop_service.workers.protocol import Answer, BestSoFar, Replan, Started
from paretoshop_service.workers.solving import allowed_budget, solve_by

# A plan is due a second after the budget, counted from its oldest event. This much of the second may go on waiting.
FREE_WAIT_SECONDS = 0.4
LEAST_BUDGET_SECONDS = 0.3


def answer_replan(task: Replan, report: Reporter, should_stop: Callable[[], bool], cores: Cores) -> Answer:
    began, state, warnings = time.monotonic(), decode_state(task.value), list[str]()
    definition = state.facts.definition
    whole = allowed_budget(definition.budget_seconds, task.max_budget_seconds, warnings)
    budget = min(whole, max(LEAST_BUDGET_SECONDS, whole + FREE_WAIT_SECONDS - task.waited_seconds))

    def as_answer(plan: Plan, published: Published) -> Answer:
        plan.warnings[:0] = warnings
        effort = Effort.of(plan, time.monotonic() - began, whole)
        return Answer(encode(plan), plan.shop_id, "ok", None, effort, published)

    def solve(request: Request, situation: Situation, finish: Finisher) -> Result:
        # Pins that cannot hold may have used the budget up, and the solve without them needs some too.
        deadline = max(began + budget, time.monotonic() + min(budget, LEAST_BUDGET_SECONDS) / 2)
        report(Started(definition.shop_id, round(deadline - began, 3)))
        return solve_by(
            request, deadline, should_stop, cores, lambda best: report(BestSoFar(as_answer(*finish(best)))), situation
        )

    return as_answer(*replan(state, solve, should_stop))
