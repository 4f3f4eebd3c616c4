"""A sweep prices its moves from tails. Its books must agree with a fresh decoding."""

import math
import random

import numpy as np
import pytest

from paretoshop.model.tables import MAKESPAN, MAX_TARDINESS, TOTAL_FLOW_TIME, TOTAL_TARDINESS
from paretoshop.schedule.decoder import decode
from paretoshop.search.construct.initial import first_schedule
from paretoshop.search.cost import new_cost_function
from paretoshop.search.sweep.kernel import run_sweeps
from paretoshop.search.sweep.state import new_sweep
from tests.solver.oracle import optimum
from tests.solver.random_plants import random_plant, steps_of
from tests.solver.search.test_kernels import decoded
from tests.solver.tiny import job, shop, solved, step
from tests.solver.workspaces import workspace

NAMES = ["makespan", "total_tardiness", "max_tardiness", "total_flow_time"]
VALUES = [MAKESPAN, TOTAL_TARDINESS, MAX_TARDINESS, TOTAL_FLOW_TIME]


def without_holes(seed):
    """A plant with forks, awaited jobs, lags, releases and work that takes no time, but no other constraint."""
    instance = random_plant(seed, most_jobs=14, most_steps=6)["instance"]
    for operation in steps_of(instance):
        for name in set(operation) - {"id", "options", "after", "waits_for", "lag_after"}:
            del operation[name]
        for option in operation["options"]:
            option.pop("needs", None)
    machines = [{"id": machine["id"]} for machine in instance["machines"]]
    return {"request_id": "plant", "schema_version": 2, "instance": {"machines": machines, "jobs": instance["jobs"]}}


def prepared(seed):
    space, cost_function = workspace(without_holes(seed), NAMES, seed), new_cost_function()
    cost_function["weight"][VALUES] = space.rng.integers(0, 3, len(VALUES))
    cost_function["weight"][TOTAL_TARDINESS] += 1
    decode(space.tables, space.graph, first_schedule(space), 0.0)
    return space, cost_function["weight"], new_sweep(space.shop, space.tables, cost_function)


def sweep_once(space, sweep, temperature):
    sweep.cut["best_cost"] = math.inf
    run_sweeps(space.tables, space.graph, sweep, space.generator, temperature, 1.0, 1)
    return decoded(space, sweep.best)


@pytest.mark.parametrize("seed", range(60))
def test_a_sweep_knows_the_times_and_the_cost_of_what_it_made(seed):
    space, weights, sweep = prepared(seed)
    offsets = set()
    for _ in range(15):
        fresh = sweep_once(space, sweep, 20.0)
        assert fresh.nodes["end"].tolist() == space.graph.nodes["end"].tolist()
        # Work that is moved before its release has come leaves a stale path behind, which can only hide a gain.
        booked, cost = sweep.slopes @ np.maximum(0, sweep.ends - sweep.dues), sweep.cut["best_cost"][0]
        assert booked >= cost if len(sweep.released) else booked == cost
        offsets.add(round(fresh.values @ weights - sweep.cut["best_cost"][0], 2))
    assert len(offsets) == 1  # Times count from the first release, which shifts every cost alike.


@pytest.mark.parametrize("seed", range(60))
def test_a_cold_sweep_never_makes_a_schedule_worse(seed):
    space, weights, sweep = prepared(seed)
    costs = [sweep_once(space, sweep, 50.0 * (turn == 0)).values @ weights for turn in range(12)]
    assert costs == sorted(costs, reverse=True)


@pytest.mark.parametrize("seed", range(4))
def test_a_small_job_shop_gets_its_least_tardiness(seed):
    rng, jobs = random.Random(seed), []
    for number in range(6):
        route = [step(machine, {machine: rng.randint(1, 9)}) for machine in rng.sample("abcd", 4)]
        jobs.append(job(f"j{number}", *route, due=rng.randint(15, 28), weight=rng.choice([1, 2, 4])))
    request = shop(*jobs) | {"objectives": ["total_tardiness"]}
    assert solved(request)["chosen"]["objectives"]["total_tardiness"] == optimum(request)
