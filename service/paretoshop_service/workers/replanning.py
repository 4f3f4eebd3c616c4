"""A shop's state in, its next plan out; or the plan of a copy, for a what-if."""

import time
from collections.abc import Callable

from paretoshop.advice.trials import advise
from paretoshop.collector import uncollected
from paretoshop.search.cores import Cores
from paretoshop.situation import Situation
from paretoshop.solving.run import Controls
from paretoshop_schemas import Plan, Request, Result, encode
from paretoshop_schemas.codec.event_decoding import decode_event, supposed_events
from paretoshop_schemas.messages.event import WhatIf
from paretoshop_service.live.facts.quotes import quote_for
from paretoshop_service.live.facts.state import Published
from paretoshop_service.live.planning.replan import Finisher, as_request, replan
from paretoshop_service.live.planning.supposing import supposed_state
from paretoshop_service.live.planning.what_if import Comparison, Solver
from paretoshop_service.live.storage.encoding import decode_state
from paretoshop_service.live.storage.question import Question
from paretoshop_service.runtime.effort import Effort
from paretoshop_service.workers.child import Reporter
from paretoshop_service.workers.protocol import Answer, BestSoFar, Replan, Started
from paretoshop_service.workers.solving import allowed_budget, solve_by

# A plan is due a second after the budget, counted from its oldest event. This much of the second may go on waiting.
FREE_WAIT_SECONDS = 0.4
LEAST_BUDGET_SECONDS = 0.3
ADVICE_BUDGETS = 2  # Advice takes so many of the shop's budgets, beside the one for the answer's plan.


def answer_replan(task: Replan, report: Reporter, should_stop: Callable[[], bool], cores: Cores) -> Answer:
    began, warnings = time.monotonic(), list[str]()
    with uncollected():
        state = decode_state(task.value)
    definition = state.facts.definition
    whole = allowed_budget(definition.budget_seconds, task.max_budget_seconds, warnings)
    budget = min(whole, max(LEAST_BUDGET_SECONDS, whole + FREE_WAIT_SECONDS - task.waited_seconds))

    def finish(plan: Plan, published: Published) -> Answer:
        plan.warnings[:0] = warnings
        effort = Effort.of(plan, time.monotonic() - began, whole)
        return Answer(encode(plan), plan.shop_id, "ok", None, effort, published)

    report(Started(definition.shop_id, budget))
    solve = _solver(finish, report, should_stop, cores)
    return finish(*replan(state, solve, should_stop, began + budget - time.monotonic()))


def answer_what_if(
    question: Question, max_budget_seconds: float, report: Reporter, should_stop: Callable[[], bool], cores: Cores
) -> Answer:
    began, real, (event, warnings) = time.monotonic(), decode_state(bytes(question.state)), decode_event(question.event)
    assert isinstance(event, WhatIf)
    copy = supposed_state(real, event, question.source.timestamp, warnings)
    shares = 1 + ADVICE_BUDGETS if event.advise else 1
    budget = allowed_budget(shares * copy.facts.definition.budget_seconds, max_budget_seconds, warnings)
    events = [one for one, _ in supposed_events(event, 0)]

    def finish(plan: Plan, published: Published) -> Answer:
        plan.warnings[:0] = warnings
        effort, quote = Effort.of(plan, time.monotonic() - began, budget), quote_for(real, events, published)
        return Answer(
            encode(plan), event.event_id, "ok", None, effort, schema_version=event.schema_version, quote=quote
        )

    report(Started(event.event_id, budget, event.schema_version))
    comparison = Comparison(event, real, copy, _solver(finish, report, should_stop, cores), should_stop)
    plan, published = comparison.answer(began + budget / shares - time.monotonic())
    if event.advise:
        request, situation, _ = as_request(copy.with_plan(published))
        seconds = max(LEAST_BUDGET_SECONDS, began + budget - time.monotonic())
        plan.advice = advise(request, situation, seconds, Controls(should_stop=should_stop), lambda *_: None)
    return finish(plan, published)


def _solver(
    finish: Callable[[Plan, Published], Answer], report: Reporter, should_stop: Callable[[], bool], cores: Cores
) -> Solver:
    def solve(request: Request, situation: Situation, write: Finisher | None) -> Result:
        save = None if write is None else lambda best: report(BestSoFar(finish(*write(best))))
        return solve_by(request, time.monotonic() + request.budget_seconds, should_stop, cores, save, situation)

    return solve
