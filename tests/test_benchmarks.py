"""The benchmarks' own parts. No time is measured here."""

import json
import math
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from benchmarks import ablation, dispatching, factories, plants, sets, shops
from benchmarks.checking import measured
from benchmarks.library import Library
from benchmarks.runs import Run, Runner, execute
from paretoshop import InputError
from paretoshop.readers import request_from
from tests.solver.tiny import front, having, job, need, pin, setups, shop, solved, step, windows


@pytest.mark.parametrize("instance", [shops.real_shop(150, seed=1), plants.plant("overloaded queue", 180, seed=1)])
def test_the_dispatching_rules_make_valid_schedules_that_the_solver_beats(instance):
    edd, atc = (measured(instance, rows)["total_tardiness"] for rows in dispatching.edd_and_best_atc(instance))
    assert front(solved(instance, max_evaluations=5000))[0][0] < atc < edd


def test_a_peers_invalid_schedule_does_not_count():
    instance = shops.real_shop(50, seed=1)
    rows = dispatching.dispatch(instance, dispatching.earliest_due_date)
    rows[-1].start -= 1
    with pytest.raises(AssertionError, match="invalid schedule"):
        measured(instance, rows)


def one_machine():
    families, rng = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMN", random.Random(1)
    jobs = [job(name, step("o", {"m": 5}, family=name), due=rng.randint(0, 100)) for name in families]
    return shop(*jobs, m={"setups": setups(**{f"{a}_{b}": rng.randint(0, 30) for a in families for b in families})})


def job_shop():
    rng = random.Random(1)
    routes = [[step(name, {name: rng.randint(1, 99)}) for name in rng.sample("abcdefghij", 10)] for _ in range(12)]
    return shop(*(job(f"j{number}", *route, due=600) for number, route in enumerate(routes)))


# Each part needs a shop on which it plays a role, with its objective and evaluations.
TEXTBOOK = shops.plain_shop(100, seed=2, machines=7), "makespan", 400_000
ABLATED_SHOPS = {
    "keeping individuals apart": (job_shop(), "total_tardiness", 1_000_000),
    "annealing": (shops.real_shop(60, seed=1), "makespan", 5000),
    "parts": (plants.plant("halls", 300, seed=1), "total_tardiness", 1000),
    "fitting the rule": (plants.plant("halls", 300, seed=1), "total_tardiness", 1000),
    "beam search": (shops.real_shop(500, seed=1), "total_tardiness", 100_000),
    "the evolution of jobs": (shops.dated_shop(150, seed=1), "total_tardiness", 400_000),
    "sequencing": (one_machine(), "total_tardiness", 2000),
}


@pytest.mark.parametrize("part", ablation.PARTS)
def test_each_ablation_changes_the_search(part):
    instance, objective, evaluations = ABLATED_SHOPS.get(part, TEXTBOOK)
    settings = {"objectives": [objective], "max_evaluations": evaluations}
    whole = solved(instance, **settings)
    with ablation.ablated(part):
        assert solved(instance, **settings)["chosen"] != whole["chosen"]


def test_one_command_compares_with_the_peers(tmp_path):
    for peer in ("matplotlib", "moocore", "pyjobshop", "pymoo"):
        pytest.importorskip(peer, reason='the benchmarks need the extra "bench"')
    (tmp_path / "pair.fjs").write_text("2 2\n2 1 1 3 1 2 2\n2 2 1 4 2 5 1 1 1\n")
    options = ["--only", "makespan", "hypervolume", "--seeds", "1", "--time-scale", "0.05", "--out", tmp_path]
    subprocess.run([sys.executable, "-m", "benchmarks", tmp_path, *options], cwd=Path(__file__).parents[1], check=True)
    assert "| 7 | 7 | 7 | 7 | 7 |" in (tmp_path / "makespan.md").read_text()
    assert (tmp_path / "quality-over-time.png").exists()


def test_cp_sat_keeps_initial_families_crews_forks_and_longest_waits():
    pytest.importorskip("pyjobshop", reason='the benchmarks need the extra "bench"')
    from benchmarks.cp_sat import cp_sat

    def best(request, objective="makespan"):
        return cp_sat(request_from(having(request), "test")[0].instance, objective, 60, seed=1)

    jobs = [job(name, step("o", {"m": 1}, family=name), due=0) for name in "ab"]
    jobs.append(job("weightless", step("o", {"n": 1}), due=0, weight=0))
    assert best(shop(*jobs, m={"initial_family": "c", "setups": setups(c_a=5, c_b=3)}), "total_tardiness") == 4 + 5
    jobs = [job(name, step("o", {name: 2}, needs=[need("crew")])) for name in "abc"]
    assert best(having(shop(*jobs), resources=[{"id": "crew", "capacity": 2}])) == 4
    assert best(shop(job("A", step("o", {"m": 1}), step("p", {"m": 2}), step("q", {"n": 3}, after=["o"])))) == 4
    hurried = job("A", step("o", {"m": 1}, max_wait_after=1), step("p", {"n": 1}))
    assert best(shop(hurried, m={"unavailable": windows((1, 9))}, n={"unavailable": windows((0, 3))})) == 11


def test_disguises_leave_the_best_makespan_the_same_in_working_time():
    instance = shops.plain_shop(20, seed=1, machines=5)
    best = front(solved(instance, objectives=["makespan"]))[0][0]
    for disguise, is_later in ((shops.with_far_window, False), (shops.with_shared_breaks, True)):
        disguised = disguise(instance, best)
        makespan = front(solved(disguised, objectives=["makespan"]))[0][0]
        assert (makespan > best, sets.working_time(makespan, disguised.machines[0].unavailable)) == (is_later, best)


def test_a_refusal_counts_as_no_schedule_only_where_it_is_expected(tmp_path):
    clash = shop(*(job(name, step("o", {"m": 2}, pinned=pin("m", 0))) for name in "ab"))
    (path := tmp_path / "clash.json").write_text(json.dumps(clash))
    assert execute(Run(path, 1, 1, may_refuse=True), None).value == math.inf
    with pytest.raises(InputError):
        execute(Run(path, 1, 1), None)


def test_a_set_is_reported_with_its_gaps_to_the_best_known(tmp_path, monkeypatch):
    monkeypatch.setattr("benchmarks.runs.processes", ThreadPoolExecutor)  # New processes take seconds to load.
    (tmp_path / "requests/queues").mkdir(parents=True)
    queue = shop(*(job(name, step("o", {"m": 2}), due=0) for name in "ab"))
    (tmp_path / "requests/queues/two.json").write_text(json.dumps(queue))
    (tmp_path / "requests/best_known.csv").write_text("set,instance,objective,best\nqueues,two,total_tardiness,5\n")
    text = sets.real_sets(Runner(1, 0.05, None, skips_cp_sat=True), Library(tmp_path), tmp_path)
    assert "| `queues` | 1 | 20.00% | 20.00% | skipped | " in text


def test_each_instance_of_a_factory_set_is_solved_for_its_own_objective(tmp_path, monkeypatch):
    monkeypatch.setattr("benchmarks.runs.processes", ThreadPoolExecutor)
    (tmp_path / "version_3/queues").mkdir(parents=True)
    queue = shop(*(job(name, step("o", {"m": 2}), due=0) for name in "ab"))
    for name in ("late", "long"):
        (tmp_path / f"version_3/queues/{name}.json").write_text(json.dumps(queue))
    known = "set,instance,objective,best\nqueues,late,total_tardiness,6\nqueues,long,makespan,4\n"
    (tmp_path / "version_3/best_known.csv").write_text(known)
    text = factories.factory_sets(Runner(1, 0.05, None), Library(tmp_path), tmp_path)
    assert "| `queues` | 2 | 0.00% | 0.00% |" in text
