"""One solve, from a valid request to its result."""

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from msgspec.structs import replace

from paretoshop.analysis.bounds import lower_bounds
from paretoshop.analysis.congestion import raise_bounds
from paretoshop.analysis.deadline_conflicts import check_deadlines
from paretoshop.analysis.pin_conflicts import check_pins
from paretoshop.analysis.refusals import check_operations, no_schedule
from paretoshop.analysis.wait_conflicts import check_longest_waits
from paretoshop.collector import uncollected
from paretoshop.model.features import Feature
from paretoshop.model.model import Model
from paretoshop.pareto.selection import Selector
from paretoshop.search.budget import Budget
from paretoshop.search.construct.baseline import has_baseline, repair_baseline
from paretoshop.search.construct.initial import first_schedule
from paretoshop.search.cores import Cores
from paretoshop.search.evolution.population import Populations
from paretoshop.search.feasibility import FeasibilitySearch
from paretoshop.search.hybrid import hybrid
from paretoshop.search.parts.engine import Incumbent
from paretoshop.search.reinsertion.booking import schedule_around_places
from paretoshop.search.reinsertion.mending import mend_baseline
from paretoshop.search.threads import Search, search_in_threads
from paretoshop.search.tplpso.engine import SwarmSettings, tplpso
from paretoshop.search.workspace import Steps, Workspace
from paretoshop.situation import Situation
from paretoshop.solving.stopping import StoppedError
from paretoshop.solving.warmup import warm_up_for
from paretoshop.solving.writer import WRITING_GRACE_SECONDS, Writer, empty_result
from paretoshop_schemas import Request, Result, SolveInfo
from paretoshop_schemas.codec.validation import answering, objectives_of
from paretoshop_schemas.messages.request import Number

SECONDS_BETWEEN_REPORTS = 0.1
MOST_RESERVED_SHARE = 0.4
NEAR_SCHEDULES = 3  # to keep time for, with the chosen one, where the alternatives may differ from it only a little
FEWEST_TRIES_BEFORE_REFUSAL = 60_000
BOUND_WORK_PER_SECOND, BOUND_WORK_PER_EVALUATION = 4_000_000, 5  # about 2% of the budget
STEPS_BEFORE_STOPPING = 16  # A few milliseconds often find a first schedule, which is better than stopping with none.


@dataclass(frozen=True)
class Progress:
    """Where a solve stands. `best` holds the objectives of the schedule that it would choose now."""

    seconds: float
    evaluations: int
    best: dict[str, Number]
    front_size: int
    _write: Callable[[], Result] = field(repr=False, compare=False)

    def result(self) -> Result:
        """The verified result so far, with no alternatives. Call it before the callback returns; it uses the budget."""
        return self._write()


@dataclass(frozen=True)
class Controls:
    """What `paretoshop.solve` takes beside the request, and then what only the service sets."""

    threads: int = 1
    swarm: SwarmSettings = field(default_factory=SwarmSettings)
    on_progress: Callable[[Progress], None] | None = None
    should_stop: Callable[[], bool] | None = None
    cores: Cores | None = None  # in place of `threads`


def run(
    request: Request, controls: Controls, situation: Situation | None = None, started: float | None = None
) -> Result:
    """Solves a request that is known to be valid. The budget runs from `started`, on `time.perf_counter`, or now."""
    warm_up_for(request.algorithm)
    started = time.perf_counter() if started is None else started
    objectives, seed = objectives_of(request), secrets.randbelow(2**31) if request.seed is None else request.seed
    lacks_baseline = "disruption" in objectives and request.baseline is None
    warnings = ["disruption is 0 for every schedule, since the request has no baseline"] * lacks_baseline
    if not request.instance.jobs:
        info = SolveInfo(request.algorithm, seed, round(time.perf_counter() - started, 4), 0, "converged")
        return replace(empty_result(request, objectives, situation), warnings=warnings, solve=info)
    with answering(request):
        stretch = 1
        while True:
            with uncollected():
                model = Model(request, objectives, situation, stretch)
            model.warnings += warnings
            check_operations(model)
            check_longest_waits(model)
            check_pins(model)
            check_deadlines(model)
            solve = _Run(request, model, seed, controls, started)
            if solve.fits_horizon:
                return solve.finish()
            stretch *= 4


class _Run:
    def __init__(self, request: Request, model: Model, seed: int, controls: Controls, started: float) -> None:
        self.request, self.model, self.seed, self.controls = request, model, seed, controls
        self.budget = Budget(started, request.budget_seconds, request.max_evaluations)
        selector, bounds = Selector(model, request.preference), lower_bounds(model)
        self.space = Workspace(model, selector, bounds, self.budget, np.random.default_rng(seed % 2**64))
        self.writer = Writer(request, model, selector, bounds)
        # Threads race each other, so a solve that must repeat takes one.
        self._cores = Cores(1) if request.max_evaluations else controls.cores or Cores(controls.threads)
        self._reported_at = -SECONDS_BETWEEN_REPORTS
        self._admitted, self._gained_at, self._longest_step = 0, 0, 0.0
        self._has_schedule, self._steps = False, 0
        # Stagnation takes ever longer to trust: from a blink on a toy shop to hours on a real one.
        self._patience = 200 + 100 * len(model.tables.movable) ** 3
        self._repairs_only = model.situation.repairs_only and has_baseline(model)
        repaired = repair_baseline(self.space, may_advance=not self._repairs_only)
        first = repaired if repaired is not None and self._repairs_only else first_schedule(self.space)
        self._first = first if repaired is None else repaired
        times = self.space.graph.timings["start"], self.space.graph.nodes["end"]
        starts, ends = (column[: model.size] * float(model.grid) for column in times)
        longest_lag = int(model.arcs["lag"].max(initial=0)) * model.grid
        self.fits_horizon = model.horizon.has_room_for(model.situation.now, starts, ends, longest_lag)

    def finish(self) -> Result:
        self._start()
        self._has_schedule = True
        self.writer.schedule(self.space.member(0))  # shows how much time to keep back for writing
        if self._repairs_only:
            self._repair()
        elif self.request.algorithm == "tplpso":
            self._raise_bounds()
            self._fly_swarm()
        else:
            self._raise_bounds()
            populations, incumbent = Populations(), Incumbent(self.model.size)
            self._search(lambda space, thread: hybrid(space, populations, incumbent, thread), populations.note_threads)
        return self._result(self.budget.deadline + WRITING_GRACE_SECONDS)

    def _start(self) -> None:
        space = self.space
        if self.model.situation.places:
            schedule_around_places(space, self.model, self._first)
        if not len(space.points):
            search = FeasibilitySearch(space, self._first)
            if len(space.tables.movable):
                self._drive(search.run())
            if not len(space.points):
                if self.budget.stopped_by == "interrupted":
                    raise StoppedError
                raise no_schedule(self.model, search.closest, self.budget.stopped_by == "converged")

    def _repair(self) -> None:
        if not self._is_over():
            self._drive(mend_baseline(self.space))
        self.budget.stop("converged")

    def _raise_bounds(self) -> None:
        space, cap = self.space, self.request.max_evaluations
        work = BOUND_WORK_PER_EVALUATION * cap if cap else int(BOUND_WORK_PER_SECOND * self.request.budget_seconds)
        if not self._is_over():
            self._drive(raise_bounds(self.model, space.bounds, space.points.min(axis=0), work))

    def _fly_swarm(self) -> None:
        """The swarm keeps its own archive, as published. It is given ours only to keep a baseline or hard limits."""
        space, fallback = self.space, self.space.sibling()
        if self._is_over():
            return
        if space.selector.baseline is None and not self.model.features & (
            Feature.PINS | Feature.MAX_WAITS | Feature.MATERIALS
        ):
            space.forget()
        self._search(lambda own, _: tplpso(own, self.controls.swarm))
        if not len(space.points):
            space.take_from(fallback.archive)

    def _search(self, search: Search, on_count: Callable[[int], None] = lambda _: None) -> None:
        if not self._is_over():
            search_in_threads(self.space, search, self._drive, self._cores, on_count)

    def _drive(self, steps: Steps) -> None:
        began = time.thread_time()
        for _ in steps:
            self._steps, self._longest_step = self._steps + 1, max(self._longest_step, time.thread_time() - began)
            if self._is_over():
                return
            began = time.thread_time()

    def _is_over(self) -> bool:
        space, budget = self.space, self.budget
        one, count = 1.2 * self.writer.seconds_per_schedule, min(len(space.points), self.request.max_alternatives + 1)
        if (differences := self.model.situation.most_differences) is not None:
            count = min(count, NEAR_SCHEDULES + differences // self.model.size)
        budget.reserve = max(one, min(one * count, MOST_RESERVED_SHARE * self.request.budget_seconds))
        budget.reserve += max(0, self._longest_step - WRITING_GRACE_SECONDS)  # A step cannot be cut short.
        if space.admitted != self._admitted:
            self._admitted, self._gained_at = space.admitted, budget.evaluations
        points, objectives = space.points, self.model.objectives
        if len(points) == 1 and (points[0, objectives] <= space.bounds[objectives]).all():
            budget.stop("converged")
        patience = self._patience if self._has_schedule else max(self._patience, FEWEST_TRIES_BEFORE_REFUSAL)
        if budget.evaluations > 10 * self._gained_at + patience or not len(space.tables.movable):
            budget.stop("converged")
        if self.controls.on_progress and len(space.points):
            self._report(self.controls.on_progress)
        may_stop = self._has_schedule or self._steps >= STEPS_BEFORE_STOPPING
        if self.controls.should_stop and may_stop and self.controls.should_stop():
            budget.stop("interrupted")
        return budget.is_over()

    def _report(self, on_progress: Callable[[Progress], None]) -> None:
        seconds, points = time.perf_counter() - self.budget.started, self.space.points
        if seconds - self._reported_at >= SECONDS_BETWEEN_REPORTS:
            self._reported_at = seconds
            best = self.writer.in_units(points[self.space.selector.preferred(points)])
            on_progress(Progress(seconds, self.budget.evaluations, best, len(points), lambda: self._result(None)))

    def _result(self, deadline: float | None) -> Result:
        result = self.writer.result(self.space.archive, deadline)
        seconds, stopped_by = round(time.perf_counter() - self.budget.started, 4), self.budget.stopped_by
        result.solve = SolveInfo(
            self.request.algorithm, self.seed, seconds, self.budget.evaluations, stopped_by or "interrupted"
        )
        return result
