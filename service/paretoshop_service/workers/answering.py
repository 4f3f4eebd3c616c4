"""A request's bytes in, a result's bytes out. This module is the program that a worker runs."""

import time
import traceback
from collections.abc import Callable

from msgspec.structs import replace

from paretoshop import solve, warm_up
from paretoshop_schemas import InputError, decode_request, failed, rejected
from paretoshop_service.workers.child import Reporter, work
from paretoshop_service.workers.protocol import Answer, Started, Task

# When decoding has eaten the whole budget, the sender still gets a first schedule.
LEAST_BUDGET_SECONDS = 0.001


def answer(task: Task, report: Reporter, should_stop: Callable[[], bool]) -> Answer:
    """Never raises: a fault of the sender's is `rejected`, one of ours is `failed`."""
    began = time.monotonic()
    request_id = None
    try:
        request, warnings = decode_request(task.value)
        request_id = request.request_id
        budget = min(request.budget_seconds, task.max_budget_seconds)
        if budget < request.budget_seconds:
            warnings.append(
                f"budget_seconds was cut from {request.budget_seconds:g} to {budget:g}, "
                "the most this service allows (its --max-budget-seconds)"
            )
        report(Started(request_id, budget))
        left = max(budget - (time.monotonic() - began), LEAST_BUDGET_SECONDS)
        result = solve(request, budget_seconds=left, should_stop=should_stop)
        return Answer.of(replace(result, warnings=[*warnings, *result.warnings]))
    except InputError as error:
        return Answer.of(rejected(error, request_id or error.request_id))
    except Exception as error:
        message = f"the solver failed with {type(error).__name__}; the service's log has the traceback"
        return Answer.of(failed("internal_error", message, request_id), traceback.format_exc())


if __name__ == "__main__":
    work(warm_up, answer)
