import json

import pytest

from tests.shared import shared_file
from tests.solver.tiny import having, job, need, shop, solved, step, windows

NIGHTS = windows((16, 24), (40, 48), (64, 72))


def warnings(duration, unavailable):
    work = job("A", step("o", {"m": duration}, resumable=True))
    return solved(shop(work, m={"unavailable": unavailable})).get("warnings", [])


def test_work_past_the_last_listed_night_gets_a_warning_that_points_to_calendars():
    [warning] = warnings(49, NIGHTS)
    assert 'past the last unavailable window of machine "m", which ends at 72' in warning
    assert "weekly calendar" in warning


@pytest.mark.parametrize(("duration", "unavailable"), [(48, NIGHTS), (99, windows((3, 5), (17, 30), (41, 42)))])
def test_there_is_none_within_the_list_or_past_irregular_windows(duration, unavailable):
    assert warnings(duration, unavailable) == []


def test_a_persons_list_counts_too():
    work = job("A", step("o", {"m": 49}, resumable=True, needs=[need("ann")]))
    [warning] = solved(having(shop(work), resources=[{"id": "ann", "unavailable": NIGHTS}]))["warnings"]
    assert 'resource "ann", which ends at 72' in warning


def test_a_week_of_listed_nights():
    result = solved(json.loads(shared_file("cases/shops/calendar-ends.json").read_text()))
    assert result["chosen"]["objectives"]["makespan"] == 160
    assert ["which ends at 120" in warning for warning in result["warnings"]] == [True]
