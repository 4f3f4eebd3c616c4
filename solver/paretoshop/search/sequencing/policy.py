"""Decides which line the sequencer works on next, and for how long."""

import functools
import math

from paretoshop.model.features import Feature
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.graph import Graph
from paretoshop.search.goals import Goal, GoalPicker
from paretoshop.search.sequencing.engine import Sequencer, can_price
from paretoshop.search.sequencing.lines import Line, blocks_of, queue_of, queue_sizes
from paretoshop.search.sequencing.shares import MOST_ITEMS, is_exact, share_of_work
from paretoshop.search.workspace import SLICE_WORK, Steps, Workspace

ROUND_WORK = 30_000  # for each item


class Resequencing:
    """A `Specialist` for shops that are close to one sequence."""

    def __init__(self, space: Workspace) -> None:
        self.space, self.goal_picker = space, GoalPicker(space)
        self._share = share_of_work(space.shop)

    @functools.cached_property
    def _sequencer(self) -> Sequencer:
        return Sequencer(self.space, is_exact(self.space.shop))

    def claim(self, goal: Goal) -> float:
        return self._share if self._share and can_price(self.space, goal) else 0.0

    def run(self, goal: Goal) -> Steps:
        """Improves one line of the archive's best schedule."""
        space, sequencer, genes = self.space, self._sequencer, self.goal_picker.start_for(goal)
        decode(space.tables, sequencer.graph, genes, 0.0)
        line = _pick_line(space, sequencer.graph)
        space.count(min(1, space.budget.evaluations_left), SLICE_WORK // 2 + 100 * space.shop.size)
        yield
        if line is not None:
            sequence = yield from sequencer.relax(goal, line)
            yield from _round(sequencer, self.goal_picker, goal, line, sequencer.run(genes, line, sequence))


def _pick_line(space: Workspace, graph: Graph) -> Line | None:
    """The blocks if there are any, or else the queue of a machine, mostly a busy one."""
    shop = space.shop
    if Feature.MAX_WAITS in shop.features:
        line = blocks_of(shop, graph)
        return line if 2 <= len(line.leaders) <= MOST_ITEMS else None
    lengths, times = queue_sizes(shop, graph)
    chances = (times / max(1, times.max())) ** 4 * ((lengths >= 2) & (lengths <= MOST_ITEMS))
    if not chances.any():
        return None
    return queue_of(shop, graph, int(space.rng.choice(len(chances), p=chances / chances.sum())))


def _round(sequencer: Sequencer, goal_picker: GoalPicker, goal: Goal, line: Line, steps: Steps) -> Steps:
    """A line that is the whole shop is left only when another search has done better."""
    space, is_whole = sequencer.space, len(line.operations) == sequencer.space.shop.size
    work_left, own_cost, admitted = ROUND_WORK * len(line.leaders), math.inf, -1
    while True:
        own_cost, work = min(own_cost, float(goal_picker.costs(goal, sequencer.graph.values))), space.work
        if work_left <= 0 and admitted != space.admitted:
            admitted, is_outdone = space.admitted, goal_picker.costs(goal, space.points).min() < own_cost - 1e-9
            if not is_whole or is_outdone:
                return
        next(steps)
        work_left -= space.work - work
        yield
