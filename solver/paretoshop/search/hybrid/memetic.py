"""The search for the preferred schedule: individuals are recombined, and a local search improves each offspring."""

import functools
import math

import numpy as np

from paretoshop.model.tables import DISRUPTION
from paretoshop.schedule.graph import Genes
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.annealing.pins import PinAnnealer
from paretoshop.search.construct.rule_fitting import RuleFitter
from paretoshop.search.goals import Goal, GoalPicker
from paretoshop.search.hybrid.bandit import Bandit
from paretoshop.search.hybrid.breeding import blend
from paretoshop.search.hybrid.job_evolution import JobEvolution
from paretoshop.search.hybrid.population import Individual, Populations
from paretoshop.search.tabu.engine import TabuSearch
from paretoshop.search.working_time import WorkingTime
from paretoshop.search.workspace import Steps

WORKLOAD_PENALTIES = (0.3, 1.0, 3.0, 10.0)  # low where the order decides, high where the machines' capacity does
SMALLEST_POPULATION, LARGEST_POPULATION = 3, 30
COOLING_WORK = 2000  # per square of the operations
FIRST_TEMPERATURE, OFFSPRING_TEMPERATURE, LAST_TEMPERATURE = 0.7, 0.5, 0.1
POLISHING_TEMPERATURE, LEAST_COOLING = 0.25, 0.25
HEAD_START, TABU_HEAD_START = 0.5, 0.15  # of the budget


class MemeticSearch:
    """The population grows with the root of the generations that the budget allows. With few, it has one member."""

    def __init__(
        self,
        clock: WorkingTime,
        goal_picker: GoalPicker,
        rule_fitter: RuleFitter,
        populations: Populations,
        until: float,
    ) -> None:
        self.space = space = clock.space
        self.clock, self.goal_picker, self.rule_fitter, self.until = clock, goal_picker, rule_fitter, until
        self.populations, self.population = populations, populations.by_order
        self.tabu_search = TabuSearch(clock)
        self.annealer = PinAnnealer(space) if rule_fitter.drafts else Annealer(space)
        self.job_evolution = JobEvolution(clock, goal_picker, self.annealer, populations)
        # Only annealing moves whole batches, so with setups it is one more choice.
        self.bandit = Bandit(len(WORKLOAD_PENALTIES) + space.tables.has_setups, space.rng)
        self._tabu_work = 0
        self._head_starts: set[int] = set()  # the objectives whose best schedule is too good to be melted

    def run(self, has_head_start: bool) -> Steps:
        if has_head_start:
            self._head_starts.add(self.goal_picker.preferred().focus)
        while True:
            goal, admitted = self.goal_picker.preferred(), self.space.admitted
            for turn, _ in enumerate(self._generation(goal), 1):
                yield
                if turn % 16 == 0 and admitted != self.space.admitted:
                    admitted = self.space.admitted
                    if self.goal_picker.preferred().focus != goal.focus:  # an objective has met its bound
                        break

    def _generation(self, goal: Goal) -> Steps:
        """A faster search goes first. If it does not see all that matters in this shop, annealing takes over."""
        is_tabu = self.tabu_search.suits(goal)
        sees_all = self.clock.agrees and (is_tabu or self.job_evolution.sees_all)
        until = self.until * (1 if sees_all else TABU_HEAD_START if is_tabu else HEAD_START)
        if self.space.budget.share_spent <= until:
            if is_tabu:
                return self._tabu_generation(goal, until)
            if self.job_evolution.suits(goal, self._whole_work() * until):
                self._head_starts.add(goal.focus)
                return self.job_evolution.run(goal, self._whole_work() * until, until)
        return self._annealing_generation(goal)

    def _tabu_generation(self, goal: Goal, until: float) -> Steps:
        space, choice, size_limit = self.space, self.bandit.pick(), self._size_limit(100 / until)
        start, work = self._start(goal, size_limit), space.work
        if choice == len(WORKLOAD_PENALTIES) and self._tabu_work:
            yield from self.annealer.run(goal, start, 0.2 * 4 ** space.rng.uniform(-1, 1), self._tabu_work, 0.03)
            individual = Individual(self.annealer.graph)
        else:
            choice %= len(WORKLOAD_PENALTIES)
            yield from self.tabu_search.run(goal, start, WORKLOAD_PENALTIES[choice], 3000 + 3 * space.model.size)
            individual, self._tabu_work = Individual(space.graph), space.work - work
        costs, others = functools.partial(self.goal_picker.costs, goal), self.population.values
        self.bandit.note(choice, not len(others) or bool(costs(individual.values) < np.median(costs(others))))
        self.population.admit(individual, costs, size_limit, min(1, space.budget.share_spent / until))

    def _annealing_generation(self, goal: Goal) -> Steps:
        space, has_head_start = self.space, goal.focus in self._head_starts
        size_limit = 1 if has_head_start else self._size_limit(2 * COOLING_WORK)
        work = COOLING_WORK * space.model.size**2 if size_limit > 1 or has_head_start else math.inf
        if has_head_start:
            temperature = POLISHING_TEMPERATURE
        elif 1 < size_limit <= len(self.population.individuals):
            temperature = OFFSPRING_TEMPERATURE
        else:  # a longer cooling can afford to melt more, and deadlines make higher barriers
            length = min(COOLING_WORK, space.whole_work / space.model.size**2)
            temperature = (
                FIRST_TEMPERATURE * max(0.5, length / 200) ** 0.3 * (2 if space.model.has_deadline.any() else 1)
            )
        cooling = min(LAST_TEMPERATURE / temperature, LEAST_COOLING)
        temperature *= 2 ** space.rng.uniform(-0.3, 0.3)
        share = max(0.02, self.until - space.budget.share_spent)
        yield from self.annealer.run(goal, self._start(goal, size_limit), temperature, work, share, cooling)
        costs = functools.partial(self.goal_picker.costs, goal)
        self.population.admit(Individual(self.annealer.graph), costs, size_limit, space.budget.share_spent)

    def _whole_work(self) -> float:
        """Of all threads."""
        return self.populations.threads * self.space.whole_work

    def _size_limit(self, generation_work: float) -> int:
        size_limit = math.sqrt(self._whole_work() / generation_work) / self.space.model.size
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
        return self.rule_fitter.start_for(self.goal_picker, goal)
