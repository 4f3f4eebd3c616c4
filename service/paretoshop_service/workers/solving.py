"""A solve in a worker, which keeps the parent supplied with a schedule to fall back on."""

import time
from collections.abc import Callable

from msgspec.structs import replace

from paretoshop.search.cores import Cores
from paretoshop.situation import Situation
from paretoshop.solving.run import Controls, Progress, run
from paretoshop_schemas import Request, Result
from paretoshop_schemas.messages.request import Number

# When decoding has eaten the whole budget, the sender still gets a first schedule.
LEAST_BUDGET_SECONDS = 0.001
LEAST_SECONDS_BETWEEN_SAVES = 0.25
MOST_SHARE_FOR_SAVES = 0.01


def allowed_budget(asked: float, most: float, warnings: list[str]) -> float:
    if asked > most:
        warnings.append(
            f"budget_seconds was cut from {asked:g} to {most:g}, "
            "the most this service allows (its --max-budget-seconds)"
        )
    return min(asked, most)


def solve_by(
    request: Request,
    deadline: float,
    should_stop: Callable[[], bool],
    cores: Cores,
    save: Callable[[Result], None] | None,
    situation: Situation | None = None,
) -> Result:
    """The request is valid, and `deadline` monotonic. `save` gets the first schedule, and better ones when cheap."""
    saved: dict[str, Number] | None = None
    next_save = 0.0

    def on_progress(progress: Progress) -> None:
        nonlocal saved, next_save
        began = time.monotonic()
        if save and progress.best != saved and next_save <= began < deadline:
            result = progress.result()
            result.warnings.append(
                f"the solve broke off (see the service's log); this is the best schedule after {progress.seconds:.2f} s"
            )
            save(result)
            pause = max(LEAST_SECONDS_BETWEEN_SAVES, (time.monotonic() - began) / MOST_SHARE_FOR_SAVES)
            saved, next_save = progress.best, began + pause

    left = max(deadline - time.monotonic(), LEAST_BUDGET_SECONDS)
    controls = Controls(on_progress=on_progress, should_stop=should_stop, cores=cores)
    return run(replace(request, budget_seconds=left), controls, situation)
