"""The memetic search for due dates and for scarce resources: whole jobs are recombined, and improved only briefly."""

import functools
import math
from collections.abc import Callable

from paretoshop.model.features import Feature
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.graph import Genes
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.goals import Goal, GoalPicker
from paretoshop.search.hybrid.breeding import JobBreeder, Sketch
from paretoshop.search.hybrid.population import Individual, Populations
from paretoshop.search.justification.engine import Justifier
from paretoshop.search.sweep.engine import Sweeper
from paretoshop.search.working_time import WorkingTime
from paretoshop.search.workspace import SLICE_WORK, Steps

FEWEST_OFFSPRING = 8  # for each job; with time for fewer, annealing does better
OFFSPRING_PER_GOAL = 64
SIZE_FACTOR, LARGEST_POPULATION = 0.45, 100  # The factor is on the root of the number of offspring.
FEWEST_SWEEPS, SWEEPS_FACTOR = 6, 0.5  # The factor is on the cube root of all sweeps.
FIRST_SHIFTED = 0.7  # of the jobs, in the first individuals
MOST_FLEXIBLE_SHARE = 0.2  # of the operations


class JobEvolution:
    def __init__(
        self, clock: WorkingTime, goal_picker: GoalPicker, annealer: Annealer, populations: Populations
    ) -> None:
        self.space, self.goal_picker, self.annealer, self.populations = clock.space, goal_picker, annealer, populations
        self.sweeper, model = Sweeper(clock), clock.space.model
        # Annealing is better at choosing machines, and the backward pass knows neither calendars nor changeovers.
        is_rough = Feature.RESOURCES in model.features and model.features & (Feature.DOWNTIME | Feature.SETUPS)
        self.sees_all = not is_rough and bool((model.option_counts > 1).mean() <= MOST_FLEXIBLE_SHARE)

    @functools.cached_property
    def _justifier(self) -> Justifier:
        return Justifier(self.space)

    @functools.cached_property
    def _breeder(self) -> JobBreeder:
        return JobBreeder(self.space)

    def suits(self, goal: Goal, whole_work: float) -> bool:
        if self.sweeper.suits(goal):
            work = FEWEST_SWEEPS * self.sweeper.work_of_sweep
        elif Justifier.suits(self.space, goal):
            work = self._justifier.work_of_run
        else:
            return False
        return whole_work / work >= FEWEST_OFFSPRING * len(self.space.tables.jobs)

    def run(self, goal: Goal, whole_work: float, until: float) -> Steps:
        """Some offspring. The population converges by the share `until` of the budget."""
        space, population, best = self.space, self.populations.by_time, self.goal_picker.start_for(goal)
        improve, work = self._local_search(goal, best, whole_work)
        size_limit = max(3, min(LARGEST_POPULATION, round(SIZE_FACTOR * math.sqrt(whole_work / work))))
        decode(space.tables, space.graph, best, 0.0)
        ancestor, costs, paused = Individual(space.graph), functools.partial(self.goal_picker.costs, goal), space.work
        for _ in range(OFFSPRING_PER_GOAL):
            if len(population.individuals) < size_limit:
                count = math.ceil(FIRST_SHIFTED * len(space.tables.jobs))
                yield from improve(self._breeder.shifted(ancestor, count if population.individuals else 0))
            else:
                yield from improve(self._breeder.offspring(population))
            population.admit(Individual(space.graph), costs, size_limit, min(1, space.budget.share_spent / until))
            if space.work - paused > SLICE_WORK or not space.budget.evaluations_left:
                paused = space.work
                yield
        yield

    def _local_search(self, goal: Goal, best: Genes, whole_work: float) -> tuple[Callable[[Sketch], Steps], int]:
        """What improves an offspring, and the work that takes. A longer budget buys more sweeps for each."""
        sweeper = self.sweeper
        if not sweeper.suits(goal):
            return lambda sketch: self._justifier.run(goal, *sketch), self._justifier.work_of_run
        sweeps = max(FEWEST_SWEEPS, round(SWEEPS_FACTOR * (whole_work / sweeper.work_of_sweep) ** (1 / 3)))
        scale, work = self.annealer.scale(goal, best), sweeps * sweeper.work_of_sweep
        return lambda sketch: sweeper.run(goal, self._breeder.genes_of(sketch), scale, sweeps), work
