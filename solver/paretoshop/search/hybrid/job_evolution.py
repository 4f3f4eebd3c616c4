"""The memetic search for due dates and for scarce resources: whole jobs are recombined, and improved only briefly."""

import functools
import math

from paretoshop.model.features import Feature
from paretoshop.schedule.decoder import decode
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.goals import Goal, GoalPicker
from paretoshop.search.hybrid.breeding import JobBreeder
from paretoshop.search.hybrid.population import Individual, Populations
from paretoshop.search.justification.engine import Justifier
from paretoshop.search.sweep.engine import Sweeper
from paretoshop.search.working_time import WorkingTime
from paretoshop.search.workspace import SLICE_WORK, Steps

FEWEST_OFFSPRING = 8  # for each job; with time for fewer, annealing does better
OFFSPRING_PER_GOAL = 64
SIZE_FACTOR, LARGEST_POPULATION = 0.45, 100
FEWEST_SWEEPS, SWEEPS_FACTOR = 6, 0.5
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
        space, population, sweeps = self.space, self.populations.by_time, 0
        best = self.goal_picker.start_for(goal)
        if self.sweeper.suits(goal):
            all_sweeps = whole_work / self.sweeper.work_of_sweep
            sweeps, scale = (
                max(FEWEST_SWEEPS, round(SWEEPS_FACTOR * all_sweeps ** (1 / 3))),
                self.annealer.scale(goal, best),
            )
        offspring = all_sweeps / sweeps if sweeps else whole_work / self._justifier.work_of_run
        size_limit = max(3, min(LARGEST_POPULATION, round(SIZE_FACTOR * math.sqrt(offspring))))
        decode(space.tables, space.graph, best, 0.0)
        ancestor, costs, paused = Individual(space.graph), functools.partial(self.goal_picker.costs, goal), space.work
        for _ in range(OFFSPRING_PER_GOAL):
            if len(population.individuals) < size_limit:
                count = math.ceil(FIRST_SHIFTED * len(space.tables.jobs))
                sketch = self._breeder.shifted(ancestor, count if population.individuals else 0)
            else:
                sketch = self._breeder.offspring(population)
            if sweeps:
                yield from self.sweeper.run(goal, self._breeder.genes_of(sketch), scale, sweeps)
            else:
                yield from self._justifier.run(goal, *sketch)
            population.admit(Individual(space.graph), costs, size_limit, min(1, space.budget.share_spent / until))
            if space.work - paused > SLICE_WORK or not space.budget.evaluations_left:
                paused = space.work
                yield
        yield
