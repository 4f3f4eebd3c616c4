import itertools
import json
import random
import time

import msgspec
import pytest

import paretoshop
from benchmarks.shops import plain_shop
from paretoshop.solving import writer
from tests.checking import result_faults
from tests.shared import shared_file
from tests.solver.tiny import front, job, shop, solved, step, times

# Each job sent to the slow machine adds 1 of work and takes 2 off the fast one.
TRADE_OFF = shop(*(job(f"j{n}", step("cut", {"fast": 2, "slow": 3})) for n in range(10)))
WHOLE_FRONT = [(12, 24), (14, 23), (16, 22), (18, 21), (20, 20)]
BOTH = ["makespan", "total_workload"]


def busy_shop(seed=0, jobs=12):
    rng = random.Random(seed)
    return shop(*(
        job(f"j{n}", *(step(f"o{k}", {m: rng.randint(1, 30) for m in rng.sample("abcde", 2)}) for k in range(5)))
        for n in range(jobs)
    ))  # fmt: skip


@pytest.fixture
def skip_seconds(monkeypatch):
    """Puts the solver's clock forward, as a stall would, so that no test depends on how fast the search is."""
    real, skipped = time.perf_counter, []
    monkeypatch.setattr(time, "perf_counter", lambda: real() + sum(skipped))
    return skipped.append


def test_whole_numbers_stay_whole_and_decimals_exact():
    result = solved(shop(job("A", step("cut", {"saw": 5, "mill": 8}), step("face", {"mill": 2.5}))))
    assert json.dumps(list(times(result["chosen"]).values())) == "[[0, 5], [5, 7.5]]"
    assert result["chosen"]["objectives"] == {"makespan": 7.5, "max_workload": 5, "total_workload": 7.5}


def test_meeting_every_bound_ends_the_search_at_once():
    result = solved(shop(*(job(f"j{n}", step("o", {"a": 3, "b": 3})) for n in range(100))))
    assert result["lower_bounds"] == result["chosen"]["objectives"]
    assert (result["solve"]["stopped_by"], result["solve"]["evaluations"]) == ("converged", 1)


def test_long_stagnation_ends_the_search():
    result = solved(TRADE_OFF, objectives=BOTH, max_evaluations=10**9)
    assert front(result) == WHOLE_FRONT
    assert result["solve"]["stopped_by"] == "converged"


def test_no_jobs_is_an_empty_schedule():
    result = solved({"machines": [{"id": "saw"}], "jobs": []})
    assert result["chosen"]["operations"] == []
    assert front(result) == [(0, 0, 0)]


@pytest.mark.parametrize("algorithm", ["hybrid", "tplpso"])
@pytest.mark.parametrize("limit", [{"budget_seconds": 1e-6}, {"max_evaluations": 1}])
def test_the_smallest_budget_still_gets_a_schedule(algorithm, limit):
    result = solved(busy_shop(), algorithm=algorithm, **limit)
    assert len(result["chosen"]["operations"]) == 60
    assert result["solve"]["stopped_by"] == ("budget" if "budget_seconds" in limit else "evaluations")


@pytest.mark.parametrize("algorithm", ["hybrid", "tplpso"])
def test_a_seed_and_a_cap_give_one_result_whatever_the_budget_and_threads(algorithm):
    first = solved(busy_shop(), algorithm=algorithm, seed=7)
    again = solved(
        busy_shop(), algorithm=algorithm, seed=7, budget_seconds=999, threads=2, on_progress=lambda p: p.result()
    )
    other = solved(busy_shop(), algorithm=algorithm, seed=8)
    assert first["solve"]["evaluations"] == 100_000
    assert first | {"solve": None} == again | {"solve": None} != other | {"solve": None}


def test_the_seed_that_was_drawn_repeats_the_result():
    first = solved(busy_shop(), seed=None)
    assert solved(busy_shop(), seed=first["solve"]["seed"])["chosen"] == first["chosen"]


@pytest.mark.parametrize(
    ("preference", "chosen"),
    [
        ({}, (12, 24)),
        ({"limits": {"total_workload": 22}}, (16, 22)),
        ({"weights": {"makespan": 1, "total_workload": 2}}, (20, 20)),
        ({"limits": {"makespan": 15}, "weights": {"total_workload": 1}}, (14, 23)),
    ],
)
def test_preference_picks_the_chosen(preference, chosen):
    result = solved(TRADE_OFF, objectives=BOTH, preference=preference)
    assert front(result)[0] == chosen
    assert sorted(front(result)) == WHOLE_FRONT
    assert result["warnings"] == []


def test_limits_that_nothing_meets_give_the_closest_and_a_warning():
    result = solved(TRADE_OFF, objectives=BOTH, preference={"limits": {"total_workload": 5}})
    assert front(result)[0] == (20, 20)
    assert "preference.limits" in result["warnings"][0]


@pytest.mark.parametrize(("most", "kept"), [(0, [0]), (1, [0, 4]), (2, [0, 2, 4])])
def test_alternatives_are_each_best_then_the_widest_spread(most, kept):
    result = solved(TRADE_OFF, objectives=BOTH, max_alternatives=most)
    assert front(result) == [WHOLE_FRONT[index] for index in kept]
    assert result["front_size"] == 5


def test_progress_offers_a_result_and_should_stop_returns_the_best_so_far(skip_seconds):
    seen = []

    def note(progress):
        seen.append((progress.best, progress.result()))
        skip_seconds(1)  # The next report is due at once.

    result = solved(busy_shop(), max_evaluations=None, on_progress=note, should_stop=lambda: len(seen) > 1)
    assert len(seen) == 2
    assert result["solve"]["stopped_by"] == "interrupted"
    assert all(best == snapshot.chosen.objectives for best, snapshot in seen)
    assert front(result)[0] <= tuple(seen[1][0].values()) <= tuple(seen[0][0].values())


def test_two_threads_find_the_front():
    assert front(solved(TRADE_OFF, objectives=BOTH, threads=2, max_evaluations=None)) == WHOLE_FRONT


def test_a_schedule_that_fails_verification_does_not_leave(monkeypatch):
    decode = writer.decode

    def one_step_early(problem, graph, genes, thrift):
        decode(problem, graph, genes, thrift)
        graph.timings["start"][1] -= 1
        graph.nodes["end"][1] -= 1

    monkeypatch.setattr(writer, "decode", one_step_early)
    with pytest.raises(writer.InvalidScheduleError, match="before it is ready"):
        solved(shop(job("A", step("cut", {"saw": 5}), step("face", {"mill": 2}))))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objectives": ["makespam"]}, 'did you mean "makespan"'),
        ({"objectives": "makespan"}, "objectives must be a list"),
        ({"budget_seconds": 0}, "budget_seconds must be above 0"),
        ({"budget_seconds": float("nan")}, "budget_seconds must be above 0"),
        ({"algorithm": "genetic"}, "not one of hybrid, tplpso"),
        ({"threads": 0}, "threads must be at least 1"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(paretoshop.InputError, match=message):
        solved(TRADE_OFF, **arguments)


@pytest.mark.parametrize("name", ["kacem1", "kacem2", "kacem3", "kacem4", "kacem8x8", "fattahi10"])
def test_the_exact_front_of_a_public_instance(name):
    exact = json.loads(shared_file("benchmarks/exact_fronts.json").read_text())[name]
    request = paretoshop.read(shared_file(f"benchmarks/instances/{name}.fjs"))
    result = solved(request, max_evaluations=600_000)
    assert sorted(map(list, front(result))) == exact
    assert result_faults(msgspec.to_builtins(request), result) == []


@pytest.mark.parametrize("objectives", [["total_workload", "makespan"], ["makespan", "total_workload"]])
def test_the_front_reaches_the_least_total_workload_at_once(objectives):
    result = solved(busy_shop(jobs=200), objectives=objectives, max_evaluations=5)
    least = min(schedule["objectives"]["total_workload"] for schedule in [result["chosen"], *result["alternatives"]])
    assert least == result["lower_bounds"]["total_workload"]


@pytest.mark.parametrize("is_cheap", [True, False], ids=["cheap to write", "costly to write"])
def test_a_stall_past_the_deadline_costs_only_alternatives_that_take_work(skip_seconds, monkeypatch, is_cheap):
    work = itertools.count(step=0 if is_cheap else 1)
    monkeypatch.setattr(time, "thread_time", lambda: next(work))

    def stall_once_there_is_a_front(progress):
        skip_seconds(1000 if progress.front_size > 1 else 0.2)

    instance = plain_shop(30, seed=1, machines=5)
    result = paretoshop.solve(instance, seed=1, budget_seconds=1000, on_progress=stall_once_there_is_a_front)

    assert (result.solve.stopped_by, result.front_size > 1) == ("budget", True)
    assert bool(result.alternatives) == is_cheap
    assert any("no time was left" in warning for warning in result.warnings) != is_cheap
