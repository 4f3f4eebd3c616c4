"""Values that no schedule can go below."""

import math
from typing import NamedTuple

import numpy as np

from paretoshop.analysis.prices import machine_prices
from paretoshop.jit.decorators import Flags, Floats, Ints, kernel, signed
from paretoshop.model.model import Model
from paretoshop.model.tables import (
    DISRUPTION,
    MAKESPAN,
    MAX_WORKLOAD,
    NEVER,
    NO_BASELINE,
    TOTAL_SETUP,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
    VALUES,
    Tables,
)
from paretoshop.schedule.timing import pinned_end, place_among_pins

MOST_GROUPS = 32


class Bounds(NamedTuple):
    values: Floats
    machine_prices: Floats


@kernel
def _time_alone(tables: Tables, ready: Ints, ends: Ints) -> None:
    for operation in range(len(ready)):
        row = tables.operations[operation]
        ready[operation] = row.job_gap + (ends[row.job_prev] if row.job_prev < len(ready) else 0)
        end = NEVER
        for option in range(signed(row.first_option), signed(row.end_option)):
            if row.pinned:
                end = pinned_end(tables, operation)
            elif tables.options[option].queues:
                end = min(
                    end, place_among_pins(tables, option, row.resumable, ready[operation], 0, option, False, False)[1]
                )
            else:
                end = ready[operation]
        ends[operation] = end


def earliest_times(model: Model) -> tuple[Ints, Ints]:
    """When each operation could be ready, and could end, if only downtime and pins were in its job's way."""
    ready, ends = np.zeros(model.size, np.int64), np.zeros(model.size, np.int64)
    _time_alone(model.tables, ready, ends)
    return ready, ends


def lower_bounds(model: Model) -> Bounds:
    tables, (ready, ends) = model.tables, earliest_times(model)
    operations, jobs = tables.operations[:-1], tables.jobs
    bounds = np.zeros(VALUES)
    bounds[TOTAL_WORKLOAD] = model.shortest.sum()
    bounds[TOTAL_TARDINESS] = jobs["weight"] @ np.maximum(0, ends[jobs["last"]] - jobs["due"])

    makespan, heaviest, tails = int(ends.max()), int(model.shortest.max()), model.work_after()
    for machines, members in _groups(model):
        load = int(model.shortest[members].sum())
        heaviest = max(heaviest, -(-load // machines))
        # Each machine that is used waits for a different first operation, and is followed by a different last.
        waits = np.sort(ready[members])[:machines] + np.sort(tails[members])[:machines]
        spans = (load + np.cumsum(waits - waits[0]) - 1) // np.arange(1, len(waits) + 1) + 1 + waits[0]
        makespan = max(makespan, int(spans.min()))
    # At any prices, the heaviest load is at least the cheapest bill for all work over the sum of the prices.
    prices = machine_prices(model)
    bills = model.durations * prices[tables.options["machine"][: len(model.durations)]]
    heaviest = max(
        heaviest, math.ceil(np.minimum.reduceat(bills, model.first_options).sum() / prices.sum() * (1 - 1e-9))
    )
    bounds[MAKESPAN], bounds[MAX_WORKLOAD] = max(makespan, heaviest + int(ready.min())), heaviest

    baseline_option, baseline_start = operations["baseline_option"], operations["baseline_start"]
    slip = np.where(operations["pinned"], operations["pin_start"], np.maximum(ready, baseline_start)) - baseline_start
    must_move = (baseline_option < 0) | (slip < 0) | (slip > tables.tolerance)
    bounds[DISRUPTION] = ((baseline_option != NO_BASELINE) & must_move).sum()
    if tables.wanted[TOTAL_SETUP]:
        bounds[TOTAL_SETUP] = _least_setup(model)
    return Bounds(bounds, prices)


def _groups(model: Model) -> list[tuple[int, Ints]]:
    """Numbers of machines, each with the operations that can run nowhere else."""
    machine_of = model.tables.options["machine"][: len(model.durations)]
    real: Flags = model.shortest > 0
    alone = np.flatnonzero(real & (model.option_counts == 1))
    alone = alone[np.argsort(machine_of[model.first_options[alone]], kind="stable")]
    groups = [
        (1, part) for part in np.split(alone, np.flatnonzero(np.diff(machine_of[model.first_options[alone]])) + 1)
    ]

    # Equal sets of machines have equal sums of random tags. A clash could only hide a group.
    tags = np.random.default_rng(0).integers(0, 2**40, len(model.machine_ids))
    _, examples, counts = np.unique(
        np.add.reduceat(tags[machine_of], model.first_options), return_index=True, return_counts=True
    )
    common = [example for example in examples[np.argsort(-counts)] if model.option_counts[example] > 1][:MOST_GROUPS]
    sets = [machine_of[model.first_options[example] :][: model.option_counts[example]] for example in common]
    for machines in [np.unique(machine_of), *sets]:
        inside = np.zeros(len(tags), np.bool_)
        inside[machines] = True
        groups.append(
            (len(machines), np.flatnonzero(real & np.logical_and.reduceat(inside[machine_of], model.first_options)))
        )
    return [(machines, members) for machines, members in groups if len(members)]


def _least_setup(model: Model) -> float:
    """A machine changes over at least once to each family that only it can run, except one that it may start with."""
    possible: dict[str, set[str | None]] = {name: set() for name in model.machine_ids}
    forced: dict[str, set[str | None]] = {name: set() for name in model.machine_ids}
    for step in model.shop.operations:
        choices = [step.pin.machine] if step.pin else step.durations
        for name in choices:
            if step.durations[name]:
                possible[name].add(step.source.family)
                if len(choices) == 1:
                    forced[name].add(step.source.family)
    total = 0
    for name, machine in model.shop.machines.items():
        if len(machine.setups) < len(possible[name]) - 1:
            continue  # too few are listed for any family to be hard to reach
        first_saves = 0
        for family in forced[name]:
            from_start = model.shop.timeline.span(machine.setups.get((machine.source.initial_family, family), 0))
            from_other = math.inf
            for before in possible[name] - {family}:
                from_other = min(from_other, machine.setups.get((before, family), 0))
                if not from_other:
                    break
            entry = from_start if from_other == math.inf else model.shop.timeline.span(from_other)
            total, first_saves = total + entry, max(first_saves, entry - from_start)
        total -= first_saves
    return total / model.grid
