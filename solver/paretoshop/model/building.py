"""Puts the tables of a valid request together, constraint by constraint."""

import math

import numpy as np

from paretoshop.jit.arrays import Ints, Table, joined, table
from paretoshop.model.baseline import attach_baseline
from paretoshop.model.calendars import calendar_rows
from paretoshop.model.features import Feature
from paretoshop.model.horizon import Horizon
from paretoshop.model.numbering import Numbering
from paretoshop.model.operations import due_dates, earliest_starts, job_rows, machine_rows, operation_and_option_rows
from paretoshop.model.pins import pin_bookings, pin_rows, pin_starts, time_pins
from paretoshop.model.precedence import arc_rows, block_leaders, link_arcs
from paretoshop.model.resources import Holds
from paretoshop.model.setups import setup_table, stated_setups
from paretoshop.model.shifts import Shifts
from paretoshop.model.tables import FAR, NEVER, OF_JOB_ENDS, VALUES, BookingRow, Tables
from paretoshop.model.ticks import Ticks
from paretoshop.situation import Situation
from paretoshop_schemas import Request
from paretoshop_schemas.timeline import Timeline

PUSHES_PER_OPERATION, PUSHES_PAST_OBSTACLES = 3, 200


class Parts:
    """All is read in ticks first, and then divided by `grid`: the greatest divisor of all times.

    `calendars`, those of the machines and then those of the resources, stay in ticks. `arcs` holds every arc, also
    those that `tables` keeps in the operations' rows.
    """

    def __init__(self, request: Request, objectives: list[int], situation: Situation, stretch: int) -> None:
        instance, self.situation = request.instance, situation
        self.timeline, self.numbering = timeline, numbering = Timeline(instance.clock), Numbering(instance, situation)
        self.size, ticks = len(numbering.operations), Ticks(timeline)

        jobs, machines = job_rows(numbering, ticks, situation), machine_rows(numbering, situation)
        operations, options = operation_and_option_rows(numbering, ticks, situation)
        starts, self.arcs = earliest_starts(numbering, jobs, situation), arc_rows(numbering, ticks)
        self.leaders, self.holds = block_leaders(self.arcs, self.size), Holds(numbering, ticks, options)
        operations["block_first"] = np.append(self.leaders, self.size)
        setup_times, setup_keys = setup_table(instance, numbering, ticks, situation, operations, options)
        self.warnings = attach_baseline(request.baseline, numbering, timeline, self.holds, operations, options)
        pin_starts(numbering, ticks, operations)
        moments = (starts, operations["pin_start"], operations["baseline_start"], machines["free_at"])
        self.horizon = Horizon(instance, timeline, situation.now, moments, int(options["duration"].max()), stretch)
        shifts = Shifts(instance.calendars, ticks, situation.now, self.horizon.end)
        self.calendars = shifts.calendars_of([*instance.machines, *instance.resources])
        calendars, windows = calendar_rows(self.calendars)
        time_pins(self.calendars, self.holds, operations, options, starts)
        bookings, busy_until = self._situation_bookings(), np.array([situation.busy_until], np.int64)
        self.warnings += ticks.warnings()

        has_end_limits = bool(
            self.arcs["overlaps"].any() or (self.arcs["max_lag"] < NEVER).any() or situation.earliest_ends
        )
        # To end just late enough, work that pauses may have to start at any moment.
        finest = np.full(1, timeline.per_unit * (has_end_limits and operations["resumable"].any()))
        self.grid = _divide_by_grid(
            *(operations[name] for name in ("pin_start", "pin_end", "baseline_start", "earliest_end", "latest_start")),
            *(options[name] for name in ("duration", "transfer", "first_setup", "setup_from", "setup_to")),
            *(windows[name] for name in ("start", "end", "down_before")),
            *(self.arcs["lag"], self.arcs["max_lag"], self.holds.rows["first"], bookings["start"], bookings["end"]),
            *(jobs["release"], starts, machines["free_at"], machines["load"], busy_until, setup_times, finest),
        )
        jobs["due"], jobs["flows_from"] = due_dates(numbering, timeline, self.grid), jobs["flows_from"] / self.grid
        arcs_in, arcs_out = link_arcs(operations, self.arcs, starts)
        pinned = np.flatnonzero(operations["pinned"])
        operations["given_picks"][pinned] = 1
        has_obstacles = bool(len(pinned) or len(self.holds.rows) or (windows["start"] < NEVER).any())
        longest_block, wanted = int(np.bincount(self.leaders).max()), np.isin(np.arange(VALUES), objectives)
        self.tables = Tables(
            operations=operations,
            arcs_in=arcs_in,
            arcs_out=arcs_out,
            options=options,
            jobs=jobs,
            machines=machines,
            holds=self.holds.rows,
            choices=self.holds.choices,
            resources=self.holds.resources,
            bookings=joined(bookings, pin_bookings(self.holds, operations, pinned, operations["given_picks"][pinned])),
            calendars=calendars,
            windows=windows,
            pins=pin_rows(operations, options, machines),
            setup_times=setup_times,
            setup_keys=setup_keys,
            movable=np.flatnonzero(~operations["pinned"][:-1]).astype(np.uint32),
            wanted=wanted,
            busy_until=int(busy_until[0]),
            horizon=FAR - 1 if self.horizon.end == NEVER else self.horizon.end // self.grid,
            tolerance=timeline.span(request.baseline.tolerance) // self.grid if request.baseline else 0,
            late_margin=timeline.per_thousandth / 2 / self.grid,
            most_pushes=(PUSHES_PER_OPERATION * longest_block + PUSHES_PAST_OBSTACLES * has_obstacles)
            * (longest_block > 1),
            has_setups=len(stated_setups(setup_times, options)) > 0 or bool(options["first_setup"].any()),
            has_end_limits=has_end_limits,
            minds_job_ends=bool(wanted[OF_JOB_ENDS].any()),
        )
        self.features = _features_of(self.tables)

    def _situation_bookings(self) -> Table[BookingRow]:
        numbers, rows = self.numbering.resource_numbers, table(BookingRow, len(self.situation.bookings))
        rows[:] = [
            (numbers[one.resource], self.size, one.start, one.end, one.amount) for one in self.situation.bookings
        ]
        self.holds.resources["most_bookings"] += np.bincount(rows["resource"], minlength=len(numbers))
        return rows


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
    }
    return Feature(sum(feature.value for feature in Feature if present[feature]))


def _divide_by_grid(*columns: Ints) -> int:
    grid = math.gcd(*(int(np.gcd.reduce(column[column != NEVER])) for column in columns)) or 1
    for column in columns:
        column[column != NEVER] //= grid
    return grid
