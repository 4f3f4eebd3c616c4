"""Each limit of a request, at its line and just past it, under caps on memory and CPU time."""

import msgspec
import pytest

from tests.solver.limits import large_requests as large
from tests.solver.limits.capped import outcome_of
from tests.solver.tiny import windows

pytestmark = pytest.mark.long

LIMITS = [
    (large.with_bytes, 64 * 2**20, "too many bytes"),
    (large.with_values, 6_000_000, "6,000,001 JSON values"),
    (large.with_jobs, 100_000, "100,001 operations"),
    (large.with_route, 100_000, "100,001 operations"),
    (large.with_options, 1_000_000, "1,000,001 options"),
    (large.with_setups, 1_500_000, "1,500,001 setups"),
    (large.with_pairs_of_families, 6_000_000, "6,000,001 pairs of families"),
    (large.with_setup_tables, 1000, "1,001 setup tables"),
    (large.with_resources, 10_000, "10,001 resources"),
    (large.with_needs, 16, "17 needs"),
    (large.with_ways, 10**15, "ways to choose"),
    (large.with_calendars, 1000, "1,001 calendars"),
    (large.with_shifts, 100, "101 shifts"),
    (large.with_full_calendars, 264, "too many windows"),
    (large.with_machines_on_a_full_calendar, 263, "too many windows"),
    (large.with_links_in_a_job, 1_000_000, "too many pairs of operations"),
    (large.with_links_between_jobs, 1_000_000, "too many pairs of operations"),
    (large.with_materials, 50_000, "50,001 materials"),
    (large.with_receipts, 200_000, "200,001 receipts"),
    (large.with_uses_in_an_operation, 1000, "1,001 entries in consumes and produces"),
    (large.with_uses, 500_000, "500,001 entries in consumes and produces"),
    (large.with_travel_times, 250_000, "250,001 travel times"),
    (large.with_locations, 2000, "2,001 locations"),
    (large.with_nesting, 64, "64 levels"),
    (large.with_id, 1000, "1,001 characters"),
]


@pytest.fixture
def outcome(tmp_path):
    def of(request, **caps):
        file = tmp_path / "request.json"
        file.write_bytes(request if isinstance(request, bytes) else msgspec.json.encode(request))
        return outcome_of(file, **caps)

    return of


@pytest.mark.parametrize(("build", "most", "words"), LIMITS, ids=[build.__name__ for build, *_ in LIMITS])
def test_a_request_is_solved_at_a_limit_and_refused_past_it(outcome, build, most, words):
    assert outcome(build(most)) == "ok"

    refusal = outcome(build(most + 1))

    assert refusal.startswith("too_large: ")
    assert words in refusal


def test_the_most_calendars_with_the_most_shifts_are_refused_without_being_written_out(outcome):
    assert "too many windows once they are written out for 54 weeks" in outcome(
        large.with_full_calendars(1000), seconds=10
    )


def test_a_century_of_them_is_refused_too(outcome):
    request = large.on_calendars(1000, large.shifts(100), release=90 * large.YEAR)

    assert "too many windows" in outcome(request, seconds=10)


def test_shifts_that_overlap_make_few_windows(outcome):
    assert outcome(large.on_calendars(1000, large.shifts(100, minutes=20))) == "ok"


def test_shifts_in_a_long_closure_make_no_windows(outcome):
    assert outcome(large.on_calendars(100, large.shifts(100), closed=windows((1, 90 * large.YEAR)))) == "ok"


def test_many_machines_do_not_multiply_with_many_calendars(outcome):
    request = large.with_calendars(1000)
    request["instance"]["machines"] += [{"id": name} for name in large.names(300_000, "idle")]

    assert outcome(request) == "ok"
