"""Looks for any schedule that keeps every pin and every longest wait, when the first one does not."""

import itertools

from paretoshop.model.tables import DISRUPTION, OVERRUN
from paretoshop.schedule.graph import Genes, new_graph
from paretoshop.schedule.part import Part
from paretoshop.schedule.timetable import Timetable, decode_placements, timetable_in
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.annealing.pins import PinAnnealer
from paretoshop.search.construct.baseline import has_baseline, planned_timetable
from paretoshop.search.dispatching.rules import Rules
from paretoshop.search.goals import GoalPicker
from paretoshop.search.parts.engine import Incumbent, PartSearch
from paretoshop.search.parts.refilling import Refiller
from paretoshop.search.reinsertion.engine import Reinserter
from paretoshop.search.workspace import Steps, Workspace

MENDING_WORK = 1000  # per square of the operations, in the first attempt
PART_SIZE, PARTS = 45, 3
TEMPERATURE = 1.0


class FeasibilitySearch:
    """`closest` is the attempt that breaks them least."""

    def __init__(self, space: Workspace, first: Genes) -> None:
        shop = space.shop
        self.space = space
        self.closest = new_graph(space.tables)
        space.evaluate(first, self.closest)
        self._first = timetable_in(self.closest)
        self._rules = Rules(shop)
        keeps_plan = has_baseline(shop) and space.tables.wanted[DISRUPTION]
        self._goal = GoalPicker(space).minimise(DISRUPTION if keeps_plan else shop.objectives[0])

    def run(self) -> Steps:
        for _ in self._attempts():
            if len(self.space.points):
                return
            yield

    def _attempts(self) -> Steps:
        """Ruin and recreate mends a schedule, with ever more work. It tries only first gaps, so others follow it."""
        space, shop, goal = self.space, self.space.shop, self._goal
        reinserter = Reinserter(space)
        part_search = PartSearch(space, self._rules, Incumbent(shop.size), PART_SIZE)
        for attempt in itertools.count(1):
            work = MENDING_WORK * attempt * (shop.size + 10) ** 2
            if attempt == 1 and has_baseline(shop):
                yield from reinserter.mend(goal, planned_timetable(shop, self._first), work, space.tables.tolerance)
            else:
                yield from reinserter.mend(goal, self._by_rule(attempt), work)
            yield
            decode_placements(shop, space.graph, timetable_in(reinserter.graph).placements)
            timetable = part_search.better(goal, timetable_in(space.graph), timetable_in(self.closest))
            for _ in range(PARTS):
                timetable = yield from part_search.improve(goal, timetable)
                if timetable.values[OVERRUN] < self.closest.values[OVERRUN]:
                    decode_placements(shop, self.closest, timetable.placements)
            if shop.features in Annealer.HANDLES:
                for annealer in (Annealer(space), PinAnnealer(space)):
                    yield from annealer.run(goal, space.genes_in(self.closest), TEMPERATURE, work, 1.0)

    def _by_rule(self, attempt: int) -> Timetable:
        space, rules = self.space, self._rules
        rules.keeps_blocks_whole = attempt % 2 == 0
        part = Part(space.shop, self._first.placements, ~space.shop.is_pinned)
        own = Refiller(space, part).refill(rules.policy(self._goal, rules.varied(space.rng, min(1, attempt - 1))))
        return Timetable(part.spliced(own.placements, self._first.placements), own.values)
