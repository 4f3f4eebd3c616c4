"""The short cuts by which the model copes with large calendars and setup tables change nothing."""

import random
import tracemalloc

import msgspec
import pytest

from paretoshop.model.calendars import Calendar as Downtime
from paretoshop.model.model import Model
from paretoshop.model.shifts import Shifts
from paretoshop.model.ticks import Ticks
from paretoshop.verify.hours import closed_spans
from paretoshop_schemas import Calendar, Clock, InputError, Machine, Shift, Window, decode_request
from paretoshop_schemas.codec import limits
from paretoshop_schemas.messages.request import DAYS
from paretoshop_schemas.timeline import WEEK_MS, Timeline
from tests.solver.limits import large_requests as large
from tests.solver.tiny import having, job, setups, shop, solved, step

# In 2011 their clocks changed by an hour, by half an hour, at midnight, on a weekday, and by a whole day.
ZONES = [None, "Europe/Berlin", "Australia/Lord_Howe", "America/Sao_Paulo", "Asia/Tehran", "Pacific/Apia"]


def random_calendar(rng):
    def time_of_day():
        return rng.choice(["24:00", f"{rng.randrange(4)}:{rng.choice(['00', '30'])}", f"{rng.randrange(24)}:17"])

    def windows():
        starts = [rng.randrange(-500, 9000) for _ in range(rng.randrange(3))]
        return [Window(start, start + rng.choice([1, 30, 400, 3000])) for start in starts]

    weekly = [
        Shift(rng.sample(DAYS, rng.randint(1, 7)), time_of_day(), time_of_day()) for _ in range(rng.randint(1, 6))
    ]
    return Calendar("c", weekly, windows(), windows())


@pytest.mark.parametrize("zone", ZONES)
def test_a_calendar_has_the_verifiers_hours_and_is_refused_only_past_the_limit(zone, monkeypatch):
    rng = random.Random(zone or "")
    timeline = Timeline(Clock("2011-02-03T05:00:00+05:30", "hour", zone))
    for _ in range(20):
        calendar = random_calendar(rng)
        since = rng.randrange(WEEK_MS)
        until = since + 60 * WEEK_MS

        def written(most, calendar=calendar, since=since, until=until):
            monkeypatch.setattr(limits, "MOST_WINDOWS", most)
            return Shifts([calendar], Ticks(timeline), since, until).calendars_of([Machine("m", calendar="c")])[0]

        found = written(10**7)
        expected = Downtime(closed_spans(calendar, timeline, since, until))
        assert found.open_spans(since, until).tolist() == expected.open_spans(since, until).tolist()
        assert written(len(found.windows)).spans == found.spans
        with pytest.raises(InputError, match="too many windows"):
            written(len(found.windows) - 1)


def test_a_machine_replaces_and_adds_pairs_without_changing_its_table_for_others():
    machines = {"own": {"setup_table": "t", "setups": setups(a_b=1, b_new=20)}, "plain": {"setup_table": "t"}}
    families = ["c", "a", "b", "new"]
    jobs = (job(name, *(step(family, {name: 1}, family=family) for family in families)) for name in machines)
    request = having(shop(*jobs, **machines), setup_tables=[{"id": "t", "setups": setups(a_b=5, c_a=300)}])

    rows = solved(request)["chosen"]["operations"]

    assert [row["start"] for row in rows] == [0, 301, 303, 324, 0, 301, 307, 308]


def test_the_model_does_not_copy_a_tables_rules_for_each_machine_that_adds_to_it():
    request, _ = decode_request(msgspec.json.encode(large.adding_to(large.rules(10_000), 300)))
    Model(request, ["makespan"])  # It loads the kernels.
    tracemalloc.start()
    try:
        Model(request, ["makespan"])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()

    assert peak < 64 * 2**20
