"""The schedules that exist before any search, by rules of thumb."""

import numpy as np

from paretoshop.jit.arrays import Floats
from paretoshop.model.model import Model
from paretoshop.schedule.decoder import genes_by
from paretoshop.schedule.graph import Genes
from paretoshop.search.workspace import Workspace


def first_schedule(space: Workspace) -> Genes:
    """Takes time in proportion to the options, however many jobs there are. It may break a pin."""
    model = space.model
    begins = model.tables.jobs["release"] + _lag_by_due_date(model)
    keys = begins[model.tables.operations["job"][:-1]] + 2 * model.work_before()
    before_pins = model.latest_starts - 2 * model.typical_duration
    genes = genes_by(model.in_blocks(np.minimum(keys, before_pins)))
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
    genes, jobs = space.member(0), space.model.numbering.jobs
    families = [max((step.family or "" for step in job.operations), key=bool, default="") for job in jobs]
    numbers = {family: number for number, family in enumerate(dict.fromkeys(families))}
    campaigns = np.array([numbers[family] for family in families])[space.tables.operations["job"][genes["operation"]]]
    keys = np.zeros(len(genes))
    keys[genes["operation"]] = campaigns * len(genes) + np.arange(len(genes))
    space.evaluate(genes_by(space.model.in_blocks(keys)), space.graph, workload_penalty=1e6)


def _lag_by_due_date(model: Model) -> Floats:
    """Holds each job back by its share of the work that is due before it, or of the longer jobs' work."""
    jobs = model.tables.jobs
    work = np.add.reduceat(model.shortest, jobs["first"])
    by_urgency = np.lexsort((-work, jobs["due"]))
    lags = np.zeros(len(jobs))
    lags[by_urgency] = (np.cumsum(work[by_urgency]) - work[by_urgency]) / len(model.tables.machines)
    return lags / 2
