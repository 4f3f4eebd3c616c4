"""How the fields of version 2 may be written, and what a sender is told of a fault in them."""

import json

import pytest

from paretoshop_schemas import InputError, Instance, Request, Resource, decode_request, encode
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_schemas.codec.validation import validate
from paretoshop_schemas.errors import path_text
from tests.schemas.codec.test_decoding import paths, refusal
from tests.schemas.workshop import (
    ABSENT,
    BOOTH,
    CALENDAR,
    CRATE,
    CUT,
    FITTERS,
    JOIN,
    LEGS,
    RAILS,
    SAW,
    SHIFT,
    STAIN,
    STAINS,
    TABLE,
    TOP,
    WORKSHOP,
    changed,
)
from tests.solver.tiny import job, step, windows

FOR_EVER = windows((0, "9999-12-31T00:00:00Z"))


def test_encoding_gives_back_what_was_sent():
    request, warnings = decode_request(changed())

    assert (json.loads(encode(request)), warnings) == (WORKSHOP, [])


def test_the_fields_are_read_under_version_1_too():
    assert decode_request(changed(("schema_version", 1)))[0].instance == decode_request(changed())[0].instance


@pytest.mark.parametrize(
    "change",
    [
        ("schema_version", "2"),
        ("schema_version", 2.0),
        ("strict", "true"),
        ("strict", 1),
        (*SHIFT, "days", ["Mon", "TUE", " wed", "Thursday", "FRIDAY"]),
        (*SHIFT, "from", "06:00:00"),
        (*SHIFT, "to", " 14:00:00.000"),
        (*FITTERS, "capacity", "2"),
        (*FITTERS, "capacity", 2.0),
        (*BOOTH, "calendar", None),
        (*STAINS, "setups", 0, "from", None),
        (*LEGS, "quantity", "16"),
        (*CUT, "send_ahead", "0.5"),
        (*CUT, "after", None),
        (*CUT, "options", 0, "duration", None),
        (*CUT, "options", 0, "duration_per_unit", "2.5"),
        (*CUT, "needs", 0, "any_of", None),
        (*STAIN, "max_wait_after", "60"),
        (*TOP, "needs", 0, "amount", "2"),
    ],
    ids=str,
)
def test_ordinary_spellings_mean_the_same(change):
    assert decode_request(changed(change)) == decode_request(changed())


def test_an_id_may_be_a_number_wherever_it_is_named():
    def named(seven):
        places = [(*LEGS, "id"), (*JOIN, "waits_for", 0), (*TOP, "id"), (*JOIN, "after", 0)]
        places += [("instance", "resources", 1, "id"), (*STAIN, "needs", 0, "any_of", 0)]
        places += [
            (*STAINS, "id"),
            (*BOOTH, "setup_table"),
            (*CALENDAR, "id"),
            (*SAW, "calendar"),
            (*FITTERS, "calendar"),
        ]
        return decode_request(changed(*((*place, seven) for place in places)))

    assert named(7) == named("7")


@pytest.mark.parametrize(
    ("path", "name", "code", "message"),
    [
        (
            (*SAW, "calendar"),
            "erly",
            "unknown_calendar",
            'machine "saw": calendar "erly" is not in calendars (did you mean "early"?)',
        ),
        ((*FITTERS, "calendar"), "x", "unknown_calendar", 'resource "fitters": calendar "x" is not in calendars'),
        (
            (*BOOTH, "setup_table"),
            "x",
            "unknown_setup_table",
            'machine "booth": setup table "x" is not in setup_tables',
        ),
        (
            (*CUT, "needs", 0, "resource"),
            "fitter",
            "unknown_resource",
            'job "legs", operation "cut": resource "fitter" is not in resources (did you mean "fitters"?)',
        ),
        (
            (*CUT, "options", 0, "needs", 0, "resource"),
            "saw",
            "unknown_resource",
            'job "legs", operation "cut": resource "saw" is not in resources',
        ),
        (
            (*STAIN, "needs", 0, "any_of", 1),
            "x",
            "unknown_resource",
            'job "legs", operation "stain": resource "x" is not in resources',
        ),
        (
            (*CRATE, "waits_for", 0),
            "tabel",
            "unknown_job",
            'job "crate": job "tabel" is not in jobs (did you mean "table"?)',
        ),
        ((*JOIN, "waits_for", 0), "x", "unknown_job", 'job "table", operation "join": job "x" is not in jobs'),
        (
            (*JOIN, "after", 1),
            "cut",
            "unknown_operation",
            'job "table", operation "join": it comes after "cut", which is no operation of its job',
        ),
    ],
)
def test_an_unknown_id_is_named_where_it_stands(path, name, code, message):
    error = refusal(changed((*path, name)))

    assert (error.code, error.message, error.path) == (code, message, path_text(path))


@pytest.mark.parametrize(
    ("change", "code", "message"),
    [
        ((*CALENDAR, "weekly", []), "invalid_value", 'calendar "early": weekly is empty, so it never opens'),
        ((*SHIFT, "days", []), "invalid_value", "weekly[0].days is empty, so this shift never opens"),
        ((*SHIFT, {"days": ["mon"], "from": "24:00", "to": "00:00"}), "invalid_value", "ends as it begins"),
        ((*SHIFT, "days", ["mo"]), "invalid_value", '"mo" is not one of mon, tue, wed, thu, fri, sat, sun'),
        ((*SHIFT, "days", [1]), "invalid_value", "1 is not one of mon"),
        ((*SHIFT, "days", "mon-fri"), "wrong_type", 'weekly[0].days must be a list, not "mon-fri"'),
        ((*SHIFT, "from", 6), "wrong_type", 'weekly[0].from must be a time of day such as "06:00", not 6'),
        ((*SHIFT, "from", "6 am"), "invalid_value", 'from 00:00 to 24:00, not "6 am"'),
        ((*SHIFT, "to", "24:01"), "invalid_value", 'from 00:00 to 24:00, not "24:01"'),
        ((*SHIFT, "to", "23:59:59"), "invalid_value", "in hours and minutes"),
        ((*SHIFT, "to", "14:00\n"), "invalid_value", "in hours and minutes"),
        ((*SHIFT, "to", ABSENT), "missing_field", 'calendar "early": weekly[0].to is missing'),
        (("instance", "clock", ABSENT), "invalid_value", 'calendar "early": weekly needs a clock'),
        ((*CALENDAR, "closed", 0, "end", 0), "invalid_value", "closed[0] ends at 0, before it starts at 1440"),
        ((*CALENDAR, "overtime", 0, "end", 0), "invalid_value", "overtime[0] ends at 0, before it starts at 480"),
        (("instance", "calendars", [{"id": "early"}] * 2), "repeated_id", "this id is in calendars twice"),
        ((*FITTERS, "id", "ben"), "repeated_id", 'resource "ben": this id is in resources twice'),
        ((*FITTERS, "capacity", 0), "invalid_value", 'resource "fitters": capacity must be at least 1, but is 0'),
        ((*FITTERS, "capacity", 1.5), "wrong_type", "capacity must be a whole number, not 1.5"),
        ((*FITTERS, "capacity", True), "wrong_type", "capacity must be a whole number, not true"),
        ((*FITTERS, "capacity", 10**9 + 1), "invalid_value", "capacity must be at most 1000000000"),
        ((*CUT, "needs", ["fitters"]), "wrong_type", 'needs[0] must be an object, not "fitters"'),
        ((*CUT, "needs", 0, {}), "missing_field", "needs[0].resource is missing, and so is any_of"),
        ((*CUT, "needs", 0, "any_of", ["ana"]), "invalid_value", "needs[0] has both resource and any_of"),
        ((*STAIN, "needs", 0, "any_of", []), "invalid_value", "needs[0].any_of is empty"),
        ((*CUT, "needs", 0, "amount", 0), "invalid_value", "needs[0].amount must be at least 1"),
        ((*CUT, "needs", 0, "amount", 0.5), "wrong_type", "needs[0].amount must be a whole number"),
        ((*CUT, "needs", 0, "first", 0), "invalid_value", "needs[0].first must be above 0"),
        (
            (*TOP, "needs", 0, "amount", 3),
            "impossible_operation",
            'job "table", operation "top": it needs 3 of resource "fitters", whose capacity is 2: lower the amount',
        ),
        ((*TOP, "needs", [{"resource": "ana"}] * 2), "impossible_operation", 'it needs 2 of resource "ana"'),
        ((*STAIN, "needs", 0, "amount", 2), "impossible_operation", "whose capacity is 1, the largest in any_of"),
        ((*CUT, "needs", 0, "amount", 2), "impossible_operation", "with its option's needs, it needs 3 of"),
        ((*CUT, "send_ahead", 25), "invalid_value", "send_ahead must be a share above 0 and up to 1, but is 25"),
        ((*CUT, "send_ahead", 0), "invalid_value", "send_ahead must be a share above 0"),
        ((*CUT, "send_ahead", "25%"), "wrong_type", 'send_ahead must be a number, not "25%"'),
        ((*STAIN, "max_wait_after", -1), "invalid_value", "max_wait_after must not be negative"),
        (
            (*STAIN, "lag_after", 61),
            "invalid_value",
            "max_wait_after is 60, but its successors must wait a lag_after of 61",
        ),
        ((*JOIN, "after", "top"), "wrong_type", 'after must be a list, not "top"'),
        ((*LEGS, "quantity", 0), "invalid_value", 'job "legs": quantity must be above 0'),
        ((*LEGS, "quantity", 10**12), "invalid_value", "takes 2,500,000,000,000 for the whole quantity"),
        ((*CUT, "options", 0, "duration_per_unit", -1), "invalid_value", "duration_per_unit must not be negative"),
        ((*CUT, "options", 0, "duration_per_unit", ABSENT), "missing_field", "and so is duration_per_unit"),
        (
            (*STAINS, "setups", 1, "duration", ABSENT),
            "missing_field",
            'setup table "stains": setups[1].duration is missing',
        ),
        ((*STAINS, "setups", 1, "to", ABSENT), "repeated_id", "from any family to any family is given two different"),
        (("strict", "maybe"), "wrong_type", 'strict must be true or false, not "maybe"'),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_a_fault_is_named_in_the_senders_terms(change, code, message):
    error = refusal(changed(change))

    assert (error.code, error.request_id, error.schema_version) == (code, "workshop", 2)
    assert message in error.message


def test_needs_that_add_up_to_too_much_on_one_option_leave_the_other():
    options = [{"machine": "saw", "duration": 1, "needs": [{"resource": name}]} for name in ("fitters", "ana")]
    options[1]["machine"] = "booth"

    assert decode_request(changed((*TOP, "options", options)))[1] == []


def test_a_program_cannot_give_half_a_person():
    with pytest.raises(InputError, match=r"capacity must be a whole number, not 1\.5"):
        validate(Request(request_id="r1", instance=Instance([], [], resources=[Resource("crew", 1.5)])))


@pytest.mark.parametrize("overtime", [[], windows((-60, 0)), windows((5, 5))])
def test_a_calendar_that_is_closed_for_ever_never_opens(overtime):
    error = refusal(changed((*CALENDAR, "closed", FOR_EVER), (*CALENDAR, "overtime", overtime)))

    assert error.message == 'calendar "early": closed covers all time from 0 on, so it never opens: end it sooner'


def test_overtime_opens_such_a_calendar():
    assert decode_request(changed((*CALENDAR, "closed", FOR_EVER)))[1] == []


@pytest.mark.parametrize(
    ("change", "walk", "path"),
    [
        ((*RAILS, "after", ["rails"]), '"rails" comes after "rails";', (*RAILS, "after")),
        (
            (*CUT, "after", ["seal"]),
            '"cut" comes after "seal", which comes after "stain", which comes after "cut";',
            (*CUT, "after"),
        ),
        ((*LEGS, "waits_for", ["legs"]), '"legs" waits for "legs";', (*LEGS, "waits_for", 0)),
        (
            (*STAIN, "waits_for", ["crate"]),
            '"legs" waits for "crate", which waits for "table", which waits for "legs";',
            (*STAIN, "waits_for", 0),
        ),
    ],
)
def test_a_cycle_is_walked_from_a_link_that_the_sender_wrote(change, walk, path):
    error = refusal(changed(change))

    assert (error.code, error.path) == ("cycle", path_text(path))
    assert f"this is a cycle: {walk}" in error.message


@pytest.mark.parametrize(
    ("size", "ending"),
    [
        (12, '"11", which waits for "0";'),
        (13, '"11", and so on through 1 more back to "0";'),
        (5000, '"11", and so on through 4,988 more back to "0";'),
    ],
)
def test_the_walk_of_a_long_cycle_is_cut_short(size, ending):
    jobs = [job(str(at), step("cut", {"saw": 1}), waits_for=[str((at + 1) % size)]) for at in range(size)]

    assert ending in refusal(changed(("instance", "jobs", jobs))).message


def objects_in(document):
    for path in [(), *paths(document)]:
        node = document
        for key in path:
            node = node[key]
        if isinstance(node, dict):
            yield path


def test_an_unknown_field_at_any_depth_is_rejected_if_strict_and_else_named():
    places = list(objects_in(WORKSHOP))
    for place in places:
        error = refusal(changed((*place, "colour", "red")))
        assert (error.code, error.path, error.schema_version) == ("unknown_field", path_text((*place, "colour")), 2)
        (warning,) = decode_request(changed((*place, "colour", "red"), ("strict", False)))[1]
        assert warning.startswith('ignored unknown field "colour"')
    assert {(), SHIFT, (*CUT, "options", 0, "needs", 0), (*STAINS, "setups", 0)} <= set(places)


def test_strict_guesses_what_was_meant():
    assert refusal(changed((*TABLE, "wait_for", ["legs"]))).message == (
        'job "table": "wait_for" is not a known field (did you mean "waits_for"?), and strict is set: '
        "correct it or leave it out"
    )


@pytest.mark.parametrize(
    ("stated", "repeated", "code"),
    [
        (2, 2, "wrong_type"),
        ("2", 2, "wrong_type"),
        (1, 1, "wrong_type"),
        (ABSENT, 1, "wrong_type"),
        (4, 1, "unsupported_version"),
        ("4", 1, "unsupported_version"),
    ],
)
def test_a_rejection_repeats_the_version_if_that_is_one_that_is_read(stated, repeated, code):
    error = refusal(changed(("schema_version", stated), ("seed", "many")))

    assert (error.code, error.schema_version) == (code, repeated)


def test_a_shops_definition_may_be_strict_too():
    plant = {name: value for name, value in WORKSHOP["instance"].items() if name != "jobs"}
    event = {"type": "shop_defined", "event_id": "1", "shop_id": "joinery", "at": 0, "strict": True, **plant}
    assert decode_event(json.dumps(event).encode())[1] == []

    with pytest.raises(InputError) as caught:
        decode_event(json.dumps(event | {"resources": [{"id": "fitters", "size": 2}]}).encode())

    assert (caught.value.code, caught.value.path) == ("unknown_field", "resources[0].size")
