import itertools
import random

import pytest

from paretoshop import InputError
from paretoshop.analysis.wait_conflicts import check_longest_waits
from paretoshop.model.model import Model
from paretoshop.readers import request_from
from paretoshop.search.feasibility import FeasibilitySearch
from tests.solver.tiny import job, shop, solved, step, windows


def diamond(slow=10, **quick):
    """The join must follow the quick branch at once, and that the split, but it also waits for the slow branch."""
    return job(
        "A",
        step("split", {"a": 1}, max_wait_after=2),
        step("quick", quick.pop("on", {"b": 3}), after=["split"], max_wait_after=0, **quick),
        step("slow", {"c": slow}, after=["split"]),
        step("join", {"a": 1}, after=["quick", "slow"]),
    )


def test_longest_waits_that_contradict_a_fork_are_refused_with_no_search(monkeypatch):
    monkeypatch.delattr(FeasibilitySearch, "run")
    with pytest.raises(InputError) as caught:
        solved(shop(job("fine", step("o", {"a": 1})), diamond()))
    error = caught.value
    assert (error.code, error.path) == ("impossible_operation", "instance.jobs[1].operations[0].max_wait_after")
    assert 'operations "split", "quick", "slow", "join" need 5 more' in error.message


@pytest.mark.parametrize(
    "request_",
    [
        shop(diamond(slow=5)),
        shop(diamond(on={"b": 3, "d": 8})),
        shop(diamond(resumable=True), b={"unavailable": windows((4, 9))}),
    ],
    ids=["just in time", "on a slower machine", "by pausing"],
)
def test_a_fork_that_can_keep_its_waits_is_solved(request_):
    assert solved(request_, max_evaluations=2000)["status"] == "ok"


def has_times(steps):
    """By Floyd and Warshall on the starts, for operations with one option each."""
    numbers = range(len(steps))
    gaps = [[0 if a == b else -1000 for b in numbers] for a in numbers]
    for b, later in enumerate(steps):
        for a in map(int, later["after"]):
            duration = steps[a]["options"][0]["duration"]
            gaps[a][b], gaps[b][a] = duration, -duration - steps[a].get("max_wait_after", 1000)
    for via, a, b in itertools.product(numbers, repeat=3):
        gaps[a][b] = max(gaps[a][b], gaps[a][via] + gaps[via][b])
    return all(gaps[a][a] == 0 for a in numbers)


def test_random_routes_are_refused_exactly_when_they_have_no_times():
    rng, verdicts = random.Random(1), []
    for _ in range(100):
        steps = [
            step(str(n), {f"m{n}": rng.randint(1, 6)}, after=[str(k) for k in rng.sample(range(n), min(n, 2))])
            | ({"max_wait_after": rng.randint(0, 12)} if rng.random() < 0.5 else {})
            for n in range(7)
        ]
        try:
            check_longest_waits(Model(request_from(shop(job("A", *steps)), "")[0], ["makespan"]))
            verdicts.append(True)
        except InputError:
            verdicts.append(False)
        assert verdicts[-1] == has_times(steps)
    assert 20 < sum(verdicts) < 80
