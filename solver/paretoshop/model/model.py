"""Flattens a shop into the kernels' tables, and keeps what leads back to the sender's terms."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from paretoshop.jit.decorators import Flags, Floats, Ints, Table, table
from paretoshop.model.shop import Shop, ShopOperation
from paretoshop.model.tables import (
    DISRUPTION,
    NEVER,
    NO_BASELINE,
    TOTAL_SETUP,
    TOTAL_TARDINESS,
    UNUSABLE_BASELINE,
    VALUES,
    JobRow,
    MachineRow,
    OperationRow,
    OptionRow,
    PinRow,
    Tables,
    WindowRow,
)
from paretoshop_schemas import OBJECTIVES, InputError
from paretoshop_schemas.messages.request import Objective

LARGEST_DENSE_SETUP_TABLE = 4_000_000


class Model:
    """`grid` is the ticks in one step: the greatest divisor of all times, so that bounds can round up to it."""

    def __init__(self, shop: Shop, objectives: Sequence[Objective]) -> None:
        self.shop = shop
        self.objectives = [OBJECTIVES.index(name) for name in objectives]
        self.machine_ids = list(shop.machines)
        self.size = len(shop.operations)
        self._machine_numbers = {name: number for number, name in enumerate(self.machine_ids)}

        operations, options = self._operations_and_options()
        machines, windows, pins = self._calendars(operations, options)
        setup_times, setup_keys = self._setups(options)
        self.grid = _divide_by_grid(
            *(operations[name] for name in ("job_gap", "pin_start", "baseline_start")),
            *(rows[name] for rows in (windows, pins) for name in ("start", "end")),
            options["duration"],
            setup_times,
        )
        wanted = np.zeros(VALUES, np.bool_)
        wanted[self.objectives] = True
        movable = np.flatnonzero(~operations["pinned"][:-1]).astype(np.uint32)
        self.tables = Tables(
            operations, options, self._jobs(), machines, windows, pins, setup_times, setup_keys, movable, wanted,
            shop.tolerance // self.grid, bool(setup_times.any()),
        )  # fmt: skip
        self.first_options = operations["first_option"][:-1].astype(np.int64)
        self.option_counts = operations["end_option"][:-1] - self.first_options
        self.durations: Ints = options["duration"][: self.option_counts.sum()]
        self.shortest: Ints = np.minimum.reduceat(self.durations, self.first_options)
        self.typical_duration = max(1.0, float(self.shortest.sum()) / max(1, int(np.count_nonzero(self.shortest))))
        self.has_calendar = len(windows) > len(machines) or len(movable) < self.size
        self._check_horizon()

    @property
    def units(self) -> Floats:
        """What one step of each value is in the instance's own unit."""
        units = np.full(VALUES, self.grid / self.shop.timeline.per_unit)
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
    def has_deadline(self) -> Flags:
        """The operations that must be done in time for a later pin of their job. They alone have deadlines."""
        operations = self.tables.operations[:-1]
        pins_so_far = np.cumsum(operations["pinned"])
        return np.asarray(
            ~operations["pinned"] & (pins_so_far[self.tables.jobs["last"][operations["job"]]] > pins_so_far)
        )

    def sum_before(self, amounts: Ints) -> Ints:
        """For each operation, the sum of `amounts` over its job's earlier operations."""
        before: Ints = np.cumsum(amounts) - amounts
        before -= before[self.tables.jobs["first"][self.tables.operations["job"][:-1]]]
        return before

    def work_after(self) -> Ints:
        """For each operation, the least time from its end to its job's."""
        operations = self.tables.operations[:-1]
        through: Ints = np.cumsum(self.shortest + operations["job_gap"] * (operations["job_prev"] < self.size))
        after: Ints = through[self.tables.jobs["last"][operations["job"]]] - through
        return after

    def _operations_and_options(self) -> tuple[Table[OperationRow], Table[OptionRow]]:
        steps, size = self.shop.operations, self.size
        choices = [_choices(step) for step in steps]
        counts = np.array([len(choice) for choice in choices], np.int64)
        lengths = np.array([len(job.operations) for job in self.shop.jobs], np.int64)
        firsts = np.cumsum(lengths) - lengths

        operations = table(OperationRow, size + 1)
        rows = operations[:size]
        rows["job"] = np.repeat(np.arange(len(lengths)), lengths)
        operations["job_prev"] = np.append(np.arange(size) - 1, size) % (size + 1)
        operations["job_next"] = np.minimum(np.arange(size + 1) + 1, size)
        rows["job_prev"][firsts] = size
        rows["job_next"][firsts + lengths - 1] = size
        rows["end_option"] = np.cumsum(counts)
        rows["first_option"] = np.cumsum(counts) - counts
        rows["job_gap"][1:] = [step.lag_after for step in steps[:-1]]
        rows["job_gap"][firsts] = [job.release for job in self.shop.jobs]
        rows["resumable"] = [step.source.resumable for step in steps]
        operations["baseline_option"] = NO_BASELINE
        for number, step in enumerate(steps):
            if step.pin:
                rows["pinned"][number], rows["pin_start"][number] = True, step.pin.start
            if step.baseline:
                usable = step.baseline.machine in choices[number]
                offset = list(choices[number]).index(step.baseline.machine) if usable else 0
                rows["baseline_option"][number] = rows["first_option"][number] + offset if usable else UNUSABLE_BASELINE
                rows["baseline_start"][number] = step.baseline.start

        total = int(counts.sum())
        options = table(OptionRow, total + 1 + len(self.machine_ids))
        options["machine"][:total] = [self._machine_numbers[name] for choice in choices for name in choice]
        options["machine"][total + 1 :] = np.arange(len(self.machine_ids))
        options["duration"][:total] = [duration for choice in choices for duration in choice.values()]
        options["queues"][:total] = (options["duration"][:total] > 0) & ~np.repeat(rows["pinned"], counts)
        return operations, options

    def _jobs(self) -> Table[JobRow]:
        jobs = table(JobRow, len(self.shop.jobs))
        lengths = np.array([len(job.operations) for job in self.shop.jobs], np.int64)
        jobs["first"], jobs["last"] = np.cumsum(lengths) - lengths, np.cumsum(lengths) - 1
        steps_per_unit = self.shop.timeline.per_unit / self.grid
        dues = np.array([math.inf if job.due is None else job.due * steps_per_unit for job in self.shop.jobs])
        # Binary noise must not make a job that ends exactly on its due date late.
        jobs["due"] = np.where(np.isclose(dues, np.rint(dues), rtol=4e-16, atol=1e-9), np.rint(dues), dues)
        jobs["weight"] = [job.source.weight for job in self.shop.jobs]
        return jobs

    def _calendars(
        self, operations: Table[OperationRow], options: Table[OptionRow]
    ) -> tuple[Table[MachineRow], Table[WindowRow], Table[PinRow]]:
        spans = [[*machine.windows, (NEVER, NEVER)] for machine in self.shop.machines.values()]
        windows = table(WindowRow, sum(map(len, spans)))
        windows[:] = [span for own in spans for span in own]

        held = sorted(
            (self._machine_numbers[step.pin.machine], step.pin.start, number)
            for number, step in enumerate(self.shop.operations)
            if step.pin and step.durations[step.pin.machine]
        )
        pins = table(PinRow, len(held))
        pins[:] = [
            (start, pin_end(self.shop, self.shop.operations[number]), operations["first_option"][number])
            for _, start, number in held
        ]

        machines = table(MachineRow, len(spans))
        lengths = np.array([len(own) for own in spans], np.int64)
        machines["first_window"], machines["last_window"] = np.cumsum(lengths) - lengths, np.cumsum(lengths) - 1
        pin_counts = np.bincount(options["machine"][pins["option"]], minlength=len(spans))
        machines["first_pin"], machines["end_pin"] = np.cumsum(pin_counts) - pin_counts, np.cumsum(pin_counts)
        return machines, windows, pins

    def _setups(self, options: Table[OptionRow]) -> tuple[Ints, Ints]:
        """Each machine gets a square of keys over its own families; family 0 is any that it does not list."""
        keys, times, corner = [0], [0], 1
        cells: list[dict[str | None, tuple[int, int]]] = []
        for machine in self.shop.machines.values():
            families = dict.fromkeys([None, *(family for pair in machine.setups for family in pair)])
            width = len(families)
            cell = {family: (corner + number * width, number) for number, family in enumerate(families)}
            keys += [cell[before][0] + cell[after][1] for before, after in machine.setups]
            times += map(self.shop.timeline.span, machine.setups.values())
            cells.append(cell)
            corner += width * width
        if len(keys) == 1:
            return np.zeros(1, np.int64), np.zeros(0, np.int64)

        owners = [(name, step.source.family) for step in self.shop.operations for name in _choices(step)]
        owners += [(self.machine_ids[0], None)]
        owners += [(name, machine.source.initial_family) for name, machine in self.shop.machines.items()]
        by_name = dict(zip(self.machine_ids, cells, strict=True))
        found = np.array([by_name[name].get(family) or by_name[name][None] for name, family in owners], np.int64)
        options["setup_row"], options["setup_column"] = found.T
        options["setup_column"][-len(cells) :] = 0
        if corner > LARGEST_DENSE_SETUP_TABLE:
            by_key = np.argsort(keys)
            return np.array(times, np.int64)[by_key], np.array(keys, np.int64)[by_key]
        dense = np.zeros(corner, np.int64)
        dense[keys] = times
        return dense, np.zeros(0, np.int64)

    def _check_horizon(self) -> None:
        tables = self.tables
        longest = np.maximum.reduceat(self.durations, self.first_options).sum(dtype=float)
        lags = tables.operations["job_gap"][tables.operations["job_prev"] < self.size].sum(dtype=float)
        if longest + lags + float(tables.setup_times.max()) * self.size > NEVER / 4:
            raise InputError("invalid_value", "the durations add up to too much: use a larger unit of time", "instance")


def pin_end(shop: Shop, step: ShopOperation) -> int:
    """When a pinned operation ends if it pauses over every window in its way."""
    assert step.pin is not None
    return shop.machines[step.pin.machine].after_working(step.pin.start, step.durations[step.pin.machine])


def _choices(step: ShopOperation) -> dict[str, int]:
    return {step.pin.machine: step.durations[step.pin.machine]} if step.pin else step.durations


def _divide_by_grid(*columns: Ints) -> int:
    grid = math.gcd(*(int(np.gcd.reduce(column[column != NEVER])) for column in columns)) or 1
    for column in columns:
        column[column != NEVER] //= grid
    return grid
