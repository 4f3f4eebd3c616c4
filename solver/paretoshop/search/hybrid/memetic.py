"""The search for the preferred schedule: individuals are recombined, and a local search improves each offspring."""

import functools
import math

import numpy as np

from paretoshop.model.tables import DISRUPTION, MAKESPAN
from paretoshop.schedule.graph import Genes
from paretoshop.search.annealing.engine import Annealer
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
POLISHING_TEMPERATURE = 0.25
HEAD_START, HEAD_START_WITH_CHOICES = 0.4, 0.6  # shares of the budget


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
        self.tabu_search, self.annealer = TabuSearch(clock), Annealer(space)
        self.job_evolution = JobEvolution(clock, goal_picker, self.annealer, populations)
        # Only annealing moves whole batches, so with setups it is one more choice.
        self.bandit = Bandit(len(WORKLOAD_PENALTIES) + space.tables.has_setups, space.rng)
        self._tabu_work, self._has_head_start = 0, False

    def run(self, has_head_start: bool) -> Steps:
        """With a head start, the best schedule so far is too good to be melted."""
        self._has_head_start = has_head_start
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
        space, until = self.space, self.until
        if not self.clock.agrees:
            until *= HEAD_START
        elif goal.focus != MAKESPAN and (space.model.option_counts > 1).mean() > 0.2:
            until *= HEAD_START_WITH_CHOICES
        if space.budget.share_spent <= until:
            if self.tabu_search.suits(goal):
                self._has_head_start = True
                return self._tabu_generation(goal)
            if self.job_evolution.suits(goal, self._whole_work() * until):
                self._has_head_start = True
                return self.job_evolution.run(goal, self._whole_work() * until, until)
        return self._annealing_generation(goal)

    def _tabu_generation(self, goal: Goal) -> Steps:
        space, choice, size_limit = self.space, self.bandit.pick(), self._size_limit(100)
        start, work = self._start(goal, size_limit), space.work
        if choice == len(WORKLOAD_PENALTIES) and self._tabu_work:
            yield from self.annealer.run(goal, start, 0.2 * 4 ** space.rng.uniform(-1, 1), self._tabu_work, 0.03)
            individual = Individual(self.annealer.graph)
        else:
            choice %= len(WORKLOAD_PENALTIES)
            yield from self.tabu_search.run(goal, start, WORKLOAD_PENALTIES[choice], 3000 + 3 * space.model.size)
            individual, self._tabu_work = Individual(space.graph), space.work - work
        costs = functools.partial(self.goal_picker.costs, goal)
        self.bandit.note(
            choice,
            bool(
                costs(individual.values)
                < np.median(costs(self.population.values) if self.population.individuals else np.inf)
            ),
        )
        self.population.admit(individual, costs, size_limit, space.budget.share_spent)

    def _annealing_generation(self, goal: Goal) -> Steps:
        space, size_limit = self.space, self._size_limit(2 * COOLING_WORK)
        work = COOLING_WORK * space.model.size**2 if size_limit > 1 else math.inf
        if 1 < size_limit <= len(self.population.individuals):
            temperature = OFFSPRING_TEMPERATURE
        elif self._has_head_start:
            temperature = POLISHING_TEMPERATURE
        else:  # a longer cooling can afford to melt more, and deadlines make higher barriers
            length = min(COOLING_WORK, space.whole_work / space.model.size**2)
            temperature = (
                FIRST_TEMPERATURE * max(0.5, length / 200) ** 0.3 * (2 if space.model.has_deadline.any() else 1)
            )
        temperature *= 2 ** space.rng.uniform(-0.3, 0.3)
        share = max(0.02, self.until - space.budget.share_spent)
        yield from self.annealer.run(
            goal, self._start(goal, size_limit), temperature, work, share, LAST_TEMPERATURE / temperature
        )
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
        return self.goal_picker.start_for(goal)
