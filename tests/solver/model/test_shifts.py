"""Weekly calendars. The unit is the hour, and time 0 is a Monday's midnight unless a test says otherwise."""

import pytest

from paretoshop_schemas.codec import limits
from tests.solver.tiny import having, hours_from, job, need, shop, solved, step, times, weekly, windows

MONDAY = hours_from("2026-01-05T00:00:00+01:00")
SPRING = hours_from("2026-03-29T00:00:00+01:00", timezone="Europe/Berlin")  # 02:00 becomes 03:00
AUTUMN = hours_from("2026-10-25T00:00:00+02:00", timezone="Europe/Berlin")  # 03:00 becomes 02:00
WORKDAYS = "mon tue wed thu fri"


def span_of(duration, calendar, clock=MONDAY, release=0, resumable=True, **machine):
    work = job("A", step("o", {"m": duration}, resumable=resumable), release=release)
    request = having(shop(work, clock=clock, m={"calendar": "c", **machine}), calendars=[calendar])
    return times(solved(request)["chosen"])["A", "o"]


def test_work_pauses_over_nights_and_weekends():
    assert span_of(41, weekly("c", "06:00", "14:00", WORKDAYS)) == (6, 168 + 7)


def test_a_night_shift_belongs_to_the_day_on_which_it_begins():
    """Sunday's is still running at time 0."""
    assert span_of(7, weekly("c", "22:00", "06:00", "sun")) == (0, 6 * 24 + 23)


@pytest.mark.parametrize(("opens", "closes", "start"), [("00:00", "24:00", 24), ("06:00", "06:00", 30)])
def test_whole_days_join_without_a_break(opens, closes, start):
    assert span_of(48, weekly("c", opens, closes, "tue wed"), resumable=False) == (start, start + 48)


@pytest.mark.parametrize(
    ("clock", "opens", "closes", "open_from", "open_until"),
    [
        (SPRING, "00:00", "06:00", 0, 5),
        (SPRING, "02:30", "06:00", 2.5, 5),  # The skipped time is read at the old offset.
        (AUTUMN, "00:00", "06:00", 0, 7),
        (AUTUMN, "02:30", "06:00", 2.5, 7),  # The repeated time is the first of the two.
        (AUTUMN, "00:00", "02:30", 0, 2.5),
        (hours_from(SPRING["origin"]), "00:00", "06:00", 0, 6),  # Without a zone the clocks never change.
    ],
)
def test_hours_are_those_of_the_wall_clock(clock, opens, closes, open_from, open_until):
    calendar, length = weekly("c", opens, closes, "sun"), open_until - open_from
    assert span_of(length, calendar, clock) == (open_from, open_until)
    assert span_of(length + 0.5, calendar, clock)[1] > 160


def test_overtime_wins_over_a_holiday_but_not_over_the_machines_own_windows():
    """Open are 10 to 11, 12 to 13, and then Tuesday from 30."""
    calendar = weekly("c", "06:00", "14:00", closed=windows((0, 24)), overtime=windows((10, 13)))
    assert span_of(3, calendar, unavailable=windows((11, 12))) == (10, 31)


def test_a_calendar_without_weekly_hours_is_open_but_for_its_holidays():
    assert span_of(5, {"id": "c", "closed": windows((2, 9))}, clock=None, resumable=False) == (9, 14)


def test_one_operation_may_last_for_years():
    assert span_of(8 * 300, weekly("c", "06:00", "14:00", "mon")) == (6, 299 * 168 + 14)


def test_a_queue_may_reach_years_ahead():
    jobs = (job(f"J{number}", step("o", {"m": 8})) for number in range(200))
    request = having(shop(*jobs, clock=MONDAY, m={"calendar": "c"}), calendars=[weekly("c", "06:00", "14:00", "mon")])
    chosen = solved(request, objectives=["makespan"], max_evaluations=100)["chosen"]
    assert sorted(times(chosen).values()) == [(168 * week + 6, 168 * week + 14) for week in range(200)]


def test_a_lag_may_last_for_years():
    work = job("A", step("cast", {"m": 1}, lag_after=1000 * 168), step("mill", {"m": 8}))
    request = having(shop(work, clock=MONDAY, m={"calendar": "c"}), calendars=[weekly("c", "06:00", "14:00", "mon")])
    assert times(solved(request)["chosen"])["A", "mill"] == (1001 * 168 + 6, 1001 * 168 + 14)


def test_a_first_schedule_that_misses_the_only_long_day_does_not_have_a_century_written_out(monkeypatch):
    """By its due date the short job would come first."""
    monkeypatch.setattr(limits, "MOST_WINDOWS", 5000)
    jobs = job("short", step("o", {"m": 2}), due=0), job("long", step("o", {"m": 12}))
    calendar = weekly("c", "06:00", "14:00", overtime=windows((14, 18)))
    request = having(shop(*jobs, clock=MONDAY, m={"calendar": "c"}), calendars=[calendar])
    assert list(times(solved(request)["chosen"]).values()) == [(30, 32), (6, 18)]


def test_summer_time_still_counts_after_ten_years():
    """Week 545 begins on 16 June 2036, when 06:00 is five hours after the winter's midnight."""
    clock, monday = MONDAY | {"timezone": "Europe/Berlin"}, 545 * 168
    assert span_of(8, weekly("c", "06:00", "14:00", "mon"), clock, release=monday) == (monday + 5, monday + 13)


@pytest.mark.parametrize("end", [30_020, 10**8])
def test_work_that_fits_only_into_overtime_waits_years_for_it(end):
    calendar = weekly("c", "06:00", "14:00", "mon", overtime=windows((30_000, end)))
    assert span_of(20, calendar, resumable=False) == (30_000, 30_020)


@pytest.mark.parametrize(("fields", "span"), [({}, (10, 36)), ({"first": 2}, (10, 32)), ({"first": 5}, None)])
def test_a_persons_hours_count_for_as_long_as_they_are_needed(fields, span):
    """The machine works from 6 to 14 and Ann from 10 to 18, so that they share four hours a day."""
    work = job("A", step("o", {"m": 6}, resumable=True, needs=[need("ann", **fields)]))
    request = having(
        shop(work, clock=MONDAY, m={"calendar": "early"}),
        calendars=[weekly("early", "06:00", "14:00"), weekly("late", "10:00", "18:00")],
        resources=[{"id": "ann", "calendar": "late"}],
    )
    if span:
        assert times(solved(request)["chosen"])["A", "o"] == span
    else:
        with pytest.raises(ValueError, match="open together"):
            solved(request)
