"""The search for the preferred schedule: lessons in the classroom, each followed by a local search."""

import functools
import math

import numpy as np

from paretoshop.graph import Genes
from paretoshop.problem import DISRUPTION
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.classroom import Classroom, Pupil
from paretoshop.search.goals import Goal, Planner
from paretoshop.search.opening import Opening
from paretoshop.search.tabu.engine import TabuSearch
from paretoshop.workspace import Steps, Workspace

THRIFTS = (0.3, 1.0, 3.0, 10.0)  # low where the order decides, high where the machines' capacity does
FEWEST_SEATS, MOST_SEATS = 3, 30
COOLING_WORK = 2000  # per square of the operations
FIRST_HEAT, LESSON_HEAT, LAST_HEAT = 0.7, 0.5, 0.1
MEMORY = 0.95


class Coach:
    """Learns which of several local searches pays on this shop, by Thompson sampling with fading memory."""

    def __init__(self, choices: int, rng: np.random.Generator) -> None:
        self.rng, self.record = rng, np.zeros((2, choices))

    def pick(self) -> int:
        losses, wins = self.record
        return int(self.rng.beta(0.5 + wins, 1.5 + losses).argmax())

    def note(self, choice: int, won: bool) -> None:
        self.record[:, choice] *= MEMORY
        self.record[int(won), choice] += 1


class Lead:
    """The class grows with the root of the lessons that the budget allows. With too few, one schedule gets it all."""

    def __init__(
        self, space: Workspace, planner: Planner, opening: Opening, classroom: Classroom, until: float
    ) -> None:
        self.space, self.planner, self.opening, self.classroom, self.until = space, planner, opening, classroom, until
        self.tabu_search, self.annealer = TabuSearch(space), Annealer(space)
        # Only annealing moves whole batches, so with setups it is one more choice.
        self.coach = Coach(len(THRIFTS) + space.problem.has_setups, space.rng)
        self._tabu_work = 0

    def run(self) -> Steps:
        while True:
            goal, admitted = self.planner.lead(), self.space.admitted
            lesson = self._tabu_lesson(goal) if self.tabu_search.suits(goal) else self._annealing_lesson(goal)
            for turn, _ in enumerate(lesson, 1):
                yield
                if turn % 16 == 0 and admitted != self.space.admitted:
                    admitted = self.space.admitted
                    if self.planner.lead().focus != goal.focus:  # an objective has met its bound
                        break

    def _tabu_lesson(self, goal: Goal) -> Steps:
        space, choice, seats = self.space, self.coach.pick(), self._seats(100)
        start, work = self._start(goal, seats), space.work
        if choice == len(THRIFTS) and self._tabu_work:
            yield from self.annealer.run(goal, start, 0.2 * 4 ** space.rng.uniform(-1, 1), self._tabu_work, 0.03)
            pupil = Pupil(self.annealer.graph)
        else:
            choice %= len(THRIFTS)
            yield from self.tabu_search.run(goal, start, THRIFTS[choice], 3000 + 3 * space.model.size)
            pupil, self._tabu_work = Pupil(self.tabu_search.graph), space.work - work
        costs = functools.partial(self.planner.costs, goal)
        self.coach.note(choice, bool(costs(pupil.values) < np.median(self.classroom.costs(costs))))
        self.classroom.admit(pupil, costs, seats, space.budget.share_spent)

    def _annealing_lesson(self, goal: Goal) -> Steps:
        space, seats = self.space, self._seats(2 * COOLING_WORK)
        work = COOLING_WORK * space.model.size**2 if seats > 1 else math.inf
        if 1 < seats <= len(self.classroom.pupils):
            heat = LESSON_HEAT
        else:  # a longer cooling can afford to melt more, and deadlines make higher barriers
            length = min(COOLING_WORK, self._whole_work() / self.classroom.threads / space.model.size**2)
            heat = FIRST_HEAT * max(0.5, length / 200) ** 0.3 * (2 if space.model.lead_ins.any() else 1)
        heat *= 2 ** space.rng.uniform(-0.3, 0.3)
        share = max(0.02, self.until - space.budget.share_spent)
        yield from self.annealer.run(goal, self._start(goal, seats), heat, work, share, LAST_HEAT / heat)
        costs = functools.partial(self.planner.costs, goal)
        self.classroom.admit(Pupil(self.annealer.graph), costs, seats, space.budget.share_spent)

    def _whole_work(self) -> float:
        """What all threads will have done by the end of the budget, at the pace so far."""
        return self.classroom.threads * self.space.work / max(1e-9, self.space.budget.share_spent)

    def _seats(self, lesson_work: float) -> int:
        seats = math.sqrt(self._whole_work() / lesson_work) / self.space.model.size
        return min(MOST_SEATS, round(seats)) if seats >= FEWEST_SEATS else 1

    def _start(self, goal: Goal, seats: int) -> Genes:
        space, pupils = self.space, len(self.classroom.pupils)
        if 1 < seats <= pupils:
            costs = functools.partial(self.planner.costs, goal)
            outdone = costs(space.points).min() < self.classroom.costs(costs).min()
            if not (outdone and space.rng.random() < 0.2):
                return self.classroom.lesson(space)
        elif 0 < pupils < seats and not space.problem.wanted[DISRUPTION]:
            return self.opening.sample(goal)
        return self.planner.start_for(goal)
