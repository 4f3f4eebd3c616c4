import copy
import json
import pickle
import random

import pytest

from paretoshop_schemas import InputError, decode_request, decode_result, encode, rejected

REQUEST = {
    "schema_version": 1,
    "request_id": "42",
    "instance": {
        "clock": {"origin": "2026-03-02T06:00:00+01:00", "unit": "minute"},
        "machines": [
            {"id": "saw", "unavailable": [{"start": 5, "end": 9}], "setups": [{"from": "a", "to": "b", "duration": 1}]},
            {"id": "mill"},
        ],
        "jobs": [
            {
                "id": "17",
                "due": "2026-03-02T09:00:00Z",
                "operations": [{"id": "cut", "resumable": True, "options": [{"machine": "saw", "duration": 5}]}],
            }
        ],
    },
    "seed": 3,
    "objectives": ["makespan"],
    "preference": {"weights": {"makespan": 1}},
    "baseline": {"operations": [{"job": "17", "operation": "cut", "machine": "saw", "start": 0}]},
}
JOB = ("instance", "jobs", 0)
STEP = (*JOB, "operations", 0)
OPTION = (*STEP, "options", 0)
ABSENT = ...


def changed(path, value):
    document = node = copy.deepcopy(REQUEST)
    for key in path[:-1]:
        node = node[key]
    if value is ABSENT:
        del node[path[-1]]
    else:
        node[path[-1]] = value
    return json.dumps(document).encode()


def refusal(data):
    with pytest.raises(InputError) as caught:
        decode_request(data)
    return caught.value


@pytest.mark.parametrize(
    "data",
    [
        *(json.dumps(REQUEST).encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be")),
        changed(("request_id",), 42),
        changed((*JOB, "id"), 17),
        changed((*JOB, "release"), None),
        changed((*JOB, "release"), "0"),
        changed((*OPTION, "duration"), "5"),
        changed((*STEP, "resumable"), "true"),
        changed(("seed",), 3.0),
        changed(("schema_version",), "1"),
        changed(("baseline",), REQUEST["baseline"]["operations"]),
        changed(("baseline", "objectives"), {"makespan": 5}),
    ],
)
def test_ordinary_spellings_mean_the_same(data):
    assert decode_request(data) == decode_request(json.dumps(REQUEST).encode())


def test_encoding_gives_back_what_was_sent():
    assert json.loads(encode(decode_request(json.dumps(REQUEST).encode())[0])) == REQUEST


def test_an_unknown_field_is_named_with_a_guess():
    assert decode_request(changed((*JOB, "wieght"), 2))[1] == [
        'ignored unknown field "wieght" in instance.jobs[] (did you mean "weight"?)'
    ]


@pytest.mark.parametrize(
    ("path", "value", "code", "message"),
    [
        (
            (*OPTION, "machine"),
            "sae",
            "unknown_machine",
            'job "17", operation "cut": machine "sae" is not in machines (did you mean "saw"?)',
        ),
        (
            (*OPTION, "duration"),
            -1,
            "invalid_value",
            'operation "cut": options[0].duration must not be negative, but is -1',
        ),
        ((*OPTION, "duration"), 1e300, "invalid_value", "duration must be at most"),
        ((*OPTION, "duration"), "long", "wrong_type", 'must be a number, not "long"'),
        ((*OPTION, "duration"), True, "wrong_type", "must be a number, not true"),
        ((*OPTION, "duration"), ABSENT, "missing_field", 'operation "cut": options[0].duration is missing'),
        ((*STEP, "options"), [], "invalid_value", 'operation "cut": it has no options'),
        (
            (*STEP, "options"),
            [{"machine": "saw", "duration": 1}] * 2,
            "repeated_id",
            'machine "saw" is in its options twice',
        ),
        ((*STEP, "pinned"), {"machine": "mill", "start": 0}, "impossible_pin", "not in its options"),
        ((*JOB, "operations"), [], "invalid_value", 'job "17": it has no operations'),
        ((*JOB, "id"), ABSENT, "missing_field", "job number 1: id is missing"),
        ((*JOB, "due"), "2026-03-02T09:00:00", "invalid_value", "has no UTC offset"),
        ((*JOB, "due"), "2026-02-30T09:00:00Z", "invalid_value", "is not an RFC 3339 timestamp"),
        ((*JOB, "due"), "Monday", "wrong_type", "must be an RFC 3339 timestamp"),
        ((*JOB, "weight"), -2, "invalid_value", "weight must not be negative"),
        (("instance", "jobs"), REQUEST["instance"]["jobs"] * 2, "repeated_id", 'job "17": this id is in jobs twice'),
        (("instance", "machines", 1, "id"), "saw", "repeated_id", 'machine "saw": this id is in machines twice'),
        (("instance", "machines", 0, "unavailable", 0, "end"), 4, "invalid_value", "ends at 4, before it starts at 5"),
        (("instance", "clock"), ABSENT, "invalid_value", "there is no clock"),
        (("instance", "clock", "unit"), "minutes", "invalid_value", 'did you mean "minute"'),
        (("instance", "clock", "timezone"), "Mars/Olympus", "invalid_value", "not an IANA time zone"),
        (("objectives",), ["makespan", "makespan"], "invalid_value", "listed twice"),
        (("objectives",), [], "invalid_value", "objectives is empty"),
        (("preference", "weights"), {"total_setup": 1}, "invalid_value", "not among the objectives (makespan)"),
        (("schema_version",), 4, "unsupported_version", "schema_version 4 is not supported"),
    ],
)
def test_a_fault_is_named_in_the_senders_terms(path, value, code, message):
    error = refusal(changed(path, value))
    assert (error.code, error.request_id) == (code, "42")
    assert message in error.message


def test_the_path_leads_to_the_field():
    assert refusal(changed((*OPTION, "machine"), "x")).path == "instance.jobs[0].operations[0].options[0].machine"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "tombstone"),
        (b" ", "empty"),
        (b"\xff\x01\x02\x03", "not UTF-8"),
        (b'{"a": 1,\n}', "line 2"),
        (b'{"a": NaN}', "NaN is not a JSON number"),
        (b"[" * 100_000, "nested too deeply"),
        (b"[]", "must be an object"),
        (b'{"schema_version": 4, "shape": "new"}', "schema_version 4"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_what_is_no_request_at_all(data, message):
    assert message in refusal(data).message


def test_a_senders_text_cannot_break_out_of_a_message():
    message = refusal(changed((*OPTION, "machine"), "{field}\n\x1b[2J\u202e" + "x" * 10_000)).message
    assert message.isprintable()
    assert len(message) < 300


def paths(node, path=()):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield (*path, key)
        if isinstance(value, dict | list):
            yield from paths(value, (*path, key))


def test_any_value_anywhere_is_read_or_rejected():
    values = [
        ABSENT,
        None,
        True,
        -1,
        0.5,
        1e308,
        10**400,
        "",
        "x",
        "1e99",
        "0001-01-01T00:00:00+23:00",
        [],
        [[]],
        {},
        {"id": {}},
    ]
    outcomes = set()
    for path in paths(REQUEST):
        for value in values:
            try:
                outcomes.add(decode_request(changed(path, value))[0].schema_version)
            except InputError as error:
                outcomes.add(decode_result(encode(rejected(error, error.request_id))).status)
    assert outcomes == {1, "rejected"}


def test_damaged_bytes_are_read_or_rejected():
    rng, rejections = random.Random(0), 0
    for _ in range(3000):
        data = bytearray(json.dumps(REQUEST).encode())
        data[(at := rng.randrange(len(data))) : at + rng.randrange(4)] = rng.randbytes(rng.randrange(3))
        try:
            decode_request(bytes(data))
        except InputError:
            rejections += 1
    assert rejections > 2000


def test_an_error_survives_the_trip_between_processes():
    error = refusal(changed((*OPTION, "machine"), "x"))
    assert vars(pickle.loads(pickle.dumps(error))) == vars(error)
