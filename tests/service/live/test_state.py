"""Stored states of every version open whole, and those of a newer release are refused as such."""

import json
from pathlib import Path

import pytest

from paretoshop_schemas import InputError
from paretoshop_service.delivery.events.state_log import StateLog, parse_metadata
from paretoshop_service.live.facts.state import VERSION
from paretoshop_service.live.storage.encoding import decode_state, encode_state
from paretoshop_service.live.storage.export import decode_export, encode_export
from paretoshop_service.runtime.errors import ServiceError
from tests.service.live.day import Day, places

# As each version wrote it. Every later version must go on reading these.
VERSION_1, VERSION_2 = (Path(__file__).with_name(f"state-v{number}.json").read_bytes().strip() for number in (1, 2))
VERSION_3 = Path(__file__).with_name("state-v3.json").read_bytes().strip()
WITH_PEOPLE = Path(__file__).with_name("state-v2-people.json").read_bytes().strip()


def test_version_1_keeps_every_fact():
    old, new = json.loads(VERSION_1), json.loads(encode_state(decode_state(VERSION_1)))
    facts, at, placed_at = old.pop("facts"), 1772428800000, 1772427600000
    del facts["machines"], facts["orders"]["A-1"]["started"], facts["orders"]["A-2"]["started"]
    facts["closed"] = {"A-5": {"placed_at": placed_at, "steps": [], "cancelled_at": placed_at}}
    facts["reports"] = [
        {"type": "started", "at": at, "machine": "lathe-1", "work": ["A-1", placed_at, "turn"]},
        {"type": "started", "at": at, "machine": "saw", "work": ["A-2", placed_at, "cut"]},
        {"type": "down", "at": 1772429700000, "machine": "lathe-1", "until": 1772440200000},
    ]
    assert new == old | {"version": VERSION, "facts": facts}


def test_version_1_goes_on():
    day = Day()
    day.state = decode_state(VERSION_1)

    plan = day.plan()

    assert (plan["revision"], plan["now_at"]) == (2, "2026-03-02T06:40:00+01:00")
    assert places(plan)["A-2/cut"][:2] == ("saw", 20)
    assert {row["job"] for row in plan["chosen"]["operations"]} == {"A-1", "A-2", "A-3", "A-4", "RUSH", "own"}


def test_version_2_keeps_every_fact_and_goes_on():
    day = Day()
    day.state = decode_state(VERSION_2)
    assert json.loads(encode_state(day.state)) == json.loads(VERSION_2) | {"version": VERSION}
    assert places(day.plan()) == {
        "A/bake": ("kiln", 1, 23),
        "B/print": ("press", 23, 31),
        "gone/cut": ("saw", 2, 32),
    }


def test_version_2_with_people_and_pins_keeps_every_fact_and_goes_on():
    day = Day()
    day.state = decode_state(WITH_PEOPLE)
    assert json.loads(encode_state(day.state)) == json.loads(WITH_PEOPLE) | {"version": VERSION}
    assert places(day.plan()) == {"A/o": ("a", 1, 11), "B/o": ("b", 11, 16), "C/o": ("b", 30, 32)}


def test_version_3_is_written_as_it_was_read_and_goes_on():
    day = Day()
    day.state = decode_state(VERSION_3)
    assert json.loads(encode_state(day.state)) == json.loads(VERSION_3)
    day.hear({"event_id": "next", "shop_id": "s", "type": "time_corrected", "at": 70})
    assert places(day.plan()) == {"A/cut": ("saw", 70, 74), "A/pack": ("bench", 74, 85), "kit/cut": ("saw", 74, 79)}


def objects_in(value):
    if isinstance(value, dict):
        yield value
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from objects_in(inner)


@pytest.mark.parametrize("sample", [VERSION_1, VERSION_2, WITH_PEOPLE, VERSION_3], ids=["1", "2", "2 with people", "3"])
def test_an_unknown_field_at_any_depth_is_refused_as_newer(sample):
    state = json.loads(sample)
    keyed_by_name = {"orders", "closed", "machines", "started", "completed", "progress", "changed_at", "presumed"}
    keyed_by_name |= {"namesakes", "scrapped", "reopened", "backflushed", "retired", "first_completed", "ends"}
    mappings = [
        one.get(name)
        for one in objects_in(state)
        for name in (*keyed_by_name, "objectives", "costs", "pins", "attendance")
    ]
    for holder in [one for one in objects_in(state) if not any(one is mapping for mapping in mappings)]:
        holder["novelty"] = 1
        with pytest.raises(ServiceError, match=r"newer Paretoshop .*novelty.*; upgrade this one$"):
            decode_state(json.dumps(state).encode())
        del holder["novelty"]


def test_an_unknown_kind_of_report_is_refused_as_newer():
    with pytest.raises(ServiceError, match="newer Paretoshop"):
        decode_state(VERSION_2.replace(b'"type":"up"', b'"type":"serviced"'))


@pytest.mark.parametrize("data", [b"", b"[]", b'{"version":2}', b'{"version":1,"facts":3}'])
def test_bytes_that_are_no_state_are_not_taken_for_a_newer_one(data):
    with pytest.raises(ValueError, match=r"Expected|missing|truncated"):
        decode_state(data)


def test_version_1_of_the_commit_metadata_is_written_and_read():
    state = decode_state(Path(__file__).with_name("state-v2.json").read_bytes())
    written = json.loads(StateLog().note({b"a": state, b"b": state, b"deleted": None}, [840, 900, 901]))

    assert written.items() >= {"version": 1, "states_from": 840, "shops": 2, "turns": 2 * state.turn}.items()
    samples = ('{"version":1,"states_from":840}', "", None, "reset")
    assert [parse_metadata(text).states_from for text in samples] == [840, 0, 0, 0]


def test_version_1_of_an_exported_shop_is_read_and_what_is_no_export_is_refused():
    stored = Path(__file__).with_name("state-v1.json").read_bytes()

    state = decode_export(b'{"paretoshop_export":1,"state":%s}' % stored)

    assert state == decode_state(stored) == decode_export(encode_export(state))
    for data, message in ((stored, "not a shop from"), (b'{"paretoshop_export":2,"state":{}}', "newer Paretoshop")):
        with pytest.raises(InputError, match=message):
            decode_export(data)


def test_newer_formats_are_refused():
    with pytest.raises(ServiceError, match=r"newer Paretoshop .*; upgrade this one$"):
        decode_state(json.dumps({"version": VERSION + 1}).encode())
    with pytest.raises(ServiceError, match="newer Paretoshop"):
        parse_metadata('{"version":2}')
