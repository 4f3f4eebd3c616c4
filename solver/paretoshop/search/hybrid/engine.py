"""`hybrid`: the search for the preferred schedule takes turns with short searches that fill in the front."""

import itertools
from collections.abc import Callable, Generator

from paretoshop.model.tables import DISRUPTION, OF_JOB_ENDS, TOTAL_SETUP, TOTAL_WORKLOAD
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.beam.engine import BeamSearch
from paretoshop.search.construct.initial import campaign_schedule, least_work_schedule
from paretoshop.search.construct.partial_replan import PartialReplanner
from paretoshop.search.construct.rule_fitting import RuleFitter
from paretoshop.search.goals import GoalPicker
from paretoshop.search.hybrid.memetic import MemeticSearch
from paretoshop.search.hybrid.population import Populations
from paretoshop.search.sequencing.policy import resequence
from paretoshop.search.sequencing.shares import share_of_work
from paretoshop.search.tabu.engine import TabuSearch
from paretoshop.search.working_time import WorkingTime
from paretoshop.search.workspace import Steps, Workspace

PREFERRED_SHARE, PREFERRED_SHARE_IF_SLOW = 0.6, 0.85  # Due dates and baselines take longer to converge.
FIRST_RULES = 4  # They show the pace of the search, and about how long a schedule is.
PARTIAL_WORK = 3000  # for each operation: what goes into partial replans before each short search
POLISH_SHARE = 0.15  # of the short searches; the others look beside the front
ENDGAME = 0.95  # from this share of the budget on, all work goes into the chosen schedule's lesser objectives
TABU_SHARE = 0.9  # of the short searches that either engine could do


def hybrid(space: Workspace, populations: Populations, thread: int) -> Steps:
    clock, goal_picker, rule_fitter = WorkingTime(space), GoalPicker(space), RuleFitter(space)
    has_beam = yield from _construct(clock, goal_picker, rule_fitter)
    goal, has_front = goal_picker.preferred(), len(space.model.objectives) > 1
    preferred = MemeticSearch(clock, goal_picker, rule_fitter, populations, ENDGAME if has_front else 1.0).run(has_beam)
    if sequencing_share := share_of_work(space, goal):
        preferred = _in_turns(space, resequence(space, goal_picker), preferred, lambda: sequencing_share)
    if not has_front:
        yield from preferred
    is_slow = space.selector.favours_baseline or goal.focus in OF_JOB_ENDS

    def share() -> float:
        """One long cooling cannot be split between threads, so the first takes as much of that search as it can."""
        whole = (PREFERRED_SHARE_IF_SLOW if is_slow else PREFERRED_SHARE) * populations.threads
        return min(1.0, max(0.0, whole - thread)) * (space.budget.share_spent < ENDGAME)

    yield from _in_turns(space, preferred, _explore(clock, goal_picker, rule_fitter), share)


def _construct(clock: WorkingTime, goal_picker: GoalPicker, rule_fitter: RuleFitter) -> Generator[None, None, bool]:
    """Builds schedules to start from. Returns whether beam search did."""
    space = clock.space
    for objective, offer_start in ((TOTAL_WORKLOAD, least_work_schedule), (TOTAL_SETUP, campaign_schedule)):
        if space.tables.wanted[objective]:
            offer_start(space)
            yield
    goal = goal_picker.preferred()
    fitting = rule_fitter.run(goal_picker, goal)
    space.start_pacing()
    yield from itertools.islice(fitting, FIRST_RULES)
    has_beam = BeamSearch.suits(space, goal) and not share_of_work(space, goal)
    yield from BeamSearch(clock, goal_picker, goal).run() if has_beam else fitting
    return has_beam


def _in_turns(space: Workspace, first: Steps, second: Steps, share: Callable[[], float]) -> Steps:
    """The first of two endless searches gets `share` of the work."""
    ahead = 0.0
    while True:
        work, due = space.work, share()
        is_first = due > 0 and ahead <= 0
        next(first if is_first else second)
        ahead += (space.work - work) * (is_first - due)
        yield


def _explore(clock: WorkingTime, goal_picker: GoalPicker, rule_fitter: RuleFitter) -> Steps:
    """Lengths, penalties and temperatures are drawn from wide ranges, since what suits differs from shop to shop."""
    space = clock.space
    annealer, tabu_search, rng, size = Annealer(space), TabuSearch(clock), space.rng, space.model.size
    has_moves = space.tables.wanted[DISRUPTION] and space.selector.baseline is not None
    replanner = PartialReplanner(space, rule_fitter) if has_moves else None
    while True:
        work = space.work + PARTIAL_WORK * size
        while replanner and space.work < work and space.budget.share_spent < ENDGAME:
            replanner.offer_one(goal_picker.regardless_of(DISRUPTION))
            yield
        polishes = space.budget.share_spent > ENDGAME or rng.random() < POLISH_SHARE
        goal = (polishes and goal_picker.polish()) or goal_picker.explore()
        start, effort = goal_picker.start_for(goal), 16 ** rng.random()
        suits_tabu = tabu_search.suits(goal) and clock.agrees
        if suits_tabu and rng.random() < TABU_SHARE:
            workload_penalty, patience = 1.5 * 3 ** rng.uniform(-1, 1), int(4 * effort * min(size, 100))
            yield from tabu_search.run(goal, start, workload_penalty, patience)
        else:
            temperature = 0.25 * 10 ** -rng.random() * min(1, 100 / size)
            yield from annealer.run(goal, start, temperature, effort * size * (400 if suits_tabu else 800), 0.02)
