"""What a live shop's plan must give up: the jobs that cannot be planned, and the commitments that cannot be kept.

It is decided before the solve, which then starts from a schedule that keeps all the rest.
"""

import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from paretoshop.analysis.refusals import ImpossibleOperationsError, check_operations, no_way_alone
from paretoshop.analysis.wait_conflicts import check_longest_waits
from paretoshop.collector import uncollected
from paretoshop.jit.arrays import Flags
from paretoshop.model.features import Feature
from paretoshop.model.model import Model
from paretoshop.model.tables import VALUES
from paretoshop.pareto.selection import Selector
from paretoshop.schedule.timetable import Placements
from paretoshop.search.budget import Budget
from paretoshop.search.commitments.alone import JobsAlone
from paretoshop.search.commitments.settling import Settler
from paretoshop.search.workspace import Workspace
from paretoshop.situation import Commitment, Place, Situation
from paretoshop.solving.rows import Staffing
from paretoshop.solving.stopping import StoppedError
from paretoshop.solving.warmup import warm_up_for
from paretoshop_schemas import Request

ALONE_SHARE = 0.1  # of the budget


class GivenUp(NamedTuple):
    commitment: Commitment
    is_proven: bool  # that it clashes with the shop, or with a commitment that is kept


class Settlement(NamedTuple):
    """`places`, by job and operation, are those of a schedule that keeps the kept commitments."""

    kept: list[Commitment]
    given_up: list[GivenUp]
    places: dict[tuple[str, str], Place]


def settle(
    request: Request, situation: Situation, shares: Mapping[int, float], should_stop: Callable[[], bool]
) -> Settlement:
    """For a request with no pins. The search for each rank may take its share of the request's budget.

    Raises ImpossibleOperationsError for the jobs that must be left out first, and StoppedError.
    """
    steps = (step for job in request.instance.jobs for step in job.operations)
    if not situation.commitments and all(step.max_wait_after is None for step in steps):
        return Settlement([], [], {})
    warm_up_for(request.algorithm)

    def must_stop(share: float) -> Callable[[], bool]:
        deadline = time.perf_counter() + share * request.budget_seconds

        def is_over() -> bool:
            if should_stop():
                raise StoppedError
            return time.perf_counter() > deadline

        return is_over

    with uncollected():
        model = Model(request, ["disruption"], situation)
    check_operations(model)
    check_longest_waits(model)
    rng = np.random.default_rng((request.seed or 0) % 2**64)
    places = _ways_alone(model, rng, must_stop(ALONE_SHARE)) if Feature.MAX_WAITS in model.features else {}

    space = Workspace(model, Selector(model, None), np.zeros(VALUES), Budget(time.perf_counter(), np.inf, None), rng)
    settler = Settler(space, model.commitments)
    for rank in np.unique(model.commitments["rank"]).tolist():
        settler.settle(rank, must_stop(shares[rank]))
    outcomes = list(zip(situation.commitments, settler.is_kept.tolist(), settler.is_impossible.tolist(), strict=True))
    return Settlement(
        [one for one, is_kept, _ in outcomes if is_kept],
        [GivenUp(one, is_proven) for one, is_kept, is_proven in outcomes if not is_kept],
        places | _places(model, settler.placements, settler.is_placed),
    )


def _ways_alone(model: Model, rng: np.random.Generator, must_stop: Callable[[], bool]) -> dict[tuple[str, str], Place]:
    """The machines of the jobs that keep their longest waits only with a search."""
    jobs = JobsAlone(model, rng)
    for _ in jobs.improve():
        if must_stop():
            break
    if jobs.overruns.any():
        hopeless = np.flatnonzero(jobs.overruns).tolist()
        raise ImpossibleOperationsError([no_way_alone(model, jobs.graph, job) for job in hopeless])
    return {
        name: _place_on(model, jobs.options[number])
        for name, number in model.numbering.numbers.items()
        if jobs.was_hard[model.job_of[number]]
    }


def _places(model: Model, placements: Placements, is_placed: Flags) -> dict[tuple[str, str], Place]:
    staffing, places = Staffing(model, placements, np.flatnonzero(is_placed)), dict[tuple[str, str], Place]()
    for name, number in model.numbering.numbers.items():
        if is_placed[number]:
            places[name] = place = _place_on(model, placements["option"][number])
            place.start = int(placements["start"][number]) * model.grid
            place.resources = staffing.resources[number]
            place.handovers = [(one.need, one.resource) for one in staffing.handovers.get(number, ())]
            if changeover := staffing.changeovers.get(number):
                place.changeover_start = int(placements["changeover_start"][number]) * model.grid
                place.setters = changeover.resources
    return places


def _place_on(model: Model, option: int) -> Place:
    return Place(model.numbering.options[option].machine, option=model.numbering.stated_place(option))
