"""The schedules that exist before any search, by rules of thumb."""

import numpy as np

from paretoshop.jit.arrays import Floats
from paretoshop.model.shop import Shop
from paretoshop.schedule.decoder import genes_by
from paretoshop.schedule.graph import Genes
from paretoshop.search.workspace import Workspace


def first_schedule(space: Workspace) -> Genes:
    """Takes time in proportion to the options, however many jobs there are. It may break a pin."""
    shop = space.shop
    begins = shop.tables.jobs["release"] + _lag_by_due_date(shop)
    keys = begins[shop.tables.operations["job"][:-1]] + 2 * shop.work_before()
    before_pins = shop.latest_starts - 2 * shop.typical_duration
    genes = genes_by(shop.in_blocks(np.minimum(keys, before_pins)))
    space.evaluate(genes, space.graph, workload_penalty=1.0)
    return genes


def least_work_schedule(space: Workspace) -> None:
    """Offers the front's end at the least total workload: a member's order, with every operation at its quickest."""
    shop, genes = space.shop, space.member(0)
    quickest = np.flatnonzero(shop.durations == np.repeat(shop.shortest, shop.option_counts))
    slower = shop.durations[genes["option"]] > shop.shortest[genes["operation"]]
    genes["option"][slower] = quickest[np.searchsorted(quickest, shop.first_options[genes["operation"][slower]])]
    space.evaluate(genes, space.graph)


def campaign_schedule(space: Workspace) -> None:
    """Offers a schedule with few setups: a member's order, but one family's jobs after the other's."""
    shop, genes = space.shop, space.member(0)
    families = np.maximum.reduceat(shop.tables.options["family"][shop.first_options], shop.tables.jobs["first"])
    campaigns = families.astype(np.int64)[shop.job_of[genes["operation"]]]
    keys = np.zeros(len(genes))
    keys[genes["operation"]] = campaigns * len(genes) + np.arange(len(genes))
    space.evaluate(genes_by(space.shop.in_blocks(keys)), space.graph, workload_penalty=1e6)


def _lag_by_due_date(shop: Shop) -> Floats:
    """Holds each job back by its share of the work that is due before it, or of the longer jobs' work."""
    jobs = shop.tables.jobs
    work = np.add.reduceat(shop.shortest, jobs["first"])
    by_urgency = np.lexsort((-work, jobs["due"]))
    lags = np.zeros(len(jobs))
    lags[by_urgency] = (np.cumsum(work[by_urgency]) - work[by_urgency]) / len(shop.tables.machines)
    return lags / 2
