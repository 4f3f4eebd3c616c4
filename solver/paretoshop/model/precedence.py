"""Which operation waits for which: the arcs of a shop, and longest paths along them."""

import numpy as np

from paretoshop.jit.arrays import Flags, Ints, Table, ranges_of, signed, table
from paretoshop.jit.decorators import kernel, routine
from paretoshop.model.numbering import MILESTONE, Numbering
from paretoshop.model.tables import NEVER, ArcRow, OperationRow, Tables
from paretoshop.model.ticks import Ticks
from paretoshop_schemas.codec import limits
from paretoshop_schemas.routes import overlaps, predecessors_in

PUSHES_PER_OPERATION, PUSHES_PAST_OBSTACLES = 3, 200


def arc_rows(numbering: Numbering, ticks: Ticks) -> Table[ArcRow]:
    """Every arc, by target."""
    steps = numbering.operations
    sources, targets = _within_jobs(numbering)
    between = np.array(_between_jobs(numbering, sources, targets), np.int64).reshape(-1, 2)
    sources, targets = np.append(sources, between[:, 0]), np.append(targets, between[:, 1])
    order = np.argsort(targets, kind="stable")
    sources, targets = sources[order], targets[order]

    is_real = numbering.places[targets] != MILESTONE
    in_job = is_real & (numbering.job_of[sources] == numbering.job_of[targets])
    waits = ticks.points([step.max_wait_after or 0 for step in steps], numbering.job_name)
    is_limited = np.array([step.max_wait_after is not None for step in steps])
    arcs = table(ArcRow, len(sources))
    arcs["source"], arcs["target"] = sources, targets
    arcs["lag"] = ticks.spans([step.lag_after for step in steps], numbering.job_name)[sources] * is_real
    arcs["max_lag"] = np.where(in_job & is_limited[sources], waits[sources], NEVER)
    arcs["overlaps"] = in_job & np.array(list(map(overlaps, steps)))[sources]
    # Rounding must not turn a wait of exactly the lag into one that cannot be kept.
    arcs["max_lag"] = np.where(arcs["overlaps"], arcs["max_lag"], np.maximum(arcs["max_lag"], arcs["lag"]))
    return arcs


def _within_jobs(numbering: Numbering) -> tuple[Ints, Ints]:
    chains = np.array(numbering.chains)
    in_chains = np.flatnonzero((np.diff(numbering.job_of) == 0) & chains[numbering.job_of[1:]])
    pairs: list[tuple[int, int]] = []
    for job in np.flatnonzero(~chains).tolist():
        first, end = int(numbering.firsts[job]), int(numbering.ends[job])
        numbers = dict(zip(numbering.places[first:end].tolist(), range(first, end), strict=True))
        predecessors = predecessors_in(numbering.jobs[job].operations)
        pairs += [(numbers[other], numbers[place]) for place, before in enumerate(predecessors) for other in before]
        if MILESTONE in numbers:
            last_places = set(range(len(predecessors))).difference(*predecessors)
            pairs += [(numbers[place], numbers[MILESTONE]) for place in sorted(last_places)]
    _check_count(len(pairs))
    others = np.array(pairs, np.int64).reshape(-1, 2)
    return np.append(in_chains, others[:, 0]), np.append(in_chains + 1, others[:, 1])


def _between_jobs(numbering: Numbering, sources: Ints, targets: Ints) -> list[tuple[int, int]]:
    """From the last operations of a job to the first of one that waits for it, which implies all the other pairs."""
    if not numbering.has_awaited_jobs:
        return []
    followed = set(sources[numbering.places[targets] != MILESTONE].tolist())
    preceded, jobs = set(targets.tolist()), numbering.job_of.tolist()
    lasts: dict[str, list[int]] = {job.id: [] for job in numbering.jobs}
    for operation in numbering.listed.tolist():
        if operation not in followed:
            lasts[numbering.jobs[jobs[operation]].id].append(operation)
    pairs: list[tuple[int, int]] = []
    for operation in numbering.listed.tolist():
        awaited = [] if operation in preceded else numbering.jobs[jobs[operation]].waits_for
        for name in dict.fromkeys([*awaited, *numbering.operations[operation].waits_for]):
            pairs += [(last, operation) for last in lasts[name]]
            _check_count(len(pairs) + len(sources))
    return pairs


def _check_count(count: int) -> None:
    if count > limits.MOST_ARCS:
        raise limits.too_large(
            "after and waits_for link too many pairs of operations", limits.MOST_ARCS, "instance.jobs"
        )


def block_leaders(arcs: Table[ArcRow], size: int) -> Ints:
    """For each operation, the first of its *block*: a run of numbers that longest waits tie together."""
    limited, spans = arcs[arcs["max_lag"] < NEVER], np.zeros(size + 1, np.int64)
    np.add.at(spans, limited["source"].astype(np.int64) + 1, 1)
    np.add.at(spans, limited["target"].astype(np.int64) + 1, -1)
    return np.maximum.accumulate(np.where(np.cumsum(spans)[:size] == 0, np.arange(size), 0))


def most_pushes(leaders: Ints, has_obstacles: bool) -> int:
    """How often an operation may push its predecessors before its wait counts as broken; 0 if there is no block."""
    longest_block = int(np.bincount(leaders).max())
    if longest_block == 1:
        return 0
    return PUSHES_PER_OPERATION * longest_block + PUSHES_PAST_OBSTACLES * has_obstacles


def link_arcs(
    operations: Table[OperationRow], arcs: Table[ArcRow], earliest_starts: Ints
) -> tuple[Table[ArcRow], Table[ArcRow]]:
    """Puts the arcs between neighbours of a job into their rows. Returns the others, by target and by source."""
    none, sources, targets = len(operations) - 1, arcs["source"], arcs["target"]
    chained = (targets == sources + 1) & (operations["job"][sources] == operations["job"][targets])
    chained &= ~arcs["overlaps"] & ~arcs["travel_varies"] & (arcs["max_lag"] == NEVER)
    chained &= earliest_starts[targets] <= earliest_starts[sources]  # A row has room for a lag or a start, not both.
    operations["job_prev"] = operations["job_next"] = none
    operations["job_gap"][:none] = earliest_starts
    operations["job_prev"][targets[chained]] = sources[chained]
    operations["job_next"][sources[chained]] = targets[chained]
    operations["job_gap"][targets[chained]] = arcs["lag"][chained]

    others = arcs[~chained]
    for side, first, end in (("target", "first_arc_in", "end_arc_in"), ("source", "first_arc_out", "end_arc_out")):
        operations[first], operations[end] = ranges_of(np.bincount(others[side], minlength=len(operations)))
    return others, others[np.argsort(others["source"], kind="stable")]


def longest_paths_forward(arcs: Table[ArcRow], lengths: Ints | int, values: Ints) -> Ints:
    """The values, each raised to that of every predecessor plus the length of the arc from it."""
    return _raised(values, arcs["source"], arcs["target"], np.broadcast_to(lengths, len(arcs)))


def longest_paths_backward(arcs: Table[ArcRow], lengths: Ints | int, values: Ints) -> Ints:
    """The values, each raised to that of every successor plus the length of the arc to it."""
    return _raised(values, arcs["target"][::-1], arcs["source"][::-1], np.broadcast_to(lengths, len(arcs))[::-1])


def _raised(*columns: Ints) -> Ints:
    values, origins, ends, lengths = (np.array(column, np.int64) for column in columns)
    _relax(values, origins, ends, lengths)
    return values


@kernel
def _relax(values: Ints, origins: Ints, ends: Ints, lengths: Ints) -> None:
    """Every arc into a node comes before any arc out of it."""
    for arc in range(len(origins)):
        values[ends[arc]] = max(values[ends[arc]], values[origins[arc]] + lengths[arc])


@routine
def has_marked_fork(tables: Tables, operation: int, marks: Flags, looks_back: bool) -> bool:
    """Whether a predecessor, or else a successor, is marked, apart from the one in the operation's own row."""
    row, found = tables.operations[operation], False
    if looks_back:
        for arc in range(signed(row.first_arc_in), signed(row.end_arc_in)):
            found |= marks[tables.arcs_in[arc].source]
    else:
        for arc in range(signed(row.first_arc_out), signed(row.end_arc_out)):
            found |= marks[tables.arcs_out[arc].target]
    return found
