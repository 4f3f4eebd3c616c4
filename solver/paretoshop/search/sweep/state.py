"""What a sweep works on.

Each end that the cost function charges for has a *lane*. A *row* of tails gives, for every lane, the longest path to
that end. The *cut* parts the operations that the sweep has placed from the others. Every path that can still change
crosses it, so the times on its one side and the tails on its other give the exact cost of a move at the cut.
"""

from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Floats, Indices, Ints, Table, table
from paretoshop.jit.bundles import bundle
from paretoshop.jit.lanes import WIDTH, Singles
from paretoshop.model.shop import Shop
from paretoshop.model.tables import MAKESPAN, MAX_TARDINESS, TOTAL_FLOW_TIME, TOTAL_TARDINESS, Tables
from paretoshop.schedule.graph import Gene, Genes
from paretoshop.search.cost import CostFunction

NO_PATH = -1e30
THRESHOLDS = 1024


class Stop:
    """An operation as the sweep sees it. Rows are given by where they begin in `tails`."""

    ready: int  # what its placed predecessors allow
    blockers: int  # its predecessors that are not placed; below 0 once it is placed itself
    all_blockers: int
    row: int  # from its end
    exit_row: int  # with `exit_gap`, the paths from its end that do not go on in its queue
    exit_gap: int
    end_row: int  # the paths that end with it
    has_own_exit: bool  # whether `exit_row` must be worked out, and is not another row


class Path:
    time: float
    row: int


class Cut:
    """Where the sweep stands."""

    placed: int
    crossing: int
    released: int
    work: int  # see `Workspace.work`
    best_cost: float


@bundle
class Sweep(NamedTuple):
    cut: Table[Cut]
    stops: Table[Stop]  # beside the graph's nodes
    lasts: Ints  # for each machine, its last placed node
    next_ends: Ints  # for each machine, when its next operation would end; NEVER if that is not ready
    crossing: Indices  # the operations that an arc over the cut may lead to
    released: Indices  # those that wait for a moment, by that moment
    unblocked: Indices  # a stack
    paths: Table[Path]  # scratch
    tails: Singles
    ends: Singles  # as things stand
    trial_ends: Singles
    dues: Singles
    slopes: Singles
    thresholds: Floats  # samples of the exponential distribution, as a logarithm is too slow
    best: Genes
    settled_row: int  # the ends of what is placed
    floor_rows: int  # for each place in `released`, the paths from the moments of that operation and all after it
    origin: int  # Times count from here, as single floats have few digits.


def lanes_of(tables: Tables, cost_function: CostFunction) -> list[tuple[int | None, int, float, float]]:
    """For each lane: its job or None for the latest of all, its objective, and from when and how steeply it costs."""
    jobs, lanes = tables.jobs, list[tuple[int | None, int, float, float]]()
    for value, dues in ((TOTAL_TARDINESS, jobs["due"]), (TOTAL_FLOW_TIME, jobs["flows_from"])):
        slopes = cost_function["weight"][value] * jobs["weight"]
        lanes += [
            (job, value, dues[job], slopes[job]) for job in np.flatnonzero((slopes > 0) & np.isfinite(dues)).tolist()
        ]
    for value in (MAKESPAN, MAX_TARDINESS):
        weight, cap, penalty = (cost_function[field][value] for field in ("weight", "cap", "penalty"))
        least = tables.busy_until * (value == MAKESPAN)
        lanes += [(None, value, due, slope) for due, slope in ((least, weight), (cap, penalty)) if slope]
    return lanes


def new_sweep(shop: Shop, tables: Tables, cost_function: CostFunction) -> Sweep:
    size, operations, jobs, lanes = shop.size, tables.operations[:-1], tables.jobs, lanes_of(tables, cost_function)
    width, machines = WIDTH * (1 + (max(1, len(lanes)) - 1) // WIDTH), len(tables.machines)
    moments = operations["job_gap"] * (operations["job_prev"] == size)
    origin = int(operations["job_gap"][operations["job_prev"] == size].min())
    released = np.flatnonzero((moments > 0) | (shop.shortest == 0))  # The others are reached over their machines.

    has_next, ends_job = operations["job_next"] < size, operations["ends_job"]
    has_own_exit = (operations["end_arc_out"] > operations["first_arc_out"]) | (has_next & ends_job)
    # The rows: operations, "none", the ends of jobs, own exits, the settled ends, floors.
    first_exit = size + 1 + len(jobs)
    settled = first_exit + int(has_own_exit.sum())
    stops = table(Stop, size + 1 + machines)
    stops["row"] = width * np.minimum(np.arange(len(stops)), size)
    stops["blockers"][size:] = -1
    own = stops[:size]
    own["all_blockers"] = np.bincount(shop.arcs["target"], minlength=size)
    own["end_row"] = width * np.where(ends_job, size + 1 + operations["job"].astype(np.int64), size)
    own["exit_row"] = np.where(has_next, stops["row"][operations["job_next"]], own["end_row"])
    own["exit_row"][has_own_exit], own["has_own_exit"] = width * np.arange(first_exit, settled), has_own_exit

    tails = np.full((settled + 2 + len(released), width), NO_PATH, np.float32)
    job_ends, dues, slopes = tails[size + 1 : first_exit], np.zeros(width, np.float32), np.zeros(width, np.float32)
    for lane, (job, value, due, slope) in enumerate(lanes):
        is_lateness = value == MAX_TARDINESS
        job_ends[slice(None) if job is None else job, lane] = (
            np.maximum(origin - jobs["due"], NO_PATH) if is_lateness else 0
        )
        dues[lane], slopes[lane] = due if is_lateness else max(0, due - origin), slope
    return Sweep(
        cut=table(Cut, 1),
        stops=stops,
        lasts=np.zeros(machines, np.int64),
        next_ends=np.zeros(machines, np.int64),
        crossing=np.zeros(len(shop.arcs) + size, np.uint32),
        released=released[np.argsort(moments[released], kind="stable")].astype(np.uint32),
        unblocked=np.zeros(size, np.uint32),
        paths=table(Path, len(shop.arcs) + size + machines + 3),
        tails=tails.ravel(),
        ends=np.zeros(width, np.float32),
        trial_ends=np.zeros(width, np.float32),
        dues=dues,
        slopes=slopes,
        thresholds=-np.log((np.arange(THRESHOLDS) + 0.5) / THRESHOLDS),
        best=table(Gene, size),
        settled_row=width * settled,
        floor_rows=width * (settled + 1),
        origin=origin,
    )
