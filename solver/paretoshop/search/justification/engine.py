"""Runs the passes. The backward one is on the shop's mirror image, and only gives the wishes for the last."""

import numpy as np

from paretoshop.jit.arrays import Floats, Ints
from paretoshop.model.features import Feature
from paretoshop.model.model import Model
from paretoshop.model.precedence import link_arcs
from paretoshop.model.tables import DISRUPTION, MAKESPAN, OF_JOB_ENDS, Tables
from paretoshop.schedule.graph import Graph, new_graph
from paretoshop.search.goals import Goal
from paretoshop.search.justification.kernel import new_pass, run_pass
from paretoshop.search.working_time import without_downtime
from paretoshop.search.workspace import SLICE_WORK, Steps, Workspace

EAGERNESS = 2.5


class Justifier:
    HANDLES = (
        Feature.RESOURCES
        | Feature.FORKS
        | Feature.WORK_IN_PROGRESS
        | Feature.DOWNTIME
        | Feature.SETUPS
        | Feature.OVERLAPS
    )

    def __init__(self, space: Workspace) -> None:
        self.space, self.state, self.mirror = space, new_pass(space.tables), mirror_image(space.model)
        self.mirror_graph = new_graph(self.mirror)
        self.work_of_run = 3 * space.model.size * (100 + len(space.tables.jobs))

    @classmethod
    def suits(cls, space: Workspace, goal: Goal) -> bool:
        features = space.model.features
        return (
            Feature.RESOURCES in features
            and features in cls.HANDLES
            and goal.focus in (MAKESPAN, *OF_JOB_ENDS)
            and not space.tables.wanted[DISRUPTION]
        )

    def run(self, goal: Goal, starts: Floats, options: Ints) -> Steps:
        """From wishes for each operation. The last schedule is then in `space.graph`."""
        space, wishes, size, jobs = self.space, self.state.wishes, self.space.model.size, self.space.tables.jobs
        wishes["start"], wishes["option"], wishes["not_before"] = starts, options, 0
        yield from self._pass(space.tables, space.graph)
        ends = space.graph.nodes["end"][:size]
        wishes["start"] = -ends
        if goal.focus != MAKESPAN:  # Backward, no job may become later.
            deadlines = np.maximum(ends[jobs["last"]], np.minimum(jobs["due"], ends.max()))
            wishes["not_before"][jobs["last"]] = deadlines.max() - deadlines
        yield from self._pass(self.mirror, self.mirror_graph)
        wishes["start"], wishes["not_before"] = -self.mirror_graph.nodes["end"][:size], 0
        yield from self._pass(space.tables, space.graph)

    def _pass(self, tables: Tables, graph: Graph) -> Steps:
        if self.work_of_run > SLICE_WORK:  # Not after a pass, as another search may then use the workspace's graph.
            yield
        run_pass(tables, graph, self.state, EAGERNESS)
        self.space.count(min(self.space.model.size, self.space.budget.evaluations_left), self.work_of_run // 3)
        if tables is self.space.tables:
            self.space.offer(graph)


def mirror_image(model: Model) -> Tables:
    """The shop with time running backward, and without all that is tied to a moment."""
    tables, arcs, options = model.tables, model.arcs.copy(), model.tables.options.copy()
    operations, machines = tables.operations.copy(), tables.machines.copy()
    arcs["source"], arcs["target"], arcs["overlaps"] = model.arcs["target"], model.arcs["source"], False
    arcs_in, arcs_out = link_arcs(
        operations, arcs[np.argsort(arcs["target"], kind="stable")], np.zeros(model.size, np.int64)
    )
    options["setup_row"], options["setup_column"] = tables.options["setup_column"], tables.options["setup_row"]
    options["first_setup"] = options["transfer"] = machines["free_at"] = 0
    return without_downtime(tables)._replace(
        operations=operations,
        arcs_in=arcs_in,
        arcs_out=arcs_out,
        options=options,
        machines=machines,
        bookings=tables.bookings[:0],
        has_end_limits=False,
    )
