"""The schedules that exist before any search: one by a rule of thumb, and the sender's baseline, repaired."""

import numpy as np

from paretoshop.bounds import earliest_times
from paretoshop.compiled import Floats
from paretoshop.decoder import UNASSIGNED
from paretoshop.graph import Genes
from paretoshop.model import Model
from paretoshop.problem import NO_BASELINE, OVERRUN
from paretoshop.workspace import Workspace


def first_schedule(space: Workspace) -> Genes:
    """Takes time in proportion to the options, however many jobs there are. It may break a pin."""
    model = space.model
    keys = (model.problem.operations["job_gap"][model.problem.jobs["first"]] + _lag_by_due_date(model))[
        model.problem.operations["job"][:-1]
    ] + 2 * model.sum_before(model.shortest)
    genes = space.genes_by(
        in_job_order(model, np.minimum(keys, latest_starts_for_pins(model) - 2 * model.typical_duration))
    )
    space.evaluate(genes, space.graph, thrift=1.0)
    return genes


def latest_starts_for_pins(model: Model) -> Floats:
    """When each operation must start so that the next pin of its job can hold; infinite if there is none."""
    operations, latest = model.problem.operations, np.full(model.size, np.inf)
    for pinned in np.flatnonzero(operations["pinned"]).tolist():
        latest[pinned] = operations["pin_start"][pinned]
        step = int(operations["job_prev"][pinned])
        while step < model.size and not operations["pinned"][step]:
            latest[step] = latest[step + 1] - operations["job_gap"][step + 1] - model.shortest[step]
            step = int(operations["job_prev"][step])
    return latest


def repair_baseline(space: Workspace) -> Genes | None:
    """Offers the baseline as it is, as early as its tolerance allows, and with no waiting. Returns the first.

    What it lacks, or has on a machine that cannot run it, goes where it ends first: once after all else, once in turn.
    """
    model, operations = space.model, space.problem.operations[:-1]
    known = operations["baseline_option"] != NO_BASELINE
    if not known.any():
        return None
    options = np.where(operations["baseline_option"] >= 0, operations["baseline_option"], UNASSIGNED)
    starts = np.where(operations["pinned"], operations["pin_start"], operations["baseline_start"])
    held = np.where(operations["baseline_option"] >= 0, np.maximum(0, starts), 0)
    ready = earliest_times(model)[0]
    in_turn = in_job_order(model, np.where(known, starts, ready).astype(float))
    later_known = np.cumsum(known)[model.problem.jobs["last"][operations["job"]]] - np.cumsum(known) + known
    may_wait = (later_known == 0) & np.isinf(latest_starts_for_pins(model))
    after_all = in_job_order(model, np.where(may_wait, in_turn + np.ptp(in_turn) + 1, in_turn))

    repaired = []
    for keys in (after_all, in_turn) if may_wait.any() else (in_turn,):
        for not_before in (held, np.maximum(0, held - space.problem.tolerance), 0 * held):
            for squeezed in (True, False) if len(space.problem.pins) and space.problem.has_setups else (False,):
                genes = space.genes_by(keys, options)
                genes["not_before"], genes["squeezed"] = not_before[genes["operation"]], squeezed
                space.evaluate(genes, space.graph, thrift=1.0)
                if not repaired and space.graph.values[OVERRUN] == 0:
                    space.chooser.baseline = space.graph.values.copy()
                repaired.append(genes)
    return repaired[0]


def _lag_by_due_date(model: Model) -> Floats:
    """Holds each job back by its share of the work that is due before it, or of the longer jobs' work."""
    jobs = model.problem.jobs
    work = np.add.reduceat(model.shortest, jobs["first"])
    by_urgency = np.lexsort((-work, jobs["due"]))
    lags = np.zeros(len(jobs))
    lags[by_urgency] = (np.cumsum(work[by_urgency]) - work[by_urgency]) / len(model.machine_ids)
    return lags / 2


def in_job_order(model: Model, keys: Floats) -> Floats:
    """Ranks that follow the keys, but raised where an earlier operation of the job has a higher one."""
    distinct, ranks = np.unique(keys, return_inverse=True)
    offsets = model.problem.operations["job"][:-1].astype(np.int64) * len(distinct)
    raised: Floats = distinct[np.maximum.accumulate(ranks + offsets) - offsets]
    return raised
