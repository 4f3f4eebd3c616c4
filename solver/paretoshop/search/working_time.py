"""The shop on a clock that stands still while all its machines are down, and with no other downtime.

Heads and tails need time without holes. Searches that rest on them work on this view, and exact timing confirms what
they find. Where work pauses over shared breaks, or downtime is out of its way, the two agree.
"""

import functools

import numpy as np

from paretoshop.jit.arrays import Floats
from paretoshop.model.calendars import Calendar
from paretoshop.model.features import Feature
from paretoshop.model.shop import Shop
from paretoshop.model.tables import FAR, MAKESPAN, Tables
from paretoshop.pareto.archive import SIZE, Archive, Newcomers, genes_of, new_archive, points_of
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.graph import Genes, new_graph
from paretoshop.search.cost import CostFunction
from paretoshop.search.workspace import Workspace

MEMORY, TOLERANCE = 0.8, 0.005


class WorkingTime:
    def __init__(self, space: Workspace) -> None:
        self.space, self.tables, self._agreement = space, space.tables, 1.0
        self.is_shop_itself = Feature.DOWNTIME not in space.shop.features
        self.breaks = Calendar([]) if self.is_shop_itself else _shared_breaks(space.shop)
        if not self.is_shop_itself:
            self.tables = self._view()
            self._origin = self.tables.operations["job_gap"][self.tables.jobs["first"]].min()
            self._graph = new_graph(self.tables)

    @property
    def agrees(self) -> bool:
        """Whether the jobs of most recent schedules ended about when the view had it."""
        return self._agreement > 0.5

    def confirm(self, genes: Genes) -> None:
        """Offers a schedule of the view as one of the shop, and leaves that in the workspace's graph."""
        space, lasts = self.space, self.tables.jobs["last"]
        space.evaluate(genes, space.graph)
        if not self.is_shop_itself:
            decode(self.tables, self._graph, genes, 0.0)
            ends = self.breaks.working_clock(space.graph.nodes["end"][lasts])
            measure, expected = np.mean if self.tables.minds_job_ends else np.max, self._graph.nodes["end"][lasts]
            agrees = measure(ends) - measure(expected) <= TOLERANCE * (measure(expected) - self._origin)
            self._agreement = MEMORY * self._agreement + (1 - MEMORY) * agrees

    def fresh_archive(self) -> Archive:
        """Where a search of the view offers its schedules, until the next call."""
        if self.is_shop_itself:
            return self.space.archive
        self._archive.counters[SIZE] = 0
        self._newcomers = Newcomers(self._archive)
        return self._archive

    def confirm_archive(self) -> None:
        """Confirms those of its members that are new, and keeps it from filling up."""
        if self.is_shop_itself:
            return
        for member in self._newcomers.take():
            self.confirm(genes_of(self._archive, member))
        if len(points_of(self._archive)) == len(self._archive.slots):
            self.fresh_archive()

    @functools.cached_property
    def _archive(self) -> Archive:
        return new_archive(self.space.shop.size)

    def caps_of(self, cost_function: CostFunction) -> CostFunction:
        """With the cap on the makespan in working time."""
        converted = cost_function.copy()
        if not self.is_shop_itself:
            converted["cap"][MAKESPAN] = self._moments(cost_function["cap"][[MAKESPAN]])[0]
        return converted

    def _moments(self, times: Floats) -> Floats:
        whole = np.clip(times, 0, FAR).astype(np.int64)
        return np.asarray(times - (whole - self.breaks.working_clock(whole)))

    def _view(self) -> Tables:
        tables, clock = self.space.tables, self.breaks.working_clock
        operations, jobs, machines = tables.operations.copy(), tables.jobs.copy(), tables.machines.copy()
        is_moment = operations["job_prev"] == self.space.shop.size
        operations["job_gap"][is_moment] = clock(operations["job_gap"][is_moment])
        jobs["due"], jobs["flows_from"] = self._moments(jobs["due"]), self._moments(jobs["flows_from"])
        machines["free_at"], busy_until = clock(machines["free_at"]), int(clock(np.array([tables.busy_until]))[0])
        return without_downtime(tables)._replace(
            operations=operations, jobs=jobs, machines=machines, busy_until=busy_until
        )


def without_downtime(tables: Tables) -> Tables:
    calendars = tables.calendars.copy()
    calendars["first_window"] = calendars["last_window"]
    return tables._replace(calendars=calendars, horizon=FAR - 1)


def _shared_breaks(shop: Shop) -> Calendar:
    """Only the machines that some operation can use have a say."""
    used = np.unique(shop.tables.options["machine"][: len(shop.durations)])
    _, distinct = np.unique(shop.tables.calendars["first_window"][used], return_index=True)
    opens = [shop.calendar_of(machine).open_spans(0, FAR) for machine in used[distinct].tolist()]
    return Calendar(Calendar(np.vstack(opens)).open_spans(0, FAR))
