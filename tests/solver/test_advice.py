"""Remedies are ranked by what a verified schedule gains, and one that cannot help shows no gain."""

import msgspec
import pytest

from benchmarks import plants
from paretoshop.advice import trials
from paretoshop.advice.remedies import Candidate
from paretoshop.situation import Situation
from paretoshop.solving.run import Controls
from paretoshop_schemas import Machine, Need, Request, Resource, decode_request
from tests.solver.analysis.test_waits import BY_DAY, DAYS, FRIDAY
from tests.solver.tiny import having, job, need, shop, step, use


def advice(request, evaluations=1000):
    if isinstance(request, dict):
        request = decode_request(msgspec.json.encode(request))[0]
    request, titles = msgspec.structs.replace(request, seed=1, max_evaluations=evaluations), []
    return trials.advise(
        request, Situation(), 600, Controls(), lambda _done, _count, title: titles.append(title)
    ), titles


def test_one_more_of_the_scarce_person_helps_and_one_more_machine_does_not():
    jobs = [job(name, step("o", {name: 10}, needs=[need("operator")]), due=10, weight=ord(name)) for name in "ab"]
    found, titles = advice(having(shop(*jobs), resources=[{"id": "operator"}]))

    [remedy] = found.remedies
    assert (remedy.kind, remedy.id, remedy.saves, remedy.then_on_time) == ("resource", "operator", 970, ["a"])
    assert (remedy.objectives["total_tardiness"], remedy.events) == (
        0,
        [{"type": "capacity_added", "resource": "operator"}],
    )
    assert (found.no_gain, len(titles)) == (["one more machine like a", "one more machine like b"], 4)


def test_overtime_takes_the_people_too_and_only_the_hours_that_are_used():
    work = job("A", step("o", {"saw": 11}, resumable=True, needs=[need("sawyer")]), due=12)
    resources = [{"id": "sawyer"} | BY_DAY, {"id": "idle"} | BY_DAY]
    found, _ = advice(having(shop(work, clock=FRIDAY, saw=BY_DAY), calendars=[DAYS], resources=resources))

    shift, saturday = (one for one in found.remedies if one.id == "saw")
    assert shift.change == "an extra shift for machine saw: 2 h of overtime, once, with sawyer"
    assert [(one.saves, one.overtime_hours, one.then_on_time) for one in (shift, saturday)] == [
        (62, 2, ["A"]),
        (48, 2, []),
    ]
    assert [(one["start"], one["end"]) for one in saturday.events] == [
        ("2027-01-16T07:00:00+01:00", "2027-01-16T09:00:00+01:00")
    ]


def test_more_stock_is_advised_by_the_amount_that_is_missing():
    jobs = (job(name, step("fill", {name: 5}, consumes=[use("jar", 5000)]), due=5) for name in "AB")
    jars = {"id": "jar", "stock": 6000, "receipts": [{"at": 30, "quantity": 9000}]}
    [remedy] = advice(having(shop(*jobs), materials=[jars]))[0].remedies
    assert (remedy.kind, remedy.change, remedy.saves) == ("material", "4000 more of material jar in stock now", 30)
    assert remedy.events == [{"type": "stock_reported", "material": "jar", "stock": 10000}]


def test_one_more_machine_stands_where_the_other_does():
    jobs = (job(name, step("cut", {name: 1}), step("mill", {"mill": 10}), due=11) for name in "AB")
    [remedy] = advice(having(shop(*jobs), travel=[{"to": "mill", "duration": 3}]))[0].remedies
    assert (remedy.id, remedy.objectives["total_tardiness"]) == ("mill", 6)


def test_a_shop_with_nothing_late_gets_no_remedy():
    found, titles = advice(shop(job("A", step("o", {"saw": 1}), due=1)))
    assert (found.late, found.remedies, len(titles)) == ([], [], 1)


@pytest.mark.slow
def test_more_search_does_not_pass_for_a_gain(monkeypatch):
    """The first solve is far from done, so every trial finds a better schedule. Many fixtures are idle."""
    instance = plants.plant("halls", 120, 1)
    instance.machines.append(Machine("unused"))
    instance.resources.append(Resource("fixture", 50))
    for operation in (one for each in instance.jobs for one in each.operations):
        operation.needs = [*operation.needs, Need("fixture")]
    useless = [Candidate(("machine", "unused"), "one more"), Candidate(("resource", "fixture"), "one more")]
    monkeypatch.setattr(trials, "candidates_for", lambda *_: useless)

    found, _ = advice(Request(request_id="r", instance=instance), evaluations=300)

    assert (bool(found.late), found.remedies, len(found.no_gain)) == (True, [], 2)
