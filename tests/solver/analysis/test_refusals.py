import pytest

from paretoshop import InputError
from paretoshop.search.feasibility import FeasibilitySearch
from tests.solver.tiny import having, hours_from, job, need, pin, setups, shop, solved, step, times, weekly, windows


def plant(*jobs, **ann):
    """The press works from 6 to 14, Ann from 10 to 18, and Bob from 14 to 22."""
    return having(
        shop(*jobs, clock=hours_from("2026-01-05T00:00:00Z"), press={"calendar": "early"}),
        calendars=[
            weekly("early", "06:00", "14:00"),
            weekly("day", "10:00", "18:00"),
            weekly("late", "14:00", "22:00"),
        ],
        resources=[{"id": "ann", "calendar": "day", **ann}, {"id": "bob", "calendar": "late"}],
    )


def refusal(request):
    with pytest.raises(InputError) as caught:
        solved(request, max_evaluations=2000)
    return caught.value


@pytest.fixture
def _no_search(monkeypatch):
    monkeypatch.delattr(FeasibilitySearch, "run")


@pytest.mark.usefixtures("_no_search")
@pytest.mark.parametrize(
    ("duration", "fields", "problem"),
    [
        (9, {}, 'it takes 9, but the longest stretch in which machine "press" is open is 8: make it resumable'),
        (5, {"needs": [need("ann")]}, 'machine "press" and "ann" are open together is 4: make it resumable'),
        (5, {"needs": [need(["ann", "bob"])]}, 'one of "ann", "bob" are open together is 4: make it resumable'),
        (9, {"needs": [need("ann", first=1)]}, 'in which machine "press" is open is 8: make it resumable'),
        (1, {"needs": [need("bob")], "resumable": True}, "with enough capacity: change a calendar or a need"),
        (1, {"needs": [need("ann"), need(["ann", "bob"])]}, "with enough capacity: change a calendar or a need"),
        (400_000, {"resumable": True}, "it could not end within 100 years"),
    ],
)
def test_an_operation_that_can_never_run_is_refused_at_once(duration, fields, problem):
    fine = job("fine", step("o", {"press": 1}), waits_for=["order-7"])
    error = refusal(plant(fine, job("order-7", step("cut", {"saw": 1}), step("stamp", {"press": duration}, **fields))))
    assert (error.code, error.path) == ("impossible_operation", "instance.jobs[1].operations[1]")
    assert error.message.startswith('job "order-7", operation "stamp": ')
    assert problem in error.message


def test_one_option_that_fits_is_enough():
    work = job("A", step("o", {"press": 9, "saw": 30}))
    assert times(solved(plant(work))["chosen"]) == {("A", "o"): (0, 30)}


@pytest.mark.usefixtures("_no_search")
def test_a_pin_while_its_operator_is_away_is_refused_at_once():
    error = refusal(plant(job("A", step("o", {"press": 2}, needs=[need("ann")], pinned=pin("press", 7)))))
    assert error.code == "impossible_pin"
    assert 'clashes with resource "ann"\'s downtime from 0 ' in error.message


@pytest.mark.usefixtures("_no_search")
def test_pins_that_overbook_a_resource_are_refused_at_once():
    jobs = (job(name, step("o", {name: 2}, needs=[need("ann")], pinned=pin(name, 11))) for name in "AB")
    error = refusal(plant(*jobs))
    assert error.code == "impossible_pin"
    assert 'with job "A", operation "o" takes 2 of resource "ann" at 11 ' in error.message


def test_a_longest_wait_that_no_schedule_keeps_is_named():
    """The changeover between the two outlasts it."""
    first = step("heat", {"m": 1}, family="a", max_wait_after=1)
    request = shop(job("A", first, step("forge", {"m": 1}, family="b")), m={"setups": [{"duration": 2}]})
    error = refusal(request)
    assert (error.code, error.path) == ("no_schedule_found", "instance.jobs[0].operations[1]")
    assert 'cannot start within the max_wait_after of 1 of operation "heat"' in error.message


def test_pins_that_only_the_search_fails_on_are_not_called_impossible():
    jobs = (
        job(name, step("a", {"n": 5}), step("b", {"m": 1}, pinned=pin("m", 5 + at))) for at, name in enumerate("AB")
    )
    error = refusal(shop(*jobs))
    assert (error.code, error.path.endswith(".pinned")) == ("no_schedule_found", True)
    assert all(words in error.message for words in ('job "A"', 'job "B"', "no schedule was found", "no proof"))


@pytest.mark.parametrize(("duration", "code"), [(2, "no_schedule_found"), (3, "impossible_pin")])
def test_a_changeover_between_pins_is_impossible_only_if_no_work_fits_between_them(duration, code):
    request = shop(
        job("A", step("o", {"m": 4}, family="red", pinned=pin("m", 0))),
        job("B", step("o", {"m": 4}, family="blue", pinned=pin("m", 6))),
        job("C", step("o", {"m": duration}, family="red")),
        m={"setups": setups(red_blue=3)},
    )
    assert refusal(request).code == code


def test_a_longest_wait_between_two_pins_is_impossible_whatever_else_may_move():
    route = step("a", {"m": 1}, max_wait_after=1, pinned=pin("m", 0)), step("b", {"m": 1}, pinned=pin("m", 5))
    assert refusal(shop(job("A", *route), job("B", step("o", {"n": 1})))).code == "impossible_pin"


def test_work_that_becomes_ready_after_its_only_chance_is_named():
    """The only long day of the press is over before the first operation is."""
    request = plant(job("A", step("cut", {"saw": 20}), step("stamp", {"press": 9})))
    request["instance"]["calendars"][0]["overtime"] = windows((14, 16))
    error = refusal(request)
    assert error.path == "instance.jobs[0].operations[1]"
    assert "finds no time in which all that it needs is open and free" in error.message
