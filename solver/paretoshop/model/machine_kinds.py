"""Machines that run several operations at once: those that are unlimited, and ovens."""

import math

import numpy as np

from paretoshop.jit.arrays import Ints, Table
from paretoshop.model.numbering import Numbering
from paretoshop.model.tables import MachineRow, OptionRow
from paretoshop_schemas.routes import QUANTITY_NOISE, size_of

# Sizes are counted in shares of the oven, so many to a full one, and rounded down.
FULL_OVEN = 2**50


def mark_machine_kinds(numbering: Numbering, options: Table[OptionRow], machines: Table[MachineRow]) -> None:
    """Work that takes no time is the same on every kind of machine."""
    owners = numbering.option_owners
    machines["is_unlimited"] = [machine.unlimited for machine in numbering.machines]
    machines["free_at"][machines["is_unlimited"]] = 0
    capacities = np.array([machine.batch_capacity or 0 for machine in numbering.machines], float)
    own = options[: len(owners)]
    own["is_unlimited"] = machines["is_unlimited"][own["machine"]] & (own["duration"] > 0)
    own["is_oven"] = (capacities[own["machine"]] > 0) & (own["duration"] > 0)
    for option in np.flatnonzero(own["is_oven"]).tolist():
        operation = owners[option]
        size = size_of(numbering.operations[operation], numbering.jobs[numbering.job_of[operation]].quantity)
        share = size / (capacities[own["machine"][option]] + QUANTITY_NOISE)
        own["size"][option] = min(FULL_OVEN, math.floor(share * FULL_OVEN * (1 - 1e-15)))


def least_loads(options: Table[OptionRow]) -> Ints:
    """What each option adds at least to its machine's time. In an oven, that is its share of a full batch."""
    in_oven = np.floor(options["duration"] * (options["size"] / FULL_OVEN) * (1 - 1e-12)).astype(np.int64)
    return np.asarray(np.where(options["is_oven"], in_oven, options["duration"] * ~options["is_unlimited"]))
