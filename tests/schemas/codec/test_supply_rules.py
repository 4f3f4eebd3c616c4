"""A shortage, and materials that wait for each other: each is refused only where it is proven."""

import itertools
import json
import random
from collections import Counter

import pytest

from paretoshop_schemas import InputError, decode_request
from tests.schemas.codec.test_decoding import refusal
from tests.solver.tiny import having, job, shop, step, use


def making(name, takes, gives, duration=1, **fields):
    consumes, produces = ([use(*entry) for entry in amounts.items()] for amounts in (takes, gives))
    return step(name, {"m": duration}, consumes=consumes, produces=produces, **fields)


def stocked(*jobs, **stocks):
    materials = [{"id": name, "stock": stock} for name, stock in stocks.items()]
    return json.dumps(having(shop(*jobs), materials=materials)).encode()


def is_taken(data):
    try:
        return decode_request(data)[1] == []
    except InputError as error:
        assert error.code in ("cycle", "material_shortage")
        return False


def test_a_shortage_names_the_material_and_the_amount():
    fill = making("fill", {"jars": 5000}, {})

    error = refusal(stocked(job("A", fill), job("B", fill), lids=0, jars=6000))

    assert (error.code, error.path) == ("material_shortage", "instance.materials[1]")
    assert error.message.startswith('material "jars": it falls short by 4000, since the jobs consume 10000, and stock')


@pytest.mark.parametrize(("stock", "expected"), [(0.3, True), (0.29999, False)])
def test_binary_noise_is_no_shortage(stock, expected):
    jobs = [job(name, making("fill", {"oil": 0.1}, {})) for name in "ABC"]

    assert is_taken(stocked(*jobs, oil=stock)) == expected


def test_a_cycle_is_walked_and_blames_no_job_that_only_waits_for_it():
    jobs = [
        job("bystander", making("pack", {"dough": 1}, {})),
        job("bread", making("mix", {"starter": 5}, {}), making("rest", {}, {"dough": 2})),
        job("culture", making("feed", {"dough": 1}, {"starter": 5})),
    ]

    error = refusal(stocked(*jobs, starter=2, dough=0))

    assert (error.code, error.path) == ("cycle", "instance.jobs[1].operations[0].consumes[0]")
    assert error.message == (
        'job "bread", operation "mix": it lacks 3 of material "starter", and this is a cycle: more of "starter" is '
        'made only after work that consumes "dough", which is made only after work that consumes "starter"; '
        "add stock or a receipt of one of these"
    )
    assert is_taken(stocked(*jobs, starter=5, dough=0))


@pytest.mark.parametrize(
    "jobs",
    [
        [job("A", making("a", {"x": 2}, {"x": 2}))],
        [job("A", making("a", {"x": 1}, {}), making("b", {"x": 1}, {}), making("c", {}, {"x": 1}))],
        [job("A", making("a", {"x": 2}, {})), job("B", making("b", {}, {"x": 1}), waits_for=["A"])],
        [job("A", making("a", {"x": 2}, {})), job("B", making("b", {}, {"x": 1}, waits_for=["A"]))],
        [job("A", making("a", {"x": 2}, {"y": 1}, duration=0)), job("B", making("b", {"y": 1}, {"x": 2}))],
    ],
    ids=["its own output", "what went before", "a job that waits", "an operation that waits", "one takes time"],
)
def test_output_that_can_only_come_later_is_no_help(jobs):
    assert refusal(stocked(*jobs, x=1, y=0)).code == "cycle"


def test_work_that_takes_no_time_may_feed_itself_and_its_like():
    jobs = [job("A", making("a", {"x": 1}, {"y": 1}, 0)), job("B", making("b", {"y": 1, "z": 1}, {"x": 1, "z": 1}, 0))]

    assert is_taken(stocked(*jobs, x=0, y=0, z=0))


def test_a_long_chain_of_materials_is_followed_in_any_order():
    jobs = [job(str(at), making("o", {str(at + 1): 1}, {str(at): 1})) for at in range(2000)]

    assert is_taken(stocked(*jobs, **{str(at): int(at == 2000) for at in range(2001)}))


def can_run(jobs, stocks):
    """Tries every order in which the operations could run one by one."""
    for order in set(itertools.permutations(at for at, one in enumerate(jobs) for _ in one["operations"])):
        routes = [iter(one["operations"]) for one in jobs]
        left = Counter(stocks)
        for operation in (next(routes[at]) for at in order):
            left.subtract({one["material"]: one["quantity"] for one in operation["consumes"]})
            if min(left.values()) < 0:
                break
            left.update({one["material"]: one["quantity"] for one in operation["produces"]})
        else:
            return True
    return False


def test_no_random_shop_that_can_run_is_refused_and_most_others_are():
    outcomes = Counter()
    for rng in map(random.Random, range(400)):
        amounts = ({name: rng.randint(1, 2) for name in "xy" if rng.random() < 0.5} for _ in itertools.count())
        jobs = [job(name, *(making(at, next(amounts), next(amounts)) for at in "12")) for name in "AB"]
        stocks = {name: rng.randint(0, 3) for name in "xy"}
        outcomes[can_run(jobs, stocks), is_taken(stocked(*jobs, **stocks))] += 1

    assert outcomes[True, False] == 0 < outcomes[True, True]
    assert outcomes[False, False] > 5 * outcomes[False, True]
