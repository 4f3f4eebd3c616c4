"""The searches that handle every constraint: parts, dispatching, and ruin and recreate."""

import itertools

import msgspec
import numpy as np
import pytest

from benchmarks import dispatching, plants
from benchmarks.checking import measured
from paretoshop.model.tables import OVERRUN
from paretoshop.schedule.decoder import decode
from paretoshop.schedule.part import Part
from paretoshop.schedule.timetable import decode_placements, timetable_in
from paretoshop.search.construct.baseline import baseline_genes, repair_baseline
from paretoshop.search.construct.initial import first_schedule
from paretoshop.search.dispatching.engine import new_gains, redispatch
from paretoshop.search.dispatching.rules import Rules
from paretoshop.search.feasibility import FeasibilitySearch
from paretoshop.search.goals import GoalPicker
from paretoshop.search.parts.choosing import related_work
from paretoshop.search.parts.refilling import Refiller
from paretoshop.search.reinsertion.engine import Reinserter
from paretoshop.search.reinsertion.mending import mend_baseline
from tests.solver.plant_trials import attempt
from tests.solver.random_plants import random_plant
from tests.solver.search.test_kernels import assert_consistent, decoded, unpinned
from tests.solver.tiny import front, job, shop, solved, step
from tests.solver.workspaces import workspace


def started(seed):
    """A random plant with a valid schedule in its graph, and the goal that it asks for."""
    plants_in_turn = (random_plant(seed + 1000 * turn, most_jobs=8, most_steps=5) for turn in itertools.count())
    request = next(
        one for plant in plants_in_turn for one in (plant, unpinned(plant)) if attempt(one, max_evaluations=300)
    )
    space = workspace(request, seed=seed)
    genes = first_schedule(space)
    if not len(space.points):
        list(FeasibilitySearch(space, genes).run())
    decode(space.tables, space.graph, space.member(0), 0.0)
    return space, GoalPicker(space).preferred()


def some_part(space):
    """Of about half of the blocks."""
    shop, whole = space.shop, timetable_in(space.graph)
    free = (space.rng.random(shop.size) < 0.5)[shop.leaders] & ~shop.is_pinned
    return Part(shop, whole.placements, free if free.any() else ~shop.is_pinned), whole


@pytest.mark.parametrize("seed", range(40))
def test_a_part_that_is_cut_out_and_put_back_delays_nothing(seed):
    space, _ = started(seed)
    part, whole = some_part(space)
    own = space.for_part(part.shop)
    decode_placements(part.shop, own.graph, part.placements())
    decode_placements(space.shop, space.graph, part.spliced(timetable_in(own.graph).placements, whole.placements))
    assert space.graph.values[OVERRUN] == 0
    assert (timetable_in(space.graph).placements["end"] <= whole.placements["end"]).all()


def test_a_valid_schedule_of_a_part_is_nearly_always_one_of_the_whole_shop():
    """Work that is held may lose a changeover's time to the part, which only the decoder of the whole shop sees."""
    outcomes = []
    for space, goal in map(started, range(40)):
        part, whole = some_part(space)
        rules = Rules(space.shop)
        own = Refiller(space, part).refill(rules.policy(goal, rules.exponents))
        if not own.values[OVERRUN]:
            spliced = part.spliced(own.placements, whole.placements)
            decode_placements(space.shop, space.graph, spliced)
            ends = timetable_in(space.graph).placements["end"]
            outcomes.append(space.graph.values[OVERRUN] == 0 and (ends <= spliced["end"]).all())
    assert len(outcomes) > 15
    assert np.mean(outcomes) >= 0.9


@pytest.mark.parametrize("seed", range(40))
def test_dispatching_keeps_times_and_sums_exact(seed):
    space, goal = started(seed)
    rules, before = Rules(space.shop), space.budget.evaluations
    steps = redispatch(space, space.graph, goal.cost_function, rules.policy(goal, rules.exponents), new_gains(), 1.0)
    for _ in itertools.islice(steps, 5):
        assert_consistent(space, space.graph)
    assert space.budget.evaluations > before + 20
    for member, point in enumerate(space.points):
        assert (decoded(space, space.member(member)).values * space.tables.wanted).tolist() == pytest.approx(point)


@pytest.mark.parametrize("seed", range(40))
def test_ruin_and_recreate_never_books_a_machine_twice(seed):
    space, goal = started(seed)
    reinserter = Reinserter(space)
    next(reinserter.run(goal))
    placements = timetable_in(reinserter.graph).placements[reinserter.plan.items["is_booked"]]
    placements = np.sort(placements[placements["end"] > placements["start"]], order="start")
    machines = space.tables.options["machine"][placements["option"]]
    for queue in (placements[machines == machine] for machine in set(machines.tolist())):
        assert (queue["end"][:-1] <= queue["start"][1:]).all()
    assert len(placements) and space.budget.evaluations > 100


def test_related_work_stays_within_a_hall():
    jobs = [
        job(f"{hall}{n}", step("o", {f"{hall}-saw": 1}), step("p", {f"{hall}-mill": 1}))
        for hall in "ab"
        for n in range(5)
    ]
    space = workspace(shop(*jobs))
    first_schedule(space)
    assert related_work(space.shop, timetable_in(space.graph).placements, 0).tolist() == [True] * 10 + [False] * 10


def test_a_plant_gets_far_less_tardiness_than_by_the_best_dispatching_rule():
    instance = plants.plant("halls", 300, seed=2)
    by_rule = measured(instance, dispatching.edd_and_best_atc(instance)[1])["total_tardiness"]
    assert front(solved(instance, objectives=["total_tardiness"], max_evaluations=5000))[0][0] < 0.5 * by_rule


@pytest.mark.parametrize("shape", ["halls", "longest waits"])
def test_a_short_breakdown_among_pins_is_mended_at_little_cost(shape):
    instance = plants.plant(shape, 600, seed=3)
    plan = solved(instance, objectives=["total_tardiness"], max_evaluations=1500)["chosen"]
    rows, rng = sorted(plan["operations"], key=lambda row: row["start"]), np.random.default_rng(0)
    pins = {(row["job"], row["operation"]): row for row in rng.choice(rows[100:], 10)}
    for hit in rows[:30:6]:
        disturbed = msgspec.to_builtins(instance)
        for one in disturbed["jobs"]:
            for operation in one["operations"]:
                if row := pins.get((one["id"], operation["id"])):
                    operation["pinned"] = {"machine": row["machine"], "start": row["start"]}
        machine = next(one for one in disturbed["machines"] if one["id"] == hit["machine"])
        machine["unavailable"] = [{"start": hit["start"], "end": hit["start"] + 30}]
        request = {"instance": disturbed, "baseline": plan | {"tolerance": 120}}
        request["objectives"] = ["total_tardiness", "disruption"]
        request["preference"] = {"costs": {"total_tardiness": 1, "disruption": 50}}
        space = workspace(request)
        space.budget.max_evaluations = 100_000
        repair_baseline(space)
        first_schedule(space)
        if not len(space.points):
            list(FeasibilitySearch(space, baseline_genes(space.shop)).run())
        list(mend_baseline(space))
        assert (space.points @ space.selector.costs).min() < 1.2 * plan["objectives"]["total_tardiness"]
