"""What a release wrote to Kafka and to files opens whole today. Never edit a sample to make these pass."""

import json
import re

import pytest

from paretoshop_schemas import decode_request, encode
from paretoshop_schemas.codec.decoding import decode_plan, decode_result
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_service.delivery.events.state_log import StateLog, parse_metadata
from paretoshop_service.delivery.requests.ledger import Ledger
from paretoshop_service.live.facts.state import VERSION
from paretoshop_service.live.storage.encoding import decode_state, encode_state
from paretoshop_service.live.storage.export import decode_export, encode_export, is_export
from paretoshop_service.live.storage.question import decode_question, having_heard, is_question, key_of
from paretoshop_service.workers.answering import answer
from paretoshop_service.workers.protocol import WhatIfTask
from tests.release import RELEASES
from tests.samples.records import SAMPLES, read_records
from tests.service.live.day import Day, places


# The first release has no what-ifs and no export. Its states are in test_release_states.py.
@pytest.fixture(params=RELEASES[1:])
def folder(request):
    return SAMPLES / request.param


def values(folder, topic):
    return [record.data for record in read_records(folder / f"{topic}.jsonl") if record.data]


def stored(folder):
    return [record for record in read_records(folder / "state.jsonl") if record.data]


def compacted(folder):
    latest = {record.key_bytes: record for record in read_records(folder / "state.jsonl")}
    return {key: record for key, record in latest.items() if record.data}


def questions(folder):
    """By their ids."""
    records = [record for record in stored(folder) if is_question(record.key_bytes)]
    return {json.loads(record.data)["request_id"]: record for record in records}


def last_state(folder):
    return decode_state(compacted(folder)[b"joinery"].data)


def commit(folder, topic):
    return json.loads((folder / "commits.json").read_text())[topic]


def answer_to(question):
    return json.loads(answer(WhatIfTask(question.data, 60), lambda _: None, lambda: False).result)


def assert_whole(read, written):
    assert written and [json.loads(data) for data in read] == [json.loads(data) for data in written]


def renumbered(data):
    """A state that is read gets today's version, and nothing else of it changes."""
    return re.sub(rb'\{"version":\d+,', b'{"version":%d,' % VERSION, data, count=1)


def test_each_state_is_kept_whole(folder):
    written = [record.data for record in stored(folder) if not is_question(record.key_bytes)]

    assert_whole([encode_state(decode_state(data)) for data in written], list(map(renumbered, written)))


def test_the_shop_goes_on_with_its_work_its_pin_and_its_revisions(folder):
    day, before = Day(), json.loads(values(folder, "plans")[-1])
    day.state = last_state(folder)

    day.hear({"event_id": "next", "shop_id": "joinery", "type": "order_cancelled", "at": 17, "order_id": "knob"})
    plan = day.plan()

    assert plan["revision"] == before["revision"] + 1
    assert places(plan).keys() == places(before).keys() - {"knob/turn"}
    for fixed in ("legs/cut", "lid/sand"):
        assert places(plan)[fixed] == places(before)[fixed]


def test_an_event_that_is_sent_again_is_known_as_a_repeat(folder):
    day, events = Day(), [json.loads(data) for data in values(folder, "events")]
    day.state = last_state(folder)
    heard = [event for event in events if event["shop_id"] == "joinery" and event["type"] != "what_if"]

    for event in heard:
        day.take(event)

    assert len(heard) == day.state.turn
    assert day.state == last_state(folder)


def test_each_what_if_is_kept_whole_under_its_key_and_is_known_as_a_repeat(folder):
    asked = {json.loads(data)["event_id"]: data for data in values(folder, "events") if b'"what_if"' in data}
    state = last_state(folder)

    assert asked.keys() == questions(folder).keys() == {"answered", "refused", "rush", "breakdown"}
    for name, record in questions(folder).items():
        assert_whole([encode(decode_question(record.data))], [record.data])
        assert key_of(asked[name]) == record.key_bytes
        assert having_heard(state, asked[name]) is state


def test_the_what_ifs_that_were_waiting_get_their_answers(folder):
    waiting = {name: record for name, record in questions(folder).items() if record.key_bytes in compacted(folder)}
    planned = places(json.loads(values(folder, "plans")[-1])).keys()

    rush, breakdown = (places(answer_to(waiting[name])) for name in ("rush", "breakdown"))

    assert rush.keys() == planned | {"rush/cut"}
    assert breakdown.keys() == planned
    assert all(end <= 100 or start >= 160 for machine, start, end in breakdown.values() if machine == "booth")


def test_the_commit_of_the_events_matches_the_states(folder):
    records, metadata = compacted(folder), commit(folder, "events")["metadata"]
    entries = {key: one.data if is_question(key) else decode_state(one.data) for key, one in records.items()}

    found = StateLog().note(entries, [record.offset for record in records.values()])

    assert parse_metadata(metadata).digest
    assert parse_metadata(found) == parse_metadata(metadata)


def test_the_commit_of_the_requests_leaves_only_the_long_ones_to_answer(folder):
    ledger = Ledger(**commit(folder, "requests"))

    assert [ledger.admit(offset) for offset in range(4)] == [True, False, False, True]


@pytest.mark.parametrize(("topic", "decode"), [("requests", decode_request), ("events", decode_event)])
def test_each_message_to_the_service_is_read_whole(folder, topic, decode):
    # That one event has a field which no release knows.
    written = [data for data in values(folder, topic) if b'"colour"' not in data]

    messages, warnings = zip(*map(decode, written), strict=True)

    assert not any(warnings)
    assert_whole(map(encode, messages), written)


@pytest.mark.parametrize("topic", ["plans", "results"])
def test_each_message_from_the_service_is_read_whole(folder, topic):
    written = values(folder, topic)

    # The answer to a what-if is a plan among the results.
    messages = [(decode_plan if "revision" in json.loads(data) else decode_result)(data) for data in written]

    assert_whole(map(encode, messages), written)


def test_the_export_opens_as_the_shop_that_was_stored(folder):
    export = (folder / "export.json").read_bytes()

    assert is_export(export)
    assert decode_export(export) == last_state(folder)
    assert_whole([encode_export(decode_export(export))], [renumbered(export)])
