"""`hybrid`: a lead search for the preferred schedule takes turns with short searches that fill in the front."""

import itertools

from paretoshop.graph import Genes
from paretoshop.search.engines import Annealer, TabuSearch, suits_tabu_search
from paretoshop.search.goals import Goal, Planner
from paretoshop.search.learning import Classroom, learn
from paretoshop.search.opening import Opening
from paretoshop.workspace import Steps, Workspace

H = dict(
    lead=0.6, end=0.95, hot=0.5, cold=0.02, work=3000, open=0.05, tries=0.3, xhot=0.5, xwork=3000, xpat=5, polish=0.25
)


def hybrid(space: Workspace, classroom: Classroom) -> Steps:
    planner = Planner(space)
    opening = Opening(space)
    yield from opening.run(planner, planner.lead(), max(1, int(H["tries"] * space.model.size)), H["open"])
    lead = _lead(space, planner, classroom)
    if len(space.model.objectives) == 1:
        yield from lead
    explorer, lead_ahead = _explore(space, planner), 0.0
    while True:
        work = space.work
        leads = lead_ahead <= 0 and space.budget.share_spent < H["end"]
        next(lead if leads else explorer)
        lead_ahead += (space.work - work) * (1 - H["lead"] if leads else -H["lead"])
        yield


def _start_for(space: Workspace, planner: Planner, goal: Goal) -> Genes:
    return space.member(int(planner.costs(goal, space.points).argmin()))


def _lead(space: Workspace, planner: Planner, classroom: Classroom) -> Steps:
    annealer, size = Annealer(space), space.model.size
    for restart in itertools.count():
        goal = planner.lead()
        start = _start_for(space, planner, goal)
        if suits_tabu_search(space, goal):
            steps = learn(space, goal, start, classroom)
        else:
            work = H["work"] * size**2 * (1 + restart) ** 0.5
            steps = annealer.run(goal, start, H["hot"], H["cold"], work, max(0.02, H["end"] - space.budget.share_spent))
        seen = space.admitted
        for turn, _ in enumerate(steps):
            yield
            if turn % 16 == 0 and seen != (seen := space.admitted) and planner.is_settled(goal):
                break


def _explore(space: Workspace, planner: Planner) -> Steps:
    annealer, tabu_search, rng, size = Annealer(space), TabuSearch(space), space.rng, space.model.size
    while True:
        goal = planner.explore(1.0 if space.budget.share_spent > H["end"] else H["polish"])
        start = (
            _start_for(space, planner, goal) if rng.random() < 0.7 else space.member(rng.integers(len(space.points)))
        )
        effort = 8 ** rng.random()
        if suits_tabu_search(space, goal) and rng.random() < 0.7:
            yield from tabu_search.run(goal, start, int(effort * H["xpat"] * min(size, 100)))
        else:
            hot = H["xhot"] * 10 ** -rng.random() * min(1, 100 / size)
            yield from annealer.run(goal, start, hot, hot / 10, effort * H["xwork"] * size, 0.02)
