"""Tells the shops on which sequencing pays, and how well."""

import numpy as np

from paretoshop.model.features import Feature
from paretoshop.model.shop import Shop
from paretoshop.model.tables import NEVER

MOST_ITEMS = 1500  # The gaps take memory by the square.
EXACT_SHARE, CLOSE_SHARE, LOOSE_SHARE = 0.95, 0.6, 0.15
EXACT_FEATURES = Feature.SETUPS | Feature.WORK_IN_PROGRESS | Feature.MAX_WAITS | Feature.FORKS
HANDLES = EXACT_FEATURES | Feature.DOWNTIME | Feature.PINS | Feature.RESOURCES | Feature.OVERLAPS
LONGEST_SHORT_WAIT = 1.0  # in typical durations
LEAST_FORWARD_SHARE = 0.9  # of the arcs, in a flow shop


def share_of_work(shop: Shop) -> float:
    """How much of the search for the preferred schedule should go to sequencing."""
    if shop.features not in HANDLES or not 2 <= len(shop.tables.jobs) <= MOST_ITEMS:
        return 0.0
    if is_exact(shop):
        return EXACT_SHARE
    if Feature.MAX_WAITS in shop.features:
        is_close = _are_jobs_blocks(shop) and _mean_wait(shop) <= LONGEST_SHORT_WAIT * shop.typical_duration
    else:
        is_close = _is_one_machine(shop) or _has_bottleneck_with_setups(shop)
    if not (is_close and _is_flow_shop(shop)):
        return 0.0
    return LOOSE_SHARE if shop.features & (Feature.PINS | Feature.RESOURCES) else CLOSE_SHARE


def is_exact(shop: Shop) -> bool:
    """Whether the shop is one sequence: one machine, or a line that each job goes through without waiting."""
    jobs, arcs = len(shop.tables.jobs), shop.arcs
    if shop.features not in EXACT_FEATURES or (shop.option_counts > 1).any() or shop.size % jobs:
        return False
    routes = shop.tables.options["machine"][shop.first_options].reshape(jobs, -1)
    return bool(
        (routes == routes[0]).all()
        and len(set(routes[0].tolist())) == routes.shape[1]
        and len(arcs) == shop.size - jobs
        and (arcs["max_lag"] == arcs["lag"]).all()
    )


def _is_one_machine(shop: Shop) -> bool:
    return shop.size == len(shop.tables.jobs) and not np.ptp(shop.tables.options["machine"][: len(shop.durations)])


def _are_jobs_blocks(shop: Shop) -> bool:
    return len(np.unique(shop.leaders)) == len(shop.tables.jobs)


def _mean_wait(shop: Shop) -> float:
    arcs = shop.arcs[shop.arcs["max_lag"] < NEVER]
    return float((arcs["max_lag"] - arcs["lag"]).mean())


def _is_flow_shop(shop: Shop) -> bool:
    """Whether the machines can be put in an order that nearly all work follows. Else jobs interleave."""
    machines = shop.tables.options["machine"][: len(shop.durations)]
    places = np.arange(shop.size) - shop.tables.jobs["first"][shop.tables.operations["job"][:-1]]
    stages = np.bincount(machines, np.repeat(places, shop.option_counts)) / np.maximum(1, np.bincount(machines))
    stage_of = stages[machines[shop.first_options]]
    forward = stage_of[shop.arcs["target"]] >= stage_of[shop.arcs["source"]] + 0.5
    return bool(forward.sum() >= LEAST_FORWARD_SHARE * len(forward))


def _has_bottleneck_with_setups(shop: Shop) -> bool:
    """Whether just one machine has setups, most jobs must pass it, and no other has much more to do."""
    options, shares = (
        shop.tables.options[: len(shop.durations)],
        np.repeat(1 / shop.option_counts, shop.option_counts),
    )
    has_setups = (options["setup_column"] > 0) | (options["setup_from"] > 0) | (options["setup_to"] < NEVER)
    machines = np.unique(options["machine"][has_setups & (options["family"] > 0)])
    if len(machines) != 1:
        return False
    visits = np.count_nonzero((options["machine"] == machines[0]) & (shares == 1))
    loads = np.bincount(options["machine"], shares * shop.durations)
    return bool(visits >= 0.8 * len(shop.tables.jobs) and loads[machines[0]] >= 0.8 * loads.max())
