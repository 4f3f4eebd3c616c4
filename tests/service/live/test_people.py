"""Calendars, people and tools in a live shop."""

import pytest

from paretoshop_schemas import InputError
from tests.service.live.day import Day, places, step
from tests.solver.tiny import largest_waits

HOURS = {"origin": "2026-03-27T00:00:00+01:00", "unit": "hour", "timezone": "Europe/Berlin"}  # a Friday
DAYS = {"id": "days", "weekly": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "14:00"}]}
MONDAY_AT_SIX = 3 * 24 + 6 - 1  # The clocks go forward on that Sunday.
CREW, EITHER = [{"resource": "crew"}], [{"any_of": ["red", "blue"]}]


def crew_of(capacity, *orders, **fields):
    day = Day(*"abc", resources=[{"id": "crew", "capacity": capacity}], objectives=["makespan"])
    for machine in orders:
        day.order(0, machine.upper(), step("o", {machine: 10}, needs=CREW, **fields))
    return day


def held(plan):
    return {row["job"]: row.get("resources") for row in plan["chosen"]["operations"]}


def starts(plan):
    return sorted(start for _, start, _ in places(plan).values())


def test_work_waits_for_the_next_shift_across_a_change_of_the_clocks():
    day = Day({"id": "a", "calendar": "days"}, clock=HOURS, calendars=[DAYS])
    day.order(12, "A", step("o", {"a": 3}))
    plan = day.plan()
    assert places(plan) == {"A/o": ("a", MONDAY_AT_SIX, MONDAY_AT_SIX + 3)}
    assert plan["downtime"] == [{"machine": "a", "start": 14, "end": MONDAY_AT_SIX}]
    assert plan["orders"] == [{"order_id": "A", "end": MONDAY_AT_SIX + 3, "end_at": "2026-03-30T09:00:00+02:00"}]


def test_calendars_hold_years_after_the_origin():
    day = Day({"id": "a", "calendar": "days"}, clock=HOURS, calendars=[DAYS])
    day.order(0, "A", step("o", {"a": 3}), release="2031-03-29T08:00:00+01:00")
    assert day.plan()["orders"][0]["end_at"] == "2031-03-31T09:00:00+02:00"


def test_running_work_pauses_while_the_person_it_holds_is_off():
    day = Day("a", clock=HOURS, calendars=[DAYS], resources=[{"id": "crew", "calendar": "days"}])
    day.order(6, "A", step("o", {"a": 5}, needs=CREW, resumable=True))
    day.start(12, "A/o", "a")
    assert places(day.plan()) == {"A/o": ("a", 12, MONDAY_AT_SIX + 3)}


@pytest.mark.parametrize(("need", "start"), [({}, 12), ({"first": 3}, 5)])
def test_running_work_keeps_what_it_holds(need, start):
    day = Day("a", "b", resources=[{"id": "crew"}])
    day.order(0, "A", step("o", {"a": 10}, needs=[{"resource": "crew"} | need]))
    day.start(2, "A/o", "a")
    day.order(3, "B", step("o", {"b": 10}, needs=CREW))
    assert places(day.plan())["B/o"] == ("b", start, start + 10)


def two_people():
    day = Day("a", "b", resources=[{"id": "red"}, {"id": "blue"}, {"id": "green"}])
    day.order(0, "A", step("o", {"a": 10}, needs=EITHER))
    day.order(0, "B", step("o", {"b": 10}, needs=[{"resource": "red"}]))
    return day


def test_a_start_takes_the_resources_of_the_plan():
    day = two_people()
    assert held(day.plan()) == {"A": ["blue"], "B": ["red"]}
    day.start(0, "A/o", "a")
    plan = day.plan()
    assert (held(plan), starts(plan), plan["warnings"]) == ({"A": ["blue"], "B": ["red"]}, [0, 0], [])


@pytest.mark.parametrize(("person", "expected"), [("red", [0, 10]), ("green", [0, 0])])
def test_a_start_may_name_anyone(person, expected):
    day = two_people()
    day.plan()
    day.event("operation_started", 0, order_id="A", operation="o", machine="a", resources=[person])
    plan = day.plan()
    assert (held(plan)["A"], starts(plan)) == ([person], expected)


def test_a_person_whom_two_running_operations_hold_gets_a_warning():
    day = two_people()
    day.event("operation_started", 0, order_id="A", operation="o", machine="a", resources=["red"])
    day.start(1, "B/o", "b")
    assert day.plan()["warnings"][0].startswith('resource "red" has a capacity of 1, but running work holds 2: order')


def test_a_start_with_no_plan_says_whom_it_takes():
    day = two_people()
    day.start(0, "A/o", "a")
    assert '"red" is taken to be busy' in day.plan()["warnings"][0]


@pytest.mark.parametrize(("names", "code"), [(["rot"], "unknown_resource"), (["red", "blue"], "invalid_value")])
def test_a_start_with_wrong_resources_is_refused(names, code):
    with pytest.raises(InputError) as refusal:
        two_people().event("operation_started", 0, order_id="A", operation="o", machine="a", resources=names)
    assert refusal.value.code == code


def test_absences_of_parts_of_a_crew_add_up():
    day = crew_of(3, *"abc")
    day.event("resource_down", 0, resource="crew", amount=1, until=4)
    day.event("resource_down", 0, resource="crew", amount=1, until=7)
    assert starts(day.plan()) == [0, 4, 7]


def test_part_of_a_crew_stays_away_until_it_is_back():
    day = crew_of(2, *"ab")
    day.event("resource_down", 0, resource="crew", amount=1)
    assert starts(day.plan()) == [0, 10]
    day.event("resource_up", 1, resource="crew")
    assert starts(day.plan()) == [1, 1]


def test_an_order_whose_only_person_is_out_is_unscheduled():
    day = two_people()
    day.event("resource_down", 0, resource="red")
    plan = day.plan()
    assert held(plan) == {"A": ["blue"]}
    assert [(one["order_id"], one["cause"], one["message"]) for one in plan["unscheduled"]] == [
        ("B", "resource_down", 'order "B", operation "o": what it needs is down with no end given: "red"')
    ]


def test_a_person_who_is_no_longer_listed_is_not_chosen():
    day = two_people()
    day.define(1, "a", "b", resources=[{"id": "blue"}])
    plan = day.plan()
    assert held(plan) == {"A": ["blue"]}
    assert plan["unscheduled"][0]["message"].endswith('no longer in resources: "red"')


@pytest.mark.parametrize(("resumable", "expected"), [(False, ("a", 9, 19)), (True, ("a", 0, 15))])
def test_an_absence_strikes_running_work_as_a_breakdown_does(resumable, expected):
    day = crew_of(1, "a", resumable=resumable)
    day.start(0, "A/o", "a")
    day.event("resource_down", 4, resource="crew", until=9)
    assert places(day.plan()) == {"A/o": expected}


def test_a_return_may_arrive_before_its_absence():
    day = crew_of(1, "a")
    day.event("resource_up", 5, resource="crew")
    day.event("resource_down", 2, resource="crew")
    assert starts(day.plan()) == [5]


def test_old_absences_are_forgotten_but_not_one_that_lasts():
    day = crew_of(2, *"ab")
    day.event("resource_down", 0, resource="crew", amount=1)
    for at in range(1, 200, 2):
        day.event("resource_down", at, resource="crew", until=at + 1)
    assert len(day.state.facts.attendance["crew"]) < 30
    assert starts(day.plan()) == [200, 210]


def test_frozen_work_keeps_its_people():
    day = Day("a", "b", resources=[{"id": "red"}, {"id": "blue"}], freeze=5)
    day.order(0, "A", step("o", {"a": 10}, needs=EITHER))
    (person,) = held(day.plan())["A"]
    day.order(0, "B", step("o", {"b": 10}, needs=[{"resource": person}]), due=1)
    plan = day.plan()
    assert (held(plan)["A"], places(plan)["B/o"][1]) == ([person], 10)
    assert (plan["late_orders"][0]["cause"], plan["late_orders"][0]["resource"]) == ("resource", person)


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (step("o", {"a": 9}), "the longest stretch"),
        (step("o", {"a": 1}, needs=[{"resource": "crew", "amount": 2}]), "whose capacity is 1"),
        (step("o", {"a": 1}, needs=[{"any_of": ["crew", "krew"]}]), '"krew" is not in resources'),
        (step("o", {"a": 1}, after=["o"]), "this is a cycle"),
        (step("o", {"a": 1}, after=["p"]), "no operation of its job"),
    ],
)
def test_an_impossible_order_is_left_out_and_the_rest_are_planned(bad, words):
    day = Day({"id": "a", "calendar": "days"}, clock=HOURS, calendars=[DAYS], resources=[{"id": "crew"}], freeze=1)
    day.order(0, "A", step("o", {"a": 3}))
    day.plan()
    day.order(0, "bad", bad)
    plan = day.plan()
    (left_out,) = plan["unscheduled"]
    assert places(plan) == {"A/o": ("a", 6, 9)}
    assert (left_out["order_id"], left_out["operation"], left_out["cause"]) == ("bad", "o", "impossible")
    assert left_out["message"].startswith('order "bad", operation "o"')
    assert words in left_out["message"]


def test_a_product_with_an_unknown_resource_is_refused():
    with pytest.raises(InputError, match='product "p", operation "o": resource "crew" is not in resources'):
        Day("a", products=[{"id": "p", "operations": [step("o", {"a": 1}, needs=CREW)]}])


def test_setup_tables_apply():
    tables = [{"id": "colours", "setups": [{"duration": 4}]}]
    day = Day({"id": "a", "setup_table": "colours", "initial_family": "red"}, setup_tables=tables)
    day.order(0, "A", step("o", {"a": 1}, family="blue"), due=9)
    plan = day.plan()
    assert (starts(plan), plan["chosen"]["objectives"]["total_setup"]) == ([4], 4)


def test_a_plan_has_the_highest_version_that_its_shop_has_seen():
    day = Day("a")
    assert day.plan()["schema_version"] == 1
    day.event("machine_up", 1, machine="a", schema_version=2)
    day.define(2, "a")
    assert day.plan()["schema_version"] == 2


def test_a_strict_shop_refuses_unknown_fields_in_later_events():
    with pytest.raises(InputError, match=r'strict.*"untill".*did you mean "until"') as refusal:
        Day("a", strict=True).event("machine_down", 1, machine="a", untill=5)
    assert refusal.value.code == "unknown_field"


def test_a_plan_past_the_last_listed_night_points_to_calendars():
    day = Day({"id": "a", "unavailable": [{"start": start, "end": start + 2} for start in (8, 18, 28)]})
    day.order(20, "A", step("o", {"a": 15}))
    assert "weekly calendar" in day.plan()["warnings"][0]


@pytest.mark.parametrize("freeze", [0, 100])
@pytest.mark.parametrize("need", [{"resource": "crew"}, {"resource": "crew", "first": 8}])
def test_an_order_that_waits_for_the_crew_is_still_late_for_that_reason_in_the_next_plan(need, freeze):
    day = Day(*"ab", resources=[{"id": "crew"}], freeze=freeze)
    day.order(0, "A", step("o", {"a": 10}, needs=[need]), due=10, weight=9)
    day.order(0, "B", step("o", {"b": 10}, needs=[need]), due=10)
    waited = need.get("first", 10)
    late = [{"order_id": "B", "late_by": waited, "cause": "resource", "waited": waited, "resource": "crew"}]

    assert [largest_waits(day.plan()["late_orders"]) for _ in range(2)] == [late, late]
