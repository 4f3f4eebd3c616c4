import random

import pytest

from paretoshop.schedule.decoder import decode
from paretoshop.schedule.graph import new_graph
from paretoshop.search.construct.initial import first_schedule
from paretoshop.search.dispatching.justification import Justifier, mirror_image
from paretoshop.search.goals import GoalPicker
from tests.solver.oracle import optimum
from tests.solver.random_plants import random_plant, steps_of
from tests.solver.search.test_kernels import assert_consistent
from tests.solver.search.test_sweeps import without_holes
from tests.solver.tiny import having, job, need, shop, solved, step
from tests.solver.workspaces import workspace


@pytest.mark.parametrize("seed", range(60))
def test_any_wishes_give_a_schedule_that_decoding_confirms(seed):
    request = random_plant(seed, most_jobs=10, most_steps=5)
    for operation in steps_of(request["instance"]):
        operation.pop("pinned", None)
        operation.pop("max_wait_after", None)
    space = workspace(request, [["makespan"], ["total_tardiness"]][seed % 2], seed)
    first_schedule(space)
    goal = GoalPicker(space).minimise(space.shop.objectives[0])
    list(Justifier(space).run(goal, space.rng.uniform(0, 50, space.shop.size)))
    assert_consistent(space, space.graph)


@pytest.mark.parametrize("seed", range(30))
def test_an_order_takes_as_long_backward_as_forward(seed):
    request = without_holes(seed)
    for one in request["instance"]["jobs"]:
        one.pop("release", None)
    space = workspace(request, ["makespan"])
    genes, mirror = first_schedule(space), mirror_image(space.shop)
    backward = new_graph(mirror)
    decode(mirror, backward, genes[::-1].copy(), 0.0)
    assert backward.nodes["end"].max() == space.graph.nodes["end"].max()


@pytest.mark.parametrize("seed", range(3))
def test_a_small_job_shop_with_a_short_crew_gets_its_least_makespan(seed):
    rng, jobs = random.Random(seed), []
    for number in range(4):
        route = [step(name, {name: rng.randint(1, 9)}, needs=[need("crew")]) for name in rng.sample("abcd", 3)]
        jobs.append(job(f"j{number}", *route))
    request = having(shop(*jobs), resources=[{"id": "crew", "capacity": 2}]) | {"objectives": ["makespan"]}
    assert solved(request)["chosen"]["objectives"]["makespan"] == optimum(request)
