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

L = dict(pat=2000, pn=5, seat=0.1, work=300, sseat=0.7, hot=0.7, chot=0.7, ahot=0.2, thr=(0.3, 1, 3, 10), sa=1, forget=0.95, minruns=8, nots=0, most=30)


class Coach:
    """Learns which of several local searches pays on this shop, by Thompson sampling with fading memory."""

    def __init__(self, choices: int, rng: np.random.Generator) -> None:
        self.rng, self.record = rng, np.zeros((2, choices))

    def pick(self) -> int:
        losses, wins = self.record
        return int(self.rng.beta(0.5 + wins, 1.5 + losses).argmax())

    def note(self, choice: int, won: bool) -> None:
        self.record[:, choice] *= L["forget"]
        self.record[int(won), choice] += 1


class Lead:
    def __init__(self, space: Workspace, planner: Planner, opening: Opening, classroom: Classroom, until: float) -> None:
        self.space, self.planner, self.opening, self.classroom, self.until = space, planner, opening, classroom, until
        self.tabu_search, self.annealer = TabuSearch(space), Annealer(space)
        self.coach = Coach(len(L["thr"]) + L["sa"], space.rng)
        self._began = space.budget.share_spent, space.work
        self._tabu_work = 0

    def run(self) -> Steps:
        while True:
            goal, seen = self.planner.lead(), self.space.admitted
            suits_tabu = self.tabu_search.suits(goal) and not L["nots"]
            for turn, _ in enumerate(self._tabu_lesson(goal) if suits_tabu else self._annealing_lesson(goal)):
                yield
                if turn % 16 == 15 and seen != (seen := self.space.admitted) and self.planner.lead().focus != goal.focus:
                    break

    def _expected_work(self) -> float:
        """Of all threads over the whole budget, per square of the operations."""
        space, (share, work) = self.space, self._began
        if not self.classroom.pupils or space.budget.share_spent <= share:
            share, work = 0.0, 0
        return self.classroom.threads * (space.work - work) / max(1e-9, space.budget.share_spent - share) / space.model.size**2

    def _tabu_lesson(self, goal: Goal) -> Steps:
        space, choice = self.space, self.coach.pick()
        seats = self._seats(L["seat"] * math.sqrt(self._expected_work()))
        start, work = self._start(goal, seats), space.work
        if choice == len(L["thr"]) and self._tabu_work:
            yield from self.annealer.run(goal, start, L["ahot"] * 4 ** space.rng.uniform(-1, 1), self._tabu_work, 0.03)
            graph = self.annealer.graph
        else:
            choice %= len(L["thr"])
            yield from self.tabu_search.run(goal, start, L["thr"][choice], int(L["pat"] + L["pn"] * space.model.size))
            graph, self._tabu_work = self.tabu_search.graph, space.work - work
        costs, pupil = functools.partial(self.planner.costs, goal), Pupil(graph)
        self.coach.note(choice, costs(pupil.values) < np.median(self.classroom.costs(costs)))
        self.classroom.admit(pupil, costs, seats, space.budget.share_spent)

    def _annealing_lesson(self, goal: Goal) -> Steps:
        space, lessons = self.space, self._expected_work() / L["work"]
        seats = self._seats(L["sseat"] * math.sqrt(lessons)) if lessons > L["minruns"] else 1
        work = L["work"] * space.model.size**2 * max(1, lessons / 1000) ** 0.5 if seats > 1 else math.inf
        hot = L["hot"] if len(self.classroom.pupils) < seats or seats == 1 else L["chot"]
        yield from self.annealer.run(goal, self._start(goal, seats), hot * 2 ** space.rng.uniform(-0.5, 0.5), work, max(0.02, self.until - space.budget.share_spent))
        self.classroom.admit(Pupil(self.annealer.graph), functools.partial(self.planner.costs, goal), seats, space.budget.share_spent)

    def _seats(self, wanted: float) -> int:
        """The class is sized once its pupils have shown the pace; a class too small to learn from has one seat."""
        return 1 if wanted < 3 else min(L["most"], round(wanted))

    def _start(self, goal: Goal, seats: int) -> Genes:
        space, costs = self.space, functools.partial(self.planner.costs, goal)
        found = costs(space.points)
        if seats == 1 or not self.classroom.pupils:
            return self.planner.start_for(goal)
        if len(self.classroom.pupils) >= seats:
            unknown = found.min() < self.classroom.costs(costs).min() and space.rng.random() < 0.2
            return self.planner.start_for(goal) if unknown else self.classroom.lesson(space, costs)
        return self.planner.start_for(goal) if space.problem.wanted[DISRUPTION] else self.opening.sample(goal)
