import random

import pytest

from paretoshop.model.calendars import Calendar
from paretoshop.verify.hours import Hours


@pytest.mark.parametrize("seed", range(20))
def test_the_calendar_and_the_verifiers_hours_agree_with_counting_each_moment(seed):
    rng = random.Random(seed)
    spans = [(start, start + rng.randint(0, 8)) for start in rng.choices(range(-10, 40), k=rng.randint(0, 8))]
    calendar, hours = Calendar(spans), Hours(spans)
    for start in range(-12, 50):
        moments = [time for time in range(start, 200) if not any(down <= time < up for down, up in spans)]
        duration = rng.randint(1, 20)
        end = moments[duration - 1] + 1
        assert (calendar.next_open(start), calendar.after_working(start, duration)) == (moments[0], end)
        assert calendar.working_time(start, end) == hours.between(start, end) == duration
