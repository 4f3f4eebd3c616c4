"""A request's tables, with what the searches and the bounds derive from them."""

import functools
from collections.abc import Sequence

import numpy as np

from paretoshop.jit.arrays import Flags, Floats, Ints, Table
from paretoshop.model.building import Parts
from paretoshop.model.precedence import longest_paths_backward, longest_paths_forward
from paretoshop.model.setups import stated_setups
from paretoshop.model.tables import (
    DISRUPTION,
    FAR,
    LATE_JOBS,
    NEVER,
    TOTAL_FLOW_TIME,
    TOTAL_SETUP,
    TOTAL_TARDINESS,
    VALUES,
    ArcRow,
)
from paretoshop.situation import Situation
from paretoshop_schemas import OBJECTIVES, InputError, Request
from paretoshop_schemas.messages.request import Objective


class Model(Parts):
    """`stretch` moves the horizon of weekly calendars further out."""

    def __init__(
        self, request: Request, objectives: Sequence[Objective], situation: Situation | None = None, stretch: int = 1
    ) -> None:
        self.objectives = [OBJECTIVES.index(name) for name in objectives]
        super().__init__(request, self.objectives, situation or Situation(), stretch)
        operations = self.tables.operations[:-1]
        self.first_options = operations["first_option"].astype(np.int64)
        self.option_counts = operations["end_option"] - self.first_options
        self.durations: Ints = self.tables.options["duration"][: self.option_counts.sum()]
        self.shortest: Ints = np.minimum.reduceat(self.durations, self.first_options)
        self.typical_duration = max(1.0, float(self.shortest.sum()) / max(1, int(np.count_nonzero(self.shortest))))
        self._check_size_of_times()

    @property
    def units(self) -> Floats:
        """What one step of each value is in the instance's own unit."""
        units = np.full(VALUES, self.grid / self.timeline.per_unit)
        units[[DISRUPTION, LATE_JOBS]] = 1
        return units

    @functools.cached_property
    def natural_weights(self) -> Floats:
        """For each value, the weight at which a typical move costs about 1."""
        jobs, setups = self.tables.jobs, stated_setups(self.tables.setup_times, self.tables.options)
        weights = np.full(VALUES, 1 / self.typical_duration)
        weights[TOTAL_TARDINESS] /= _mean_weight(jobs["weight"][np.isfinite(jobs["due"])])
        weights[TOTAL_FLOW_TIME] /= _mean_weight(jobs["weight"])
        weights[LATE_JOBS] = weights[TOTAL_TARDINESS] * self.typical_duration
        weights[TOTAL_SETUP] = 1 / setups.mean() if len(setups) else 1
        weights[DISRUPTION] = 1
        return weights

    @functools.cached_property
    def latest_starts(self) -> Floats:
        """When each operation must start so that the pins after it can hold; infinite if there is none."""
        operations, arcs = self.tables.operations[:-1], self.arcs
        limits = np.where(operations["pinned"], operations["pin_start"], operations["latest_start"])
        latest = -longest_paths_backward(arcs, arcs["lag"] + self.shortest[arcs["source"]] * ~arcs["overlaps"], -limits)
        return np.where(latest < NEVER // 2, latest, np.inf)

    @functools.cached_property
    def has_deadline(self) -> Flags:
        """The operations that must be done in time for a later pin, or that a longest wait ties to such a one."""
        is_bound = np.zeros(self.size, np.bool_)
        is_bound[self.leaders[np.isfinite(self.latest_starts)]] = True
        before_bound = longest_paths_backward(self.arcs_between_blocks, 0, is_bound.astype(np.int64))[self.leaders]
        return np.asarray((before_bound > 0) & ~self.tables.operations["pinned"][:-1])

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

    def _check_size_of_times(self) -> None:
        longest = np.maximum.reduceat(self.durations, self.first_options).sum(dtype=float)
        setup = float(stated_setups(self.tables.setup_times, self.tables.options).max(initial=0))
        if longest + self.arcs["lag"].sum(dtype=float) + setup * self.size > FAR / 2:
            raise InputError("invalid_value", "the durations add up to too much: use a larger unit of time", "instance")


def _mean_weight(weights: Floats) -> float:
    return max(1e-12, float(weights[weights > 0].mean())) if weights.any() else 1
