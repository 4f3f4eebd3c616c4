"""Places the free operations of a part by a dispatching rule, whatever places they had before."""

import numpy as np

from paretoshop.model.tables import TOTAL_EARLINESS
from paretoshop.schedule.graph import new_graph
from paretoshop.schedule.part import Part
from paretoshop.schedule.postponing import postpone
from paretoshop.schedule.slack import NEVER_LATER_THAN_DUE
from paretoshop.schedule.timetable import Timetable, timetable_in
from paretoshop.search.dispatching.dispatcher import dispatch
from paretoshop.search.dispatching.rules import Policy
from paretoshop.search.dispatching.state import new_dispatcher
from paretoshop.search.workspace import Workspace

LONGEST_QUEUE = 100  # about how many operations may wait at a machine


class Refiller:
    def __init__(self, space: Workspace, part: Part) -> None:
        self.space, self.part = space, part
        self.graph = new_graph(part.shop.tables)
        self.dispatcher = new_dispatcher(part.shop)
        self._most_waiting = max(1, int(LONGEST_QUEUE * len(self.dispatcher.machines) / part.shop.option_counts.mean()))
        if part.shop.tables.flows["added"].any():  # Work that waits for a material must not keep its producer out.
            self._most_waiting = part.shop.size

    def refill(self, policy: Policy) -> Timetable:
        """Takes a policy for the whole shop, and returns a schedule of the part."""
        shop, dispatcher, own = self.part.shop, self.dispatcher, policy.of(self.part.members)
        dispatcher.tasks["priority"], dispatcher.tasks["urgent_from"] = own.priorities, own.urgent_from
        dispatcher.tasks["not_before"] = own.not_before
        releases, firsts = shop.tables.jobs["release"][shop.job_of], shop.tables.jobs["first"][shop.job_of]
        entries = np.minimum(np.maximum(releases, own.urgent_from) + own.priorities, shop.latest_starts)
        dispatcher.pending[:] = np.argsort(entries[firsts], kind="stable")
        dispatcher.work[0] = 50_000 + 30 * shop.size
        dispatch(shop.tables, self.graph, dispatcher, own.rule, self._most_waiting)
        if shop.tables.wanted[TOTAL_EARLINESS]:
            postpone(shop.tables, self.graph, NEVER_LATER_THAN_DUE)
        self.space.count(0, int(dispatcher.work[0]))
        return timetable_in(self.graph)
