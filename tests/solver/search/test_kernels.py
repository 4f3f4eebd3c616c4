"""What the searches keep up step by step must equal what a fresh decoding gives."""

import itertools

import numpy as np
import pytest

from paretoshop.model import setups
from paretoshop.model.tables import MAKESPAN, OVERRUN
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.graph import new_graph
from paretoshop.search.annealing.engine import Annealer
from paretoshop.search.construct.initial import first_schedule
from paretoshop.search.cost import new_cost_function
from paretoshop.search.goals import Goal
from paretoshop.search.tabu.engine import TabuSearch
from paretoshop.search.tplpso.engine import random_start
from paretoshop.search.working_time import WorkingTime
from paretoshop_schemas import OBJECTIVES
from tests.solver.random_plants import random_plant, steps_of
from tests.solver.random_shops import random_request
from tests.solver.solving.test_solve import busy_shop
from tests.solver.tiny import solved
from tests.solver.workspaces import workspace


def decoded(space, genes):
    graph = new_graph(space.tables)
    decode(space.tables, graph, genes, 0.0)
    return graph


def assert_consistent(space, graph):
    fresh, size = decoded(space, space.genes_in(graph)), space.shop.size
    for field in ("end", "machine_prev", "machine_next", "machine_gap"):
        assert graph.nodes[field][:size].tolist() == fresh.nodes[field][:size].tolist(), field
    assert graph.values[space.shop.objectives] == pytest.approx(fresh.values[space.shop.objectives])
    assert graph.values[OVERRUN] == fresh.values[OVERRUN]
    arcs, positions = space.shop.arcs, graph.nodes["position"]
    assert (positions[arcs["source"]] < positions[arcs["target"]]).all()


def goal_of(space):
    cost_function = new_cost_function()
    cost_function["weight"] = space.shop.natural_weights
    return Goal(MAKESPAN, cost_function)


def unpinned(request):
    for operation in steps_of(request["instance"]):
        operation.pop("pinned", None)
    return request


@pytest.mark.parametrize("seed", range(120))
def test_annealing_keeps_times_and_sums_exact(seed):
    request = (random_request if seed < 60 else random_plant)(seed, most_jobs=12, most_steps=6)
    for operation in steps_of(request["instance"]):
        for owner in (operation, *operation["options"]):
            owner.pop("needs", None)
        operation.pop("max_wait_after", None)
    for row in request.get("baseline", {}).get("operations", ()):
        row.pop("resources", None)
    try:
        solved(request, max_evaluations=500)
    except ValueError:
        request = unpinned(request)
    space = workspace(request, [name for name in OBJECTIVES if name != "total_earliness"], seed)
    annealer = Annealer(space)
    annealer.rejects_early = seed % 2 == 0
    for _ in annealer.run(goal_of(space), first_schedule(space), 2.0, 400_000, 1.0):
        assert_consistent(space, annealer.graph)
    assert space.budget.evaluations > 100


@pytest.mark.parametrize("seed", range(60))
def test_tabu_search_keeps_times_and_sums_exact(seed):
    request = unpinned(random_request(seed, most_jobs=12, most_steps=6))
    for machine in request["instance"]["machines"]:
        machine.pop("unavailable", None)
    space = workspace(request, OBJECTIVES[:5], seed)
    search, goal = TabuSearch(WorkingTime(space)), goal_of(space)
    for _ in itertools.islice(search.run(goal, first_schedule(space), 1.0, 300), 5):
        assert_consistent(space, search.graph)
        nodes = search.graph.nodes[: space.shop.size]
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
    monkeypatch.setattr(setups, "LARGEST_DENSE_TABLE", 0)
    assert solved(request, max_evaluations=3000)["chosen"] == dense["chosen"]
