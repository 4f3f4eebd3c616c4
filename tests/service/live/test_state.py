from pathlib import Path

import pytest

from paretoshop_schemas import InputError
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_service.delivery.events.state_log import StateLog, states_from
from paretoshop_service.live.apply import apply
from paretoshop_service.live.storage import decode_state, encode_state
from paretoshop_service.runtime.errors import ServiceError
from tests.service.live.day import Day, places, step

# As version 1 wrote it. Every later version must go on reading this.
VERSION_1 = Path(__file__).with_name("state-v1.json").read_bytes()


def test_version_1_opens_whole_and_goes_on():
    day = Day()
    day.state = decode_state(VERSION_1)
    assert encode_state(day.state) == VERSION_1.strip()

    plan = day.plan()

    assert (plan["revision"], plan["now_at"]) == (2, "2026-03-02T06:40:00+01:00")
    assert places(plan)["A-2/cut"][:2] == ("saw", 20)
    assert {row["job"] for row in plan["chosen"]["operations"]} == {"A-1", "A-2", "A-3", "A-4", "RUSH", "own"}


def test_version_1_of_the_commit_metadata_is_written_and_read():
    assert StateLog().note({"a": 840, "b": 900}) == '{"version":1,"states_from":840}'
    assert [states_from(text) for text in ('{"version":1,"states_from":840}', "", None, "reset")] == [840, 0, 0, 0]


def test_newer_formats_are_refused():
    with pytest.raises(ServiceError, match="newer Paretoshop"):
        decode_state(b'{"version":2}')
    with pytest.raises(ServiceError, match="newer Paretoshop"):
        states_from('{"version":2}')


def test_the_state_follows_open_work_and_a_forgotten_order_is_not_made_twice():
    day, sizes = Day("saw"), []

    def hear(number, kind, fields):
        event = f'{{"event_id":"{kind}{number}","shop_id":"s","at":{number},"type":"{kind}",{fields}}}'
        day.state = apply(day.state, decode_event(event.encode())[0])

    for number in range(1000, 3000):
        work = f'"order_id":"J{number}","operation":"o","machine":"saw"'
        routing = '[{"id":"o","options":[{"machine":"saw","duration":1}]}]'
        hear(number, "order_placed", f'"order":{{"id":"J{number}","operations":{routing}}}')
        hear(number, "operation_started", work)
        hear(number, "machine_down", '"machine":"saw"')
        hear(number, "operation_completed", work)
        sizes.append(len(encode_state(day.state)))

    assert sizes[500] == sizes[-1] < 30_000
    with pytest.raises(InputError, match="too long ago"):
        day.order(1000, "J1000", step("o", {"saw": 1}))
