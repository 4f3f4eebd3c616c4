"""What the searches keep up step by step must equal what a fresh decoding gives."""

import itertools

import numpy as np
import pytest

from paretoshop import model
from paretoshop.decoder import decode
from paretoshop.graph import new_graph
from paretoshop.problem import MAKESPAN, OVERRUN
from paretoshop.search.aim import new_aim
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.goals import Goal
from paretoshop.search.tabu.engine import TabuSearch
from paretoshop.starts import first_schedule
from paretoshop.swarm.tplpso import random_start
from paretoshop_schemas import OBJECTIVES
from tests.solver.random_shops import random_request
from tests.solver.test_solve import busy_shop
from tests.solver.tiny import solved
from tests.solver.workspaces import workspace


def decoded(space, genes):
    graph = new_graph(space.problem)
    decode(space.problem, graph, genes, 0.0)
    return graph


def assert_consistent(space, graph):
    fresh, size = decoded(space, space.genes_in(graph)), space.model.size
    for field in ("end", "machine_prev", "machine_next", "machine_gap"):
        assert graph.nodes[field][:size].tolist() == fresh.nodes[field][:size].tolist(), field
    assert graph.values[space.model.objectives] == pytest.approx(fresh.values[space.model.objectives])
    assert graph.values[OVERRUN] == fresh.values[OVERRUN]


def goal_of(space):
    aim = new_aim()
    aim["weight"] = space.model.natural_weights
    return Goal(MAKESPAN, aim)


def unpinned(request):
    for job in request["instance"]["jobs"]:
        for step in job["operations"]:
            step.pop("pinned", None)
    return request


@pytest.mark.parametrize("seed", range(60))
def test_annealing_keeps_times_and_sums_exact(seed):
    request = random_request(seed, most_jobs=12, most_steps=6)
    try:
        solved(request, max_evaluations=2000)
    except ValueError:
        request = unpinned(request)
    space = workspace(request, OBJECTIVES, seed)
    annealer = Annealer(space)
    annealer.cuts_short = seed % 2 == 0
    for _ in annealer.run(goal_of(space), first_schedule(space), 2.0, 400_000, 1.0):
        assert_consistent(space, annealer.graph)
    assert space.budget.evaluations > 1000


@pytest.mark.parametrize("seed", range(60))
def test_tabu_search_keeps_times_and_sums_exact(seed):
    request = unpinned(random_request(seed, most_jobs=12, most_steps=6))
    for machine in request["instance"]["machines"]:
        machine.pop("unavailable", None)
    space = workspace(request, OBJECTIVES[:5], seed)
    search, goal = TabuSearch(space), goal_of(space)
    for _ in itertools.islice(search.run(goal, first_schedule(space), 1.0, 300), 5):
        assert_consistent(space, search.graph)
        nodes = search.graph.nodes[: space.model.size]
        assert (nodes["end"] - nodes["duration"] + nodes["tail"]).max() == search.graph.values[MAKESPAN]


def test_the_archive_holds_exactly_what_nothing_dominates():
    space, seen = workspace(busy_shop()), set()
    for _ in range(500):
        space.evaluate(random_start(space), space.graph)
        seen.add(tuple(space.graph.values[:3]))
    best = {p for p in seen if not any(q != p and all(np.less_equal(q, p)) for q in seen)}
    assert sorted(map(tuple, space.points[:, :3])) == sorted(best)
    for member, point in enumerate(space.points):
        assert decoded(space, space.member(member)).values[:3].tolist() == point[:3].tolist()


@pytest.mark.parametrize("seed", range(10))
def test_the_sparse_setup_table_gives_what_the_dense_one_does(seed, monkeypatch):
    request = unpinned(random_request(seed, most_jobs=8))
    dense = solved(request, max_evaluations=3000)
    monkeypatch.setattr(model, "LARGEST_DENSE_SETUP_TABLE", 0)
    assert solved(request, max_evaluations=3000)["chosen"] == dense["chosen"]
