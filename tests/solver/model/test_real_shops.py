"""One tiny shop for each feature, with an answer that can be worked out by eye."""

import json

import pytest

import paretoshop
from tests.checking import result_faults
from tests.paths import ROOT
from tests.solver.tiny import front, job, pin, setups, shop, solved, step, times, windows


def only_span(request):
    [span] = times(solved(request)["chosen"]).values()
    return span


def test_due_dates_put_tardiness_first_and_weights_decide_who_waits():
    result = solved(shop(job("cheap", step("o", {"m": 2}), due=2), job("dear", step("o", {"m": 5}), due=5, weight=10)))
    assert list(result["chosen"]["objectives"].items())[:2] == [("total_tardiness", 5), ("makespan", 7)]
    assert times(result["chosen"])["dear", "o"] == (0, 5)


def test_release_and_lag_delay_and_the_last_lag_is_not_counted():
    result = solved(shop(job("A", step("a", {"m": 1}, lag_after=2.5), step("b", {"m": 1}, lag_after=9), release=3)))
    assert list(times(result["chosen"]).values()) == [(3, 4), (6.5, 7.5)]
    assert result["chosen"]["objectives"]["makespan"] == 7.5


@pytest.mark.parametrize(("resumable", "span"), [(False, (14, 19)), (True, (0, 9))])
def test_only_resumable_work_pauses_over_downtime(resumable, span):
    downtime = {"unavailable": windows((10, 14), (4, 7), (3, 5))}
    assert only_span(shop(job("A", step("o", {"m": 5}, resumable=resumable)), m=downtime)) == span


@pytest.mark.parametrize(("release", "span"), [(0, (7, 8)), (20, (20, 21))])
def test_a_setup_pauses_over_downtime_and_may_run_before_the_job_arrives(release, span):
    machine = {"unavailable": windows((2, 5)), "setups": setups(red_blue=4), "initial_family": "red"}
    assert only_span(shop(job("A", step("o", {"m": 1}, family="blue"), release=release), m=machine)) == span


def test_batching_trades_setups_against_tardiness():
    """Red, blue, red meets every due date with two changeovers; one changeover makes blue 2 late."""
    request = shop(
        *(
            job(name, step("o", {"m": 2}, family=name[:-1]), due=due)
            for name, due in [("red1", 2), ("blue1", 5), ("red2", 8)]
        ),
        m={"setups": setups(red_blue=1, blue_red=1)},
    )
    assert front(solved(request, objectives=["total_tardiness", "total_setup"])) == [(0, 2), (2, 1)]


def test_zero_duration_work_neither_waits_for_nor_holds_its_machine():
    request = shop(
        job("A", step("o", {"m": 10})),
        job("B", step("o", {"m": 0}), release=4, due=4),
        m={"unavailable": windows((3, 5))},
    )
    assert times(solved(request)["chosen"])["B", "o"] == (4, 4)


def test_finer_durations_are_rounded_up_with_a_warning():
    request = shop(job("A", *(step(f"o{n}", {"m": 1 / 3}) for n in range(9))), job("B", step("o", {"n": 0.1 + 0.2})))
    result = solved(request)
    assert (times(result["chosen"])["A", "o0"], times(result["chosen"])["B", "o"]) == ((0, 0.334), (0, 0.3))
    assert result["warnings"] == [
        'durations with more than three decimals were rounded up (9 in all, the first in job "A")'
    ]
    assert result_faults(request, result) == []


@pytest.mark.parametrize(
    ("zone", "start_at", "end_at"),
    [
        (None, "2026-03-29T01:00:00+01:00", "2026-03-29T04:20:00+01:00"),
        ("Europe/Berlin", "2026-03-29T01:00:00+01:00", "2026-03-29T05:20:00+02:00"),
    ],
)
def test_a_clock_counts_elapsed_time_through_a_daylight_saving_change(zone, start_at, end_at):
    """The break from 01:50 winter time to 03:10 summer time lasts 20 minutes."""
    request = shop(
        job("A", step("o", {"m": 3}, resumable=True), release="2026-03-29T00:00:00Z"),
        clock={"origin": "2026-03-29T00:00:00+01:00", "unit": "hour", "timezone": zone},
        m={"unavailable": windows(("2026-03-29T01:50:00+01:00", "2026-03-29T03:10:00+02:00"))},
    )
    [row] = solved(request)["chosen"]["operations"]
    assert (row["start"], row["end"], row["start_at"], row["end_at"]) == (1, 4.333, start_at, end_at)


def test_epoch_milliseconds_give_the_same_schedule_as_small_times():
    def request(origin):
        steps = [[step("a", {"m": 7001 + n, "n": 9000}), step("b", {"n": 500 * n})] for n in range(6)]
        return shop(*(job(f"j{n}", *steps[n], release=origin + n, due=origin + 20_000) for n in range(6)))

    small, huge = (front(solved(request(origin), max_evaluations=300_000))[0] for origin in (0, 1_790_000_000_000))
    assert huge == (small[0], small[1] + 1_790_000_000_000, *small[2:])


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (shop(job("A", *(step(f"o{n}", {"m": 4e12}) for n in range(3)))), "use a larger unit"),
        (shop(job("A", step("o", {"m": 4e6})), clock={"origin": "2026-01-01T00:00:00Z", "unit": "day"}), "year 9999"),
    ],
)
def test_a_schedule_past_the_end_of_time_is_refused(request_, message):
    with pytest.raises(paretoshop.InputError, match=message):
        solved(request_)


def test_utilisation_counts_working_time_and_names_the_bottleneck():
    request = shop(
        job("A", step("a", {"m": 2}), step("b", {"n": 4}), step("c", {"m": 4})), n={"unavailable": windows((6, 10))}
    )
    explanation = solved(request)["chosen"]["explanation"]
    assert {use["machine"]: use["utilisation"] for use in explanation["machines"]} == {"m": 0.6, "n": 0.667}
    assert (explanation["bottleneck"], explanation["late_jobs"]) == ("n", [])


@pytest.mark.parametrize(
    ("fields", "others", "machine", "expected"),
    [
        ({"release": 20}, [], {}, (17, "release", 17, None)),
        ({"release": 1}, [job("B", step("o", {"m": 9}, pinned=pin("m", 0)))], {}, (6, "machine", 8, "m")),
        ({}, [], {"unavailable": windows((1, 8))}, (5, "downtime", 8, "m")),
        ({}, [], {"setups": setups(red_blue=7), "initial_family": "red"}, (4, "changeovers", 7, "m")),
        ({"due": -1}, [], {}, (3, "own_work", 0, None)),
    ],
)
def test_a_late_job_says_what_it_waited_for(fields, others, machine, expected):
    request = shop(job("A", step("o", {"m": 2}, family="blue"), **{"due": 5} | fields), *others, m=machine)
    [late] = solved(request)["chosen"]["explanation"]["late_jobs"]
    assert (late["late_by"], late["cause"], late["waited"], late.get("machine")) == expected


def test_the_example_meets_every_due_date_and_shows_a_trade_off():
    request = json.loads((ROOT / "examples/sheet-metal.json").read_text())
    result = solved(request, max_evaluations=400_000)
    assert (front(result)[0][0], result["warnings"]) == (0, [])
    assert min(setup for _, setup, _ in front(result)) < front(result)[0][1]
    assert result_faults(request, result) == []
