"""Improves a schedule part by part."""

import functools
import threading
from collections.abc import Generator

import numpy as np

from paretoshop.jit.arrays import Flags, Floats
from paretoshop.model.shop import Shop
from paretoshop.model.tables import FAR, MAKESPAN, MAX_TARDINESS, OF_JOB_ENDS, OVERRUN, TOTAL_EARLINESS
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.part import Part
from paretoshop.schedule.timetable import Placements, Timetable, decode_placements, timetable_in, with_mates
from paretoshop.search.cost import MAXIMA
from paretoshop.search.dispatching.engine import new_gains, redispatch
from paretoshop.search.dispatching.rules import Rules
from paretoshop.search.goals import Goal, GoalPicker
from paretoshop.search.parts.choosing import stretch_around, window_of
from paretoshop.search.workspace import Steps, Workspace

PART_SIZES = (150, 50)  # in operations
VISITS = 3  # how often parts of one size would cover the shop, if they had the whole budget
LONGEST_SHARE = 0.04  # of the budget, for one part
SEEDS = 4  # Of so many operations, the one that has been in the fewest parts is the middle of the next.
AT_FAULT_SHARE = 0.8  # of the parts lie around a late job or a moved operation
BUSY = 1000.0  # the visits that are added to a stretch of time while a thread is searching it
HOLDS_DEADLINES_SHARE = 0.15  # of the parts leave the work that leads up to a pin as it is
MOST_ALTERNATIVES = 8  # that a part hands on to the whole shop, beside its best schedule


def part_sizes(shop: Shop) -> list[int]:
    """The whole shop, and the sizes that are well below it."""
    return [shop.size, *(size for size in PART_SIZES if 1.5 * size < shop.size)]


class Incumbent:
    """The schedule whose parts are being improved. All threads share it, and keep out of each other's way."""

    def __init__(self, size: int) -> None:
        self.timetable: Timetable | None = None
        self.visits = np.zeros(size)  # by operation; those in the time of a part that is being searched count more
        self.lock = threading.Lock()


class PartSearch:
    """A `Search` for every shop and every goal, with parts of about one size."""

    def __init__(self, space: Workspace, rules: Rules, incumbent: Incumbent, size: int) -> None:
        self.space, self.rules, self.incumbent = space, rules, incumbent
        self.size = size
        self.goal_picker = GoalPicker(space)
        self._gains: dict[int, Floats] = {}  # by focus

    def run(self, goal: Goal) -> Steps:
        """Searches one part of the incumbent, or of the archive's best schedule if that is better."""
        space, incumbent = self.space, self.incumbent
        with incumbent.lock:
            timetable = incumbent.timetable
            if timetable is None or self._is_outdone(goal, timetable):
                decode(space.tables, space.graph, self.goal_picker.start_for(goal), 0.0)
                timetable = incumbent.timetable = timetable_in(space.graph)
            free = self.choose(goal, timetable)
            starts = timetable.placements["start"]
            claim = BUSY * ((starts >= starts[free].min()) & (starts <= starts[free].max()))
            incumbent.visits += free + claim
        try:
            part, found = yield from self.search(goal, timetable, free)
        finally:
            with incumbent.lock:
                incumbent.visits -= claim
        with incumbent.lock:
            latest = incumbent.timetable or timetable
            incumbent.timetable = self.better(goal, self.splice(part, found, latest), latest)

    def improve(self, goal: Goal, timetable: Timetable) -> Generator[None, None, Timetable]:
        """Searches one part of any schedule, and returns the better of the two."""
        free = self.choose(goal, timetable)
        self.incumbent.visits += free
        part, found = yield from self.search(goal, timetable, free)
        return self.better(goal, self.splice(part, found, timetable), timetable)

    def _is_outdone(self, goal: Goal, timetable: Timetable) -> bool:
        costs = self.goal_picker.costs
        return bool(costs(goal, self.space.points).min() < costs(goal, timetable.values * self.space.tables.wanted))

    def better(self, goal: Goal, new: Timetable, old: Timetable) -> Timetable:
        """The new one if they are equal, so that the search drifts."""
        return min(new, old, key=lambda one: (one.values[OVERRUN], float(self.goal_picker.costs(goal, one.values))))

    def choose(self, goal: Goal, timetable: Timetable) -> Flags:
        shop, rng, placements = self.space.shop, self.space.rng, timetable.placements
        free = ~shop.is_pinned
        if self.size < shop.size:
            seeds = rng.choice(np.flatnonzero(self._at_fault(goal, placements)), SEEDS)
            free = stretch_around(shop, placements, seeds[self.incumbent.visits[seeds].argmin()], self.size, rng)
        stays = shop.has_deadline if rng.random() < HOLDS_DEADLINES_SHARE else shop.has_fixed_start
        stays = stays & ~placements["is_overrun"].any()
        free = next(flags for flags in (free & ~stays, free, ~shop.is_pinned) if flags.any())
        return with_mates(shop, placements, free)

    def _at_fault(self, goal: Goal, placements: Placements) -> Flags:
        """The operations around which most can be gained."""
        shop, jobs = self.space.shop, self.space.tables.jobs
        if placements["is_overrun"].any():
            return np.asarray(placements["is_overrun"])
        late_by = (placements["end"][jobs["last"]] - jobs["due"])[shop.job_of]
        at_fault = (late_by > 0) & (goal.focus in OF_JOB_ENDS)
        if shop.tables.wanted[TOTAL_EARLINESS] and goal.cost_function["weight"][TOTAL_EARLINESS]:
            at_fault |= (late_by < 0) & np.isfinite(late_by)
        at_fault |= placements["is_disrupted"] & self.space.selector.favours_baseline
        return at_fault if at_fault.any() and self.space.rng.random() < AT_FAULT_SHARE else ~shop.is_pinned

    def search(
        self, goal: Goal, timetable: Timetable, free: Flags
    ) -> Generator[None, None, tuple[Part, list[Placements]]]:
        """Returns the part with its best schedule, and then some others."""
        space, shop = self.space, self.space.shop
        window = window_of(shop, timetable.placements, free) if self.size < shop.size else (0, FAR)
        part = Part(shop, timetable.placements, free, window)
        own = space.for_part(part.shop)
        decode_placements(part.shop, own.graph, part.placements())
        own.offer(own.graph)
        space.count(0, 200_000 + 40 * shop.size)
        yield
        own_goal = _goal_within(goal, timetable.values, own.graph.values)
        policy = self.rules.policy(goal, self.rules.exponents).of(part.members)
        share_left = max(1e-4, 1 - space.budget.share_spent)
        share = min(LONGEST_SHARE, float(free.mean()) / VISITS, share_left / 2)
        gains = self._gains.setdefault(goal.focus, new_gains())
        yield from redispatch(own, own.graph, own_goal.cost_function, policy, gains, share)
        return part, _finds(own, own_goal, 1 + int(MOST_ALTERNATIVES * free.mean()))

    def splice(self, part: Part, found: list[Placements], into: Timetable) -> Timetable:
        """Offers all that was found as schedules of the whole shop, and returns the first."""
        space = self.space
        for placements in reversed(found):
            decode_placements(space.shop, space.graph, part.spliced(placements, into.placements))
            space.offer(space.graph)
            space.count(0, 60 * space.shop.size)
        return timetable_in(space.graph)


def _finds(own: Workspace, goal: Goal, count: int) -> list[Placements]:
    """The best schedule of a part, and then others from its archive. A tie goes to the one where the search ended."""
    last, costs = timetable_in(own.graph), functools.partial(GoalPicker(own).costs, goal)

    def placements_of(member: int) -> Placements:
        decode(own.tables, own.graph, own.member(member), 0.0)
        return timetable_in(own.graph).placements

    if not len(own.points):
        return [last.placements]
    best, *others = np.argsort(costs(own.points)).tolist()
    is_last_best = not last.values[OVERRUN] and costs(last.values * own.tables.wanted) <= costs(own.points[best])
    first = last.placements if is_last_best else placements_of(best)
    return [first, *map(placements_of, own.rng.permutation(others)[: count - 1].tolist())]


def _goal_within(goal: Goal, whole: Floats, part: Floats) -> Goal:
    """The goal for a part that has these values, in a schedule that has those."""
    terms, elsewhere = goal.cost_function.copy(), whole - part
    for value in (MAKESPAN, MAX_TARDINESS):
        if elsewhere[value] > 0:  # The part cannot lower this maximum, but only raise it.
            terms["cap"][value] = min(terms["cap"][value], whole[value])
            terms["penalty"][value] = max(terms["penalty"][value], terms["weight"][value])
            terms["weight"][value] = 0
    elsewhere[list(MAXIMA)] = 0
    terms["cap"] -= elsewhere
    return Goal(goal.focus, terms)
