"""The floor depends on what happened: not on when the news of it came, nor on what the shop has forgotten."""

import random

import pytest

from paretoshop_schemas import InputError
from paretoshop_service.live.facts import forgetting, reports
from paretoshop_service.live.floor.backlog import Backlog
from paretoshop_service.live.floor.doubts import doubts_about
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.storage.encoding import encode_state
from tests.sampling import sample
from tests.service.live.day import Day, step
from tests.service.live.histories import ALL_KINDS, KINDS, happenings, subject_of

SEEDS = sample(9)


def floor_of(day):
    floor = Floor(day.state.facts)
    backlog = Backlog(floor, {})
    return {
        "running": {(work.order_id, work.step.id, work.machine, work.start, work.end) for work in floor.running},
        "waiting": {left.order.id: (left.steps, left.ready, left.order.facts.quantity) for left in backlog.remainders},
        "outages": floor.outages,
        "last work": floor.last_work,
        "unscheduled": {order.order_id: order for order in backlog.unscheduled},
        "warnings": sorted(doubts_about(floor)),
    }


def floor_after(events):
    day = Day()
    for event in events:
        day.take(event)
    return floor_of(day)


def distinct_facts(rng, length, kinds=KINDS):
    """A new route is left out, since news of its steps must come after it."""
    events = {subject_of(event): event for event in happenings(rng, length, kinds=kinds)}.values()
    return [event for event in events if event.get("order_id") != "unknown" and "operations" not in event]


def shuffled(rng, events):
    """Each comes after the placing of its order."""
    turns, placed = [], {}
    for event in events:
        turns.append(rng.uniform(placed.get(event.get("order_id"), 0), 1))
        if event["type"] == "order_placed":
            placed[event["order"]["id"]] = turns[-1]
    return [event for _, event in sorted(zip(turns, events, strict=True), key=lambda entry: entry[0])]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kinds", [KINDS, ALL_KINDS], ids=["plain", "plant"])
def test_any_order_of_the_same_facts_gives_the_same_floor(seed, kinds):
    rng = random.Random(seed)
    definition, *events = distinct_facts(rng, rng.choice([15, 40, 80]), kinds)
    expected = floor_after([definition, *events])
    for _ in range(4):
        assert floor_after([definition, *shuffled(rng, events)]) == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_news_of_a_cancelled_order_finds_it_after_its_id_is_used_again(seed):
    rng = random.Random(seed)
    definition, placing, *events = distinct_facts(rng, 20)
    name, at = placing["order"]["id"], max(event["at"] for event in events) + 1
    cancellation = {"event_id": "c", "shop_id": "s", "type": "order_cancelled", "at": at, "order_id": name}
    again = placing | {"event_id": "again", "at": at + 1}

    late = floor_after([definition, placing, cancellation, again, *shuffled(rng, events)])

    assert late == floor_after([definition, placing, *events, cancellation, again])
    assert name in late["waiting"].keys() | late["unscheduled"].keys()


def is_within_reach(event, whole, forgetful):
    """It is among the shop's last 8 reports or its machine's last 3, and nothing of its operation is forgotten."""
    if "order_id" in event:
        order = (forgetful.orders | forgetful.closed).get(event["order_id"])
        lost = {report.work[::2] for report in set(whole.reports) - set(forgetful.reports) if hasattr(report, "work")}
        if order is None or order.steps == [] or (event["order_id"], event.get("operation")) in lost:
            return False
    later = [report for report in whole.reports if report.at >= event["at"] * 1000]
    own = [report for report in later if report.machine in (event.get("machine"), None)]
    return len(later) < 8 or ("machine" in event and len(own) < 3)


@pytest.mark.parametrize("seed", SEEDS)
def test_forgetting_changes_nothing_while_news_is_within_reach(seed, monkeypatch):
    rng, whole, forgetful = random.Random(seed), Day(), Day()
    definition, *events = distinct_facts(rng, 120)
    delays = [0 if "order" in event else rng.choice([0, 0, 0, 5, 15]) for event in events]
    turns = sorted(range(len(events)), key=lambda number: number + delays[number])
    whole.take(definition)
    forgetful.take(definition)
    for event in (events[number] for number in turns):
        if "order" not in event and not is_within_reach(event, whole.state.facts, forgetful.state.facts):
            continue
        whole.take(event)
        with monkeypatch.context() as patch:
            patch.setattr(reports, "RECENT_IN_SHOP", 8)
            patch.setattr(reports, "RECENT_ON_MACHINE", 3)
            patch.setattr(forgetting, "REPORTS_BETWEEN_SWEEPS", 1)
            patch.setattr(forgetting, "ABSENCES_BETWEEN_SWEEPS", 1)
            patch.setattr(forgetting, "REMEMBERED_ORDERS", 3)
            forgetful.take(event)
        expected, found = floor_of(whole), floor_of(forgetful)
        for floor in (expected, found):
            floor["outages"] = {name: outages[-1:] for name, outages in floor["outages"].items()}
        assert found == expected, event
    assert len(forgetful.state.facts.reports) < len(whole.state.facts.reports)


def test_a_report_that_is_out_of_reach_gets_a_warning(monkeypatch):
    monkeypatch.setattr(reports, "RECENT_IN_SHOP", 3)
    monkeypatch.setattr(reports, "RECENT_ON_MACHINE", 2)
    day = Day("saw", "mill")
    for at in (5, 6, 7):
        day.event("machine_up", at, machine="saw")
    day.event("machine_up", 1, machine="mill")
    day.event("machine_up", 1, machine="saw")
    assert [text[:27] for text in day.plan()["warnings"]] == ['event "e6": it came so late']


@pytest.mark.parametrize("resumable", [False, True])
def test_a_start_that_is_never_completed_does_not_keep_every_later_outage(resumable):
    day, counts = Day("saw", resources=[{"id": "sawyer"}, {"id": "other"}]), []
    day.order(0, "A", step("cut", {"saw": 5}, needs=[{"resource": "sawyer"}], resumable=resumable))
    day.start(0, "A/cut", "saw")
    news = [("resource_down", "resource", "sawyer"), ("resource_down", "resource", "other")]
    for at in range(10, 7_000, 10):
        for kind, field, name in [*news, ("machine_down", "machine", "saw")]:
            day.take({"event_id": f"{at}{name}", "shop_id": "s", "type": kind, "at": at, field: name, "until": at + 1})
        counts.append((sum(map(len, day.state.facts.attendance.values())), len(day.state.facts.reports)))

    assert all(max(own) < most for own, most in zip(zip(*counts, strict=True), (100, 600), strict=True))
    assert len(day.plan()["running"]) == resumable


@pytest.mark.slow
def test_the_state_follows_open_work_and_a_forgotten_order_is_not_made_twice():
    day, sizes = Day("saw", "mill"), []
    for at in range(1000, 2000):
        name, work = f"J{at}", {"order_id": f"J{at}", "operation": "o", "machine": "saw"}
        for kind, fields in [
            ("order_placed", {"order": {"id": name, "operations": [step("o", {"saw": 1})]}}),
            ("operation_started", work),
            ("machine_down", {"machine": "saw"}),
            ("machine_down", {"machine": "mill"}),
            ("operation_completed", work) if at % 3 else ("order_cancelled", {"order_id": name}),
        ]:
            day.take({"event_id": f"{at}{kind}{len(str(fields))}", "shop_id": "s", "type": kind, "at": at} | fields)
        sizes.append(len(encode_state(day.state)))

    assert max(sizes[700:]) < 1.02 * max(sizes[400:700]) < 80_000
    with pytest.raises(InputError, match="too long ago"):
        day.order(1000, "J1000", step("o", {"saw": 1}))
