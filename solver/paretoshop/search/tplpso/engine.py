"""`tplpso`: the teaching and peer-learning particle swarm with a Pareto archive, as published."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from paretoshop.jit.arrays import table
from paretoshop.model.features import Feature, require
from paretoshop.model.tables import VALUES
from paretoshop.schedule.decoder import genes_by
from paretoshop.schedule.graph import Gene, Genes, new_graph
from paretoshop.search.tplpso.particles import JOBS, MACHINES, Swarm, Turn, teach
from paretoshop.search.workspace import SLICE_WORK, Steps, Workspace

HANDLES = (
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

HIGH_INERTIA, LOW_INERTIA = 0.9, 0.4
HIGH_SPREAD, LOW_SPREAD = 1.0, 0.1
FALL = HIGH_INERTIA - LOW_INERTIA

Inertia = Literal["linear", "upward_parabola", "downward_parabola", "exponential"]
# Equations 15 to 18, by the share of the budget spent.
INERTIA: dict[Inertia, Callable[[float], float]] = {
    "linear": lambda spent: HIGH_INERTIA - FALL * spent,
    "upward_parabola": lambda spent: FALL * spent**2 - 2 * FALL * spent + HIGH_INERTIA,
    "downward_parabola": lambda spent: HIGH_INERTIA - FALL * spent**2,
    "exponential": lambda spent: LOW_INERTIA * (HIGH_INERTIA / LOW_INERTIA) ** (1 / (1 + 10 * spent)),
}


@dataclass(frozen=True)
class SwarmSettings:
    """The choices that the paper compares. The defaults are the ones that it settles on."""

    particles: int = 200
    start: Literal["dispatch", "random"] = "dispatch"
    inertia: Inertia = "upward_parabola"

    def __post_init__(self) -> None:
        if self.particles < 2:
            raise ValueError("particles must be at least 2, so that each has a peer")
        if self.start not in ("dispatch", "random"):
            raise ValueError(f"start must be dispatch or random, not {self.start!r}")
        if self.inertia not in INERTIA:
            raise ValueError(f"inertia must be one of {', '.join(INERTIA)}, not {self.inertia!r}")


def tplpso(space: Workspace, settings: SwarmSettings) -> Steps:
    require(space.shop.features, HANDLES, "tplpso")
    tables, size, count = space.tables, space.shop.size, settings.particles
    graph, swarm = new_graph(tables), new_swarm(space, count)
    for particle in range(count):
        genes = dealt_start(space) if settings.start == "dispatch" else random_start(space)
        space.evaluate(genes, graph, workload_penalty=float(space.rng.choice([0.0, 1.0, 1e6])))
        swarm.positions[particle, JOBS] = tables.operations["job"][genes["operation"]]
        swarm.positions[particle, MACHINES] = tables.options["machine"][genes["option"]]
        swarm.bests[particle] = swarm.positions[particle]
        swarm.values[particle] = swarm.best_values[particle] = graph.values
        yield
    while True:
        spent = space.budget.share_spent
        spread = HIGH_SPREAD - (HIGH_SPREAD - LOW_SPREAD) * spent  # equation 14
        steps = min(space.budget.evaluations_left, max(1, min(count, SLICE_WORK // (50 * size))))
        taken = teach(
            tables, graph, swarm, space.archive, space.generator, INERTIA[settings.inertia](spent), spread, steps
        )
        space.count(taken, 50 * size * taken)
        yield


def new_swarm(space: Workspace, count: int) -> Swarm:
    size = space.shop.size
    return Swarm(
        positions=np.zeros((count + 2, 2, size), np.float32),
        velocities=np.zeros((count, 2, size), np.float32),
        bests=np.zeros((count, 2, size), np.float32),
        values=np.zeros((count + 2, VALUES)),
        best_values=np.zeros((count, VALUES)),
        turn=table(Turn, 1),
        moved=np.zeros((2, size)),
        ranks=np.zeros((2, size), np.int64),
        genes=table(Gene, size),
        arcs=space.shop.arcs_between_blocks,
        turns=np.zeros(size),
        options=np.zeros(size, np.int64),
        next_step=np.zeros(len(space.tables.jobs), np.int64),
        shares=np.zeros(count),
    )


def dealt_start(space: Workspace) -> Genes:
    """Section 3.2: in one random order of the jobs, every first operation, then every second, and so on."""
    jobs, job_of = space.tables.jobs, space.tables.operations["job"][:-1]
    rounds = np.arange(space.shop.size) - jobs["first"][job_of]
    turns = rounds * len(jobs) + space.rng.permutation(len(jobs))[job_of]
    return genes_by(space.shop.in_blocks(turns.astype(float)))


def random_start(space: Workspace) -> Genes:
    shop = space.shop
    places = np.argsort(space.rng.permutation(space.tables.operations["job"][:-1]), kind="stable")
    return genes_by(shop.in_blocks(places.astype(float)), shop.first_options + space.rng.integers(shop.option_counts))
