"""Pushing a block ahead of its decoding must change no schedule."""

import random

import numpy as np
import pytest

from paretoshop.model.tables import OVERRUN
from paretoshop.schedule.decoder import decode, genes_by
from paretoshop.schedule.graph import new_graph
from tests.solver.random_plants import random_plant, steps_of
from tests.solver.random_shops import random_request
from tests.solver.tiny import having, job, shop, step
from tests.solver.workspaces import workspace


def with_waits(seed):
    """Long chains of longest waits, mostly over different machines, among setups, downtime, lags and pins."""
    rng, request = random.Random(seed), random_request(seed, most_jobs=10, most_steps=6)
    machines = request["instance"]["machines"]
    machines += [machine | {"id": machine["id"] + copy} for machine in machines for copy in "abc"]
    for one in request["instance"]["jobs"]:
        for operation in one["operations"]:
            copy = rng.choice(["", "a", "b", "c"])
            for use in [*operation["options"], *([operation["pinned"]] if "pinned" in operation else [])]:
                use["machine"] += copy
        for operation in one["operations"][:-1]:
            if rng.random() < 0.85:
                operation["max_wait_after"] = operation.get("lag_after", 0) + rng.choice([0, 0, 1, 4])
    if seed % 2:
        for operation in steps_of(request["instance"]):
            operation.pop("pinned", None)
    return request | {"schema_version": 2}


def decoded(tables, genes):
    graph = new_graph(tables)
    decode(tables, graph, genes.copy(), 0.0)
    return graph


def without_shortcut(tables):
    operations = tables.operations.copy()
    operations["block_first"] = len(operations) - 1
    return tables._replace(operations=operations)


def random_genes(space):
    model, rng = space.shop, space.rng
    keys = model.in_blocks(rng.random(model.size))
    if rng.random() < 0.3:  # so that some blocks straddle others
        keys = model.in_precedence_order(keys + (rng.random(model.size) < 0.1) * rng.random(model.size))
    return genes_by(keys, model.first_options + rng.integers(model.option_counts))


@pytest.mark.parametrize("seed", range(100))
def test_the_shortcut_gives_the_same_schedule(seed):
    space = workspace(with_waits(seed) if seed < 60 else random_plant(seed, most_jobs=8, most_steps=5), seed=seed)
    for _ in range(20):
        genes = random_genes(space)
        quick, slow = decoded(space.tables, genes), decoded(without_shortcut(space.tables), genes)
        if quick.values[OVERRUN] and slow.values[OVERRUN]:  # the order has no schedule, and either may give up sooner
            continue
        assert quick.values.tolist() == slow.values.tolist()
        assert quick.nodes["end"].tolist() == slow.nodes["end"].tolist()
        assert quick.timings["start"].tolist() == slow.timings["start"].tolist()


def test_a_plain_block_is_decoded_without_going_back():
    rng = np.random.default_rng(0)
    routes = ([step(m, {m: int(rng.integers(1, 99))}, max_wait_after=3) for m in "abcdef"] for _ in range(9))
    jobs = [job(f"j{number}", *route, step("g", {"g": 50})) for number, route in enumerate(routes)]
    space = workspace(having(shop(*jobs)))
    genes = genes_by(np.arange(space.shop.size), space.shop.first_options)
    quick, slow = decoded(space.tables, genes), decoded(without_shortcut(space.tables), genes)
    assert quick.timings["pushes"].sum() == 0 < slow.timings["pushes"].sum()
    assert quick.timings["pushed_to"].tolist() == slow.timings["pushed_to"].tolist()
