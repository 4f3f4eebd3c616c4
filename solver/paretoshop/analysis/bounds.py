"""Values that no schedule can go below."""

import math
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from paretoshop.analysis.alone import earliest_times
from paretoshop.analysis.prices import machine_prices
from paretoshop.jit.arrays import Flags, Floats, Ints
from paretoshop.jit.decorators import kernel
from paretoshop.model.features import Feature
from paretoshop.model.machine_kinds import least_loads
from paretoshop.model.model import Model
from paretoshop.model.setups import initial_option, setup_time
from paretoshop.model.tables import (
    DISRUPTION,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    NEVER,
    NO_BASELINE,
    TOTAL_FLOW_TIME,
    TOTAL_SETUP,
    TOTAL_TARDINESS,
    TOTAL_WORKLOAD,
    VALUES,
    Tables,
)
from paretoshop_schemas.routes import choices_of

MOST_GROUPS = 32


class _Relaxation:
    """What the bounds share. Each of them leaves some constraints out, and solves what remains."""

    def __init__(self, model: Model) -> None:
        self.model, self.prices = model, machine_prices(model)
        self.ready, self.ends = earliest_times(model)
        self._options = model.tables.options[: len(model.durations)]
        self._loads = least_loads(self._options)
        self._least_loads = self._least(self._loads)
        self.groups, self._jobs = _groups(model, self._least_loads > 0), model.tables.jobs
        self._late_by = np.maximum(0, self.ends[self._jobs["last"]] - self._jobs["due"])

    def _least(self, by_option: Ints | Floats) -> Floats:
        return np.asarray(np.minimum.reduceat(by_option, self.model.first_options))

    def makespan(self) -> float:
        model, tails = self.model, self.model.time_after()
        makespan = max(int(self.ends.max()), self._heaviest_share() + int(self.ready.min()), model.tables.busy_until)
        for machines, members in self.groups:
            # Each machine that is used waits for a different first operation, and is followed by a different last.
            waits = np.sort(self.ready[members])[:machines] + np.sort(tails[members])[:machines]
            busy = int(self._least_loads[members].sum()) + np.cumsum(waits - waits[0])
            makespan = max(makespan, int(((busy - 1) // np.arange(1, len(waits) + 1) + 1 + waits[0]).min()))
        return max(makespan, _resource_bound(model, self.ready, tails))

    def max_workload(self) -> float:
        machines = self.model.tables.machines
        return max(self._heaviest_share(), int(machines["load"][~machines["is_unlimited"]].max(initial=0)))

    def _heaviest_share(self) -> int:
        model = self.model
        shares = [-(-int(self._least_loads[members].sum()) // machines) for machines, members in self.groups]
        # At any prices, the heaviest load is at least the cheapest bill for all work over the sum of the prices.
        priced = self._least(self._loads * self.prices[self._options["machine"]]).sum() / self.prices.sum()
        longest = self._least(model.durations * ~self._options["is_unlimited"]).max()
        return int(max(longest, math.ceil(priced * (1 - 1e-9)), *shares))

    def total_workload(self) -> float:
        work = np.where(self._options["is_unlimited"], self.model.durations, self._loads)
        return float(self._least(work).sum() + self.model.tables.machines["load"].sum())

    def total_tardiness(self) -> float:
        return float(self._jobs["weight"] @ self._late_by)

    def late_jobs(self) -> float:
        return float(self._jobs["weight"] @ (self._late_by > self.model.tables.late_margin))

    def max_tardiness(self) -> float:
        return float(self._late_by.max())

    def total_flow_time(self) -> float:
        return float(self._jobs["weight"] @ (self.ends[self._jobs["last"]] - self._jobs["flows_from"]))

    def total_setup(self) -> float:
        """A machine changes over at least once to each family that only it can run, but for one that it starts with."""
        model, tables = self.model, self.model.tables
        if not (tables.has_setups and tables.wanted[TOTAL_SETUP]):
            return 0
        working = np.flatnonzero(model.durations > 0)
        forced = np.repeat(model.option_counts == 1, model.option_counts)[working]
        working, forced = working[np.argsort(~forced, kind="stable")], np.sort(forced)[::-1]
        kinds = np.stack([tables.options["machine"][working], tables.options["family"][working]], axis=1)
        _, examples = np.unique(kinds, axis=0, return_index=True)
        return _least_setup(tables, working[examples], forced[examples])

    def disruption(self) -> float:
        operations, tolerance = self.model.tables.operations[:-1], self.model.tables.tolerance
        option, start = operations["baseline_option"], operations["baseline_start"]
        slip = np.where(operations["pinned"], operations["pin_start"], np.maximum(self.ready, start)) - start
        return float(((option != NO_BASELINE) & ((option < 0) | (slip < 0) | (slip > tolerance))).sum())


# A feature that only takes schedules away leaves every bound sound. OVERLAPS adds some, which `alone` and
# `Model.time_after` allow for. So do BATCHES and UNLIMITED_MACHINES, for which there are `least_loads`.
# A new one like that must be looked at, and listed, bound by bound.
HANDLED = (
    Feature.DOWNTIME
    | Feature.SETUPS
    | Feature.PINS
    | Feature.FORKS
    | Feature.WORK_IN_PROGRESS
    | Feature.RESOURCES
    | Feature.OVERLAPS
    | Feature.MAX_WAITS
    | Feature.UNLIMITED_MACHINES
    | Feature.BATCHES
    | Feature.TRAVEL
    | Feature.SETTERS
    | Feature.HANDOVERS
    | Feature.MATERIALS
    | Feature.EARLINESS
)
BOUNDS: dict[int, tuple[Callable[[_Relaxation], float], Feature]] = {
    MAKESPAN: (_Relaxation.makespan, HANDLED),
    MAX_WORKLOAD: (_Relaxation.max_workload, HANDLED),
    TOTAL_WORKLOAD: (_Relaxation.total_workload, HANDLED),
    TOTAL_TARDINESS: (_Relaxation.total_tardiness, HANDLED),
    TOTAL_SETUP: (_Relaxation.total_setup, HANDLED),
    DISRUPTION: (_Relaxation.disruption, HANDLED),
    LATE_JOBS: (_Relaxation.late_jobs, HANDLED),
    MAX_TARDINESS: (_Relaxation.max_tardiness, HANDLED),
    TOTAL_FLOW_TIME: (_Relaxation.total_flow_time, HANDLED),
}


def lower_bounds(model: Model) -> Floats:
    """One for each value. A bound that does not handle one of the model's features is 0."""
    relaxation, values = _Relaxation(model), np.zeros(VALUES)
    for objective, (bound, handled) in BOUNDS.items():
        values[objective] = bound(relaxation) if model.features in handled else 0
    return values


def _resource_bound(model: Model, ready: Ints, tails: Ints) -> int:
    """All that operations need of a resource, or of a pool of them, must fit its capacity."""
    if not len(model.tables.holds):
        return 0
    needs: dict[frozenset[str], list[tuple[int, int]]] = defaultdict(list)
    # The members of a batch share what they hold.
    unshared = np.minimum.reduceat(
        model.durations * ~model.tables.options["is_oven"][: len(model.durations)], model.first_options
    )
    for number, (step, shortest) in enumerate(zip(model.numbering.operations, unshared.tolist(), strict=True)):
        for need in step.needs if shortest else ():
            length = min(shortest, model.timeline.span(need.first) // model.grid) if need.first else shortest
            needs[frozenset(choices_of(need))].append((number, need.amount * length))
    capacities, bound = {resource.id: resource.capacity for resource in model.numbering.resources}, 0
    for pool, entries in needs.items():
        members, work = [number for number, _ in entries], sum(work for _, work in entries)
        busy = -(-work // sum(capacities[name] for name in pool))
        bound = max(bound, int(ready[members].min()) + busy + int(tails[members].min()))
    return bound


def _groups(model: Model, real: Flags) -> list[tuple[int, Ints]]:
    """Numbers of machines, each with those of the `real` operations that can run nowhere else."""
    machine_of = model.tables.options["machine"][: len(model.durations)]
    alone = np.flatnonzero(real & (model.option_counts == 1))
    alone = alone[np.argsort(machine_of[model.first_options[alone]], kind="stable")]
    groups = [
        (1, part) for part in np.split(alone, np.flatnonzero(np.diff(machine_of[model.first_options[alone]])) + 1)
    ]

    # Equal sets of machines have equal sums of random tags. A clash could only hide a group.
    tags = np.random.default_rng(0).integers(0, 2**40, len(model.tables.machines))
    _, examples, counts = np.unique(
        np.add.reduceat(tags[machine_of], model.first_options), return_index=True, return_counts=True
    )
    common = [example for example in examples[np.argsort(-counts)] if model.option_counts[example] > 1][:MOST_GROUPS]
    sets = [machine_of[model.first_options[example] :][: model.option_counts[example]] for example in common]
    sets.insert(0, np.unique(machine_of))
    inside = np.zeros(len(tags), np.int64)  # a bit for each set
    for bit, machines in enumerate(sets):
        inside[machines] |= 1 << bit
    within = np.bitwise_and.reduceat(inside[machine_of], model.first_options) * real
    groups += [(len(machines), np.flatnonzero(within & (1 << bit) != 0)) for bit, machines in enumerate(sets)]
    return [(machines, members) for machines, members in groups if len(members)]


@kernel
def _least_setup(tables: Tables, examples: Ints, forced: Flags) -> int:
    """`examples` has an option for each family of each machine, by machine. `forced` says that it must run there."""
    total, first = 0, 0
    while first < len(examples):
        machine, end, first_saves = tables.options[examples[first]].machine, first, 0
        while end < len(examples) and tables.options[examples[end]].machine == machine:
            end += 1
        for family in range(first, end):
            from_start, entry = setup_time(tables, initial_option(tables, machine), examples[family]), NEVER
            for other in range(first, end if forced[family] else first):
                entry = entry if other == family else min(entry, setup_time(tables, examples[other], examples[family]))
                if entry == 0:
                    break
            if forced[family]:
                entry = from_start if entry == NEVER else entry
                total, first_saves = total + entry, max(first_saves, entry - from_start)
        total, first = total - first_saves, end
    return total
