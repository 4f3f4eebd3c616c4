"""Recombines whole jobs, and improves each offspring only briefly: by sweeps for due dates, or by justification."""

import functools
import math
from collections.abc import Callable

from paretoshop.model.features import Feature
from paretoshop.model.tables import DISRUPTION, MAKESPAN, OF_JOB_ENDS
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.graph import Genes
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.dispatching.justification import Justifier
from paretoshop.search.evolution.breeding import JobBreeder, Offspring
from paretoshop.search.evolution.population import Individual, Populations
from paretoshop.search.goals import Goal, GoalPicker
from paretoshop.search.sweep.engine import Sweeper
from paretoshop.search.working_time import WorkingTime
from paretoshop.search.workspace import SLICE_WORK, Steps

FEWEST_OFFSPRING = 8  # for each job; with time for fewer, other searches do better
OFFSPRING_PER_ROUND = 64
SIZE_FACTOR, LARGEST_POPULATION = 0.45, 100  # The factor is on the root of the number of offspring.
FEWEST_SWEEPS, SWEEPS_FACTOR = 6, 0.5  # The factor is on the cube root of all sweeps.
NEAR = 0.3  # Individuals are kept this far apart at first, as a share of their first distances. It shrinks to nothing.
FIRST_SHIFTED = 0.7  # of the jobs, in the first individuals
MOST_FLEXIBLE_SHARE = 0.2  # of the operations; with more, sweeps only give annealing a head start
HEAD_START = 0.5  # of the budget
SHARE_BESIDE_TABU_SEARCH = 0.15  # It earns more where it gains more, as on flow lines.


class JobEvolution:
    """A `Specialist`. It converges by the share `until` of the budget."""

    def __init__(self, clock: WorkingTime, populations: Populations, until: float) -> None:
        self.space, self.clock, self.populations, self._until = clock.space, clock, populations, until
        self.goal_picker = GoalPicker(clock.space)

    @functools.cached_property
    def _sweeper(self) -> Sweeper:
        return Sweeper(self.clock)

    @functools.cached_property
    def _justifier(self) -> Justifier:
        return Justifier(self.space)

    @functools.cached_property
    def _breeder(self) -> JobBreeder:
        return JobBreeder(self.space)

    @functools.cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self.space)

    @property
    def until(self) -> float:
        is_flexible = (self.space.shop.option_counts > 1).mean() > MOST_FLEXIBLE_SHARE
        misses_machines = is_flexible and Sweeper.suits(self.space, self.goal_picker.preferred())
        return self._until * (HEAD_START if misses_machines or not self.clock.agrees else 1)

    @property
    def _work_of_all_threads(self) -> float:
        return self.populations.threads * self.space.whole_work * self.until

    def claim(self, goal: Goal) -> float:
        space = self.space
        if Sweeper.suits(space, goal):
            work = FEWEST_SWEEPS * self._sweeper.work_of_sweep
        elif self._justifies(goal):
            work = self._justifier.work_of_run
        else:
            return 0.0
        has_time = self._work_of_all_threads / work >= FEWEST_OFFSPRING * len(space.tables.jobs)
        if goal.focus == MAKESPAN and Feature.RESOURCES not in space.shop.features:
            return SHARE_BESIDE_TABU_SEARCH
        return float(has_time and space.budget.share_spent <= self.until)

    def _justifies(self, goal: Goal) -> bool:
        features, has_baseline = self.space.shop.features, self.space.tables.wanted[DISRUPTION]
        is_tight = Feature.RESOURCES in features or goal.focus == MAKESPAN
        return (
            is_tight and features in Justifier.HANDLES and goal.focus in (MAKESPAN, *OF_JOB_ENDS) and not has_baseline
        )

    def run(self, goal: Goal) -> Steps:
        space, population, best = self.space, self.populations.bred_by_jobs, self.goal_picker.start_for(goal)
        improve, work = self._local_search(goal, best)
        size_limit = max(3, min(LARGEST_POPULATION, round(SIZE_FACTOR * math.sqrt(self._work_of_all_threads / work))))
        decode(space.tables, space.graph, best, 0.0)
        ancestor, costs, paused = Individual(space.graph), functools.partial(self.goal_picker.costs, goal), space.work
        until = self.until
        for _ in range(OFFSPRING_PER_ROUND):
            if len(population.individuals) < size_limit:
                count = math.ceil(FIRST_SHIFTED * len(space.tables.jobs))
                yield from improve(self._breeder.shifted(ancestor, count if population.individuals else 0))
            else:
                yield from improve(self._breeder.offspring(population))
            population.admit(
                Individual(space.graph), costs, size_limit, NEAR * max(0, 1 - space.budget.share_spent / until)
            )
            if space.work - paused > SLICE_WORK or not space.budget.evaluations_left:
                paused = space.work
                yield

    def _local_search(self, goal: Goal, best: Genes) -> tuple[Callable[[Offspring], Steps], float]:
        """What improves an offspring, and the work that takes. A longer budget buys more sweeps for each."""
        if not Sweeper.suits(self.space, goal):
            return lambda offspring: self._justifier.run(goal, offspring.middles), self._justifier.work_of_run
        sweeper, scale = self._sweeper, self._annealer.scale(goal, best)
        sweeps = max(
            FEWEST_SWEEPS, round(SWEEPS_FACTOR * (self._work_of_all_threads / sweeper.work_of_sweep) ** (1 / 3))
        )
        work = sweeps * sweeper.work_of_sweep
        return lambda offspring: sweeper.run(goal, self._breeder.genes_of(offspring), scale, sweeps), work
