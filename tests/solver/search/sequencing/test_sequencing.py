"""The relaxation must agree with the decoder where it is exact, and do no damage anywhere else."""

import itertools
import random

import numpy as np
import pytest

from paretoshop.model.tables import MAKESPAN, TOTAL_FLOW_TIME, TOTAL_SETUP, TOTAL_TARDINESS, VALUES
from paretoshop.schedule.decoder import decode
from paretoshop.search.construct.initial import first_schedule
from paretoshop.search.goals import GoalPicker
from paretoshop.search.sequencing.kernel import descend, new_descent, restart
from paretoshop.search.sequencing.lines import blocks_of, queue_of, reordered
from paretoshop.search.sequencing.policy import Resequencing
from paretoshop.search.sequencing.relaxation import Relaxation
from paretoshop.search.sequencing.shares import CLOSE_SHARE, EXACT_SHARE
from paretoshop_schemas import OBJECTIVES
from tests.solver.random_plants import random_plant, steps_of
from tests.solver.random_shops import random_request
from tests.solver.tiny import having, job, shop, step, windows
from tests.solver.workspaces import workspace

PRICED = [MAKESPAN, TOTAL_TARDINESS, TOTAL_FLOW_TIME, TOTAL_SETUP]


def rounds(space):
    search, goal = Resequencing(space), GoalPicker(space).preferred()
    while True:
        yield from search.run(goal)


def changeovers(rng):
    pairs = itertools.permutations("abcde", 2)
    return {"setups": [{"from": a, "to": b, "duration": rng.randint(0, 12)} for a, b in pairs], "initial_family": "a"}


def dates(rng, size, has_releases):
    return {
        "release": rng.randint(0, 14 * size) * has_releases,
        "due": rng.randint(0, 16 * size),
        "weight": rng.randint(0, 4),
    }


def one_machine(seed, size, **machine):
    rng = random.Random(seed)
    steps = [step("o", {"m": rng.randint(1, 20)}, family=rng.choice("abcde"), resumable=True) for _ in range(size)]
    jobs = [job(f"j{number}", one, **dates(rng, size, seed % 2)) for number, one in enumerate(steps)]
    return having(shop(*jobs, m=changeovers(rng) | machine))


def no_wait_line(seed, size):
    rng, jobs = random.Random(seed), []
    for number in range(size):
        family, lag = rng.choice("abcde"), rng.choice([0, 0, 2])
        route = [step(m, {m: rng.randint(1, 20)}, family=family, lag_after=lag, max_wait_after=lag) for m in "xy"]
        route.append(step("z", {"z": rng.randint(1, 20)}, family=family))
        jobs.append(job(f"j{number}", *route, **dates(rng, size, seed % 2)))
    return having(shop(*jobs, y=changeovers(rng)))


def finished(steps):
    try:
        while True:
            next(steps)
    except StopIteration as stop:
        return stop.value


class Relaxed:
    """A shop's first schedule as a sequence, at these costs of the objectives."""

    def __init__(self, request, slopes):
        self.space = space = workspace(request, [OBJECTIVES[value] for value in slopes])
        self.genes, self.slopes = first_schedule(space), np.zeros(VALUES)
        self.slopes[list(slopes)] = list(slopes.values())
        self.line = (
            blocks_of(space.shop, space.graph) if space.tables.most_pushes else queue_of(space.shop, space.graph, 0)
        )
        self.sequence = finished(Relaxation(space).sequence_of(self.line, self.slopes))
        self.descent = new_descent(self.sequence)

    def decoded(self, order):
        space = self.space
        decode(space.tables, space.graph, reordered(space.shop, self.line, self.genes, np.array(order)), 0.0)
        return space.graph.values @ self.slopes

    def predicted(self, order):
        restart(self.sequence, self.descent, order + 1)
        descend(self.sequence, self.descent, self.space.generator, 0)
        return self.sequence.places["cost"][-2]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("make", "values"),
    [(one_machine, PRICED), (no_wait_line, PRICED[:3])],
)
def test_the_predicted_cost_changes_as_the_decoded_one_does(make, values, seed):
    relaxed = Relaxed(make(seed, 12), {value: 1 + at / 3 for at, value in enumerate(values)})
    orders = [relaxed.space.rng.permutation(12) for _ in range(10)]
    errors = [relaxed.predicted(order) - relaxed.decoded(order) for order in orders]
    assert np.subtract(errors, errors[0]) == pytest.approx([0] * 10, abs=1e-6)


@pytest.mark.parametrize("seed", range(0, 8, 2))
def test_the_working_clock_gives_the_ends_and_who_is_late_under_downtime(seed):
    request = one_machine(seed, 12, unavailable=windows((20, 50), (90, 130)))
    relaxed = Relaxed(request, {TOTAL_TARDINESS: 1})
    order = relaxed.space.rng.permutation(12)
    relaxed.predicted(order)
    relaxed.decoded(order)
    operations, places = relaxed.line.leaders[order], relaxed.sequence.places[1:13]
    ends = relaxed.space.graph.nodes["end"][operations]
    model = relaxed.space.shop
    assert (places["end"] * model.grid).tolist() == model.calendars[0].working_clock(ends * model.grid).tolist()
    is_late = places["end"] > relaxed.sequence.items["due"][places["item"]]
    assert is_late.tolist() == (ends > relaxed.space.tables.jobs["due"][operations]).tolist()


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("make", [one_machine, no_wait_line])
def test_it_finds_the_optimum_of_a_tiny_shop(make, seed):
    value = PRICED[seed // 2 % (4 if make is one_machine else 3)]
    relaxed, space = Relaxed(make(seed, 6), {value: 1}), workspace(make(seed, 6), [OBJECTIVES[value]])
    first_schedule(space)
    list(itertools.islice(rounds(space), 12))
    assert space.points[:, value].min() == min(map(relaxed.decoded, itertools.permutations(range(6))))


@pytest.mark.parametrize("seed", range(8))
def test_each_move_of_a_descent_lowers_the_cost(seed):
    relaxed = Relaxed(one_machine(seed, 30), {TOTAL_TARDINESS: 1, TOTAL_SETUP: seed // 2})
    relaxed.descent.state["most_added_setup"] = np.inf
    costs = [relaxed.predicted(relaxed.space.rng.permutation(30))]
    while relaxed.descent.state["pending"][0]:
        descend(relaxed.sequence, relaxed.descent, relaxed.space.generator, 1)
        costs.append(relaxed.sequence.places["cost"][-2])
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0]


def with_a_schedule(request, seed):
    """Pins and then longest waits are left out, if the first schedule breaks them."""
    for field in ("pinned", "max_wait_after", None):
        space = workspace(request, [OBJECTIVES[PRICED[seed % 4]]], seed)
        first_schedule(space)
        if len(space.points):
            break
        for operation in steps_of(request["instance"]):
            operation.pop(field, None)
    return space


@pytest.mark.parametrize("seed", range(120))
def test_any_shop_gets_genes_that_keep_every_arc(seed, monkeypatch):
    request = (random_request if seed < 50 else random_plant)(seed, most_jobs=8, most_steps=4)
    space = with_a_schedule(request, seed)
    evaluate, arcs = space.evaluate, space.shop.arcs

    def checked(genes, graph):
        positions = np.argsort(genes["operation"])
        assert genes["operation"][positions].tolist() == list(range(space.shop.size))
        assert (positions[arcs["source"]] < positions[arcs["target"]]).all()
        evaluate(genes, graph)

    monkeypatch.setattr(space, "evaluate", checked)
    assert 0 <= Resequencing(space).claim(GoalPicker(space).preferred()) < 1
    list(itertools.islice(rounds(space), 16))


def routed(routes, wait=None, **machines):
    """A job for each route. A stage is a string of the machines that can do it, and the first is the slowest."""
    jobs = []
    for number, route in enumerate(routes):
        steps = [step(stage, dict.fromkeys(stage, 9 - at), family="ab"[number % 2]) for at, stage in enumerate(route)]
        limited = [one if wait is None else one | {"max_wait_after": wait} for one in steps[:-1]]
        jobs.append(job(f"j{number}", *limited, steps[-1], due=number))
    return having(shop(*jobs, **machines))


SETUPS = changeovers(random.Random(0))


@pytest.mark.parametrize(
    ("document", "objective", "share"),
    [
        (one_machine(1, 6), "total_tardiness", EXACT_SHARE),
        (one_machine(1, 6), "late_jobs", 0),
        (one_machine(1, 6, unavailable=windows((20, 50))), "total_tardiness", CLOSE_SHARE),
        (no_wait_line(1, 6), "makespan", EXACT_SHARE),
        (no_wait_line(1, 6), "total_setup", 0),
        (routed(["xyz"] * 4, wait=2), "makespan", CLOSE_SHARE),
        (routed(["xyz"] * 4, wait=90), "makespan", 0),
        (routed(["xyz", "zyx", "yxz", "zxy"], wait=0), "makespan", 0),
        (routed(["xyz"] * 4), "makespan", 0),
        (routed([["x", "pq"]] * 4, x=SETUPS), "total_tardiness", CLOSE_SHARE),
        (routed([["xy"]] * 4, x=SETUPS, y=SETUPS), "total_tardiness", 0),
    ],
)
def test_the_share_follows_how_close_the_shop_is_to_one_sequence(document, objective, share):
    space = workspace(document, [objective])
    first_schedule(space)
    assert Resequencing(space).claim(GoalPicker(space).preferred()) == share
