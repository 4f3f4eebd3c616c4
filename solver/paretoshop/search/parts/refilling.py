"""Places the free operations of a part by a dispatching rule, whatever places they had before."""

import numpy as np

from paretoshop.schedule.graph import new_graph
from paretoshop.schedule.part import Part
from paretoshop.schedule.timetable import Timetable, timetable_in
from paretoshop.search.dispatching.dispatcher import dispatch, new_dispatcher
from paretoshop.search.dispatching.rules import Policy
from paretoshop.search.workspace import Workspace

LONGEST_QUEUE = 100  # about how many operations may wait at a machine


class Refiller:
    def __init__(self, space: Workspace, part: Part) -> None:
        self.space, self.part = space, part
        self.graph = new_graph(part.shop.tables)
        self.dispatcher = new_dispatcher(part.shop)
        self._most_waiting = max(1, int(LONGEST_QUEUE * len(self.dispatcher.machines) / part.shop.option_counts.mean()))

    def refill(self, policy: Policy) -> Timetable:
        """Takes a policy for the whole shop, and returns a schedule of the part."""
        shop, dispatcher, own = self.part.shop, self.dispatcher, policy.of(self.part.members)
        dispatcher.tasks["priority"], dispatcher.tasks["urgent_from"] = own.priorities, own.urgent_from
        releases, firsts = shop.tables.jobs["release"][shop.job_of], shop.tables.jobs["first"][shop.job_of]
        entries = np.minimum(np.maximum(releases, own.urgent_from) + own.priorities, shop.latest_starts)
        dispatcher.pending[:] = np.argsort(entries[firsts], kind="stable")
        dispatcher.work[0] = 50_000 + 30 * shop.size
        dispatch(shop.tables, self.graph, dispatcher, own.rule, self._most_waiting)
        self.space.count(0, int(dispatcher.work[0]))
        return timetable_in(self.graph)
