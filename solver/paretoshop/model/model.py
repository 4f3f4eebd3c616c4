"""Puts the tables of a valid request together, and keeps what leads back to the sender's terms."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from paretoshop.jit.arrays import Flags, Floats, Ints
from paretoshop.model.baseline import attach_baseline
from paretoshop.model.calendars import calendar_rows, machine_calendar
from paretoshop.model.features import Feature
from paretoshop.model.numbering import Numbering
from paretoshop.model.operations import due_dates, earliest_starts, job_rows, machine_rows, operation_and_option_rows
from paretoshop.model.pins import pin_rows, time_pins
from paretoshop.model.precedence import arc_rows, link_arcs, longest_paths_backward, longest_paths_forward
from paretoshop.model.setups import setup_table
from paretoshop.model.tables import DISRUPTION, NEVER, TOTAL_SETUP, TOTAL_TARDINESS, VALUES, Tables
from paretoshop.model.ticks import Ticks
from paretoshop.situation import Situation
from paretoshop_schemas import OBJECTIVES, InputError, Request
from paretoshop_schemas.messages.request import Objective
from paretoshop_schemas.timeline import Timeline


class Model:
    """`grid` is the ticks in one step: the greatest divisor of all times, so that bounds can round up to it.

    `calendars` are in ticks. `arcs` holds every arc, also those that `tables` keeps in the operations' rows.
    """

    def __init__(self, request: Request, objectives: Sequence[Objective], situation: Situation | None = None) -> None:
        self.situation = situation or Situation()
        self.objectives = [OBJECTIVES.index(name) for name in objectives]
        self.timeline, self.numbering = Timeline(request.instance.clock), Numbering(request.instance, self.situation)
        self.size = len(self.numbering.operations)
        self.tables = self._build(request)
        self.features = _features_of(self.tables)

        operations = self.tables.operations[:-1]
        self.first_options = operations["first_option"].astype(np.int64)
        self.option_counts = operations["end_option"] - self.first_options
        self.durations: Ints = self.tables.options["duration"][: self.option_counts.sum()]
        self.shortest: Ints = np.minimum.reduceat(self.durations, self.first_options)
        self.typical_duration = max(1.0, float(self.shortest.sum()) / max(1, int(np.count_nonzero(self.shortest))))
        self._check_horizon()

    def _build(self, request: Request) -> Tables:
        numbering, situation, ticks = self.numbering, self.situation, Ticks(self.timeline)
        self.calendars = [machine_calendar(machine, ticks) for machine in numbering.machines]
        calendars, windows = calendar_rows(self.calendars)
        jobs, (operations, options) = job_rows(numbering, ticks, situation), operation_and_option_rows(numbering, ticks)
        machines, starts = machine_rows(numbering, situation), earliest_starts(numbering, jobs, situation)
        busy_until = np.array([situation.busy_until], np.int64)
        self.arcs = arc_rows(numbering, ticks)
        setup_times, setup_keys = setup_table(numbering, ticks, situation, operations, options)
        time_pins(numbering, ticks, self.calendars, operations, options)
        self.warnings = attach_baseline(request.baseline, numbering, self.timeline, operations, options)
        self.warnings += ticks.warnings()
        self.grid = _divide_by_grid(
            *(operations[name] for name in ("pin_start", "pin_end", "baseline_start")),
            *(windows[name] for name in ("start", "end", "down_before")),
            *(jobs["release"], self.arcs["lag"], options["duration"], options["first_setup"], setup_times),
            *(starts, machines["free_at"], machines["load"], busy_until),
        )
        jobs["due"] = due_dates(numbering, self.timeline, self.grid)
        arcs_in, arcs_out = link_arcs(operations, self.arcs, starts)
        return Tables(
            operations=operations,
            arcs_in=arcs_in,
            arcs_out=arcs_out,
            options=options,
            jobs=jobs,
            machines=machines,
            calendars=calendars,
            windows=windows,
            pins=pin_rows(operations, options, machines),
            setup_times=setup_times,
            setup_keys=setup_keys,
            movable=np.flatnonzero(~operations["pinned"][:-1]).astype(np.uint32),
            wanted=np.isin(np.arange(VALUES), self.objectives),
            busy_until=int(busy_until[0]),
            tolerance=self.timeline.span(request.baseline.tolerance) // self.grid if request.baseline else 0,
            has_setups=bool(setup_times.any()),
        )

    @property
    def units(self) -> Floats:
        """What one step of each value is in the instance's own unit."""
        units = np.full(VALUES, self.grid / self.timeline.per_unit)
        units[DISRUPTION] = 1
        return units

    @functools.cached_property
    def natural_weights(self) -> Floats:
        """For each value, the weight at which a typical move costs about 1."""
        jobs, setups = self.tables.jobs, self.tables.setup_times[self.tables.setup_times > 0]
        job_weights = jobs["weight"][np.isfinite(jobs["due"]) & (jobs["weight"] > 0)]
        weights = np.full(VALUES, 1 / self.typical_duration)
        weights[TOTAL_TARDINESS] /= max(1e-12, job_weights.mean()) if len(job_weights) else 1
        weights[TOTAL_SETUP] = 1 / setups.mean() if len(setups) else 1
        weights[DISRUPTION] = 1
        return weights

    @functools.cached_property
    def latest_starts(self) -> Floats:
        """When each operation must start so that the pins after it can hold; infinite if there is none."""
        operations, lengths = self.tables.operations[:-1], self.arcs["lag"] + self.shortest[self.arcs["source"]]
        pins = np.where(operations["pinned"], operations["pin_start"], NEVER)
        latest = -longest_paths_backward(self.arcs, lengths, -pins)
        return np.where(latest < NEVER // 2, latest, np.inf)

    @property
    def has_deadline(self) -> Flags:
        """The operations that must be done in time for a later pin."""
        return np.asarray(np.isfinite(self.latest_starts) & ~self.tables.operations["pinned"][:-1])

    def work_before(self) -> Ints:
        """For each operation, the most work that lies on one path to it."""
        return longest_paths_forward(self.arcs, self.shortest[self.arcs["source"]], np.zeros(self.size, np.int64))

    def time_after(self) -> Ints:
        """For each operation, the least time from its end until all that waits for it is done."""
        lengths = self.arcs["lag"] + self.shortest[self.arcs["target"]]
        return longest_paths_backward(self.arcs, lengths, np.zeros(self.size, np.int64))

    def in_precedence_order(self, keys: Floats) -> Floats:
        """The keys, each raised to those of its predecessors, so that a stable sort by them keeps every arc."""
        distinct, ranks = np.unique(keys, return_inverse=True)
        return distinct[longest_paths_forward(self.arcs, 0, ranks)]

    def _check_horizon(self) -> None:
        longest = np.maximum.reduceat(self.durations, self.first_options).sum(dtype=float)
        if longest + self.arcs["lag"].sum(dtype=float) + float(self.tables.setup_times.max()) * self.size > NEVER / 4:
            raise InputError("invalid_value", "the durations add up to too much: use a larger unit of time", "instance")


def _features_of(tables: Tables) -> Feature:
    present = {
        Feature.DOWNTIME: len(tables.windows) > len(tables.calendars),
        Feature.SETUPS: tables.has_setups,
        Feature.PINS: tables.operations["pinned"].any(),
        Feature.FORKS: len(tables.arcs_in) > 0,
        Feature.WORK_IN_PROGRESS: tables.busy_until > 0 or tables.machines["free_at"].any(),
    }
    return Feature(sum(feature.value for feature in Feature if present[feature]))


def _divide_by_grid(*columns: Ints) -> int:
    grid = math.gcd(*(int(np.gcd.reduce(column[column != NEVER])) for column in columns)) or 1
    for column in columns:
        column[column != NEVER] //= grid
    return grid
