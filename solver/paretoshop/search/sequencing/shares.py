"""Tells the shops on which sequencing pays, and how well."""

import numpy as np

from paretoshop.model.features import Feature
from paretoshop.model.model import Model
from paretoshop.model.tables import NEVER
from paretoshop.search.goals import Goal
from paretoshop.search.sequencing.engine import can_price
from paretoshop.search.workspace import Workspace

MOST_ITEMS = 1500  # The gaps take memory by the square.
EXACT_SHARE, CLOSE_SHARE, LOOSE_SHARE = 0.95, 0.6, 0.15
EXACT_FEATURES = Feature.SETUPS | Feature.WORK_IN_PROGRESS | Feature.MAX_WAITS | Feature.FORKS
LONGEST_SHORT_WAIT = 1.0  # in typical durations
LEAST_FORWARD_SHARE = 0.9  # of the arcs, in a flow shop


def share_of_work(space: Workspace, goal: Goal) -> float:
    """How much of the search for this goal should go to `resequence`."""
    model = space.model
    if not can_price(space, goal) or not 2 <= len(model.tables.jobs) <= MOST_ITEMS:
        return 0.0
    if is_exact(model):
        return EXACT_SHARE
    if Feature.MAX_WAITS in model.features:
        is_close = _are_jobs_blocks(model) and _mean_wait(model) <= LONGEST_SHORT_WAIT * model.typical_duration
    else:
        is_close = _is_one_machine(model) or _has_bottleneck_with_setups(model)
    if not (is_close and _is_flow_shop(model)):
        return 0.0
    return LOOSE_SHARE if model.features & (Feature.PINS | Feature.RESOURCES) else CLOSE_SHARE


def is_exact(model: Model) -> bool:
    """Whether the shop is one sequence: one machine, or a line that each job goes through without waiting."""
    jobs, arcs = len(model.tables.jobs), model.arcs
    if model.features not in EXACT_FEATURES or (model.option_counts > 1).any() or model.size % jobs:
        return False
    routes = model.tables.options["machine"][model.first_options].reshape(jobs, -1)
    return bool(
        (routes == routes[0]).all()
        and len(set(routes[0].tolist())) == routes.shape[1]
        and len(arcs) == model.size - jobs
        and (arcs["max_lag"] == arcs["lag"]).all()
    )


def _is_one_machine(model: Model) -> bool:
    return model.size == len(model.tables.jobs) and not np.ptp(model.tables.options["machine"][: len(model.durations)])


def _are_jobs_blocks(model: Model) -> bool:
    return len(np.unique(model.leaders)) == len(model.tables.jobs)


def _mean_wait(model: Model) -> float:
    arcs = model.arcs[model.arcs["max_lag"] < NEVER]
    return float((arcs["max_lag"] - arcs["lag"]).mean())


def _is_flow_shop(model: Model) -> bool:
    """Whether the machines can be put in an order that nearly all work follows. Else jobs interleave."""
    machines = model.tables.options["machine"][: len(model.durations)]
    places = np.arange(model.size) - model.tables.jobs["first"][model.tables.operations["job"][:-1]]
    stages = np.bincount(machines, np.repeat(places, model.option_counts)) / np.maximum(1, np.bincount(machines))
    stage_of = stages[machines[model.first_options]]
    forward = stage_of[model.arcs["target"]] >= stage_of[model.arcs["source"]] + 0.5
    return bool(forward.sum() >= LEAST_FORWARD_SHARE * len(forward))


def _has_bottleneck_with_setups(model: Model) -> bool:
    """Whether just one machine has setups, most jobs must pass it, and no other has much more to do."""
    options, shares = (
        model.tables.options[: len(model.durations)],
        np.repeat(1 / model.option_counts, model.option_counts),
    )
    has_setups = (options["setup_column"] > 0) | (options["setup_from"] > 0) | (options["setup_to"] < NEVER)
    machines = np.unique(options["machine"][has_setups & (options["family"] > 0)])
    if len(machines) != 1:
        return False
    visits = np.count_nonzero((options["machine"] == machines[0]) & (shares == 1))
    loads = np.bincount(options["machine"], shares * model.durations)
    return bool(visits >= 0.8 * len(model.tables.jobs) and loads[machines[0]] >= 0.8 * loads.max())
