"""A shop as the searches see it: its tables, and what they derive from them. It may be a part of a larger one."""

import functools

import numpy as np

from paretoshop.jit.arrays import Flags, Floats, Ints, Table
from paretoshop.model.calendars import Calendar
from paretoshop.model.features import Feature
from paretoshop.model.precedence import longest_paths_backward, longest_paths_forward
from paretoshop.model.setups import stated_setups
from paretoshop.model.tables import (
    DISRUPTION,
    LATE_JOBS,
    NEVER,
    TOTAL_EARLINESS,
    TOTAL_FLOW_TIME,
    TOTAL_SETUP,
    TOTAL_TARDINESS,
    VALUES,
    ArcRow,
    Tables,
)


class Shop:
    """`arcs` holds every arc, also those that `tables` keeps in the operations' rows."""

    def __init__(self, tables: Tables, arcs: Table[ArcRow], objectives: list[int]) -> None:
        operations = tables.operations[:-1]
        self.tables = tables
        self.arcs = arcs
        self.objectives = objectives
        self.size = len(operations)
        self.features = _features_of(tables)
        self.leaders = operations["block_first"].astype(np.int64)
        self.is_pinned: Flags = operations["pinned"].copy()
        self.job_of = operations["job"].astype(np.int64)
        self.first_options = operations["first_option"].astype(np.int64)
        self.option_counts = operations["end_option"] - self.first_options
        self.durations: Ints = tables.options["duration"][: self.option_counts.sum()]
        self.shortest: Ints = np.minimum.reduceat(self.durations, self.first_options)
        self.typical_duration = max(1.0, float(self.shortest.sum()) / max(1, int(np.count_nonzero(self.shortest))))

    def calendar_of(self, machine: int) -> Calendar:
        """In steps of the grid."""
        row = self.tables.calendars[machine : machine + 1]
        windows = self.tables.windows[row["first_window"][0] : row["last_window"][0]]
        return Calendar(np.stack([windows["start"], windows["end"]], axis=1))

    @functools.cached_property
    def natural_weights(self) -> Floats:
        """For each value, the weight at which a typical move costs about 1."""
        jobs, setups = self.tables.jobs, stated_setups(self.tables.setup_times, self.tables.options)
        weights = np.full(VALUES, 1 / self.typical_duration)
        weights[TOTAL_TARDINESS] /= _mean_weight(jobs["weight"][np.isfinite(jobs["due"])])
        weights[TOTAL_FLOW_TIME] /= _mean_weight(jobs["weight"])
        weights[TOTAL_EARLINESS] /= _mean_weight(jobs["earliness_weight"])
        weights[LATE_JOBS] = weights[TOTAL_TARDINESS] * self.typical_duration
        weights[TOTAL_SETUP] = 1 / setups.mean() if len(setups) else 1
        weights[DISRUPTION] = 1
        return weights

    @functools.cached_property
    def latest_starts(self) -> Floats:
        """When each operation must start so that the pins and deadlines after it can hold; else infinite."""
        return self._latest_starts(minds_deadlines=True)

    @functools.cached_property
    def latest_starts_for_pins(self) -> Floats:
        return self._latest_starts(minds_deadlines=False)

    def _latest_starts(self, minds_deadlines: bool) -> Floats:
        operations, arcs = self.tables.operations[:-1], self.arcs
        limits = np.where(operations["pinned"], operations["pin_start"], operations["latest_start"])
        limits[operations["is_milestone"] & (not minds_deadlines)] = NEVER
        latest = -longest_paths_backward(arcs, arcs["lag"] + self.shortest[arcs["source"]] * ~arcs["overlaps"], -limits)
        return np.where(latest < NEVER // 2, latest, np.inf)

    @functools.cached_property
    def has_deadline(self) -> Flags:
        """The operations that must be done in time for a later pin or their job's deadline."""
        return self._bound_by(self.latest_starts)

    @functools.cached_property
    def leads_to_pin(self) -> Flags:
        return self._bound_by(self.latest_starts_for_pins)

    def _bound_by(self, latest_starts: Floats) -> Flags:
        """Those that have a latest start, or that a longest wait ties to such a one."""
        is_bound = np.zeros(self.size, np.bool_)
        is_bound[self.leaders[np.isfinite(latest_starts)]] = True
        before_bound = longest_paths_backward(self.arcs_between_blocks, 0, is_bound.astype(np.int64))[self.leaders]
        return np.asarray((before_bound > 0) & ~self.is_pinned)

    @functools.cached_property
    def has_fixed_start(self) -> Flags:
        """The operations that may start at one moment only and are not pinned, as are pins with a choice of people."""
        rows = self.tables.operations[:-1]
        has_one_chance = (rows["job_prev"] == self.size) & (rows["job_gap"] >= rows["latest_start"])
        return np.asarray(has_one_chance & ~self.is_pinned & ~rows["is_milestone"])

    def work_before(self) -> Ints:
        """For each operation, the most work that lies on one path to it."""
        return longest_paths_forward(self.arcs, self.shortest[self.arcs["source"]], np.zeros(self.size, np.int64))

    def time_after(self) -> Ints:
        """For each operation, the least time from its end until all that waits for it is done."""
        lengths = self.arcs["lag"] + self.shortest[self.arcs["target"]] * ~self.arcs["overlaps"]
        return longest_paths_backward(self.arcs, lengths, np.zeros(self.size, np.int64))

    def in_precedence_order(self, keys: Floats) -> Floats:
        """The keys, each raised to those of its predecessors, so that a stable sort by them keeps every arc."""
        distinct, ranks = np.unique(keys, return_inverse=True)
        return distinct[longest_paths_forward(self.arcs, 0, ranks)]

    def least_downstream(self, values: Floats) -> Floats:
        """For each operation, the least of its own value and those of all that wait for it."""
        distinct, ranks = np.unique(values, return_inverse=True)
        return distinct[-longest_paths_backward(self.arcs, 0, -ranks)]

    def in_blocks(self, keys: Floats) -> Floats:
        """Like `in_precedence_order`, with each block in one piece. Then no other work can break its longest waits."""
        distinct, ranks = np.unique(keys, return_inverse=True)
        return distinct[longest_paths_forward(self.arcs_between_blocks, 0, ranks)[self.leaders]]

    @functools.cached_property
    def arcs_between_blocks(self) -> Table[ArcRow]:
        arcs = self.arcs.copy()
        arcs["source"], arcs["target"] = self.leaders[arcs["source"]], self.leaders[arcs["target"]]
        return arcs


def _features_of(tables: Tables) -> Feature:
    present = {
        Feature.DOWNTIME: (tables.windows["start"] < NEVER).any(),
        Feature.SETUPS: tables.has_setups,
        Feature.PINS: tables.operations["pinned"].any() or (tables.operations["latest_start"] < NEVER).any(),
        Feature.FORKS: len(tables.arcs_in) > 0,
        Feature.WORK_IN_PROGRESS: tables.busy_until > 0 or tables.machines["free_at"].any(),
        Feature.RESOURCES: len(tables.holds) > 0,
        Feature.OVERLAPS: tables.arcs_in["overlaps"].any() or tables.operations["earliest_end"].any(),
        Feature.MAX_WAITS: tables.most_pushes > 0,
        Feature.UNLIMITED_MACHINES: tables.options["is_unlimited"].any(),
        Feature.BATCHES: tables.has_ovens,
        Feature.TRAVEL: tables.has_travel,
        Feature.SETTERS: tables.has_setters,
        Feature.HANDOVERS: tables.options["hands_over"].any(),
        Feature.MATERIALS: len(tables.flows) > 0,
        Feature.EARLINESS: tables.wanted[TOTAL_EARLINESS],
    }
    return Feature(sum(feature.value for feature in Feature if present[feature]))


def _mean_weight(weights: Floats) -> float:
    return max(1e-12, float(weights[weights > 0].mean())) if weights.any() else 1
