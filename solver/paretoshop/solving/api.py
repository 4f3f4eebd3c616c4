"""`solve`, the library's entry point."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import msgspec

from paretoshop.readers import request_from
from paretoshop.search.tplpso.engine import SwarmSettings
from paretoshop.solving.run import Controls, Progress, run
from paretoshop.solving.warmup import warm_up_for
from paretoshop_schemas import InputError, Instance, Preference, Request, Result
from paretoshop_schemas.codec.leniency import Conformer
from paretoshop_schemas.codec.validation import answering, validate, validate_settings
from paretoshop_schemas.codec.versions import with_needed_version

DEFAULT_ID = "local"


def solve(
    problem: Request | Instance | Mapping[str, Any],
    *,
    budget_seconds: float | None = None,
    objectives: Sequence[str] | None = None,
    algorithm: str | None = None,
    seed: int | None = None,
    max_evaluations: int | None = None,
    max_alternatives: int | None = None,
    preference: Preference | Mapping[str, Any] | None = None,
    threads: int = 1,
    swarm: SwarmSettings | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """The best schedule found within the budget, with its Pareto alternatives. Raises InputError for bad input.

    `problem` is a request or an instance, as a message or as plain JSON values. The arguments up to `preference`
    override the request's fields of the same names. `swarm` applies to the algorithm `tplpso`.

    `on_progress` is called as soon as a schedule exists, then ten times a second. `should_stop` is asked every few
    milliseconds; once it is true, the best so far is returned, or with no schedule yet an InputError with the code
    `interrupted` is raised. Both run on the caller's thread.
    """
    warm_up_for("hybrid")
    started = time.perf_counter()
    if threads < 1:
        raise InputError("invalid_value", f"threads must be at least 1, but is {threads}", "threads")
    warnings: list[str] = []
    if isinstance(problem, Instance):
        request = with_needed_version(Request(request_id=DEFAULT_ID, instance=problem))
    elif isinstance(problem, Request):
        request = problem
    elif isinstance(problem, Mapping):
        request, warnings = request_from(dict(problem), DEFAULT_ID)
    else:
        raise TypeError(
            f"solve takes a request or an instance, not {type(problem).__name__}; paretoshop.read reads a file"
        )

    given = {
        "budget_seconds": budget_seconds,
        "objectives": objectives if objectives is None or isinstance(objectives, str) else list(objectives),
        "algorithm": algorithm,
        "seed": seed,
        "max_evaluations": max_evaluations,
        "max_alternatives": max_alternatives,
        "preference": msgspec.structs.asdict(preference) if isinstance(preference, Preference) else preference,
    }
    with answering(request):
        request = _override(request, {name: value for name, value in given.items() if value is not None}, warnings)
        # A mapping was validated as it was read, so that only the arguments are left to check.
        (validate_settings if isinstance(problem, Mapping) else validate)(request)
    reading_seconds = time.perf_counter() - started
    warm_up_for(request.algorithm)
    started = time.perf_counter() - reading_seconds
    result = run(request, Controls(threads, swarm or SwarmSettings(), on_progress, should_stop), started=started)
    result.warnings[:0] = warnings
    return result


def _override(request: Request, fields: dict[str, Any], warnings: list[str]) -> Request:
    """Arguments are read as the fields of a message would be, so that a wrong one gets the same plain error."""
    conformer = Conformer({"request_id": DEFAULT_ID, "instance": {"machines": [], "jobs": []}, **fields})
    typed = conformer.convert_to(Request)
    warnings += conformer.warnings()
    return msgspec.structs.replace(request, **{name: getattr(typed, name) for name in fields})
