"""Packs work tightly by dispatching it forward, backward and forward again, each time in the order of the last pass."""

import numpy as np

from paretoshop.jit.arrays import Floats
from paretoshop.model.features import Feature
from paretoshop.model.precedence import link_arcs
from paretoshop.model.shop import Shop
from paretoshop.model.tables import MAKESPAN, Tables
from paretoshop.schedule.graph import Graph, new_graph
from paretoshop.search.dispatching.dispatcher import dispatch
from paretoshop.search.dispatching.state import Rule, new_dispatcher
from paretoshop.search.goals import Goal
from paretoshop.search.working_time import without_downtime
from paretoshop.search.workspace import SLICE_WORK, Steps, Workspace

EAGERNESS, EAGERNESS_SPREAD = 10.0, 3.0  # Scarce people call for about 7, and flow lines for about 20.


class Justifier:
    """The backward pass is on the shop's mirror image, which has no calendars and no releases."""

    HANDLES = Feature.RESOURCES | Feature.FORKS | Feature.WORK_IN_PROGRESS | Feature.OVERLAPS

    def __init__(self, space: Workspace) -> None:
        self.space = space
        self.dispatcher = new_dispatcher(space.shop)
        self.mirror = mirror_image(space.shop)
        self.mirror_graph = new_graph(self.mirror)
        self.work_of_run = 3 * space.shop.size * (200 + len(space.tables.jobs))

    def run(self, goal: Goal, priorities: Floats) -> Steps:
        """The last schedule is then in `space.graph`."""
        space, tasks, size, jobs = self.space, self.dispatcher.tasks, self.space.shop.size, self.space.tables.jobs
        eagerness = EAGERNESS * EAGERNESS_SPREAD ** space.rng.uniform(-1, 1)
        rule = Rule(
            eagerness,
            setup=0.0,
            slowness=1.0,
            hurry_within=0.0,
            keeps_blocks_whole=False,
            patience=0.0,
            is_punctual=False,
        )
        tasks["priority"] = priorities
        yield from self._pass(space.tables, space.graph, rule)
        ends = space.graph.nodes["end"][:size]
        tasks["priority"] = -ends
        if goal.focus != MAKESPAN:  # Backward, no job may become later.
            deadlines = np.maximum(ends[jobs["last"]], np.minimum(jobs["due"], ends.max()))
            tasks["not_before"][jobs["last"]] = deadlines.max() - deadlines
        yield from self._pass(self.mirror, self.mirror_graph, rule)
        tasks["priority"], tasks["not_before"] = -self.mirror_graph.nodes["end"][:size], 0
        yield from self._pass(space.tables, space.graph, rule)

    def _pass(self, tables: Tables, graph: Graph, rule: Rule) -> Steps:
        if self.work_of_run > SLICE_WORK:  # Not after a pass, as another search may then use the workspace's graph.
            yield
        space, work = self.space, int(self.dispatcher.work[0])
        dispatch(tables, graph, self.dispatcher, rule, space.shop.size)
        space.count(min(space.shop.size, space.budget.evaluations_left), int(self.dispatcher.work[0]) - work)
        if tables is space.tables:
            space.offer(graph)


def mirror_image(shop: Shop) -> Tables:
    """The shop with time running backward, and without all that is tied to a moment."""
    tables, arcs, options = shop.tables, shop.arcs.copy(), shop.tables.options.copy()
    operations, machines = tables.operations.copy(), tables.machines.copy()
    arcs["source"], arcs["target"], arcs["overlaps"] = shop.arcs["target"], shop.arcs["source"], False
    by_target = arcs[np.argsort(arcs["target"], kind="stable")]
    arcs_in, arcs_out = link_arcs(operations, by_target, np.zeros(shop.size, np.int64))
    options["transfer"] = machines["free_at"] = 0
    return without_downtime(tables)._replace(
        operations=operations,
        arcs_in=arcs_in,
        arcs_out=arcs_out,
        options=options,
        machines=machines,
        bookings=tables.bookings[:0],
        has_end_limits=False,
    )
