"""`hybrid`: a lead search for the preferred schedule takes turns with short searches that fill in the front."""

from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.classroom import Classroom
from paretoshop.search.goals import Planner
from paretoshop.search.lead import Lead
from paretoshop.search.opening import Opening
from paretoshop.search.tabu.engine import TabuSearch
from paretoshop.workspace import Steps, Workspace

H = dict(lead=0.6, end=0.95, open=0.15, tries=1, xhot=0.5, xwork=3000, xpat=5, polish=0.25, xts=0.7, xbest=0.7, xth=1, xn=100)


def hybrid(space: Workspace, classroom: Classroom) -> Steps:
    planner, opening, alone = Planner(space), Opening(space), len(space.model.objectives) == 1
    yield from opening.run(planner, planner.lead(), min(600, max(1, int(H["tries"] * space.model.size))), H["open"])
    lead = Lead(space, planner, opening, classroom, 1.0 if alone else H["end"]).run()
    if alone:
        yield from lead
    explorer, lead_ahead = _explore(space, planner), 0.0
    while True:
        work = space.work
        leads = lead_ahead <= 0 and space.budget.share_spent < H["end"]
        next(lead if leads else explorer)
        lead_ahead += (space.work - work) * (1 - H["lead"] if leads else -H["lead"])
        yield


def _explore(space: Workspace, planner: Planner) -> Steps:
    annealer, tabu_search, rng, size = Annealer(space), TabuSearch(space), space.rng, space.model.size
    while True:
        goal = planner.explore(1.0 if space.budget.share_spent > H["end"] else H["polish"])
        start = planner.start_for(goal) if rng.random() < H["xbest"] else space.member(int(rng.integers(len(space.points))))
        effort = 8 ** rng.random()
        if tabu_search.suits(goal) and rng.random() < H["xts"]:
            yield from tabu_search.run(goal, start, H["xth"] * 3 ** rng.uniform(-1, 1), int(effort * H["xpat"] * min(size, H["xn"])))
        else:
            temperature = H["xhot"] * 10 ** -rng.random() * min(1, 100 / size)
            yield from annealer.run(goal, start, temperature, effort * H["xwork"] * size, 0.02)
