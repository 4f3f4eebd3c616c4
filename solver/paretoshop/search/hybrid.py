"""`hybrid`: the searches for the preferred schedule take turns with short searches that fill in the front."""

import itertools
from collections.abc import Callable

from paretoshop.model.tables import DISRUPTION, OF_JOB_ENDS, TOTAL_SETUP, TOTAL_WORKLOAD
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.timetable import timetable_in
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.beam.engine import BeamSearch
from paretoshop.search.construct.baseline import has_baseline
from paretoshop.search.construct.initial import campaign_schedule, least_work_schedule
from paretoshop.search.construct.partial_replan import PartialReplanner
from paretoshop.search.construct.rule_fitting import RuleFitter
from paretoshop.search.dispatching.rules import Rules
from paretoshop.search.early_starts import search_with_early_starts, suits_early_starts
from paretoshop.search.evolution.job_evolution import JobEvolution
from paretoshop.search.evolution.memetic import MemeticSearch
from paretoshop.search.evolution.population import Populations
from paretoshop.search.goals import GoalPicker
from paretoshop.search.parts.engine import Incumbent, PartSearch, part_sizes
from paretoshop.search.portfolio import Portfolio, Search
from paretoshop.search.reinsertion.engine import Reinserter
from paretoshop.search.reinsertion.mending import mend_baseline
from paretoshop.search.sequencing.policy import Resequencing
from paretoshop.search.tabu.engine import TabuSearch
from paretoshop.search.working_time import WorkingTime
from paretoshop.search.workspace import Steps, Workspace

PREFERRED_SHARE, PREFERRED_SHARE_IF_SLOW = 0.6, 0.85  # Due dates and baselines take longer to converge.
FIRST_RULES = 4  # They show the pace of the search, and about how long a schedule is.
PARTIAL_WORK = 3000  # for each operation: what goes into partial replans before each short search
POLISH_SHARE = 0.15  # of the short searches; the others look beside the front
ENDGAME = 0.95  # from this share of the budget on, all work goes into the chosen schedule's lesser objectives
TABU_SHARE = 0.9  # of the short searches that either engine could do


def hybrid(space: Workspace, populations: Populations, incumbent: Incumbent, thread: int) -> Steps:
    clock, rules, has_front = WorkingTime(space), Rules(space.shop), len(space.shop.objectives) > 1
    if has_baseline(space.shop) and not thread:
        yield from mend_baseline(space)
    rule_fitter, resequencing = RuleFitter(space, rules), Resequencing(space)
    if suits_early_starts(space):
        yield from search_with_early_starts(space, lambda own: hybrid(own, Populations(), Incumbent(own.shop.size), 0))
    else:
        yield from _construct(clock, rule_fitter, resequencing)
    until = ENDGAME if has_front else 1.0
    memetic_search = MemeticSearch(clock, rule_fitter, populations, until)
    specialists = resequencing, JobEvolution(clock, populations, until), memetic_search
    general: list[Search] = [PartSearch(space, rules, incumbent, size) for size in part_sizes(space.shop)]
    if space.shop.has_deadline.any() or (has_baseline(space.shop) and space.tables.wanted[DISRUPTION]):
        general.append(Reinserter(space))
    preferred = Portfolio(space, specialists, general).run()
    if not has_front:
        yield from preferred
    is_slow = space.selector.favours_baseline or GoalPicker(space).preferred().focus in OF_JOB_ENDS

    def share() -> float:
        """One long cooling cannot be split between threads, so the first takes as much of that search as it can."""
        whole = (PREFERRED_SHARE_IF_SLOW if is_slow else PREFERRED_SHARE) * populations.threads
        return min(1.0, max(0.0, whole - thread)) * (space.budget.share_spent < ENDGAME)

    yield from _in_turns(space, preferred, _explore(clock, rule_fitter), share)


def _construct(clock: WorkingTime, rule_fitter: RuleFitter, resequencing: Resequencing) -> Steps:
    """Builds schedules to start from."""
    space, goal_picker = clock.space, GoalPicker(clock.space)
    for objective, offer_start in ((TOTAL_WORKLOAD, least_work_schedule), (TOTAL_SETUP, campaign_schedule)):
        if space.tables.wanted[objective]:
            offer_start(space)
            yield
    goal = goal_picker.preferred()
    fitting = rule_fitter.run(goal)
    space.start_pacing()
    yield from itertools.islice(fitting, FIRST_RULES)
    has_beam = BeamSearch.suits(space, goal) and not resequencing.claim(goal)
    yield from BeamSearch(clock, goal_picker, goal).run() if has_beam else fitting


def _in_turns(space: Workspace, first: Steps, second: Steps, share: Callable[[], float]) -> Steps:
    """The first of two endless searches gets `share` of the work."""
    ahead = 0.0
    while True:
        work, due = space.work, share()
        is_first = due > 0 and ahead <= 0
        next(first if is_first else second)
        ahead += (space.work - work) * (is_first - due)
        yield


def _explore(clock: WorkingTime, rule_fitter: RuleFitter) -> Steps:
    """Lengths, penalties and temperatures are drawn from wide ranges, since what suits differs from shop to shop."""
    space, rules = clock.space, rule_fitter.rules
    goal_picker, tabu_search, rng, size = GoalPicker(space), TabuSearch(clock), space.rng, space.shop.size
    annealer = Annealer(space) if space.shop.features in Annealer.HANDLES else None
    part_searches = [PartSearch(space, rules, Incumbent(size), part_size) for part_size in part_sizes(space.shop)]
    has_moves = space.tables.wanted[DISRUPTION] and space.selector.baseline is not None
    replanner = PartialReplanner(space, rules) if has_moves else None
    while True:
        work = space.work + PARTIAL_WORK * size
        while replanner and space.work < work and space.budget.share_spent < ENDGAME:
            replanner.offer_one(goal_picker.regardless_of(DISRUPTION))
            yield
        polishes = space.budget.share_spent > ENDGAME or rng.random() < POLISH_SHARE
        goal = (polishes and goal_picker.polish()) or goal_picker.explore()
        if not annealer and not polishes:
            rule_fitter.sample(goal, 1.0)
            yield
        start, effort = goal_picker.start_for(goal), 16 ** rng.random()
        suits_tabu = TabuSearch.suits(space, goal) and clock.agrees
        if suits_tabu and rng.random() < TABU_SHARE:
            workload_penalty, patience = 1.5 * 3 ** rng.uniform(-1, 1), int(4 * effort * min(size, 100))
            yield from tabu_search.run(goal, start, workload_penalty, patience)
        elif annealer:
            temperature = 0.25 * 10 ** -rng.random() * min(1, 100 / size)
            yield from annealer.run(goal, start, temperature, effort * size * (400 if suits_tabu else 800), 0.02)
        else:
            decode(space.tables, space.graph, start, 0.0)
            yield from part_searches[rng.integers(len(part_searches))].improve(goal, timetable_in(space.graph))
