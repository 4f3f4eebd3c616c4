"""A request's bytes in, a result's bytes out. This module is the program that a worker runs."""

import time
import traceback
from collections.abc import Callable

from msgspec.structs import replace

from paretoshop import warm_up
from paretoshop.collector import uncollected
from paretoshop.solving.stopping import StoppedError
from paretoshop_schemas import InputError, Result, decode_request, failed, rejected
from paretoshop_schemas.codec.limits import MOST_BYTES
from paretoshop_service.live.storage.question import decode_question
from paretoshop_service.runtime.effort import Effort
from paretoshop_service.workers.borrowing import BorrowedCores
from paretoshop_service.workers.child import Reporter, work
from paretoshop_service.workers.protocol import Answer, BestSoFar, Bug, Replan, Started, Stopped, WhatIfTask, Work
from paretoshop_service.workers.replanning import answer_replan, answer_what_if
from paretoshop_service.workers.shedding import shed
from paretoshop_service.workers.solving import allowed_budget, solve_by


def answer(
    task: Work, report: Reporter, should_stop: Callable[[], bool], granted_threads: Callable[[], int] = lambda: 1
) -> Answer | Stopped:
    """Raises only MemoryError: a fault of the sender's is `rejected`, one of ours is `failed`."""
    began, cores = time.monotonic(), BorrowedCores(granted_threads, report)
    request_id, version = None, 1
    try:
        if isinstance(task, Replan):
            return _readable(answer_replan(task, report, should_stop, cores))
        if isinstance(task, WhatIfTask):
            question = decode_question(task.value)
            request_id, version = question.request_id, question.schema_version
            return _readable(answer_what_if(question, task.max_budget_seconds, report, should_stop, cores))
        with uncollected():
            request, warnings = decode_request(task.value)
        request_id, version = request.request_id, request.schema_version
        budget = allowed_budget(request.budget_seconds, task.max_budget_seconds, warnings)
        report(Started(request_id, budget, version))

        def finish(result: Result) -> Answer:
            effort = Effort.of(result, time.monotonic() - began, budget)
            return _readable(Answer.of(replace(result, warnings=[*warnings, *result.warnings]), effort))

        return finish(
            solve_by(request, began + budget, should_stop, cores, lambda best: report(BestSoFar(finish(best))))
        )
    except StoppedError:
        return Stopped()
    except InputError as error:
        error.schema_version = max(error.schema_version, version)
        return Answer.of(rejected(error, request_id or error.request_id))
    except MemoryError:
        raise
    except Exception as error:
        report(Bug(traceback.format_exc()))
        message = f"the solver failed with {type(error).__name__}; the service's log has the traceback"
        return Answer.of(failed("internal_error", message, request_id, version))


def _readable(answer: Answer) -> Answer:
    """However well it compresses, a result must not be more than a client will inflate."""
    if len(answer.result) <= MOST_BYTES:
        return answer
    reason = f"to keep the result within {MOST_BYTES:,} bytes"
    smaller = shed(answer.result, lambda encoded: len(encoded) <= MOST_BYTES, reason)
    if len(smaller) <= MOST_BYTES:
        return answer.shed_to(smaller)
    message = f"the chosen schedule alone has {len(smaller):,} bytes, and the limit is {MOST_BYTES:,}; use shorter ids"
    return answer.too_large(message, answer.request_id)


if __name__ == "__main__":
    work(warm_up, answer)
