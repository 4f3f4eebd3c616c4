"""Keeps as many commitments as it can, rank by rank.

At every moment there is a schedule of the work that serves those kept so far, so it can be stopped at any time.
"""

from collections.abc import Callable

import numpy as np

from paretoshop.jit.arrays import Flags, Ints
from paretoshop.model.commitments import ANY_OPTION
from paretoshop.model.tables import NEVER
from paretoshop.schedule.timetable import Placements, baseline_placements
from paretoshop.search.commitments.attempts import Commitments, by_rule, by_search, have_room, least_served, serving
from paretoshop.search.workspace import Steps, Workspace

FIRST_WORK, WORK_GROWTH = 2_000_000, 4  # of a search for one commitment: a few milliseconds at first
MOST_WORK = 10_000  # per square of the operations that take part


class Settler:
    """Of commitments that are not kept, `is_impossible` marks those that provably clash with the shop or a kept one.

    `placements` are those of the operations that serve a kept commitment, and else the baseline's.
    """

    def __init__(self, space: Workspace, commitments: Commitments) -> None:
        self._space, self._shop, self._rows = space, space.shop, commitments.copy()
        self.is_kept = np.zeros(len(commitments), np.bool_)
        self.is_impossible = np.zeros(len(commitments), np.bool_)
        self.placements = baseline_placements(space.shop)
        # Of work that overlaps on one machine, taking what ends first keeps the most.
        ends = np.minimum(NEVER, commitments["latest"] + space.shop.shortest[commitments["operation"]])
        self._order = np.lexsort((ends, commitments["rank"]))

    @property
    def is_placed(self) -> Flags:
        """The operations that serve a kept commitment."""
        return serving(self._shop, self._rows[self.is_kept])

    def settle(self, rank: int, must_stop: Callable[[], bool]) -> None:
        """Call it for each rank, from the first on. `must_stop` ends the search, and what is quick is done anyway."""
        of_rank = self._order[self._rows["rank"][self._order] == rank]
        self._keep_by_rule(self._with_room(of_rank))
        for _ in self._keep_by_search(of_rank):
            if must_stop():
                break
        self._with_room(of_rank)
        held = of_rank[self.is_kept[of_rank] & (self._rows["option"][of_rank] != ANY_OPTION)]
        self._rows["earliest"][held] = self.placements["start"][self._rows["operation"][held]]
        self._rows["latest"][held] = self._rows["earliest"][held]

    def _with_room(self, numbers: Ints) -> Ints:
        """Those of the commitments that are not kept, and may yet be. The others are marked as impossible."""
        numbers = numbers[~self.is_kept[numbers] & ~self.is_impossible[numbers]]
        if len(numbers):
            held = self._rows[self.is_kept & (self._rows["option"] != ANY_OPTION)]
            held["earliest"] = held["latest"] = self.placements["start"][held["operation"]]
            self.is_impossible[numbers] = ~have_room(self._shop, held, self._rows[numbers], self.placements)
        return numbers[~self.is_impossible[numbers]]

    def _keep_by_rule(self, numbers: Ints) -> None:
        """Tries all at once, and then again without those that are to blame for work that found no room."""
        while len(numbers):
            commitments, wishes = self._beside_the_kept(numbers)
            placements, has_no_room = by_rule(self._space, commitments, wishes)
            if (has_no_room & self.is_placed).any():
                placements, has_no_room = by_rule(self._space, commitments, wishes, first=self.is_placed)
            if not has_no_room.any():
                self._keep(numbers, placements)
                return
            numbers = numbers[~self._to_blame(numbers, has_no_room)]

    def _to_blame(self, numbers: Ints, has_no_room: Flags) -> Flags:
        """An operation's own commitment, or else the first that it serves. If there is none, half of them must go."""
        operations = self._rows["operation"][numbers]
        blamed = least_served(self._shop, operations)
        blamed[operations] = np.arange(len(numbers))
        is_blamed = np.isin(np.arange(len(numbers)), blamed[has_no_room])
        return is_blamed if is_blamed.any() else np.arange(len(numbers)) >= len(numbers) // 2

    def _keep_by_search(self, numbers: Ints) -> Steps:
        """Tries for all that are left, and then for each by itself, with ever more work."""
        work = FIRST_WORK
        while len(doubtful := self._with_room(numbers)):
            if len(doubtful) > 1:
                yield from self._search_for(doubtful, work)
            for place in range(len(doubtful)):
                yield from self._search_for(self._with_room(doubtful[place : place + 1]), work)
            size = serving(self._shop, self._beside_the_kept(doubtful[~self.is_kept[doubtful]])[0]).sum()
            work *= WORK_GROWTH
            if work > MOST_WORK * (size + 10) ** 2:
                return

    def _search_for(self, numbers: Ints, work: int) -> Steps:
        if len(numbers):
            yield
            placements = yield from by_search(self._space, *self._beside_the_kept(numbers), work)
            if placements is not None:
                self._keep(numbers, placements)

    def _beside_the_kept(self, numbers: Ints) -> tuple[Commitments, Placements]:
        """These and the kept commitments in their order, and where each operation should best be."""
        is_chosen = self.is_kept.copy()
        is_chosen[numbers] = True
        new, wishes = self._rows[numbers], self.placements.copy()
        new = new[new["option"] != ANY_OPTION]
        wishes["start"][new["operation"]] = new["earliest"]
        place = wishes["option"][new["operation"]] - new["option"]
        moved = new[(place < 0) | (place >= new["option_count"])]
        wishes["option"][moved["operation"]], wishes["picks"][moved["operation"]] = moved["option"], 0
        return self._rows[self._order[is_chosen[self._order]]], wishes

    def _keep(self, numbers: Ints, placements: Placements) -> None:
        self.is_kept[numbers], self.placements = True, placements
