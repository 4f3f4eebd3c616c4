import json
import random

import msgspec
import pytest

import paretoshop
from benchmarks.shops import real_shop
from tests.checking import result_faults
from tests.shared import shared_file
from tests.solver.tiny import job, pin, setups, shop, solved, step, times, windows


def pinned(name, start, duration=4, **fields):
    return step(name, {"m": duration}, pinned=pin("m", start), **fields)


@pytest.mark.parametrize(
    ("request_", "named"),
    [
        (
            shop(job("A", pinned("a", 0)), job("B", pinned("b", 3))),
            ['job "B", operation "b"', 'overlaps job "A", operation "a"'],
        ),
        (shop(job("A", pinned("a", 10), pinned("b", 0))), ['operation "b"', "breaks the job's order", 'operation "a"']),
        (shop(job("A", pinned("a", 2)), m={"unavailable": windows((5, 9))}), ['operation "a"', "downtime from 5 to 9"]),
        (shop(job("A", pinned("a", 6, resumable=True)), m={"unavailable": windows((5, 9))}), ["downtime from 5 to 9"]),
        (
            shop(
                job("A", pinned("a", 2, resumable=True)), job("B", pinned("b", 9)), m={"unavailable": windows((5, 9))}
            ),
            ["until 10"],
        ),
        (
            shop(job("A", step("a", {"n": 5}), pinned("b", 4))),
            ['operation "b"', "no room", 'operation "a"', "before 5"],
        ),
        (shop(job("A", pinned("a", 2), release=3)), ["before the job's release at 3"]),
        (shop(job("A", pinned("a", -1))), ["no work starts before 0"]),
        (
            shop(
                job("A", pinned("a", 0, family="red")),
                job("B", pinned("b", 5, family="blue")),
                m={"setups": setups(red_blue=2)},
            ),
            ['job "B", operation "b"', 'setup of 2 after job "A", operation "a"'],
        ),
    ],
)
def test_pins_that_cannot_hold_are_refused_by_name(request_, named):
    with pytest.raises(paretoshop.InputError) as caught:
        solved(request_)
    assert (caught.value.code, caught.value.request_id) == ("impossible_pin", "tiny")
    assert caught.value.path.endswith(".pinned")
    assert [words for words in named if words not in caught.value.message] == []


@pytest.mark.parametrize("algorithm", ["hybrid", "tplpso"])
def test_a_fully_pinned_instance_needs_no_search(algorithm):
    result = solved(shop(*(job(f"j{n}", pinned("o", 5 * n)) for n in range(200))), algorithm=algorithm)
    assert (result["solve"]["stopped_by"], result["solve"]["evaluations"]) == ("converged", 1)


def test_work_fills_the_gap_before_a_pin_only_if_it_fits():
    result = solved(shop(job("P", pinned("o", 3)), job("long", step("o", {"m": 4})), job("short", step("o", {"m": 3}))))
    assert list(times(result["chosen"]).values()) == [(3, 7), (7, 11), (0, 3)]


def test_a_pin_can_hold_by_way_of_other_families():
    """Red to blue takes too long, and so does green to blue, but red, green, grey, blue takes no setup."""
    request = shop(
        job("A", pinned("o", 0, family="red")),
        job("B", pinned("o", 6, family="blue")),
        *(job(family, step("o", {"m": 1}, family=family)) for family in ("grey", "green")),
        m={"setups": setups(red_blue=9, green_blue=9, red_grey=9)},
    )
    assert [times(solved(request)["chosen"])[name, "o"] for name in ("green", "grey")] == [(4, 5), (5, 6)]


@pytest.mark.parametrize("seed", range(5))
def test_work_from_another_machine_can_spare_a_pin_its_changeover(seed):
    """Red must precede its blue pin, and only B, which has no family, can stand between them."""
    request = shop(
        job("A", step("first", {"m": 2}, family="red"), pinned("second", 4, family="blue")),
        job("B", step("o", {"m": 2, "n": 1})),
        m={"setups": setups(red_blue=300)},
    )
    assert times(solved(request, seed=seed)["chosen"])["B", "o"] == (2, 4)


def test_work_waits_behind_a_pin_when_that_saves_a_setup():
    request = shop(
        job("A", pinned("o", 20, family="red")),
        job("B", step("o", {"m": 1}, family="blue")),
        m={"setups": setups(blue_red=3)},
    )
    assert times(solved(request, objectives=["total_setup"])["chosen"])["B", "o"] == (24, 25)


def test_pins_in_the_middle_of_jobs_hold_in_a_crowded_shop():
    """A tenth of a good schedule is pinned, so a way exists, but the work before each pin has little room."""
    request, rng = {"instance": msgspec.to_builtins(real_shop(600, seed=1))}, random.Random(1)
    steps = [step for job in request["instance"]["jobs"] for step in job["operations"]]
    for source, row in zip(steps, solved(request, max_evaluations=5000)["chosen"]["operations"], strict=True):
        if rng.random() < 0.1:
            source["pinned"] = pin(row["machine"], row["start"])
    assert solved(request, max_evaluations=20_000)["status"] == "ok"


@pytest.mark.parametrize("name", ["feasible-pin-rejected", "feasible-pins-rejected-plain"])
def test_pins_that_leave_hardly_any_way_hold(name):
    request, reports = json.loads(shared_file(f"cases/shops/{name}.json").read_text()), []
    result = solved(request, max_evaluations=5_000_000, on_progress=reports.append, should_stop=lambda: bool(reports))
    assert result_faults(request, result) == []


def test_a_request_to_stop_does_not_refuse_pins_that_can_hold():
    """Both jobs would rather begin on n, but only A has to."""
    request = shop(
        job("B", step("a", {"n": 3, "k": 5}), step("b", {"k": 1}, pinned=pin("k", 5))),
        job("A", step("a", {"n": 4}), pinned("b", 6)),
    )
    assert solved(request, should_stop=lambda: True)["chosen"]["operations"][0]["machine"] == "k"
