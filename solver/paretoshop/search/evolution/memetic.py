"""Blends two schedules of a population, and lets tabu search or annealing improve the offspring."""

import functools
import math

from paretoshop.model.tables import DISRUPTION
from paretoshop.schedule.graph import Genes, Graph
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.annealing.pins import PinAnnealer
from paretoshop.search.construct.rule_fitting import RuleFitter
from paretoshop.search.evolution.breeding import blend
from paretoshop.search.evolution.population import Individual, Populations
from paretoshop.search.goals import Goal, GoalPicker
from paretoshop.search.tabu.engine import TabuSearch
from paretoshop.search.working_time import WorkingTime
from paretoshop.search.workspace import Steps

SMALLEST_POPULATION, LARGEST_POPULATION = 3, 30
TABU_WORK, COOLING_WORK = 100, 2000  # of one generation, per square of the operations
TABU_HEAD_START = 0.15  # of the budget, in a shop whose downtime it does not see
BATCHING_SHARE = 0.2  # of the tabu search's generations go to annealing if there are setups, as it moves whole batches
# A low penalty suits where the order decides, and a high one where the machines' capacity does.
WORKLOAD_PENALTY, PENALTY_SPREAD = 1.7, 6.0
FIRST_TEMPERATURE, OFFSPRING_TEMPERATURE, LAST_TEMPERATURE = 0.7, 0.5, 0.1
POLISHING_TEMPERATURE, LEAST_COOLING = 0.25, 0.25
LATE_START = 0.3  # From this share of the budget on, the best schedule is too good to be melted.


class MemeticSearch:
    """A `Specialist` for the shops that annealing handles. It converges by the share `until` of the budget.

    The population grows with the root of the generations that the budget allows. With few, it has one member.
    """

    def __init__(self, clock: WorkingTime, rule_fitter: RuleFitter, populations: Populations, until: float) -> None:
        self.space = space = clock.space
        self.clock, self.rule_fitter, self.until = clock, rule_fitter, until
        self.goal_picker = GoalPicker(space)
        self.populations, self.population = populations, populations.blended
        self._tabu_work = 0
        self._first_cooling_at: dict[int, float] = {}  # by focus

    @functools.cached_property
    def _tabu_search(self) -> TabuSearch:
        return TabuSearch(self.clock)

    @functools.cached_property
    def _annealer(self) -> Annealer:
        return PinAnnealer(self.space) if PinAnnealer.suits(self.space) else Annealer(self.space)

    def claim(self, goal: Goal) -> float:
        return float(self.space.shop.features in Annealer.HANDLES)

    def run(self, goal: Goal) -> Steps:
        is_early = self.space.budget.share_spent < TABU_HEAD_START
        if TabuSearch.suits(self.space, goal) and (self.clock.agrees or is_early):
            return self._tabu_generation(goal)
        return self._annealing_generation(goal)

    def _tabu_generation(self, goal: Goal) -> Steps:
        space, size_limit = self.space, self._size_limit(TABU_WORK)
        start, work = self._start(goal, size_limit), space.work
        if space.tables.has_setups and self._tabu_work and space.rng.random() < BATCHING_SHARE:
            yield from self._annealer.run(goal, start, 0.2 * 4 ** space.rng.uniform(-1, 1), self._tabu_work, 0.03)
            self._admit(goal, self._annealer.graph, size_limit)
            return
        workload_penalty = WORKLOAD_PENALTY * PENALTY_SPREAD ** space.rng.uniform(-1, 1)
        yield from self._tabu_search.run(goal, start, workload_penalty, 3000 + 3 * space.shop.size)
        self._tabu_work = space.work - work
        self._admit(goal, space.graph, size_limit)

    def _annealing_generation(self, goal: Goal) -> Steps:
        space, size = self.space, self.space.shop.size
        polishes = self._first_cooling_at.setdefault(goal.focus, space.budget.share_spent) > LATE_START
        size_limit = 1 if polishes else self._size_limit(2 * COOLING_WORK)
        work = COOLING_WORK * size**2 if size_limit > 1 or polishes else math.inf
        if polishes:
            temperature = POLISHING_TEMPERATURE
        elif 1 < size_limit <= len(self.population.individuals):
            temperature = OFFSPRING_TEMPERATURE
        else:  # A longer cooling can afford to melt more, and deadlines make higher barriers.
            length = min(COOLING_WORK, space.whole_work / size**2)
            temperature = FIRST_TEMPERATURE * max(0.5, length / 200) ** 0.3 * (1 + space.shop.has_deadline.any())
        cooling = min(LAST_TEMPERATURE / temperature, LEAST_COOLING)
        temperature *= 2 ** space.rng.uniform(-0.3, 0.3)
        share = max(0.02, self.until - space.budget.share_spent)
        yield from self._annealer.run(goal, self._start(goal, size_limit), temperature, work, share, cooling)
        self._admit(goal, self._annealer.graph, size_limit)

    def _admit(self, goal: Goal, graph: Graph, size_limit: int) -> None:
        self.population.admit(Individual(graph), functools.partial(self.goal_picker.costs, goal), size_limit)

    def _size_limit(self, generation_work: float) -> int:
        work_of_all_threads = self.populations.threads * self.space.whole_work
        size_limit = math.sqrt(work_of_all_threads / generation_work) / self.space.shop.size
        return min(LARGEST_POPULATION, round(size_limit)) if size_limit >= SMALLEST_POPULATION else 1

    def _start(self, goal: Goal, size_limit: int) -> Genes:
        space, individuals = self.space, len(self.population.individuals)
        if 1 < size_limit <= individuals:
            costs = functools.partial(self.goal_picker.costs, goal)
            outdone = costs(space.points).min() < costs(self.population.values).min()
            if not (outdone and space.rng.random() < 0.2):
                return blend(space, *self.population.parents(space.rng))
        elif 0 < individuals < size_limit and not space.tables.wanted[DISRUPTION]:
            return self.rule_fitter.sample(goal)
        return self.goal_picker.start_for(goal)
