"""Why a live order is late, and what the shop's past weeks were like."""

from paretoshop_service.live.facts import forgetting, reports
from paretoshop_service.live.floor.weeks import past_weeks
from tests.service.live.day import Day, step

CLOCK = {"origin": "2027-01-11T06:00:00+01:00", "unit": "hour"}
DAYS = {"id": "day", "weekly": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "14:00"}]}
WEEK = 168


def waits(day):
    return day.plan()["late_orders"][0]["waits"]


def test_an_assembly_waits_for_its_part_also_once_that_is_running():
    day = Day("saw", "bench")
    day.order(0, "P", step("o", {"saw": 300}))
    day.order(0, "A", step("o", {"bench": 10}), due=50, waits_for=["P"])
    day.start(0, "P/o", "saw")
    assert waits(day) == [{"cause": "job", "waited": 260, "awaited_job": "P"}]


def test_running_work_loses_time_to_a_breakdown():
    day = Day("saw")
    day.order(0, "A", step("o", {"saw": 30}, resumable=True), due=50)
    day.start(0, "A/o", "saw")
    day.down(10, "saw", 500)
    assert waits(day) == [{"cause": "downtime", "waited": 490, "machine": "saw"}]


def test_an_order_that_is_past_due_is_overdue_and_a_frozen_start_is_no_pin():
    day = Day("saw", freeze=100)
    day.order(0, "A", step("o", {"saw": 5}), due=10, release=60)
    day.plan()
    day.event("order_changed", 20, order_id="A", release=0)
    assert [(one["cause"], one["waited"]) for one in waits(day)] == [("baseline", 40), ("overdue", 10), ("own_work", 5)]


def worked_weeks(count, plans):
    """Each week, ten orders that should take an hour take two, over a night. Three of them are late."""
    day = Day({"id": "saw", "calendar": "day"}, clock=CLOCK, calendars=[DAYS], evaluations=1)
    for week in range(count):
        for number in range(10):
            name, start = f"{week}-{number}", week * WEEK + number % 4 * 24 + 7
            due = start + (1 if number < 3 else 99)
            order = {"id": name, "due": due, "operations": [step("o", {"saw": 1}, resumable=True)]}
            work = {"order_id": name, "operation": "o", "machine": "saw"}
            news = [("order_placed", week * WEEK + 7, {"order": order}), ("operation_started", start, work)]
            for kind, at, fields in [*news, ("operation_completed", start + 18, work)]:
                day.take({"event_id": name + kind, "shop_id": "s", "type": kind, "at": at} | fields)
        if plans:
            day.plan()
    return day


def test_the_last_13_weeks_are_counted_once_whatever_is_forgotten(monkeypatch):
    remembering = past_weeks(worked_weeks(15, plans=False).state)
    monkeypatch.setattr(reports, "RECENT_IN_SHOP", 25)
    monkeypatch.setattr(forgetting, "REPORTS_BETWEEN_SWEEPS", 5)
    monkeypatch.setattr(forgetting, "REMEMBERED_ORDERS", 3)
    planning, unplanned = worked_weeks(15, plans=True).state, worked_weeks(15, plans=False).state

    assert past_weeks(planning) == past_weeks(unplanned) == remembering
    assert (len(planning.facts.closed) < 25, planning.facts.untallied, len(planning.plan.weeks) <= 13) == (
        True,
        [],
        True,
    )
    assert [week.monday for week in remembering[::12]] == ["2027-01-25", "2027-04-19"]
    for week in remembering:
        [saw] = week.machines
        assert (week.finished, week.on_time, week.on_time_share) == (10, 7, 0.7)
        assert (saw.operations, saw.planned_hours, saw.actual_hours) == (10, 10, 20)


def test_late_news_corrects_a_week_and_broken_off_work_says_nothing_of_its_time():
    day = Day("saw", clock=CLOCK)
    day.order(0, "A", step("o", {"saw": 1}), due=5)
    day.start(0, "A/o", "saw")
    day.complete(9, "A/o")
    assert [(week.on_time, len(week.machines)) for week in past_weeks(day.state)] == [(0, 1)]
    day.event("order_changed", 1, order_id="A", due=10)
    day.down(2, "saw", 4)
    assert [(week.on_time, len(week.machines)) for week in past_weeks(day.state)] == [(1, 0)]
