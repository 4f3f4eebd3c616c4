import json

import pytest

from paretoshop_schemas import InputError, decode_request
from paretoshop_schemas.codec import limits
from tests.schemas.workshop import CALENDAR, CUT, FITTERS, TOP, changed
from tests.service.support import quick_request
from tests.solver.limits import large_requests as large

pytestmark = pytest.mark.slow


def refusal(data):
    with pytest.raises(InputError) as caught:
        decode_request(data if isinstance(data, bytes) else json.dumps(data).encode())
    return caught.value


def shop(operations, options, **fields):
    machines = [f"m{number}" for number in range(options)]
    choices = [{"machine": name, "duration": 1} for name in machines]
    jobs = [{"id": "A", "operations": [{"id": str(number), "options": choices} for number in range(operations)]}]
    return quick_request("r1", instance={"machines": [{"id": name} for name in machines], "jobs": jobs}, **fields)


def nested(levels):
    return (
        json.dumps(quick_request("r1", note=0)).replace('"note": 0', '"note": ' + "[" * levels + "]" * levels).encode()
    )


def test_the_largest_instance_is_taken():
    request, _ = decode_request(json.dumps(shop(100_000, 10)).encode())

    assert len(request.instance.jobs[0].operations) == 100_000


@pytest.mark.parametrize("loosely", [{}, {"seed": "1"}])
@pytest.mark.parametrize(
    ("operations", "options", "message"),
    [
        (100_001, 1, "the instance has 100,001 operations, and the limit is 100,000"),
        (1001, 1000, "the instance's operations have 1,001,000 options, and the limit is 1,000,000"),
    ],
)
def test_a_larger_one_is_refused_under_its_id(operations, options, message, loosely):
    error = refusal(shop(operations, options, **loosely))

    assert (error.code, error.message, error.request_id) == ("too_large", message, "r1")


def test_a_flood_of_brackets_is_refused_before_it_is_parsed():
    error = refusal(b'{"request_id": 17, "x": [' + b"[]," * 3_000_000 + b"not even JSON")

    assert (error.code, error.request_id) == ("too_large", "17")
    assert "JSON values, and the limit is 6,000,000" in error.message


def test_nesting_is_taken_up_to_its_limit():
    assert decode_request(nested(limits.DEEPEST_NESTING - 1))[0].request_id == "r1"
    for levels in (limits.DEEPEST_NESTING, 100_000):
        error = refusal(nested(levels))
        assert (error.code, error.request_id, "64 levels" in error.message) == ("too_large", "r1", True)


@pytest.mark.parametrize("fields", [{}, {"seed": "many"}])
def test_an_id_too_long_for_a_key_is_not_sent_back(fields):
    assert refusal(quick_request("x" * 1001, **fields)).request_id is None


@pytest.mark.parametrize("schema_id", [1, 123, 100_001, 0x0A0A7B00])
@pytest.mark.parametrize("fields", [{}, {"seed": "1"}])
def test_confluents_framing_is_dropped(schema_id, fields):
    data = b"\0" + schema_id.to_bytes(4, "big") + json.dumps(quick_request("r1", **fields)).encode()

    assert decode_request(data)[0].request_id == "r1"


@pytest.mark.parametrize("encoding", ["utf-16-be", "utf-32-be"])
@pytest.mark.parametrize("indent", range(4))
def test_text_that_begins_with_a_zero_byte_is_not_taken_for_framing(encoding, indent):
    assert decode_request((" " * indent + json.dumps(quick_request("r1"))).encode(encoding))[0].request_id == "r1"


def test_avro_is_named():
    assert "Avro or Protobuf" in refusal(b"\0\0\0\0\x07\x04r1\x02\x06saw").message


def crew(size):
    return [{"id": name} for name in ["ana", "ben", *map(str, range(size - 3))]] + [{"id": "fitters", "capacity": 99}]


def named(first, count, **fields):
    return [{"id": name, **fields} for name in [first, *map(str, range(count - 1))]]


@pytest.mark.parametrize(
    ("most", "changes", "message"),
    [
        (10_000, lambda n: [("instance", "resources", crew(n))], "there are 10,001 resources"),
        (1000, lambda n: [("instance", "calendars", named("early", n))], "there are 1,001 calendars"),
        (1000, lambda n: [("instance", "setup_tables", named("stains", n, setups=[]))], "there are 1,001 setup tables"),
        (
            100,
            lambda n: [(*CALENDAR, "weekly", [{"days": ["mon"], "from": "06:00", "to": "14:00"}] * n)],
            'calendar "early": weekly has 101 shifts',
        ),
        (
            16,
            lambda n: [(*FITTERS, "capacity", 99), (*CUT, "needs", [{"resource": "fitters"}] * (n - 1))],
            'job "legs", operation "cut": options[0].needs gives it 17 needs',
        ),
    ],
)
def test_a_list_is_taken_up_to_its_limit(most, changes, message):
    assert decode_request(changed(*changes(most)))[1] == []

    error = refusal(changed(*changes(most + 1)))

    assert (error.code, error.message) == ("too_large", f"{message}, and the limit is {most:,}")
    assert (error.request_id, error.schema_version) == ("workshop", 2)


@pytest.mark.parametrize(
    ("build", "name", "words"),
    [
        (large.with_materials, "MOST_MATERIALS", "there are 4 materials"),
        (large.with_receipts, "MOST_RECEIPTS", "there are 4 receipts"),
        (large.with_uses_in_an_operation, "MOST_USES_OF_OPERATION", 'operation "o": it has 4 entries in consumes'),
        (large.with_uses, "MOST_USES", "the operations have 4 entries in consumes"),
        (large.with_travel_times, "MOST_TRAVEL_TIMES", "there are 4 travel times"),
        (large.with_locations, "MOST_LOCATIONS", "there are 4 locations"),
    ],
)
def test_a_list_of_version_3_is_taken_up_to_its_limit(monkeypatch, build, name, words):
    monkeypatch.setattr(limits, name, 3)
    assert decode_request(json.dumps(build(3)).encode())[1] == []

    error = refusal(build(4))

    assert (error.code, words in error.message) == ("too_large", True)


def test_the_choices_of_an_operations_needs_are_limited_together():
    def choosing(count):
        needs = [{"any_of": list(map(str, range(10)))}] * count
        return changed(("instance", "resources", crew(13)), (*TOP, "needs", needs))

    assert decode_request(choosing(15))[1] == []
    assert 'operation "top": needs gives it 10,000,000,000,000,000 ways' in refusal(choosing(16)).message


def test_the_setups_of_machines_and_tables_count_together(monkeypatch):
    monkeypatch.setattr(limits, "MOST_SETUPS", 2)

    assert refusal(changed()).message.startswith("there are 3 setups")


def test_no_message_within_the_other_limits_has_too_many_setups_of_version_1():
    values_in_a_pair = 4  # its brace, and the commas after from, to and duration

    assert limits.MOST_VALUES // values_in_a_pair <= limits.MOST_SETUPS


@pytest.mark.parametrize(
    "data",
    [
        b'{"schema_version": 2, "x": [' + b"[]," * 3_000_000,
        b'{"x": [' + b"[]," * 3_000_000 + b'0], "schema_version": "2"}',
        b'{"schema_version": 2, "x": ' + b"[" * 100_000,
        changed(("request_id", "x" * 1001)),
    ],
    ids=["cut short", "version last", "deep", "long id"],
)
def test_a_request_that_is_too_large_is_refused_under_its_version(data):
    error = refusal(data)

    assert (error.code, error.schema_version) == ("too_large", 2)
