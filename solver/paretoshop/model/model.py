"""Puts the shop of a valid request together, constraint by constraint."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from paretoshop.jit.arrays import Floats, Ints, Table, joined, table
from paretoshop.model.baseline import attach_baseline
from paretoshop.model.calendars import Calendar, calendar_rows
from paretoshop.model.commitments import commitment_rows
from paretoshop.model.horizon import Horizon
from paretoshop.model.machine_kinds import mark_machine_kinds
from paretoshop.model.materials import material_rows
from paretoshop.model.numbering import Numbering
from paretoshop.model.operations import (
    due_dates,
    due_moments,
    earliest_starts,
    job_rows,
    machine_rows,
    operation_and_option_rows,
)
from paretoshop.model.pins import pin_bookings, pin_rows, pin_starts, time_pins
from paretoshop.model.precedence import arc_rows, block_leaders, link_arcs, most_pushes
from paretoshop.model.resources import Holds
from paretoshop.model.setups import setup_table, stated_setups
from paretoshop.model.shifts import Shifts
from paretoshop.model.shop import Shop
from paretoshop.model.tables import DISRUPTION, FAR, LATE_JOBS, NEVER, OF_JOB_ENDS, VALUES, BookingRow, Tables
from paretoshop.model.ticks import Ticks
from paretoshop.model.travel import add_arrivals, add_travel, travel_table
from paretoshop.situation import Situation
from paretoshop_schemas import OBJECTIVES, InputError, Machine, Request, Resource
from paretoshop_schemas.messages.request import Objective
from paretoshop_schemas.timeline import Timeline


class Model(Shop):
    """A shop, with what ties it to its request. `stretch` moves the horizon of weekly calendars further out.

    All is read in ticks first, and then divided by `grid`: the greatest divisor of all times. `calendars`, those of the
    machines and then those of the resources, stay in ticks.
    """

    def __init__(
        self, request: Request, objectives: Sequence[Objective], situation: Situation | None = None, stretch: int = 1
    ) -> None:
        instance = request.instance
        self.situation = situation = situation or Situation()
        self.timeline, self.numbering = timeline, numbering = Timeline(instance.clock), Numbering(instance, situation)
        size, ticks = len(numbering.operations), Ticks(timeline)

        jobs, machines = job_rows(numbering, ticks, situation), machine_rows(numbering, situation)
        operations, options = operation_and_option_rows(numbering, ticks, situation)
        starts, arcs = earliest_starts(numbering, jobs, situation), arc_rows(numbering, ticks)
        leaders = block_leaders(arcs, size)
        mark_machine_kinds(numbering, options, machines)
        travel = travel_table(instance.travel, numbering, ticks, machines)
        add_travel(travel, numbering, arcs, operations, machines["location"][options["machine"]])
        add_arrivals(situation, numbering, operations, options)
        flows, receipts = material_rows(instance.materials, numbering, ticks, operations)
        self.holds = Holds(numbering, ticks, options)
        operations["block_first"] = np.append(leaders, size)
        setup_times, setup_keys = setup_table(instance, numbering, ticks, situation, options)
        self.warnings = attach_baseline(request.baseline, numbering, timeline, self.holds, operations)
        pin_starts(numbering, ticks, operations)
        self.commitments = commitment_rows(numbering, situation)
        wished = self.commitments["earliest"]
        dues = due_moments(numbering, timeline) if "total_earliness" in objectives else np.zeros(0, np.int64)
        moments: tuple[Ints, ...]
        moments = (starts, operations["pin_start"], operations["baseline_start"], machines["free_at"], wished)
        moments += (receipts["at"], options["arrival"], dues)
        self.horizon = Horizon(instance, timeline, situation.now, moments, int(options["duration"].max()), stretch)
        self._shifts = shifts = Shifts(instance.calendars, ticks, situation.now, self.horizon.end)
        self.calendars = shifts.calendars_of([*instance.machines, *instance.resources])
        calendars, windows = calendar_rows(self.calendars)
        self.holds.make_room_for_handovers(len(windows))
        time_pins(self.calendars, self.holds, operations, options, starts)
        bookings, busy_until = self._situation_bookings(size), np.array([situation.busy_until], np.int64)
        self.warnings += ticks.warnings()

        has_end_limits = bool(arcs["overlaps"].any() or (arcs["max_lag"] < NEVER).any() or situation.earliest_ends)
        # To end just late enough, work that pauses may have to start at any moment.
        finest = np.full(1, timeline.per_unit * (has_end_limits and operations["resumable"].any()))
        self.grid = _divide_by_grid(
            *(operations[name] for name in ("pin_start", "pin_end", "baseline_start", "earliest_end", "latest_start")),
            *(options[name] for name in ("duration", "transfer", "first_setup", "setup_from", "setup_to")),
            *(windows[name] for name in ("start", "end", "down_before")),
            *(arcs["lag"], arcs["max_lag"], self.holds.rows["first"], bookings["start"], bookings["end"]),
            *(jobs["release"], starts, machines["free_at"], machines["load"], busy_until, setup_times, finest),
            *(wished, arcs["least_travel"], travel, options["arrival"], receipts["at"], dues),
        )
        operations["baseline_changeover"] = -(-operations["baseline_changeover"] // self.grid)  # rounded up
        self.commitments["latest"][self.commitments["latest"] < NEVER] //= self.grid
        jobs["due"], jobs["flows_from"] = due_dates(numbering, timeline, self.grid), jobs["flows_from"] / self.grid
        arcs_in, arcs_out = link_arcs(operations, arcs, starts)
        operations["given_picks"][operations["pinned"]] = 1
        has_obstacles = bool(operations["pinned"].any() or len(self.holds.rows) or (windows["start"] < NEVER).any())
        has_obstacles |= bool(options["is_oven"].any())
        values = [OBJECTIVES.index(name) for name in objectives]
        wanted = np.isin(np.arange(VALUES), values)
        tables = Tables(
            operations=operations,
            arcs_in=arcs_in,
            arcs_out=arcs_out,
            options=options,
            jobs=jobs,
            machines=machines,
            holds=self.holds.rows,
            choices=self.holds.choices,
            resources=self.holds.resources,
            bookings=joined(bookings, pin_bookings(self.holds, operations, options)),
            flows=flows,
            receipts=receipts,
            travel=travel,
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
            most_pushes=most_pushes(leaders, has_obstacles),
            has_setups=len(stated_setups(setup_times, options)) > 0 or bool(options["first_setup"].any()),
            has_setters=bool(options["needs_setter"].any()),
            has_ovens=bool(options["is_oven"].any()),
            has_travel=bool(arcs["travel_varies"].any() or options["arrival"].any()),
            has_end_limits=has_end_limits,
            minds_job_ends=bool(wanted[OF_JOB_ENDS].any()),
        )
        super().__init__(tables, arcs, values)
        self._check_size_of_times()

    @property
    def units(self) -> Floats:
        """What one step of each value is in the instance's own unit."""
        units = np.full(VALUES, self.grid / self.timeline.per_unit)
        units[[DISRUPTION, LATE_JOBS]] = 1
        return units

    @functools.cached_property
    def regular_calendars(self) -> list[Calendar]:
        """Like `calendars`, with only the hours that a named calendar closes."""
        owners: list[Machine | Resource] = [*self.numbering.machines, *self.numbering.resources]
        return [self._shifts.named(owner.calendar) for owner in owners]

    @functools.cached_property
    def regular_tables(self) -> Tables:
        calendars, windows = calendar_rows(self.regular_calendars)
        for name in ("start", "end", "down_before"):
            windows[name][windows[name] != NEVER] //= self.grid
        return self.tables._replace(calendars=calendars, windows=windows)

    def _situation_bookings(self, size: int) -> Table[BookingRow]:
        numbers, rows = self.numbering.resource_numbers, table(BookingRow, len(self.situation.bookings))
        rows[:] = [(numbers[one.resource], size, one.start, one.end, one.amount) for one in self.situation.bookings]
        self.holds.resources["most_bookings"] += np.bincount(rows["resource"], minlength=len(numbers))
        return rows

    def _check_size_of_times(self) -> None:
        longest = np.maximum.reduceat(self.durations, self.first_options).sum(dtype=float)
        setup = float(stated_setups(self.tables.setup_times, self.tables.options).max(initial=0))
        if longest + self.arcs["lag"].sum(dtype=float) + setup * self.size > FAR / 2:
            raise InputError("invalid_value", "the durations add up to too much: use a larger unit of time", "instance")


def _divide_by_grid(*columns: Ints) -> int:
    grid = math.gcd(*(int(np.gcd.reduce(column[column != NEVER])) for column in columns)) or 1
    for column in columns:
        column[column != NEVER] //= grid
    return grid
