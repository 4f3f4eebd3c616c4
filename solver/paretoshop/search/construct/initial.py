"""The schedules that exist before any search: a few by rules of thumb, and the sender's baseline, repaired."""

import numpy as np

from paretoshop.analysis.bounds import earliest_times
from paretoshop.jit.decorators import Floats
from paretoshop.model.model import Model
from paretoshop.model.tables import NO_BASELINE, OVERRUN
from paretoshop.schedule.decoder import UNASSIGNED, defer_displaced
from paretoshop.schedule.graph import Genes
from paretoshop.search.workspace import Workspace


def first_schedule(space: Workspace) -> Genes:
    """Takes time in proportion to the options, however many jobs there are. It may break a pin."""
    model = space.model
    begins = model.tables.operations["job_gap"][model.tables.jobs["first"]] + _lag_by_due_date(model)
    keys = begins[model.tables.operations["job"][:-1]] + 2 * model.sum_before(model.shortest)
    before_pins = latest_starts_for_pins(model) - 2 * model.typical_duration
    genes = space.genes_by(in_job_order(model, np.minimum(keys, before_pins)))
    space.evaluate(genes, space.graph, workload_penalty=1.0)
    return genes


def least_work_schedule(space: Workspace) -> None:
    """Offers the front's end at the least total workload: a member's order, with every operation at its quickest."""
    model, genes = space.model, space.member(0)
    quickest = np.flatnonzero(model.durations == np.repeat(model.shortest, model.option_counts))
    slower = model.durations[genes["option"]] > model.shortest[genes["operation"]]
    genes["option"][slower] = quickest[np.searchsorted(quickest, model.first_options[genes["operation"][slower]])]
    space.evaluate(genes, space.graph)


def campaign_schedule(space: Workspace) -> None:
    """Offers a schedule with few setups: a member's order, but one family's jobs after the other's."""
    genes, jobs = space.member(0), space.model.shop.jobs
    families = [max((step.source.family or "" for step in job.operations), key=bool) for job in jobs]
    numbers = {family: number for number, family in enumerate(dict.fromkeys(families))}
    campaigns = np.array([numbers[family] for family in families])[space.tables.operations["job"][genes["operation"]]]
    genes["option"], genes["not_before"] = UNASSIGNED, 0
    space.evaluate(genes[np.argsort(campaigns, kind="stable")], space.graph, workload_penalty=1e6)


def latest_starts_for_pins(model: Model) -> Floats:
    """When each operation must start so that the next pin of its job can hold; infinite if there is none."""
    operations, latest = model.tables.operations, np.full(model.size, np.inf)
    for pinned in np.flatnonzero(operations["pinned"]).tolist():
        latest[pinned] = operations["pin_start"][pinned]
        step = int(operations["job_prev"][pinned])
        while step < model.size and not operations["pinned"][step]:
            latest[step] = latest[step + 1] - operations["job_gap"][step + 1] - model.shortest[step]
            step = int(operations["job_prev"][step])
    return latest


def repair_baseline(space: Workspace) -> Genes | None:
    """Offers the baseline as it is, and with no waiting. Returns the first."""
    model, operations = space.model, space.tables.operations[:-1]
    if (operations["baseline_option"] == NO_BASELINE).all():
        return None
    usable = operations["baseline_option"] >= 0
    options = np.where(usable, operations["baseline_option"], UNASSIGNED)
    starts = np.where(operations["pinned"], operations["pin_start"], operations["baseline_start"])
    held = np.where(usable, np.maximum(0, starts), 0)
    known = operations["pinned"] | (operations["baseline_option"] != NO_BASELINE)
    keys = in_job_order(model, np.where(known, starts, earliest_times(model)[0]).astype(float))

    versions = []
    for not_before in (held, 0 * held):
        for squeezed in (True, False) if len(space.tables.pins) and space.tables.has_setups else (False,):
            genes = space.genes_by(keys, options)
            genes["not_before"], genes["squeezed"] = not_before[genes["operation"]], squeezed
            versions.append(genes)
    # Of two equal schedules the first stays, and that should be the one in which nothing slips.
    for genes in [*_displaced_last(space, versions[0]), *versions]:
        space.evaluate(genes, space.graph, workload_penalty=1.0)
        if genes is versions[0] and space.graph.values[OVERRUN] == 0:
            space.selector.baseline = space.graph.values.copy()
    return versions[0]


def _displaced_last(space: Workspace, genes: Genes) -> list[Genes]:
    """What is new or has no room pushes later work back. This version, if it differs, puts that last instead."""
    deferred = np.zeros(space.model.size + 1, np.bool_)
    defer_displaced(space.tables, space.graph, genes, np.isinf(latest_starts_for_pins(space.model)), deferred)
    waits, version = deferred[genes["operation"]], genes.copy()
    version["option"][waits], version["not_before"][waits] = UNASSIGNED, 0
    return [version[np.argsort(waits, kind="stable")]] if waits.any() else []


def _lag_by_due_date(model: Model) -> Floats:
    """Holds each job back by its share of the work that is due before it, or of the longer jobs' work."""
    jobs = model.tables.jobs
    work = np.add.reduceat(model.shortest, jobs["first"])
    by_urgency = np.lexsort((-work, jobs["due"]))
    lags = np.zeros(len(jobs))
    lags[by_urgency] = (np.cumsum(work[by_urgency]) - work[by_urgency]) / len(model.machine_ids)
    return lags / 2


def in_job_order(model: Model, keys: Floats) -> Floats:
    """Ranks that follow the keys, but raised where an earlier operation of the job has a higher one."""
    distinct, ranks = np.unique(keys, return_inverse=True)
    offsets = model.tables.operations["job"][:-1].astype(np.int64) * len(distinct)
    raised: Floats = distinct[np.maximum.accumulate(ranks + offsets) - offsets]
    return raised
