"""Tries some outlooks with a narrow beam, and follows the best with a wide one."""

from collections.abc import Generator

import numpy as np

from paretoshop.jit.arrays import Floats, table
from paretoshop.model.features import Feature
from paretoshop.model.setups import stated_setups
from paretoshop.model.tables import TOTAL_FLOW_TIME, TOTAL_TARDINESS
from paretoshop.schedule.graph import Gene
from paretoshop.search.beam.kernel import Settings, advance, new_beam
from paretoshop.search.beam.outlook import BUCKETS, EndCost, MachinePrices, Outlook
from paretoshop.search.goals import Goal, GoalPicker
from paretoshop.search.working_time import WorkingTime
from paretoshop.search.workspace import SLICE_WORK, Steps, Workspace

# What is varied, in typical durations: the first guess, and by how much, as a power of two.
TRAITS = {"allowance": (1.25, 0.3), "wait": (0.75, 0.35), "look_ahead": (0.55, 0.4), "slack": (0.35, 0.5)}
FIRST_GUESS, VARIATION = np.array(list(TRAITS.values())).T
REACH, SETUP_SHARE = 1.4, 0.2
HORIZON = 1.2  # times the length of the best schedule so far
ROUNDS, NARROW = 20, 4
SHARE, SHARE_FOR_TRIES = 0.4, 0.55  # of the budget, and of that
MOST_WORK = 2000  # per square of the operations
MOST_STEPS = 2_000_000


class BeamSearch:
    HANDLES = Feature.DOWNTIME | Feature.SETUPS | Feature.WORK_IN_PROGRESS

    def __init__(self, clock: WorkingTime, goal_picker: GoalPicker, goal: Goal) -> None:
        self.space, self.goal_picker, self.goal, self.breaks = (space := clock.space), goal_picker, goal, clock.breaks
        space.evaluate(goal_picker.start_for(goal), space.graph)
        releases = self.breaks.working_clock(space.tables.operations["job_gap"][space.tables.jobs["first"]])
        ends, self.origin = self.breaks.working_clock(space.graph.nodes["end"][: space.shop.size]), int(releases.min())
        per_step = BUCKETS / (HORIZON * max(1, int(ends.max()) - self.origin))
        self.prices = self._machine_prices((releases - self.origin).astype(np.float64) * per_step, per_step)
        setups = stated_setups(space.tables.setup_times, space.tables.options)
        self.typical = space.shop.typical_duration * per_step
        self.allowance = self.typical / 4 + (setups.mean() / 2 * per_step if len(setups) else 0)

    def _machine_prices(self, releases: Floats, per_step: float) -> MachinePrices:
        shop, jobs, weights = self.space.shop, self.space.tables.jobs, self.goal.cost_function["weight"]
        end_costs = table(EndCost, len(jobs))
        end_costs["always"] = weights[TOTAL_FLOW_TIME] * jobs["weight"]
        end_costs["when_late"] = weights[TOTAL_TARDINESS] * jobs["weight"] * np.isfinite(jobs["due"])
        edges = self.breaks.time_at(self.origin + (np.arange(BUCKETS + 1) / per_step).astype(np.int64))
        calendars = map(shop.calendar_of, range(len(shop.tables.machines)))
        open_for = np.diff([calendar.working_clock(edges) for calendar in calendars]).astype(np.float64)
        return MachinePrices(shop, end_costs, edges, per_step, releases, open_for * per_step)

    @classmethod
    def suits(cls, space: Workspace, goal: Goal) -> bool:
        """Whether it sees what matters, and the budget is too short for annealing but pays for a try."""
        one_try = ROUNDS * _round_work(space) + NARROW * space.shop.size * _draft_work(space)
        return (
            goal.focus in (TOTAL_TARDINESS, TOTAL_FLOW_TIME)
            and space.shop.features in cls.HANDLES
            and bool(space.shop.durations.all())
            and not space.selector.favours_baseline
            and one_try / SHARE <= space.whole_work < MOST_WORK * space.shop.size**2
        )

    def run(self) -> Steps:
        space, budget, tries = self.space, self.space.budget, list[tuple[float, Floats, Outlook]]()
        until, traits = budget.share_spent + SHARE, FIRST_GUESS
        while not tries or until - budget.share_spent > (1 - SHARE_FOR_TRIES) * SHARE:
            outlook = yield from self._outlook(traits)
            began = budget.share_spent
            cost = yield from self._search(outlook, traits, NARROW)
            tries = [min([*tries, (cost, traits, outlook)], key=lambda one: one[0])]
            traits = tries[0][1] * 2 ** (VARIATION * space.rng.normal(size=len(traits)))
        share_of_draft = max(1e-9, budget.share_spent - began) / NARROW
        width = int(min((until - budget.share_spent) / share_of_draft, MOST_STEPS / space.shop.size))
        if width > NARROW:
            yield from self._search(tries[0][2], tries[0][1], width)

    def _outlook(self, traits: Floats) -> Generator[None, None, Outlook]:
        space, outlook = self.space, self.prices.outlook
        for _ in self.prices.settle(traits[0] * self.allowance, traits[1] * self.typical, ROUNDS):
            space.count(min(space.shop.size, space.budget.evaluations_left), _round_work(space))
            yield
        return outlook._replace(bills=outlook.bills.copy(), costs=outlook.costs.copy())

    def _search(self, outlook: Outlook, traits: Floats, width: int) -> Generator[None, None, float]:
        space, size = self.space, self.space.shop.size
        beam, genes = new_beam(space.tables, outlook, width, self.breaks, self.origin), table(Gene, size)
        settings = Settings(traits[2] * self.typical, traits[3] * self.typical, REACH * self.typical, SETUP_SHARE)
        stride = max(1, SLICE_WORK // (width * _draft_work(space)))
        for first in range(0, size, stride):
            end = min(size, first + stride)
            advance(space.tables, space.graph, outlook, beam, settings, first, end, genes)
            drafts = width * (end - first)
            space.count(min(drafts, space.budget.evaluations_left), drafts * _draft_work(space))
            yield
        space.evaluate(genes, space.graph)
        return float(self.goal_picker.costs(self.goal, space.graph.values))


def _round_work(space: Workspace) -> int:
    return 20_000 + 2 * BUCKETS * len(space.shop.durations)


def _draft_work(space: Workspace) -> int:
    return 100 + 3 * (len(space.tables.jobs) + len(space.tables.machines))
